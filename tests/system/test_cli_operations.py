"""`lyric status`, `subscriptions`, `subscription`, `xapps`, `xapp`, `evict`, `claims`, `control` and `query`."""

import json
import signal
import subprocess

from support.node import KPM, RC, actions_of
from support.ric import DAEMONS
from support.waiting import wait_for
from test_cli import next_line, output_of, started
from test_state_control import confirm, expect


def as_json(ric, *arguments, status=0):
    return json.loads(ric.lyric(*arguments, "--json", status=status).stdout)


def lines_of(ric, *arguments, status=0):
    return [" ".join(line.split()) for line in ric.lyric(*arguments, status=status).stdout.splitlines()]


def test_status(idle_ric):
    ric = idle_ric
    assert {daemon["state"] for daemon in as_json(ric, "status", status=3)["daemons"]} == {"down"}
    ric.start()
    node = ric.node()
    subscription, request = ric.xapp().subscribed(node)
    node.indicate(request)
    subscription.indication()
    status = as_json(ric, "status")
    assert [(daemon["name"], daemon["state"], daemon["pid"]) for daemon in status["daemons"]] == [
        (name, "up", ric.daemons[name].pid) for name in DAEMONS]
    assert status["totals"] == {"nodes_connected": 1, "nodes": 1, "subscriptions": 1, "subscriptions_failing": 0,
                                "xapps": 1, "claims": 0, "received": 3, "sent": 2, "indications": 1, "dropped": 0}
    assert len({daemon["release"] for daemon in status["daemons"]}) == 1
    ric.kill("submgr")
    # It runs, and no question reaches it.
    (ric.dir / "run/api.admin.sock").unlink()
    lines = lines_of(ric, "status", status=1)
    assert {"submgr down - - -", f"api silent {ric.daemons['api'].pid} - -", "Nodes connected 1"} <= set(lines)
    assert not any(line.startswith("Subscriptions") for line in lines)


def test_an_operators_subscription_from_creation_to_deletion(ric, node):
    process = started(ric, "subscription", "create", "--node", node.name, "--function", KPM, "--trigger", "0x7e",
                      "--action", "1:report:ad", "--action", "2:insert", "--then", "halt:100", "--order", 3,
                      "--end", "2035-01-31T13:00:00+01:00", "--json")
    request = node.admit()
    assert actions_of(request)[1] == {"ricActionID": 2, "ricActionType": "insert", "ricActionExecutionOrder": 3,
                                      "ricSubsequentAction": {"ricSubsequentActionType": "wait",
                                                              "ricTimeToWait": "w100ms"}}
    created = json.loads("".join(output_of(process)))
    assert (created["trigger"], created["end"], created["operator"]) == ("7E", "2035-01-31T12:00:00.000Z", True)
    number = created["id"]

    follower = ric.spawn("follow", "bin/lyric", "subscription", "follow", number, "--raw", stdout=subprocess.PIPE)
    follower.wait_log("following")
    node.indicate(request, sn=7)
    assert f"node={node.name} function=2 action=1 type=report sn=7 header=48 message=4D " in next_line(follower)
    assert as_json(ric, "subscription", "show", number) == ric.get(f"/v1/subscriptions/{number}")
    assert {"State active", "Indications 1", "Bytes 2", "1 report yes no - AD"} <= set(
        lines_of(ric, "subscription", number))
    assert lines_of(ric, "subscriptions")[1] == f"{number} {node.name} 2 active report,insert yes - -"
    assert as_json(ric, "subscriptions", "--node", "gnb_*", "--function", KPM) == ric.subscriptions()
    assert as_json(ric, "subscriptions", "--state", "failing") == as_json(ric, "subscriptions", "--function", RC) == []

    for verb, shown in (("suspend", "yes"), ("resume", "no")):
        process = started(ric, "subscription", verb, number, "--action", 1)
        confirm(node, expect(node, verb, request, 1))
        assert f"1 report yes {shown} - AD" in output_of(process)
    assert "actions" in ric.lyric("subscription", "suspend", number, "--action", 9, status=2).stderr

    process = started(ric, "subscription", "modify", number, "--trigger", "01 02")
    node.answer(node.expect("RICsubscriptionModificationRequest"), "RICsubscriptionModificationResponse")
    assert "Trigger 0102" in output_of(process)

    process = started(ric, "subscription", "delete", number)
    node.confirm_delete(request)
    assert output_of(process) == ["The subscription is deleted"]
    assert follower.wait() == 4
    assert "no subscription" in as_json(ric, "subscription", number, status=4)["detail"]


def test_xapps_their_claims_and_eviction(ric, node, xapp):
    ric.xapp("bystander")
    _, request = xapp.subscribed(node)
    xapp.control(node, resource="slice/1", priority=5, hold_ms=600000, no_ack=True).succeeds()
    node.expect("RICcontrolRequest")
    listed, = as_json(ric, "xapps", "--name", "pup*")
    subscription, = as_json(ric, "subscriptions", "--xapp", xapp.name)
    assert [line.split()[1] for line in lines_of(ric, "xapps")] == ["NAME", xapp.name, "bystander"]
    claim = f"{node.name} slice/1 {xapp.name} {listed['tag']} 5 "
    assert lines_of(ric, "claims", "--xapp", listed["tag"])[1].startswith(claim)
    assert as_json(ric, "claims", "--node", "gnbd_*") == []
    page = lines_of(ric, "xapp", xapp.name)
    assert {f"Subscriptions {subscription['id']}", "Dropped 0"} <= set(page) and page[-1].startswith(claim)
    shown = as_json(ric, "xapp", listed["id"])
    assert (shown["channel"]["claims"], shown["claims"][0]["resource"]) == (1, "slice/1")
    assert xapp.name in ric.lyric("subscription", "suspend", subscription["id"], status=5).stderr

    control = ("control", node.name, "--function", RC, "--header", "C0", "--message", "C1", "--resource", "slice/1")
    assert xapp.name in ric.lyric(*control, status=5).stderr
    assert lines_of(ric, *control, "--priority", 6, "--no-ack") == ["Result ok"]
    assert node.expect("RICcontrolRequest")["RICcontrolAckRequest"] == "noAck"

    assert f"did you mean {xapp.name}?" in ric.lyric("evict", xapp.name + "x", status=4).stderr
    assert lines_of(ric, "evict", xapp.name) == ["The xApp is evicted"]
    node.confirm_delete(request)
    assert xapp.process.wait() and "evicted" in xapp.process.log
    wait_for(lambda: as_json(ric, "claims") == [], "the claim to go")
    assert as_json(ric, "xapps", "--name", xapp.name) == []


def test_control_and_query(ric, node):
    ric.wait_node(node)
    control = ("control", node.name, "--function", RC, "--header", "0xc0 0xDe", "--message", "ab:cd")
    process = started(ric, *control, "--call-process-id", "01 02")
    request = node.expect("RICcontrolRequest")
    assert [request[ie] for ie in ("RICcontrolHeader", "RICcontrolMessage", "RICcallProcessID")] == [
        "C0DE", "ABCD", "0102"]
    node.answer(request, "RICcontrolAcknowledge", {"RICcontrolOutcome": "0C" * 600})
    assert output_of(process) == ["Result ok", "Outcome " + "0C" * 600]

    process = started(ric, *control, "--json")
    node.answer(node.expect("RICcontrolRequest"), "RICcontrolFailure",
                {"Cause": {"ricRequest": "control-message-invalid"}})
    refusal = json.loads("".join(output_of(process, 1)))
    assert refusal["result"] == "rejected"
    assert refusal["cause"] == {"group": "ricRequest", "name": "control-message-invalid"}

    query = ("query", node.name, "--function", RC, "--header", "a0", "--definition", "a1")
    process = started(ric, *query, "--json")
    request = node.expect("RICqueryRequest")
    assert (request["RICqueryHeader"], request["RICqueryDefinition"]) == ("A0", "A1")
    node.answer(request, "RICqueryResponse", {"RICqueryOutcome": "0B"})
    assert json.loads("".join(output_of(process))) == {"result": "ok", "outcome": "0B"}

    process = started(ric, *control)
    node.expect("RICcontrolRequest")
    process.send_signal(signal.SIGINT)
    assert output_of(process, 1) == [] and "may or may not" in process.log
    assert as_json(ric, *query, "--timeout", 1, status=6)["result"] == "timeout"
    assert f"did you mean {node.name}?" in ric.lyric("query", node.name + "0", *query[2:], status=4).stderr
