"""RIC Control."""

import pytest
from support.node import RC, gnb, same_request
from support.xapp import action

ACK = "RICcontrolAcknowledge"


@pytest.mark.kernel
def test_an_acknowledged_control_returns_its_outcome(node, xapp):
    control = xapp.control(node, RC, header="00AA", message="BB00")
    request = node.expect("RICcontrolRequest")
    assert request.ids == [29, 5, 22, 23, 21]
    assert [request[ie] for ie in (5, 22, 23, 21)] == [RC, "00AA", "BB00", "ack"]
    assert control.unread() == []

    node.answer(request, ACK, {"RICcontrolOutcome": "0C00"})
    result = control.succeeds()
    assert (result.outcome, result.call_process_id, result.cause, result.message) == ("0C00", "", None, "")


def test_no_ack_succeeds_without_an_answer_and_a_later_failure_gives_no_second_result(node, xapp):
    control = xapp.control(node, no_ack=True)
    control.succeeds()
    request = node.expect("RICcontrolRequest")
    assert request["RICcontrolAckRequest"] == "noAck"
    node.answer(request, "RICcontrolFailure", {"Cause": {"misc": "unspecified"}})
    xapp.round_trip(node)
    assert control.unread() == []


@pytest.mark.kernel
def test_a_control_answers_an_insert_by_its_call_process_id(node, xapp):
    subscription, insert = xapp.subscribed(node, function_id=RC, actions=[action(type="insert")])
    node.indicate(insert, type="insert", call_process_id="CA11")
    control = xapp.control(node, call_process_id=subscription.indication().call_process_id)
    request = node.expect("RICcontrolRequest")
    assert (request.ids, request["RICcallProcessID"]) == ([29, 5, 20, 22, 23, 21], "CA11")
    node.answer(request, ACK, {"RICcallProcessID": "CA11"})
    assert control.succeeds().call_process_id == "CA11"


def test_a_failure_carries_the_outcome_and_any_kind_of_cause(node, xapp):
    for group, name, value in [("ricRequest", "control-message-invalid", 8), ("ricService", "ric-resource-limit", 2),
                               ("ricRequest", "invalid-information-request", 19), ("misc", "hardware-failure", 1),
                               ("e2Node", "e2node-component-unknown", 0), ("protocol", "semantic-error", 4),
                               ("transport", "transport-resource-unavailable", 1)]:
        control = xapp.control(node)
        node.answer(node.expect("RICcontrolRequest"), "RICcontrolFailure", {1: {group: name}, 32: "0F"})
        result = control.result()
        assert (result.status, result.outcome) == ("rejected", "0F")
        assert result.cause == {"group": group, "value": value, "name": name, "service_layer": ""}
        assert name in result.message

    control = xapp.control(node)
    node.answer(node.expect("RICcontrolRequest"), "RICcontrolFailure",
                {"Cause": {"serviceLayer": {"serviceLayerCause": "5E"}}})
    cause = control.result().cause
    assert (cause.group, cause.service_layer) == ("serviceLayer", "5E")


@pytest.mark.parametrize("timeout_ms", [pytest.param(0, marks=pytest.mark.settings({"timers.control_ms": 50})), 50])
def test_an_unanswered_control_times_out_once_and_is_not_sent_again(node, xapp, timeout_ms):
    control = xapp.control(node, timeout_ms=timeout_ms)
    assert control.result().status == "timeout"
    request, error = node.expect("RICcontrolRequest"), node.expect("ErrorIndication")
    assert (same_request(error), error["Cause"]) == (same_request(request), {"ricRequest": "control-timer-expired"})
    node.answer(request, ACK)
    xapp.round_trip(node)
    assert control.unread() == []


def test_answers_in_any_order_find_their_own_controls(ric, node, xapp):
    _, subscription = xapp.subscribed(node)
    apps = [xapp, ric.xapp()]
    controls = {f"{number:02X}": apps[number % 2].control(node, message=f"{number:02X}") for number in range(40)}
    requests = [node.expect("RICcontrolRequest") for _ in controls]
    for half in ("ricRequestorID", "ricInstanceID"):
        assert len({request["RICrequestID"][half] for request in (*requests, subscription)} - {0}) == 41

    for request in reversed(requests):
        node.answer(request, ACK, {"RICcontrolOutcome": request["RICcontrolMessage"]})
    assert [control.succeeds().outcome for control in controls.values()] == list(controls)


def test_only_the_node_that_was_asked_can_answer_and_only_in_kind(ric, node, xapp):
    other = ric.node(gnb(2))
    control = xapp.control(node)
    request = node.expect("RICcontrolRequest")
    other.answer(request, ACK, {"RICcontrolOutcome": "BA"})
    xapp.round_trip(other)
    node.answer(request, "RICqueryResponse", {"RICqueryOutcome": "BB"})
    node.answer(request, ACK, {"RICcontrolOutcome": "01"})
    assert control.succeeds().outcome == "01"


def test_a_failure_without_its_function_is_a_bad_answer(node, xapp):
    control = xapp.control(node)
    node.send("RICcontrolFailure", {29: node.expect("RICcontrolRequest")[29], 1: {"misc": "unspecified"}})
    assert control.result().status == "bad-answer"


def test_a_control_whose_node_goes_down_ends_and_is_not_sent_to_its_successor(ric, node, xapp):
    control = xapp.control(node)
    node.expect("RICcontrolRequest")
    node.link.abort()
    assert control.result().status == "node-down"
    xapp.wait_node(node, connected=False)
    xapp.round_trip(ric.node())


def test_a_control_whose_e2term_dies_ends_and_is_not_sent_again(ric, node, xapp):
    control = xapp.control(node)
    node.expect("RICcontrolRequest")
    ric.restart("e2term")
    assert control.result().status == "unreachable"
    xapp.wait_node(node, connected=False)
    xapp.wait_connected()
    xapp.round_trip(ric.node())


def test_controls_flow_while_the_other_daemons_are_dead(ric, node, xapp):
    ric.kill("e2mgr", "submgr", "api")
    xapp.wait_connected(False)
    control = xapp.control(node)
    node.answer(node.expect("RICcontrolRequest"), ACK)
    control.succeeds()


@pytest.mark.settings({"e2.max_pending": 2})
def test_controls_beyond_the_limit_are_refused_until_one_is_answered(node, xapp):
    first, _, third = (xapp.control(node) for _ in range(3))
    assert third.result().status == "busy"
    node.answer(node.expect("RICcontrolRequest"), ACK)
    node.expect("RICcontrolRequest")
    first.succeeds()
    xapp.round_trip(node)
