"""RIC Query."""

import pytest
from support.node import KPM


@pytest.mark.kernel
def test_a_query_returns_its_outcome(node, xapp):
    query = xapp.query(node, KPM, header="00AA", definition="BB00")
    request = node.expect("RICqueryRequest")
    assert request.ids == [29, 5, 95, 96]
    assert [request[ie] for ie in (5, 95, 96)] == [KPM, "00AA", "BB00"]
    node.answer(request, "RICqueryResponse", {"RICqueryOutcome": "0C00"})
    assert query.succeeds().outcome == "0C00"


def test_a_failure_carries_the_nodes_cause(node, xapp):
    query = xapp.query(node)
    node.answer(node.expect("RICqueryRequest"), "RICqueryFailure",
                {"Cause": {"ricRequest": "requested-information-unavailable"}})
    result = query.result()
    assert (result.status, result.cause.name) == ("rejected", "requested-information-unavailable")


@pytest.mark.parametrize("timeout_ms", [pytest.param(0, marks=pytest.mark.settings({"timers.query_ms": 50})), 50])
def test_a_late_answer_to_a_query_that_timed_out_is_not_taken_for_the_next(node, xapp, timeout_ms):
    late = xapp.query(node, timeout_ms=timeout_ms)
    assert late.result().status == "timeout"
    query = xapp.query(node, timeout_ms=600000)
    for outcome in ("01", "02"):
        node.answer(node.expect("RICqueryRequest"), "RICqueryResponse", {"RICqueryOutcome": outcome})
    assert query.succeeds().outcome == "02"
    assert late.unread() == []


def test_a_response_without_an_outcome_is_a_bad_answer(node, xapp):
    query = xapp.query(node)
    node.answer(node.expect("RICqueryRequest"), "RICqueryResponse")
    assert query.result().status == "bad-answer"


def test_a_query_ends_when_its_node_is_replaced(ric, node, xapp):
    query = xapp.query(node)
    node.expect("RICqueryRequest")
    ric.node()
    assert query.result().status == "node-down"
