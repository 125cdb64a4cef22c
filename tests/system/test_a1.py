"""A1-P v2: the routes, the command line, and policies on their way to xApps."""

import json
import os
import re
import signal

import pytest
from support.a1 import ENFORCED, OTHER, SCOPE, STATEMENT, TYPES, PolicyType, Registration, refusal
from support.bus import Link
from support.environment import BUILD, ROOT
from support.kpm import SliceMeter
from support.simulator import Simulator
from support.waiting import wait_for

QOS = {"type": "object", "properties": {"level": {"type": "integer", "maximum": 9}}, "required": ["level"]}


@pytest.fixture
def a1(idle_ric):
    idle_ric.start("db", "api")
    return idle_ric


@pytest.mark.settings({"a1.max_policies": 2})
def test_types_and_policies_from_creation_to_deletion(a1):
    qos = PolicyType(a1)
    assert a1.get(TYPES) == [] and a1.http("GET", "/A1-P/v2/healthcheck").status == 200
    for method, tail in [("GET", ""), ("DELETE", ""), ("GET", "/policies"), ("PUT", "/policies/p"),
                         ("GET", "/policies/p"), ("DELETE", "/policies/p"), ("GET", "/policies/p/status")]:
        assert "no policy type qos" in refusal(a1.http(method, qos.path + tail, {} if method == "PUT" else None), 404)
    created = qos.define()
    assert (created.status, created.headers["Location"]) == (201, qos.path)
    assert qos.define(QOS, statusSchema={"required": ["enforceStatus"]}).status == 200
    assert "/state" in refusal(qos.define(QOS, statusSchema={"required": ["state"]}))
    assert "policySchema" in refusal(a1.http("PUT", qos.path, {"schema": QOS}))
    assert a1.http("PUT", f"{TYPES}/20008", {"name": "n", "policy_type_id": 20008, "create_schema": QOS}).status == 201
    assert a1.get(f"{TYPES}/20008") == {"name": "n", "policySchema": QOS}

    first = {"level": 1, "notificationDestination": "only a member", "text": "'); DROP TABLE policies; -- <b>é"}
    created = qos.offer("p", first)
    assert (created.status, created.headers["Location"], created.json) == (201, f"{qos.path}/policies/p", first)
    qos.put("o", {"level": 2})
    assert qos.offer("o", b'\xef\xbb\xbf{\r\n"level": 3 }').status == 200
    assert qos.offer("o", {"level": 3, "share": 0.1}).body == b'{"level":3,"share":0.1}\n'
    qos.put("o", {"level": 3})
    assert "a1.max_policies" in refusal(qos.offer("third", {"level": 3}), 507)
    assert 'at /level: this number breaks "maximum": 9' in refusal(qos.offer("p", {"level": 10}))
    for policy, body, words in [("p", b"{", "JSON"), ("p", [], "object"), ("p", b"", "missing"),
                                ("p", b"\xef\xbb\xbf\r\n", "body is missing"),
                                ("a%20b", first, "cannot name"), ("p" * 65, first, "cannot name"),
                                ("p", {"level": 1, "x": "x" * 66000}, "65536")]:
        assert words in refusal(qos.offer(policy, body))
    assert "has policies (2)" in refusal(qos.define(), 409) and refusal(a1.http("DELETE", qos.path), 409)
    assert a1.http("PUT", qos.path, a1.get(qos.path)).status == 200

    a1.kill("db")
    for path in (TYPES, "/A1-P/v2/healthcheck"):
        assert "db" in refusal(a1.http("GET", path), 503)
    a1.start("db")
    assert a1.get(TYPES) == ["20008", "qos"] and a1.get(f"{qos.path}/policies") == ["o", "p"]
    assert a1.get(qos.path) == {"policySchema": QOS, "statusSchema": {"required": ["enforceStatus"]}}
    assert [a1.get(f"{qos.path}/policies/{policy}") for policy in "op"] == [{"level": 3}, first]
    assert qos.status("p") == OTHER and refusal(qos.offer("third", {"level": 3}), 507)
    qos.delete("o")
    for method, tail in [("GET", "o"), ("DELETE", "o"), ("GET", "o/status")]:
        assert "no policy o" in refusal(a1.http(method, f"{qos.path}/policies/{tail}"), 404)
    qos.put("p" * 64, {"level": 3})
    assert refusal(a1.http("DELETE", f"{qos.path}/policies/{'p' * 65}"), 404)
    qos.delete("p" * 64)
    qos.delete("p")
    assert a1.http("DELETE", qos.path).status == 204 and a1.get(TYPES) == ["20008"]


def test_xapps_get_the_policies_and_their_reports_make_the_status(a1):
    early = Registration(a1.xapp("early"))
    assert early.catch_up() == []
    qos = PolicyType(a1).created()
    PolicyType(a1, "unrelated").created().put("p", {"level": 0})
    early.app.put("p", space="qos").succeeds()
    qos.put("p", {"level": 1})
    put = early.event("put")
    assert (put.type, put.id, json.loads(put.json)) == ("qos", "p", {"level": 1})
    late = Registration(a1.xapp("late"))
    assert late.catch_up() == [("put", "p", {"level": 1})]

    for reporter, enforcement, status in [(early, "scope", SCOPE), (late, "statement", STATEMENT),
                                          (early, "enforced", ENFORCED)]:
        assert reporter.report("p", enforcement, "because\x1b") == "ok"
        qos.wait_status("p", status)
    assert qos.show("p")["reports"] == [{"xapp": "early", "status": ENFORCED, "detail": "because?"},
                                        {"xapp": "late", "status": STATEMENT, "detail": "because?"}]
    assert [early.report("none"), early.report("p", 9), early.report(None)] == ["not-found", "invalid", "invalid"]
    assert early.app.ask("policy_register", type="a b").status == "invalid"
    qos.put("p", {"level": 1})
    assert qos.status("p") == ENFORCED

    # A report about what has been replaced meanwhile does not count.
    late.app.ask("dispatching", on=False)
    qos.put("p", {"level": 2})
    assert qos.status("p") == OTHER and early.event("put").version > put.version
    late.report("p")
    late.app.ask("dispatching", on=True)
    late.app.wait_data()
    assert late.event("put") and qos.status("p") == OTHER

    third = Registration(a1.xapp("third"))
    third.catch_up()
    for reporter, enforcement in [(early, "enforced"), (late, "statement"), (third, "scope")]:
        reporter.report("p", enforcement)
        reporter.app.wait_data()
    early.app.process.kill()
    qos.wait_status("p", STATEMENT)
    late.app.close()
    assert qos.status("p") == SCOPE
    assert third.app.ask("policy_unregister", handle=third.call.handle).status == "ok"
    qos.wait_status("p", OTHER)
    assert third.report("p") == "invalid"


def test_a_report_does_not_outlive_an_xapp_that_uses_its_handle_twice(a1):
    qos = PolicyType(a1).created()
    qos.put("p", {})
    with Link(a1, "db") as link:
        link.hello()
        for kind in "policyWatch", "dataWatch":
            link.send(kind, {"handle": 1, "space": "qos", "prefix": b""})
        version = qos.show("p")["version"]
        link.send("policyReport", {"handle": 1, "id": "p", "version": version, "enforcement": "enforced", "detail": ""})
        qos.wait_status("p", ENFORCED)
    qos.wait_status("p", OTHER)


def test_after_a_gap_an_xapp_gets_just_what_it_missed(a1):
    qos = PolicyType(a1).created()
    for policy in ("changed", "deleted", "kept", "orphan"):
        qos.put(policy, {"level": 1})
    stays, dies = Registration(a1.xapp()), Registration(a1.xapp())
    quitter = a1.xapp()
    quits = Registration(quitter)
    for registration, policy in [(stays, "kept"), (dies, "orphan"), (quits, "changed")]:
        assert len(registration.catch_up()) == 4
        registration.report(policy)
        qos.wait_status(policy, ENFORCED)
    stays.app.process.pause()
    a1.kill("db")
    dies.app.process.kill()
    a1.configure({"xapp.lease_ms": 3600000})
    a1.start("db")
    assert [qos.status(policy) for policy in ("kept", "orphan")] == [ENFORCED, ENFORCED]
    assert quits.catch_up() == []
    quitter.close()
    qos.delete("deleted")
    qos.put("changed", {"level": 2})
    qos.put("new", {"level": 3})

    a1.configure({"xapp.lease_ms": 100})
    a1.restart("db")
    for policy in ("kept", "orphan"):
        qos.wait_status(policy, OTHER)
    stays.app.process.resume()
    assert stays.catch_up() == [("put", "changed", {"level": 2}), ("put", "new", {"level": 3}),
                                ("deleted", "deleted", None)]
    qos.wait_status("kept", ENFORCED)
    qos.delete("new")
    assert stays.event("deleted").id == "new"


def test_many_large_policies_arrive_once_each_and_values_can_be_picked(a1):
    qos = PolicyType(a1).created()
    names = [f"p{number:02}" for number in range(40)]
    for name in names:
        qos.put(name, {"filler": name * 20000})
    app = a1.xapp()
    assert Registration(app).catch_up() == [("put", name, {"filler": name * 20000}) for name in names]
    brief = Registration(app, inside=app.prepare("policy_unregister"))
    assert brief.event("put").id == "p00"
    app.wait_data()
    assert brief.call.unread() == []

    PolicyType(a1, "odd").created().put("p", {
        "skip": [{"n": 1, "s": '"},]\\'}], "n": -2.5e-7, "a/b~": {"": [0, [7], "é\n\x01\"\\"]}, "nn": 3,
        "long": "x" * 16, "fits": "x" * 15, "none": []})
    expected = {"/n": -2.5e-7, "/nn": 3, "/skip/0/n": 1, "/a~1b~0//1/0": 7, "/a~1b~0//2": "é\n\x01\"\\",
                "/fits": "x" * 15} | dict.fromkeys(["/long", "/skip", "/s", "/n/0", "/skip/1", "/none/0", "n", ""])
    assert Registration(app, "odd", read=list(expected)).event("put").read == list(expected.values())


def test_lists_go_on_beyond_a_page(a1):
    names = [("qos", f"p{number:04}") for number in range(1001)] + [("qos-2", "a")]
    types = {name: PolicyType(a1, name).created() for name in ("qos", "qos-2")}
    for name, policy in names:
        types[name].put(policy, {})
    assert [(row["type"], row["id"]) for row in json.loads(a1.lyric("policies", "--json").stdout)] == names
    assert a1.get(f"{TYPES}/qos/policies") == [policy for _, policy in names[:-1]]
    assert Registration(a1.xapp()).catch_up() == [("put", policy, {}) for _, policy in names[:-1]]


def test_access_rules_keep_other_types_from_an_xapp(idle_ric):
    rules = idle_ric.scratch / "access.ini"
    rules.write_text(f"[xapp tester]\nuser = {os.getuid()}\npolicies = qos\n")
    idle_ric.configure({"access.file": rules})
    idle_ric.start()
    for name in ("qos", "secret"):
        PolicyType(idle_ric, name).created().put("p", {})
    app = idle_ric.xapp()
    first, second = Registration(app), Registration(app, "secret")
    assert first.catch_up() == [("put", "p", {})] and second.event("refused")
    rules.write_text(rules.read_text().replace("qos", "secret"))
    idle_ric.lyric("reload")
    assert first.event("deleted").id == "p" and first.event("refused")
    assert second.catch_up() == [("put", "p", {})]


def test_the_command_line(a1):
    def words(*arguments):
        return [line.split() for line in a1.lyric(*arguments).stdout.splitlines()]

    file = a1.scratch / "type.json"
    file.write_bytes(b"\xef\xbb\xbf" + json.dumps({"policySchema": QOS}, indent=1).replace("\n", "\r\n").encode())
    for name in ("qos", "qos-2"):
        assert words("policy-type", "put", name, file) == [["created"]]
        assert words("policy", "put", name, "p", '{"level": 1}') == [["created"]]
    assert a1.lyric("policy", "put", "qos", "p", "-", input='{"level": 2}').stdout == "updated\n"
    registration = Registration(a1.xapp("steer"))
    assert registration.catch_up() == [("put", "p", {"level": 2})]
    registration.report("p", "scope", "no such cell")
    PolicyType(a1).wait_status("p", SCOPE)
    assert words("policy-types") == [["ID", "POLICIES", "XAPPS"], ["qos", "1", "steer"], ["qos-2", "1", "-"]]
    assert words("policies")[1:] == [["qos", "p", *SCOPE.values(), "-"], ["qos-2", "p", *OTHER.values(), "-"]]
    for name in ("qos", "qos-2"):
        assert [row["type"] for row in json.loads(a1.lyric("policies", "--type", name, "--json").stdout)] == [name]
    assert re.search(r'^steer +NOT_ENFORCED +SCOPE_NOT_APPLICABLE +no such cell$.*"level": 2',
                     a1.lyric("policy", "show", "qos", "p").stdout, re.MULTILINE | re.DOTALL)
    assert json.loads(a1.lyric("policy-type", "qos").stdout.split("\n\n")[1]) == {"policySchema": QOS}

    for status, message, *arguments in [
            (2, "/level", "policy", "put", "qos", "p", "{}"), (2, "neither", "policy", "put", "qos", "p", "lost.json"),
            (2, "line 1", "policy", "put", "qos", "p"), (2, "missing", "policy", "qos"),
            (2, "actions", "policy", "remove", "qos", "p"), (2, "only with put", "policy", "qos", "p", "--notify=x"),
            (2, "http://", "policy", "put", "qos", "p", '{"level": 1}', "--notify=x"),
            (4, "no policy q", "policy", "qos", "q"), (4, "no policy type", "policies", "--type", "none"),
            (5, "has policies", "policy-type", "delete", "qos")]:
        assert message in a1.lyric(*arguments, status=status).stderr
    assert words("policy", "delete", "qos", "p") == words("policy-type", "delete", "qos") == [["deleted"]]
    for command in ("policy", "policies", "policy-type", "policy-types"):
        assert f"Examples:\n  lyric {command}" in a1.lyric(command, "--help").stdout


def test_the_example_in_the_manual_works_as_written(ric, tmp_path):
    script, = re.findall(r"^```sh\n(.*?)^```$", (ROOT / "docs/a1.md").read_text(), re.MULTILINE | re.DOTALL)
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / "xapp-sdk").symlink_to(ROOT / "xapp-sdk")
    ric.simulator()
    ric.wait_node("gnb_001_001_000001")
    shell = ric.spawn("example", "/bin/bash", "-ec", script.replace(":8080/", f":{ric.settings['api.port']}/") + "wait",
                      cwd=tmp_path, start_new_session=True, environment={"no_proxy": "127.0.0.1"})
    try:
        shell.wait_log(r"^lyric_slice_target_1.0.0 +video ")
        shell.wait_log(r"kbit/s, target 8000, quota")
        PolicyType(ric, "lyric_slice_target_1.0.0").wait_status("video", ENFORCED)
    finally:
        os.killpg(shell.pid, signal.SIGTERM)
        shell.wait()


def test_a_policy_moves_the_simulated_slice(ric):
    node, slices = "gnb_001_001_000001", PolicyType(ric, "lyric_slice_target_1.0.0")
    ric.lyric("policy-type", "put", slices.name, ROOT / "xapp-sdk/examples/slice_target.json")
    slices.put("first", {"scope": {"sst": 1}, "targetKbps": 12000})
    slices.put("other-slice", {"scope": {"sst": 2}, "targetKbps": 1})
    slices.put("other-node", {"scope": {"sst": 1, "node": "elsewhere"}, "targetKbps": 1})
    sim = Simulator(ric, "--gnbs", 1, "--ues", 8)
    ric.wait_node(node)
    meter = SliceMeter(ric, node)
    controller = ric.spawn("controller", "examples/slice_controller", node, 1, 1000000)
    meter.wait_near(12000, reports=3)
    assert [slices.status(policy) for policy in ("first", "other-slice", "other-node")] == [ENFORCED, SCOPE, SCOPE]

    slices.put("second", {"scope": {"sst": 1, "node": node}, "targetKbps": 8000})
    meter.wait_near(8000, reports=3)
    assert [slices.status(policy) for policy in ("first", "second")] == [STATEMENT, ENFORCED]
    slices.delete("second")
    slices.wait_status("first", ENFORCED)
    slices.delete("first")
    wait_for(lambda: sim.do("radio").slices[0].max == 100, "the command line's target to hold again")
    controller.stop()
    slices.wait_status("other-slice", OTHER)
