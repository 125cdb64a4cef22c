"""The promises of <lyric/xapp.h> that belong to no single procedure."""

import os
import re
import shlex
import signal
import subprocess

import pytest
from support.environment import BUILD, ROOT
from support.node import function, gnb
from support.xapp import XApp, action

REQUESTS = ("subscribe", "control", "query")


def refusal(call):
    """The status and message of a call that started nothing."""
    returned = call.returned()
    assert call.unread() == []
    if "result" in returned:
        assert (returned.result.status, returned.result.message) == (returned.status, returned.error)
    return returned.status, returned.error


def symbols(*arguments):
    listing = subprocess.run(["nm", "--format=just-symbols", *arguments], check=True, capture_output=True, text=True)
    return set(listing.stdout.split())


def test_nodes_are_known_when_open_returns(ric):
    ric.node(gnb(411, du=2), functions=[function(2, revision=7, oid="1.2.3", definition="00FF")])
    assert ric.xapp().opened.nodes == [{
        "name": "gnbd_001_001_00019b_2", "type": "gnb-du", "plmn": "00101", "id": 411, "id_bits": 22, "unit_id": 2,
        "connected": True, "functions": [{"id": 2, "revision": 7, "oid": "1.2.3", "definition": "00FF"}]}]


def test_a_watch_starts_with_connected_nodes_and_follows_them_until_it_ends(ric, node, xapp):
    watch = xapp.watch()
    assert watch.event("connected").node.name == node.name
    second = ric.node(gnb(2))
    assert watch.event("connected").node.name == second.name
    node.link.shutdown()
    gone = watch.event("disconnected").node
    assert (gone.name, gone.connected) == (node.name, False)

    later = xapp.watch()
    assert later.event("connected").node.name == second.name
    assert xapp.ask("unwatch", handle=watch.handle).status == "ok"
    second.link.abort()
    later.event("disconnected")
    assert watch.unread() == [] and later.unread() == []
    assert xapp.ask("unwatch", handle=watch.handle).status == "invalid"


@pytest.mark.parametrize("wait", [False, True])
def test_an_unknown_node_or_function_is_an_immediate_error(ric, node, xapp, wait):
    away = ric.node(gnb(0x3FFFFF))
    away.link.abort()
    xapp.wait_node(away, connected=False)
    assert xapp.node("nobody") is None

    for request in (getattr(xapp, name) for name in REQUESTS):
        status, message = refusal(request("gnb_001_001_00001", wait=wait))
        assert status == "unknown-node" and "gnb_001_001_00001" in message and node.name in message
        status, message = refusal(request(node, function_id=99, wait=wait))
        assert status == "unknown-function" and "99" in message and node.name in message
        assert refusal(request(away, wait=wait))[0] == "node-down"
    xapp.round_trip(node)


def test_a_wrong_call_is_refused_with_a_reason(node, xapp):
    for call in [xapp.subscribe(None), xapp.control(None), xapp.query(None),
                 xapp.subscribe(node, actions=[]),
                 xapp.subscribe(node, actions=[action(number) for number in range(17)]),
                 xapp.subscribe(node, actions=[action(1), action(1)]),
                 xapp.subscribe(node, actions=[action(256)]),
                 xapp.subscribe(node, actions=[action(type=3)]),
                 xapp.subscribe(node, actions=[action(subsequent=3)]),
                 xapp.subscribe(node, actions=[action(subsequent="halt", time_to_wait_ms=60001)]),
                 xapp.subscribe(node, actions=[action(execution_order=256)]),
                 xapp.control(node, timeout_ms=600001), xapp.query(node, timeout_ms=600001),
                 xapp.call("unsubscribe", handle=0), xapp.call("unsubscribe", handle=12345, wait=True)]:
        status, message = refusal(call)
        assert status == "invalid" and message, call.line
    xapp.subscribed(node, actions=[action(number) for number in range(16)])


@pytest.mark.parametrize("name", ["", "two words", "x" * 65])
def test_a_wrong_name_is_refused(idle_ric, name):
    xapp = XApp(idle_ric, name, "xapps/puppet")
    assert xapp.opened.status == "invalid" and "name" in xapp.opened.error
    assert xapp.process.wait() == 0


@pytest.mark.settings({"xapp.max_subscriptions": 1})
def test_the_number_of_an_xapps_subscriptions_is_bounded(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    refused = xapp.subscribe(node, trigger="02").result()
    assert refused.status == "busy" and "xapp.max_subscriptions" in refused.message
    ric.xapp().subscribed(node, trigger="02")
    leaving = subscription.unsubscribe()
    node.confirm_delete(request)
    leaving.succeeds()
    xapp.subscribed(node, trigger="03")


@pytest.mark.settings({"xapp.max_count": 1})
def test_the_number_of_xapps_is_bounded(ric, node, xapp):
    second = XApp(ric, "second", "xapps/puppet")
    assert second.opened.status != "ok" and "xapp.max_count" in second.opened.error
    assert second.process.wait() == 0
    xapp.subscribed(node)


def test_without_a_ric_open_succeeds_and_requests_say_so(idle_ric):
    xapp = idle_ric.xapp()
    assert not xapp.ask("connected").connected
    assert [refusal(getattr(xapp, name)(gnb().name))[0] for name in REQUESTS] == 3 * ["unreachable"]


@pytest.mark.kernel
def test_the_blocking_forms_run_callbacks_until_their_result(node, xapp):
    subscription, request = xapp.subscribed(node, wait=True)

    control = xapp.control(node, wait=True)
    asked = node.expect("RICcontrolRequest")
    node.indicate(request, "01")
    assert subscription.indication().message == "01"
    node.answer(asked, "RICcontrolAcknowledge", {"RICcontrolOutcome": "02"})
    assert (control.returned().status, control.result().outcome) == ("ok", "02")

    query = xapp.query(node, wait=True)
    node.answer(node.expect("RICqueryRequest"), "RICqueryFailure", {"Cause": {"misc": "unspecified"}})
    assert (query.returned().status, query.result().cause.name) == ("rejected", "unspecified")

    leaving = subscription.unsubscribe(wait=True)
    node.confirm_delete(request)
    leaving.succeeds()


def test_callbacks_run_only_when_the_xapp_dispatches(node, xapp):
    subscription, request = xapp.subscribed(node)
    xapp.ask("dispatching", on=False)
    node.indicate(request)
    xapp.control(node)
    node.expect("RICcontrolRequest")
    assert subscription.unread() == []
    while not subscription.unread():
        assert xapp.ask("dispatch", timeout_ms=-1).status == "ok"
    subscription.indication()


def test_a_callback_may_unsubscribe_and_no_indication_follows(node, xapp):
    leaving = xapp.prepare("unsubscribe")
    subscription, request = xapp.subscribed(node, inside=leaving)
    xapp.ask("dispatching", on=False)
    for _ in range(10):
        node.indicate(request)
    node.link.flush()
    xapp.ask("dispatching", on=True)
    node.confirm_delete(request)
    leaving.succeeds()
    assert len(subscription.unread()) == 1


def test_a_callback_may_not_block(node, xapp):
    inner = xapp.prepare("control", node=node, function_id=2, wait=True)
    xapp.watch(inside=inner)
    assert refusal(inner)[0] == "invalid"


@pytest.mark.parametrize("end", [None, signal.SIGINT, signal.SIGTERM], ids=["lyric_stop", "SIGINT", "SIGTERM"])
def test_run_serves_until_it_is_stopped(node, xapp, end):
    subscription, request = xapp.subscribed(node, inside=None if end else xapp.prepare("stop"))
    xapp.ask("dispatching", on=False)
    running = xapp.call("run")
    node.indicate(request)
    subscription.indication()
    if end:
        xapp.process.send_signal(end)
    assert running.returned().status == "ok"


def test_close_cancels_what_is_open(node, xapp):
    calls = [getattr(xapp, name)(node) for name in REQUESTS]
    assert {node.receive().name for _ in calls} == {"RICsubscriptionRequest", "RICcontrolRequest", "RICqueryRequest"}
    xapp.close()
    assert [call.result().status for call in calls] == 3 * ["cancelled"]


def test_a_subscription_times_out_by_itself_if_submgr_hangs(ric, node, xapp):
    ric.daemons["submgr"].pause()
    assert xapp.subscribe(node, timeout_ms=50).result().status == "timeout"
    ric.daemons["submgr"].resume()


def test_an_xapp_works_with_the_static_library(ric, node):
    library, program = BUILD / "lib/liblyric-xapp.a", ric.scratch / "static-puppet"
    sanitizers = ["-fsanitize=address,undefined"] if "__asan_init" in symbols("--undefined-only", library) else []
    compiler = shlex.split(os.environ.get("CC", "cc"))
    subprocess.run([*compiler, *sanitizers, "-o", program, *BUILD.glob("obj/tests/xapps/puppet/*.o"),
                    library, "-lnng", "-ljansson", "-lm", "-pthread"], check=True)
    assert "lyric_open" in symbols("--defined-only", program)
    ric.xapp(program=program).round_trip(node)


def test_the_libraries_export_what_the_headers_declare_and_nothing_else():
    headers = "".join(path.read_text() for path in (ROOT / "xapp-sdk/include/lyric").glob("*.h"))
    declared = set(re.findall(r"^LYRIC_API [^(]*?(\w+)\(", headers, re.MULTILINE))
    assert "lyric_open" in declared
    for option, library in [("--dynamic", "liblyric-xapp.so"), ("--extern-only", "liblyric-xapp.a")]:
        exported = symbols(option, "--defined-only", BUILD / "lib" / library)
        assert {name for name in exported if not name.startswith("__")} == declared
