"""Claims: who may control a node's resource, and until when."""

import pytest
from support.node import gnb
from support.waiting import wait_for

RESOURCE = "slice/1"
LONG = 600000


@pytest.fixture
def rival(ric):
    return ric.xapp("rival")


def attempt(app, node, resource=RESOURCE, **claim):
    """e2term's verdict on a control that asks for no answer. The node gets it only if that is "ok"."""
    __tracebackhide__ = True
    result = app.control(node, resource=resource, no_ack=True, **claim).result()
    if result.status == "ok":
        node.expect("RICcontrolRequest")
    return result


def passes(app, node, **claim):
    return attempt(app, node, **claim).status == "ok"


def holder(app, node, **claim):
    __tracebackhide__ = True
    result = attempt(app, node, **claim)
    assert result.status == "conflict", result
    return result.holder


def refused_by_node(app, node, **claim):
    control = app.control(node, resource=RESOURCE, **claim)
    node.answer(node.expect("RICcontrolRequest"), "RICcontrolFailure", {"Cause": {"misc": "unspecified"}})
    return control.result().status == "rejected"


def test_a_claim_stops_others_of_equal_or_lower_priority_and_names_its_holder(node, xapp, rival):
    control = xapp.control(node, resource=RESOURCE, priority=5, hold_ms=LONG)
    request = node.expect("RICcontrolRequest")
    assert holder(rival, node) == xapp.name
    node.answer(request, "RICcontrolAcknowledge")
    assert control.succeeds().holder == ""

    for claim in ({"priority": 4}, {"priority": 5, "hold_ms": LONG, "wait": True}):
        result = rival.control(node, resource=RESOURCE, **claim).result()
        assert (result.status, result.holder) == ("conflict", xapp.name)
        assert all(word in result.message for word in (xapp.name, RESOURCE, node.name, "priority 5"))
    rival.round_trip(node)
    assert passes(xapp, node)


def test_a_claim_covers_one_resource_of_one_node(ric, node, xapp, rival):
    assert passes(xapp, node, priority=9, hold_ms=LONG)
    assert passes(rival, ric.node(gnb(2)))
    assert all(passes(rival, node, resource=other) for other in ("slice/10", "slice/", "SLICE/1", None))
    assert holder(rival, node) == xapp.name


def test_a_higher_priority_takes_the_claim_only_with_a_hold_time(node, xapp, rival):
    assert passes(xapp, node, priority=1, hold_ms=LONG)
    assert passes(rival, node, priority=2)
    assert holder(rival, node, priority=1) == xapp.name
    assert passes(rival, node, priority=2 ** 32 - 1, hold_ms=LONG)
    assert holder(xapp, node, priority=2 ** 32 - 1) == rival.name


def test_a_renewal_sets_the_priority_and_the_hold_time_anew(node, xapp, rival):
    assert passes(xapp, node, priority=1, hold_ms=50)
    assert passes(xapp, node, priority=3, hold_ms=LONG)
    xapp.wait_timer(100)
    assert holder(rival, node, priority=3) == xapp.name
    assert passes(xapp, node, priority=3, hold_ms=20)
    wait_for(lambda: passes(rival, node), "the hold time to end")


def test_only_its_holder_releases_a_claim(node, xapp, rival):
    assert passes(xapp, node, hold_ms=LONG)
    assert rival.release(node, RESOURCE).status == "ok"
    assert holder(rival, node) == xapp.name
    assert xapp.release(node, RESOURCE).status == "ok"
    xapp.round_trip(node)
    assert passes(rival, node)


def test_a_control_that_the_node_refuses_brings_no_claim_and_ends_none(node, xapp, rival):
    assert refused_by_node(xapp, node, hold_ms=LONG)
    assert passes(rival, node, hold_ms=LONG)
    assert refused_by_node(rival, node, hold_ms=LONG)
    assert holder(xapp, node) == rival.name


def test_a_takeover_that_the_node_refuses_leaves_the_claim_with_its_holder(node, xapp, rival):
    assert passes(xapp, node, priority=1, hold_ms=LONG)
    assert refused_by_node(rival, node, priority=2, hold_ms=LONG)
    assert holder(rival, node, priority=1) == xapp.name


def test_a_refused_control_does_not_end_a_claim_that_a_later_one_has_renewed(node, xapp, rival):
    first = xapp.control(node, resource=RESOURCE, hold_ms=LONG)
    request = node.expect("RICcontrolRequest")
    assert passes(xapp, node, hold_ms=LONG)
    node.answer(request, "RICcontrolFailure", {"Cause": {"misc": "unspecified"}})
    assert first.result().status == "rejected"
    assert holder(rival, node) == xapp.name


def test_a_control_that_times_out_keeps_its_claim(node, xapp, rival):
    control = xapp.control(node, resource=RESOURCE, hold_ms=LONG, timeout_ms=10)
    node.expect("RICcontrolRequest")
    assert control.result().status == "timeout"
    assert holder(rival, node) == xapp.name


@pytest.mark.settings({"xapp.lease_ms": LONG})
def test_closing_ends_claims_without_a_lease(node, xapp, rival):
    assert passes(xapp, node, hold_ms=LONG)
    xapp.close()
    wait_for(lambda: passes(rival, node), "the claim to end")


def test_a_claim_outlives_the_node_and_the_managers_but_not_e2term(ric, node, xapp, rival):
    assert passes(xapp, node, hold_ms=LONG)
    ric.restart("e2mgr", "submgr", "db")
    node.link.abort()
    rival.wait_node(node, connected=False)
    node = ric.node()
    assert holder(rival, node) == xapp.name

    ric.kill("e2term")
    rival.wait_node(node, connected=False)
    ric.start("e2term")
    node = ric.node()
    rival.wait_connected()
    assert passes(rival, node)


@pytest.mark.settings({"xapp.max_claims": 2})
def test_an_xapps_claims_are_bounded(node, xapp, rival):
    assert all(passes(xapp, node, resource=name, hold_ms=LONG) for name in ("a", "b", "a"))
    result = attempt(xapp, node, "c", hold_ms=LONG)
    assert result.status == "busy" and "xapp.max_claims" in result.message
    assert passes(xapp, node, resource="c") and passes(rival, node, resource="d", hold_ms=LONG)
    xapp.release(node, "a")
    assert passes(xapp, node, resource="c", hold_ms=LONG)


def test_a_resources_name_is_checked(node, xapp, rival):
    for name in ("", "x" * 129, "new\nline", "caf\u00e9"):
        for returned in (xapp.control(node, resource=name).returned(), xapp.release(node, name)):
            assert returned.status == "invalid" and "resource" in returned.error, name
    assert xapp.release(None, RESOURCE).status == xapp.release(node, None).status == "invalid"

    longest = "%s " + "x" * 125
    assert passes(xapp, node, resource=longest, hold_ms=LONG)
    assert holder(rival, node, resource=longest) == xapp.name
    assert passes(rival, node, resource=longest[:-1] + "y")
