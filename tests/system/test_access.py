"""access.file, the sockets' permissions, and the audit logs."""

import json
import os
import shutil
import stat
import subprocess

import pytest

from support.bus import Link
from support.environment import BUILD
from support.node import KPM, RC, gnb
from support.waiting import wait_for
from support.xapp import XApp, action

MONITOR_TOKEN, STEERING_TOKEN = "monitor-0123456789abcdef", "steering-0123456789abcdef"
STRANGER, FRIEND, XAPP_GROUP = 64001, 64002, 64003
TERM_HELLO = {"name": "e2term", "isLocal": True, "place": "", "e2Address": "", "e2Port": 0, "isDraining": False}

RULES = f"""
[xapp monitor]
token = {MONITOR_TOKEN}
subscribe = gnb_001_001_000001:{KPM}, gnbd_*
read = shared
write = monitor*

[xapp steering]
token = {STEERING_TOKEN}
subscribe = *
control = gnb_001_001_000001:{RC}
assist = gnb_001_001_000002
"""


def write_rules(ric, text):
    path = ric.dir / "access.ini"
    path.touch(mode=0o600)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    ric.configure({"access.file": "access.ini"})


def start_with(ric, rules):
    write_rules(ric, rules)
    ric.start()
    return ric


def holder_of(ric, token, name):
    return ric.xapp(name, environment={"LYRIC_TOKEN": token})


def records(ric, name):
    path = ric.dir / name
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def refusal_of(call):
    result = call.result_or_refusal()
    assert result.status == "refused", result
    return result.get("message") or result.error


def test_an_xapp_may_do_what_its_section_says_and_no_more(idle_ric):
    ric = start_with(idle_ric, RULES)
    monitor, steering = holder_of(ric, MONITOR_TOKEN, "monitor"), holder_of(ric, STEERING_TOKEN, "monitor")
    first, second = ric.node(gnb(1)), ric.node(gnb(2))
    assert sorted(app.name for app in ric.listed("/v1/xapps")) == ["monitor", "steering.monitor"]

    subscription, _ = monitor.subscribed(first)
    assert refusal_of(monitor.subscribe(second)) == (
        f"monitor may not: `subscribe` of [xapp monitor] in access.file does not cover {second.name}:{KPM}")
    assert "`subscribe`" in refusal_of(monitor.subscribe(first, RC))
    assert "`subscribe`" in refusal_of(monitor.query(first, RC))
    for kind in "insert", "policy":
        assert "`control`" in refusal_of(monitor.subscribe(first, actions=[action(type=kind)]))
        assert "`control`" in refusal_of(subscription.modify(actions=[action(), action(2, kind)]))
    assert "`control`" in refusal_of(monitor.control(first))
    assert "`control`" in refusal_of(monitor.control(first, resource="cell", hold_ms=60000))
    assert ric.listed("/v1/claims") == []
    assert "`control`" in refusal_of(steering.control(second))
    assert "`control`" in refusal_of(steering.control(first, KPM))
    assert "`assist`" in refusal_of(monitor.call("provide"))
    assert "`assist`" in refusal_of(steering.call("provide", nodes="*"))

    control = steering.control(first)
    first.answer(first.expect("RICcontrolRequest"), "RICcontrolAcknowledge")
    control.succeeds()
    steering.round_trip(second)

    monitor.put("key", space="monitor-state").succeeds()
    monitor.get("key", space="monitor-state").succeeds()
    assert monitor.get("key", space="shared").result().status == "not-found"
    assert monitor.watch_data(space="shared").snapshot() == {}
    for denied in monitor.put("key", space="shared"), monitor.delete("key", space="shared"):
        assert "`write`" in refusal_of(denied)
    for denied in monitor.get("key", space="other"), monitor.list(space="other"):
        assert "`read`" in refusal_of(denied)
    monitor.watch_data(space="other").event("refused")

    refused = [(line["who"], line["action"], line["target"]) for line in records(ric, "refusals.log")]
    assert ("steering.monitor", "control", second.name) in refused
    assert ("monitor", "write", "shared") in refused


def test_a_provider_serves_only_its_nodes_whatever_it_asks_for(idle_ric):
    ric = start_with(idle_ric, RULES.replace("assist = gnb_001_001_000002", "assist = gnb_*2"))
    steering = holder_of(ric, STEERING_TOKEN, "steering")
    first, second = ric.node(gnb(1)), ric.node(gnb(2))
    provider = steering.provide(nodes="gnb_*,gnb_*2")
    for node in first, second:
        node.send("RICassistanceRequest", {29: {"ricRequestorID": 0, "ricInstanceID": 1}, 127: "A0", 128: "A1"})
    first.expect("RICassistanceFailure")
    assert provider.next("request").node == second.name


def test_a_section_with_a_user_and_a_token_needs_both(idle_ric):
    ric = start_with(idle_ric, f"[xapp monitor]\nuser = {os.getuid()}\ntoken = {MONITOR_TOKEN}\n"
                               f"[xapp steering]\nuser = {FRIEND}\ntoken = {STEERING_TOKEN}\n")
    for token, answer in (MONITOR_TOKEN, "welcome"), (STEERING_TOKEN, "goodbye"):
        for daemon in "e2term", "e2mgr", "submgr", "db":
            with Link(ric, daemon) as link:
                link.send("hello", {"session": os.urandom(16), "name": "app", "token": token.encode()})
                assert link.receive()[0] == answer
    ric.xapp("tokenless")
    assert "tokenless" in [app.name for app in ric.listed("/v1/xapps")]


def test_a_name_gives_no_hold_on_the_subscriptions_of_its_namesake(idle_ric):
    ric = start_with(idle_ric, RULES.replace(f"gnb_001_001_000001:{RC}", "*"))
    victim = ric.xapp("victim")
    node = ric.node()
    wanted = {"function_id": RC, "actions": [action(type="insert")]}
    _, request = victim.subscribed(node, **wanted)
    victim.process.kill()
    wait_for(lambda: [app for app in ric.listed("/v1/xapps") if app.state == "absent"], "the victim to be absent")

    impostor = holder_of(ric, STEERING_TOKEN, "victim")
    own = impostor.subscribe(node, **wanted)
    second = node.admit()
    own.succeeds()
    node.indicate(request, "AA", type="insert")
    node.indicate(second, "BB", type="insert")
    assert own.indication().message == "BB"


def test_an_xapp_socket_takes_nothing_that_daemons_or_operators_send(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    route = {"node": node.name, "epoch": 1, "requestID": request["RICrequestID"]["ricRequestorID"], "function": KPM,
             "members": [], "subscription": 0}
    posing = [("termHello", TERM_HELLO), ("route", route), ("evict", bytes(16)),
              ("nodeDown", {"name": node.name, "epoch": 1, "reason": ""}),
              ("command", {"verb": "unsubscribe", "target": "1", "arguments": b""})]
    for daemon in "e2term", "e2mgr", "submgr", "db":
        for kind, value in posing:
            with Link(ric, daemon) as link:
                link.send(kind, value)
                link.hello()
                link.send(kind, value)
                assert set(link.kinds_until_closed()) <= {"terms", "node", "synced"}

    with Link(ric, "submgr") as link:
        link.hello(xapp.name)
        link.send("unwant", {"request": 1, "handle": subscription.handle})
        assert link.receive()[0] == "result"
    with Link(ric, "e2term") as link:
        link.socket.sendall((5000).to_bytes(4, "big"))
        assert link.kinds_until_closed() == []
    xapp.round_trip(node)
    with Link(ric, "e2term") as link:
        link.hello(xapp.name)
        node.indicate(request, "0D")
        assert subscription.indication().message == "0D"
        link.send("query", {"target": {"request": 1, "node": "nobody", "function": RC, "timeoutMs": 0},
                            "header": b"", "definition": b""})
        assert link.receive()[0] == "result"


def test_reload_takes_rights_away_and_keeps_nodes_and_other_xapps(idle_ric):
    ric = start_with(idle_ric, RULES)
    monitor, steering = holder_of(ric, MONITOR_TOKEN, "monitor"), holder_of(ric, STEERING_TOKEN, "steering")
    node = ric.node()
    lost, lost_request = monitor.subscribed(node)
    kept, kept_request = steering.subscribed(node, trigger="01")

    write_rules(ric, "[xapp monitor]\nsubscribe = *\n")
    assert "[xapp monitor] needs a user, a token or both" in ric.lyric("reload", status=2).stderr
    write_rules(ric, RULES.replace(f"gnb_001_001_000001:{KPM}, ", ""))
    ric.lyric("reload")
    node.confirm_delete(lost_request)
    while (event := lost.next("event")).kind != "ended":
        assert event.kind in ("interrupted", "restored"), event
    node.indicate(kept_request, "0E")
    assert kept.next().message == "0E"

    write_rules(ric, RULES.replace(MONITOR_TOKEN, "another-0123456789abcdef"))
    ric.lyric("reload")
    monitor.wait_connected(False)
    late = XApp(ric, "late", "xapps/puppet", environment={"LYRIC_TOKEN": MONITOR_TOKEN})
    assert late.opened.status == "refused" and "no section with its token" in late.opened.error
    late.process.wait()
    assert ("connect", "late") in [(line["action"], line["target"]) for line in records(ric, "refusals.log")]
    assert not any(MONITOR_TOKEN in text for _, text in ric.logs())
    assert MONITOR_TOKEN not in (ric.dir / "refusals.log").read_text()


@pytest.mark.settings({"xapp.lease_ms": 3600000})
@pytest.mark.parametrize("line", [f"control = gnb_001_001_000001:{RC}", STEERING_TOKEN], ids=["right", "token"])
def test_reload_takes_rights_away_from_an_xapp_that_does_not_help(idle_ric, line):
    ric = start_with(idle_ric, RULES)
    steering = holder_of(ric, STEERING_TOKEN, "steering")
    node = ric.node()
    _, request = steering.subscribed(node, function_id=RC, actions=[action(type="policy")])
    steering.control(node, resource="cell", hold_ms=600000, no_ack=True).succeeds()
    node.expect("RICcontrolRequest")
    ric.lyric("reload")
    assert len(ric.listed("/v1/claims")) == len(ric.subscriptions()) == 1

    steering.process.pause()
    write_rules(ric, RULES.replace(line, line + "0"))
    ric.lyric("reload")
    assert ric.listed("/v1/claims") == []
    node.confirm_delete(request)


@pytest.mark.settings({"xapp.lease_ms": 3600000})
def test_reload_takes_rights_away_while_submgr_is_down(idle_ric):
    def hello(link):
        link.send("hello", {"session": b"s" * 16, "name": "monitor", "token": MONITOR_TOKEN.encode()})
        assert link.receive()[0] == "welcome"

    ric = start_with(idle_ric, RULES)
    node = ric.node()
    report = {"ricActionID": 1, "ricActionType": "report"}
    details = {"ricEventTriggerDefinition": b"1", "ricAction-ToBeSetup-List": [report]}
    with Link(ric, "submgr") as link:
        hello(link)
        link.send("want", {"handle": 1, "spec": {"node": node.name, "function": KPM, "details": details},
                           "established": False, "suspended": b""})
        request = node.admit()
        assert link.receive()[0] == "wantState"
        ric.kill("submgr")
    write_rules(ric, RULES.replace(f"gnb_001_001_000001:{KPM}, ", ""))
    ric.start("submgr")
    # Unlike the SDK, it never says what it still wants.
    with Link(ric, "submgr") as link:
        hello(link)
        node.confirm_delete(request)


def test_other_users_reach_only_the_xapp_sockets_and_only_as_the_rules_allow(idle_ric):
    if os.geteuid() != 0:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs root, to run programs as other users")
    ric = idle_ric
    ric.scratch.chmod(0o711)
    for folder in "xapps", "lib":
        shutil.copytree(BUILD / folder, ric.scratch / folder, symlinks=True)

    def open_as(user, *groups):
        app = XApp(ric, "app", ric.scratch / "xapps/puppet", user=user, group=user, extra_groups=groups)
        if app.opened.status != "ok":
            app.process.wait()
        return app

    start_with(ric, f"[xapp friend]\nuser = {FRIEND}\nsubscribe = *\n")
    assert "belongs to another user" in open_as(FRIEND, XAPP_GROUP).opened.error
    ric.stop()
    ric.configure({"access.group": XAPP_GROUP})
    tokenless = ric.spawn("tokenless", "bin/lyric-api")
    assert tokenless.wait() == 1 and "so the API needs tokens" in tokenless.log
    (ric.dir / "tokens").touch(mode=0o600)
    (ric.dir / "tokens").write_text(f"me admin {'a0' * 16}\n")
    ric.configure({"api.token_file": "tokens"})
    ric.start()
    node = ric.node(api_is_open=False)
    ric.lyric("reload")
    assert ric.http("DELETE", f"/v1/nodes/{node.name}").status == 401
    assert [(line["who"], line["action"]) for line in records(ric, "refusals.log")] == [("127.0.0.1", "DELETE")]

    assert "belongs to another user" in open_as(FRIEND).opened.error
    assert f"no section for user {STRANGER}" in open_as(STRANGER, XAPP_GROUP).opened.error
    friend = open_as(FRIEND, XAPP_GROUP)
    friend.wait_node(node)
    friend.round_trip(node)
    assert "friend.app may not" in refusal_of(friend.control(node))

    files = [path for path in ric.dir.rglob("*") if not path.is_dir() and path.name != "lyric.ini"]
    assert sum(stat.S_ISSOCK(path.stat().st_mode) for path in files) == 11
    probe = subprocess.run(["sh", "-c", 'for f; do if [ -r "$f" ] || [ -w "$f" ]; then echo "$f"; fi; done', "-",
                            ric.dir, ric.dir / "run", *files], user=FRIEND, group=XAPP_GROUP, extra_groups=[],
                           capture_output=True, text=True)
    assert sorted(os.path.basename(line) for line in probe.stdout.split()) == [
        f"{daemon}.xapp.sock" for daemon in ("db", "e2mgr", "e2term", "submgr")]


def refused_setup(node):
    node.request_setup()
    assert node.expect("E2setupFailure")["Cause"] == {"misc": "om-intervention"}


@pytest.mark.kernel
def test_the_allow_list_goes_by_identity_and_address(idle_ric):
    ric = start_with(idle_ric, b"\xef\xbb\xbf[ node gnb_*_000001\xc2\xa0,\tgnbd_* ]  ; the lab\r\n"
                               b"  address = 2001:db8::/32 , 127.0.0.8/31\r\n\r\n[NODE gnb_001_001_000002]\r\n")
    ric.connect(gnb(1), source="127.0.0.9").set_up()
    ric.connect(gnb(2), source="127.0.0.77").set_up()
    refused_setup(ric.connect(gnb(3), source="127.0.0.9"))
    refused_setup(ric.connect(gnb(5, du=1), source="127.0.0.10"))
    joiner = ric.connect(gnb(1), source="127.0.0.7")
    joiner.send("E2nodeConfigurationUpdate", {"TransactionID": 1, "GlobalE2node-ID": joiner.identity})
    joiner.expect("E2nodeConfigurationUpdateFailure")

    assert sorted(ric.nodes()) == [gnb(1).name, gnb(2).name]
    assert [line["detail"] for line in records(ric, "refusals.log")] == [
        f"access.file does not list {gnb(3).name}", f"access.file does not list {gnb(5, du=1).name} at that address",
        f"access.file does not list {gnb(1).name} at that address"]


@pytest.mark.parametrize("takeover", ["allow", "refuse"])
def test_a_connected_identity_is_claimed_from_another_address(make_ric, takeover):
    ric = make_ric({"e2.takeover": takeover})
    ric.start()
    ric.connect(source="127.0.0.2").set_up()
    original = ric.connect(source="127.0.0.2")
    original.set_up()
    ric.settle(original)
    assert "claims its identity" not in ric.daemons["e2mgr"].log

    newcomer = ric.connect(source="127.0.0.3")
    if takeover == "allow":
        newcomer.set_up()
        original.wait_down()
    else:
        refused_setup(newcomer)
        newcomer.send("E2nodeConfigurationUpdate", {"TransactionID": 2, "GlobalE2node-ID": newcomer.identity})
        assert newcomer.expect("E2nodeConfigurationUpdateFailure")["Cause"] == {"misc": "om-intervention"}
        ric.settle(original)
        original.link.abort()
        ric.wait_node(original, connected=False)
        newcomer.set_up()
    ric.daemons["e2mgr"].wait_log(r"is connected from 127\.0\.0\.2:\d+, and 127\.0\.0\.3:\d+ claims its identity")


@pytest.mark.settings({"e2.takeover": "refuse"})
def test_of_two_setups_of_one_identity_that_reach_e2mgr_together_the_first_wins(ric):
    ric.kill("e2mgr")
    original, newcomer = ric.connect(source="127.0.0.2"), ric.connect(source="127.0.0.3")
    for node in (original, newcomer):
        node.request_setup()
        # Its answer shows that e2term has read the setup.
        node.send_bytes(b"\xff")
        node.expect("ErrorIndication")
    ric.start("e2mgr")
    original.expect("E2setupResponse")
    assert newcomer.expect("E2setupFailure")["Cause"] == {"misc": "om-intervention"}
    ric.daemons["e2mgr"].wait_log(r"is connected from 127\.0\.0\.2:\d+, and 127\.0\.0\.3:\d+ claims its identity")


@pytest.mark.parametrize("text, complaint", [
    ("user = 0", ":1: user stands before any"),
    ("[nodes x]", ":1: a section is [node NAMES] or [xapp NAME]"),
    ("[node gnb_[12]*]", ":1: only a comment may follow"),
    ("[node gnb_001_001_000…]", ":1: a pattern has only printable ASCII"),
    ("[xapp a]\nuser = 5\nwrite = café", ":3: a pattern has only printable ASCII"),
    ("[node *]\naddress = 10.0.0.0/33", ":2: address cannot have '10.0.0.0/33'"),
    ("[node *]\naddress =", ":2: address is empty"),
    ("[xapp a.b]", ":1: an xApp's section is named with"),
    ("[xapp a]\nuser = 5\n[xapp a]", ":3: there is an [xapp a] already"),
    ("[xapp a]\nuser = no-such-user", ":2: there is no user 'no-such-user'"),
    ("[xapp a]\ntoken = short", ":2: a token has 16 to 128 characters"),
    ("[xapp a]\nuser = 5\ncontrols = *", ":3: an xApp's section has no key controls (did you mean control?)"),
    ("[xapp a]\nuser = 5\ncontrol = gnb*:x", ":3: control cannot have 'gnb*:x'"),
    ("[xapp a]\nuser = 5\ncontrol = a b", ":3: control cannot have 'a b'"),
    ("[xapp a]\nuser = 5\nread = a\nread = b", ":4: xapp a.read is already set on line 3"),
    ("[xapp a]\nuser = 5\n[xapp b]\nuser = 5", "[xapp a] and [xapp b] cannot be told apart"),
])
def test_faulty_rules_stop_a_daemon_and_name_the_line(idle_ric, text, complaint):
    write_rules(idle_ric, text)
    daemon = idle_ric.spawn("e2mgr", "bin/lyric-e2mgr")
    assert daemon.wait() == 2 and complaint in daemon.log


def test_tokens_that_anyone_can_read_are_refused(idle_ric):
    write_rules(idle_ric, RULES)
    (idle_ric.dir / "access.ini").chmod(0o644)
    daemon = idle_ric.spawn("db", "bin/lyric-db")
    assert daemon.wait() == 2 and "run chmod o-r on it" in daemon.log


def test_operators_actions_and_refused_controls_are_recorded(ric, node, xapp):
    ric.exchange(node, "reset", "ResetRequest", "ResetResponse")
    ric.nodes()
    ric.lyric("evict", 'no"body', status=4)
    xapp.wait_node(node)
    control = ric.spawn("control", "bin/lyric", "control", node.name, "--function", RC,
                        "--header", "00", "--message", "01")
    node.answer(node.expect("RICcontrolRequest"), "RICcontrolAcknowledge")
    assert control.wait() == 0
    done = [(line["program"], line["action"], line["target"], line["status"]) for line in records(ric, "audit.log")]
    assert done == [("api", "POST", f"/v1/nodes/{node.name}/reset", None), ("e2mgr", "reset", node.name, None),
                    ("e2mgr", "reset", node.name, 200), ("api", "POST", f"/v1/nodes/{node.name}/reset", 200),
                    ("submgr", "evict", 'no"body', None), ("submgr", "evict", 'no"body', 404),
                    ("e2term", "control", f"{node.name}:{RC}", None)]
    assert records(ric, "audit.log")[4]["who"] == f"user {os.getuid()}"

    claim = {"resource": "cell", "hold_ms": 60000}
    xapp.control(node, **claim, no_ack=True).succeeds()
    rival = ric.xapp("rival")
    assert rival.control(node, **claim).result().status == "conflict"
    line, = records(ric, "refusals.log")
    assert (line["who"], line["action"], line["target"]) == ("rival", "control", node.name)
    assert line["detail"].startswith(f"{xapp.name} holds cell")

    with Link(ric, "e2term", "admin") as link:
        link.send("command", {"verb": "trace", "target": "", "arguments": b""})
        wait_for(lambda: '"action":"trace"' in (ric.dir / "audit.log").read_text(), "the trace to be recorded")


@pytest.mark.settings({"access.audit_size": "4K"})
def test_a_flood_of_refusals_is_bounded_and_counted(idle_ric):
    ric = start_with(idle_ric, RULES)
    monitor = holder_of(ric, MONITOR_TOKEN, "monitor")
    node = ric.node()
    for control in [monitor.control(node) for _ in range(500)]:
        refusal_of(control)

    def counts_some():
        refusal_of(monitor.control(node))
        return any("suppressed" in line for name in ("refusals.log.1", "refusals.log") for line in records(ric, name))

    wait_for(counts_some, "a count of the refusals that were left out")
    assert all(4096 + 512 > path.stat().st_size for path in ric.dir.glob("refusals.log*"))
    assert len(list(ric.dir.glob("refusals.log*"))) <= 2
