"""Databases as a release wrote them, and what it answered once it had opened them again."""

import contextlib
import gzip
import json
import sqlite3

from support import bus
from support.a1 import ENFORCED, SCOPE, TYPES, PolicyType, Registration
from support.node import COMPONENT, KPM, PLMN, RC, Identity, function, gnb
from support.xapp import action

from .releases import write

# What an absent xApp has left lasts for a lease from the daemons' start, whatever the date.
SETTINGS = {"xapp.lease_ms": 3600000}
SUBSCRIBE, STATE_CONTROL = "RICsubscriptionRequest", "RICsubscriptionStateControlRequest"
# Its name is taken by the gNB with the same ID in 22 bits.
SUFFIXED = Identity(gnb(1, bits=24).value, f"{gnb(1).name}-2")
ENB = Identity({"eNB": {"global-eNB-ID": {"pLMN-Identity": PLMN, "eNB-ID": {"macro-eNB-ID": "000050"}}}},
               "enB_macro_001_001_000005")
F1 = COMPONENT | {"e2nodeComponentInterfaceType": "f1",
                  "e2nodeComponentID": {"e2nodeComponentInterfaceTypeF1": {"gNB-DU-ID": 7}}}
DATA = {"cells": {"a": "00FF", "a/é": "", "b": "AB" * 40}, "other.space": {"a": "01"}}


def confirm_suspension(node, request):
    asked = request[124][0]["value"]
    node.send("RICsubscriptionStateControlResponse", {29: request[29], 122: [{
        "ranFunctionID": asked["ranFunctionID"],
        "ricSubscriptionSuspended-list": asked["ricSubscriptionToBeSuspended-list"]}]})


def fill_managers(ric, app):
    for identity in (gnb(1), gnb(2, du=7), gnb(2, cu_up=3), gnb(0xFFFFFFFF, bits=32), ENB):
        ric.connect(identity).set_up(functions=[function(9, 4, "1.2.3", "0102"), function(KPM)],
                                     components=[COMPONENT, F1])
    node = ric.node(SUFFIXED)
    for trigger, actions in (("01", [action(1), action(2, definition="BEEF")]), ("02", [action(3)])):
        order = ric.send_http("POST", "/v1/subscriptions",
                              {"node": node.name, "function": KPM, "trigger": trigger, "actions": actions})
        node.admit()
        order.ends(201)
    order = ric.send_http("POST", f"/v1/subscriptions/{ric.subscriptions()[0].id}/suspend", {"actions": [2]})
    confirm_suspension(node, node.expect(STATE_CONTROL))
    order.ends()
    app.subscribe(node, trigger="02", actions=[action(3)]).succeeds()
    app.subscribed(node, function_id=RC, trigger="03", actions=[
        action(4, "insert", subsequent="halt", time_to_wait_ms=10), action(5, "policy", execution_order=2)])


def fill_data(ric, app):
    app.wait_data()
    for space, entries in DATA.items():
        for key, value in entries.items():
            app.put(key, value, space).succeeds()
    qos = PolicyType(ric)
    assert qos.define({"type": "object", "required": ["level"]}, statusSchema={"type": "object"}).status == 201
    PolicyType(ric, "20008").created()
    for level, policy in enumerate(("enforced", "refused", "unreported")):
        qos.put(policy, {"level": level, "share": 0.1, "text": "é'\""})
    registration = Registration(app)
    registration.catch_up()
    for policy, report, status in (("enforced", ["enforced"], ENFORCED), ("refused", ["scope", "no such cell"], SCOPE)):
        registration.report(policy, *report)
        qos.wait_status(policy, status)
    # The highest version is then in no row of an entry or a policy.
    last = app.put("deleted", space="cells").succeeds().entries[0].version
    app.delete("deleted", space="cells").succeeds()
    return last


def unpack(release, ric):
    for packed in release.glob("*.db.gz"):
        (ric.dir / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))


def open_databases(release, ric):
    unpack(release, ric)
    ric.configure(SETTINGS)
    ric.start()


def held_by_node(ric):
    """Read before any daemon has opened it: the node, its epoch, and {RIC Request ID: subscription}."""
    with contextlib.closing(sqlite3.connect(ric.dir / "submgr.db")) as database:
        (name, epoch), = database.execute("SELECT name, epoch FROM nodes")
        return name, epoch, dict(database.execute("SELECT request_id, subscription FROM instances"))


def resumption(ric, name, epoch):
    """What submgr sends an e2term that has kept the node meanwhile."""
    ric.configure(SETTINGS)
    ric.start("submgr")
    functions = [{"ranFunctionID": number, "ranFunctionRevision": 1} for number in (KPM, RC)]
    context = {"name": name, "epoch": epoch, "functions": functions, "overloaded": False,
               "profile": {"version": 7, "cautious": False}}
    with bus.Link(ric, "submgr", "term") as link:
        link.send("termHello", {"name": "term", "isLocal": True, "place": "", "e2Address": "", "e2Port": 0,
                                "isDraining": False})
        link.send("nodeUp", {"context": context, "associations": [], "resetting": False})
        # Its answer comes after all the rest.
        link.send("received", {"sequence": 1, "epoch": 0, "peer": "", "ppid": 0, "isV01": False, "pdu": ""})
        messages = []
        while (message := link.receive())[0] != "taken":
            messages.append(message)
        return messages


def paths_of(ric):
    paths = ["/v1/nodes", *(f"/v1/nodes/{name}" for name in ric.nodes()), "/v1/subscriptions", TYPES]
    paths += [f"/v1/xapps/{app.id}" for app in ric.listed("/v1/xapps") if app.state == "absent"]
    for kind in (f"{TYPES}/{name}" for name in ric.get(TYPES)):
        paths += [kind, f"{kind}/policies"]
        paths += [f"{kind}/policies/{name}{tail}" for name in ric.get(f"{kind}/policies") for tail in ("", "/status")]
    return paths


def timeless(answer):
    """For a node or an xApp that is away, `since` is the daemon's start."""
    if isinstance(answer, list):
        return [timeless(item) for item in answer]
    return {key: value for key, value in answer.items() if key != "since"} if isinstance(answer, dict) else answer


def answers(ric, app, paths, commands, spaces):
    got = {path: timeless(ric.get(path)) for path in paths}
    app.wait_data()
    return {"http": got, "data": {space: app.list(space=space).succeeds().entries for space in spaces},
            "commands": {command: json.loads(ric.lyric(*command.split()).stdout) for command in commands}}


def requests_to(ric, identity, count):
    """What a node that sets up is asked for: {trigger: the subscription, and the actions then suspended}."""
    node, asked, triggers = ric.connect(Identity(*identity)), {}, {}
    node.set_up()
    for _ in range(count):
        request = node.receive("stored subscription")
        if request.name == SUBSCRIBE:
            details = node.admit(request)["RICsubscriptionDetails"]
            trigger = triggers[str(request["RICrequestID"])] = details["ricEventTriggerDefinition"]
            asked[trigger] = {"function": request["RANfunctionID"], "details": details}
        else:
            assert request.name == STATE_CONTROL, request
            confirm_suspension(node, request)
            entry = request[124][0]["value"]["ricSubscriptionToBeSuspended-list"][0]["value"]
            asked[triggers[str(entry["ricRequestID"])]]["suspended"] = entry["ricAction-list"]
    return asked


def record(release, writer, reader):
    writer.configure(SETTINGS)
    writer.start()
    app = writer.xapp("absent")
    fill_managers(writer, app)
    last_version = fill_data(writer, app)
    writer.stop("db", "submgr", "e2mgr")
    assert not [log for log in writer.dir.glob("*.db-wal") if log.stat().st_size]
    for path in writer.dir.glob("*.db"):
        (release / f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))

    open_databases(release, reader)
    got = answers(reader, reader.xapp(), paths_of(reader), ["policy qos refused --json"], DATA)
    assert {space: {entry.key: entry.value for entry in got["data"][space]} for space in DATA} == DATA
    assert (len(reader.nodes()), len(reader.subscriptions()), PolicyType(reader).status("refused")) == (6, 3, SCOPE)
    write(release, "stored", {"answers": got, "last_version": last_version, "node": SUFFIXED, "message_count": 4,
                              "requests": requests_to(reader, SUFFIXED, 4)})
