"""An xApp and the RIC start, die and return in any order. Also the xApp's timers."""

import pytest
from support.node import gnb
from support.ric import DAEMONS
from support.waiting import wait_for

pytestmark = pytest.mark.settings({"timers.assist_ms": 300000})

LONG = 600000


def ask_for_assistance(node):
    node.send("RICassistanceRequest", {29: {"ricRequestorID": 0, "ricInstanceID": 1}, 127: "A0", 128: "A1"})


def claim(app, node, hold_ms=0):
    result = app.control(node, resource="cell", hold_ms=hold_ms, no_ack=True).result()
    if result.status == "ok":
        node.expect("RICcontrolRequest")
    return result


def test_what_an_xapp_asks_before_the_ric_runs_begins_once_it_does(idle_ric):
    xapp = idle_ric.xapp()
    nodes, data, provider = xapp.watch(), xapp.watch_data(), xapp.call("provide")
    assert [call.returned().status for call in (nodes, data, provider)] == 3 * ["ok"]

    idle_ric.start()
    node = idle_ric.node()
    assert nodes.event("connected").node.name == node.name
    assert data.snapshot() == {}
    provider.succeeds()
    ask_for_assistance(node)
    assert provider.next("request").provider == provider.handle
    xapp.wait_connected()
    xapp.subscribed(node)


@pytest.mark.parametrize("names", [*((name,) for name in DAEMONS), DAEMONS], ids=[*DAEMONS, "all"])
def test_every_handle_stays_valid_through_a_crash(ric, node, xapp, names):
    subscription, request = xapp.subscribed(node)
    nodes, data, provider, timer = xapp.watch(), xapp.watch_data(), xapp.provide(), xapp.after(LONG)
    nodes.event("connected")
    data.snapshot()
    xapp.put("key", "01").succeeds()
    data.event("put")

    ric.restart(*names)
    if "e2term" in names:
        nodes.event("disconnected")
        node = ric.node()
        request = node.admit()
        nodes.event("connected")
        subscription.event("interrupted")
        subscription.event("restored")
    if "db" in names:
        assert data.snapshot() == {"key": "01"}
    other = ric.node(gnb(2))
    xapp.wait_connected()
    xapp.round_trip(node)

    assert nodes.event("connected").node.name == other.name
    node.indicate(request)
    assert subscription.indication().subscription == subscription.handle
    ask_for_assistance(node)
    assert xapp.assist(provider.next("request")).status == "ok"
    node.expect("RICassistanceResponse")
    xapp.delete("key").succeeds()
    data.event("deleted")
    assert [call.unread() for call in (subscription, nodes, data, provider)] == 4 * [[]], "a gap that was none"

    leaving = subscription.unsubscribe()
    node.confirm_delete(request)
    leaving.succeeds()
    for command, call in [("unwatch", nodes), ("data_unwatch", data), ("unprovide", provider), ("cancel_timer", timer)]:
        assert xapp.ask(command, handle=call.handle).status == "ok"


def test_a_node_is_not_told_as_back_when_only_e2term_is(ric, node, xapp):
    nodes = xapp.watch()
    nodes.event("connected")
    ric.kill("e2mgr", "e2term")
    nodes.event("disconnected")
    ric.start("e2term")
    xapp.provide()
    assert nodes.unread() == [] and not xapp.node(node).connected


@pytest.mark.settings({"xapp.lease_ms": 100})
def test_all_that_a_dead_xapp_held_passes_to_others(ric, node, xapp):
    heir = ric.xapp()
    _, request = xapp.subscribed(node)
    xapp.provide()
    next_provider = heir.provide()
    assert claim(xapp, node, LONG).status == "ok"
    xapp.put("key", "01").succeeds()

    xapp.process.kill()
    node.confirm_delete(request)
    wait_for(lambda: claim(heir, node).status == "ok", "the claim to end")
    ask_for_assistance(node)
    next_provider.next("request")
    assert heir.get("key").succeeds().entries[0].value == "01"


@pytest.mark.settings({"xapp.lease_ms": LONG})
def test_a_dead_xapp_keeps_subscriptions_and_claims_during_its_lease(ric, node, xapp):
    other = ric.xapp()
    xapp.subscribed(node)
    provider = xapp.provide()
    assert claim(xapp, node, LONG).status == "ok"
    ask_for_assistance(node)
    provider.next("request")
    xapp.process.kill()
    # This shows that e2term has noticed.
    node.expect("RICassistanceFailure")
    assert claim(other, node).holder == xapp.name
    other.round_trip(node)
    assert len(ric.subscriptions()) == 1


@pytest.mark.settings({"xapp.lease_ms": 100})
def test_an_xapp_that_only_stalls_loses_nothing(ric, node, xapp):
    other = ric.xapp()
    subscription, request = xapp.subscribed(node)
    assert claim(xapp, node, LONG).status == "ok"
    xapp.process.pause()
    other.wait_timer(300)
    assert claim(other, node).holder == xapp.name
    node.indicate(request)
    xapp.process.resume()
    assert subscription.next().line == "indication"


@pytest.mark.settings({"xapp.lease_ms": 100})
def test_the_lease_of_an_xapp_that_died_with_submgr_ends_too(ric, node, xapp):
    _, request = xapp.subscribed(node)
    ric.kill("submgr")
    xapp.process.kill()
    ric.start("submgr")
    node.confirm_delete(request)


def test_timers_fire_in_order_and_need_no_ric(idle_ric):
    xapp = idle_ric.xapp()
    xapp.ask("dispatching", on=False)
    soon, later, cancelled, never = xapp.after(0), xapp.after(20), xapp.after(1), xapp.after(LONG)
    assert xapp.ask("cancel_timer", handle=cancelled.handle).status == "ok"
    xapp.ask("dispatching", on=True)
    later.next("time")
    assert [len(timer.unread()) for timer in (soon, later, cancelled, never)] == [1, 0, 0, 0]
    assert [xapp.ask("cancel_timer", handle=timer.handle).status for timer in (soon, cancelled, never)] == [
        "invalid", "invalid", "ok"]


def test_a_periodic_timer_repeats_until_it_is_cancelled_even_by_its_own_callback(idle_ric):
    xapp = idle_ric.xapp()
    cancelling = xapp.prepare("cancel_timer")
    once, again = xapp.every(1, inside=cancelling), xapp.every(2)
    for _ in range(5):
        again.next("time")
    assert cancelling.returned().status == "ok" and len(once.unread()) == 1
    assert xapp.every(0).returned().status == "invalid"
