"""E2 Removal, from either side (E2AP 8.3.7)."""

import pytest

from support.node import gnb
from support.waiting import wait_for


def wait_erased(ric, node):
    wait_for(lambda: node.name not in ric.nodes(), f"{node.name} to be erased")


def remove_by_node(ric, node):
    node.send("E2RemovalRequest", {"TransactionID": 8})
    response = node.expect("E2RemovalResponse")
    assert (response.ids, response["TransactionID"], response.stream) == ([49], 8, 0)
    node.link.abort()
    wait_erased(ric, node)


def remove_by_ric(ric, node):
    request, answer = ric.exchange(node, "remove", "E2RemovalRequest", "E2RemovalResponse")
    assert (request.ids, request.stream, answer) == ([49], 0, {"result": "ok"})
    assert node.name not in ric.nodes()
    node.wait_down()


either_side = pytest.mark.parametrize("remove", [remove_by_node, remove_by_ric])


@pytest.mark.kernel
@either_side
def test_the_record_is_erased_for_good(ric, node, xapp, remove):
    other = ric.node(gnb(2))
    remove(ric, node)
    wait_for(lambda: list(xapp.nodes()) == [other.name], "the xApp to forget the node")
    assert xapp.control(node).returned().status == "unknown-node"
    xapp.round_trip(other)
    ric.restart("e2mgr")
    assert list(ric.nodes()) == [other.name]


@either_side
def test_subscriptions_wait_for_the_node_to_return(ric, node, xapp, remove):
    subscription, _ = xapp.subscribed(node)
    remove(ric, node)
    subscription.event("interrupted")
    returned = ric.node()
    request = returned.admit()
    subscription.event("restored")
    returned.indicate(request, "01")
    assert subscription.indication().message == "01"


def test_the_nodes_request_aborts_services_while_the_association_is_still_up(ric, node, xapp):
    control = xapp.control(node)
    node.expect("RICcontrolRequest")
    node.send("E2RemovalRequest", {"TransactionID": 8})
    node.expect("E2RemovalResponse")
    assert control.result().status == "node-down"
    wait_erased(ric, node)


@pytest.mark.kernel
def test_a_refusal_changes_nothing(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    _, refusal = ric.exchange(node, "remove", "E2RemovalRequest", "E2RemovalFailure",
                              {"Cause": {"misc": "unspecified"}}, status=502)
    assert (refusal.result, refusal.cause) == ("rejected", {"group": "misc", "name": "unspecified"})
    assert ric.show(node).state == "connected"
    node.indicate(request, "01")
    assert subscription.next("event", "indication").message == "01"
    remove_by_ric(ric, node)


@pytest.mark.settings({"timers.global_ms": 100})
def test_a_silent_node_stays_until_it_is_forced(ric, node):
    order = ric.order(node, "remove")
    node.expect("E2RemovalRequest")
    order.ends(504)
    assert ric.show(node).state == "connected"

    assert ric.order(node, "remove", force=True).ends() == {"result": "ok"}
    node.wait_down()
    assert (node.unread(), ric.nodes()) == ([], {})


def test_force_ends_a_removal_that_is_open(ric, node):
    order = ric.order(node, "remove")
    node.expect("E2RemovalRequest")
    ric.order(node, "remove").ends(409)
    ric.order(node, "remove", force=True).ends()
    order.ends(409)
    assert ric.nodes() == {}


def test_removals_that_cross_both_succeed(ric, node):
    order = ric.order(node, "remove")
    node.expect("E2RemovalRequest")
    remove_by_node(ric, node)
    order.ends(200)


@pytest.mark.settings({"e2.max_nodes": 1})
def test_a_disconnected_node_is_erased_at_once_and_makes_room(ric, node):
    node.link.abort()
    ric.wait_node(node, connected=False)
    ric.order(node, "remove").ends()
    ric.order(node, "remove").ends(404)
    newcomer = ric.node(gnb(2))
    assert list(ric.nodes()) == [newcomer.name]


def test_delete_is_remove(ric, node):
    order = ric.send_http("DELETE", f"/v1/nodes/{node.name}?force=false")
    node.send("E2RemovalResponse", {"TransactionID": node.expect("E2RemovalRequest")["TransactionID"]})
    assert (order.ends(), ric.nodes()) == ({"result": "ok"}, {})

    forced = ric.node(gnb(2))
    ric.send_http("DELETE", f"/v1/nodes/{forced.name}?force=true").ends()
    forced.wait_down()
    assert (forced.unread(), ric.nodes()) == ([], {})


def test_force_must_be_a_boolean(ric, node):
    for force in ("false", 1, None):
        assert "force" in ric.order(node, "remove", force=force).ends(400).detail
    ric.settle(node)
