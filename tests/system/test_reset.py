"""Reset, from either side (E2AP 8.3.2)."""

import pytest

from support.node import gnb, same_request

HARDWARE = {"misc": "hardware-failure"}


def reset_by_node(node, transaction=7):
    node.send("ResetRequest", {"TransactionID": transaction, "Cause": HARDWARE})
    response = node.expect("ResetResponse")
    assert (response.ids, response["TransactionID"], response.stream) == ([49], transaction, 0)


def reset_by_ric(ric, node, **arguments):
    request, answer = ric.exchange(node, "reset", "ResetRequest", "ResetResponse", **arguments)
    assert answer == {"result": "ok"}
    return request


@pytest.fixture(params=["node", "ric"])
def reset(request, ric, node):
    return lambda: reset_by_node(node) if request.param == "node" else reset_by_ric(ric, node)


@pytest.mark.kernel
def test_subscriptions_return_after_the_response(node, xapp, reset):
    subscription, before = xapp.subscribed(node)
    reset()
    after = node.admit()
    assert after["RICsubscriptionDetails"] == before["RICsubscriptionDetails"]
    subscription.event("interrupted")
    subscription.event("restored")
    node.indicate(after, "02")
    assert subscription.indication().message == "02"


def test_controls_and_queries_in_flight_are_aborted(ric, node, xapp, reset):
    control = xapp.control(node)
    late = node.expect("RICcontrolRequest")
    query = xapp.query(node)
    node.expect("RICqueryRequest")
    reset()
    assert (control.result().status, query.result().status) == ("node-down", "node-down")

    ric.settle(node)
    again = xapp.control(node)
    request = node.expect("RICcontrolRequest")
    assert same_request(request) != same_request(late)
    node.answer(request, "RICcontrolAcknowledge")
    again.succeeds()


def test_what_the_setup_told_is_kept_and_other_nodes_are_left_alone(ric, node, xapp, reset):
    other = ric.node(gnb(2))
    subscription, request = xapp.subscribed(other)
    before = ric.show(node)
    reset()
    ric.settle(node)
    after = ric.show(node)
    assert (after.state, after.functions, after.components) == ("connected", before.functions, before.components)
    xapp.round_trip(node)
    other.indicate(request, "01")
    assert subscription.next("event", "indication").message == "01"


def test_a_deletion_in_flight_ends_and_is_not_repeated(ric, node, xapp, reset):
    subscription, _ = xapp.subscribed(node)
    leaving = subscription.unsubscribe()
    node.expect("RICsubscriptionDeleteRequest")
    reset()
    leaving.succeeds()
    _, request = xapp.subscribed(node, trigger="02")
    assert request["RICsubscriptionDetails"]["ricEventTriggerDefinition"] == "02"
    assert len(ric.subscriptions()) == 1


def test_a_subscription_in_flight_is_asked_for_again(node, xapp, reset):
    subscription = xapp.subscribe(node)
    aborted = node.expect("RICsubscriptionRequest")
    reset()
    assert node.admit()["RICsubscriptionDetails"] == aborted["RICsubscriptionDetails"]
    subscription.succeeds()


def test_the_operator_chooses_the_cause(ric, node):
    first, second = reset_by_ric(ric, node), reset_by_ric(ric, node, cause="hardware-failure")
    assert (first.ids, first.stream, first["Cause"]) == ([49, 1], 0, {"misc": "om-intervention"})
    assert second["Cause"] == HARDWARE and second["TransactionID"] != first["TransactionID"]


def test_bad_arguments_send_nothing(ric, node):
    for arguments, words in (({"cause": "boredom"}, "cause"), ({"cause": 1}, "cause"), ({"couse": "x"}, "couse")):
        assert words in ric.order(node, "reset", **arguments).ends(400).detail
    ric.settle(node)


def test_resets_that_cross_both_complete(ric, node):
    order = ric.order(node, "reset")
    request = node.expect("ResetRequest")
    reset_by_node(node, request["TransactionID"])
    node.send("ResetResponse", {"TransactionID": request["TransactionID"]})
    order.ends(200)


def test_one_reset_at_a_time_and_only_its_own_response_ends_it(ric, node):
    order = ric.order(node, "reset")
    transaction = node.expect("ResetRequest")["TransactionID"]
    node.send("ResetResponse", {"TransactionID": (transaction + 1) % 256})
    node.send("RICserviceUpdate", {"TransactionID": 9})
    while node.receive().name != "RICserviceUpdateAcknowledge":
        pass
    ric.order(node, "reset").ends(409)
    node.send("ResetResponse", {"TransactionID": transaction})
    order.ends(200)


@pytest.mark.kernel
@pytest.mark.settings({"timers.global_ms": 100})
def test_subscriptions_stay_if_the_node_is_silent(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    order = ric.order(node, "reset")
    node.expect("ResetRequest")
    assert node.name in order.ends(504).detail
    node.indicate(request, "01")
    assert subscription.indication().message == "01"
    assert [each.state for each in ric.subscriptions()] == ["active"]
    xapp.round_trip(node)


def test_a_node_that_goes_down_ends_the_wait(ric, node):
    order = ric.order(node, "reset")
    node.expect("ResetRequest")
    node.link.abort()
    assert node.name in order.ends(409).detail
    ric.wait_node(node, connected=False)
    ric.order(node, "reset").ends(409)


def test_an_error_indication_ends_the_wait(ric, node):
    cause = {"Cause": {"protocol": "message-not-compatible-with-receiver-state"}}
    _, refusal = ric.exchange(node, "reset", "ResetRequest", "ErrorIndication", cause, status=502)
    assert refusal.cause == {"group": "protocol", "name": "message-not-compatible-with-receiver-state"}
    ric.settle(node)
