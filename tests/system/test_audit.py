"""RIC Subscription Audit (8.2.2B), and the repair of what it finds."""

import pytest
from support.e2ap import items
from support.node import KPM, RC
from support.subscriptions import delivers, nothing_else_was_asked

REQUEST, RESPONSE, FAILURE = (f"RICsubscriptionAudit{kind}" for kind in ("Request", "Response", "Failure"))
LISTED, CONFIRMED, MISSING, UNKNOWN = 99, 102, 103, 104
UNSPECIFIED = {"ricRequest": "unspecified"}


def entry(request):
    return {"ricRequestID": request["RICrequestID"], "ranFunctionID": request["RANfunctionID"]}


def respond(node, audit, confirmed=(), unknown=(), missing=()):
    def held(requests):
        return [entry(request) | {"ricAction-Admitted-List": [{"ricActionID": 1}]} for request in requests] or None

    node.send(RESPONSE, {29: audit[29], CONFIRMED: held(confirmed), UNKNOWN: list(map(entry, unknown)) or None,
                         MISSING: held(missing)})


def counts(pending):
    found = pending.ends()
    return found.confirmed, found.restored, found.orphans


def orphan(requestor, instance):
    return {"RICrequestID": {"ricRequestorID": requestor, "ricInstanceID": instance}, "RANfunctionID": RC}


def test_an_audit_lists_every_subscription_and_leaves_the_confirmed_alone(ric, node, xapp):
    requests = [xapp.subscribed(node, function_id=function)[1] for function in (KPM, RC)]
    pending = ric.order(node, "audit")
    audit = node.expect(REQUEST)
    assert audit.ids == [29, LISTED], "with the flag, the node would not tell of orphans"
    assert sorted(items(audit[LISTED]), key=lambda item: item["ranFunctionID"]) == list(map(entry, requests))
    assert audit[29] not in [request[29] for request in requests]
    respond(node, audit, confirmed=requests)
    assert counts(pending) == (2, 0, 0)
    assert nothing_else_was_asked(node, xapp)


@pytest.mark.kernel
def test_a_subscription_that_the_node_has_lost_is_made_again(ric, node, xapp):
    kept, known = xapp.subscribed(node)
    subscription, lost = xapp.subscribed(node, trigger="7F")
    pending = ric.order(node, "audit")
    respond(node, node.expect(REQUEST), confirmed=[known], unknown=[lost])
    again = node.admit()
    assert again["RICsubscriptionDetails"] == lost["RICsubscriptionDetails"]
    assert counts(pending) == (1, 1, 0)
    subscription.event("interrupted")
    subscription.event("restored")
    assert delivers(node, again, subscription)
    assert kept.unread() == []


@pytest.mark.kernel
def test_orphans_are_deleted_whatever_their_ids(ric, node, xapp):
    """With nothing to confirm, the node cannot send the Confirmed List that the ASN.1 calls mandatory."""
    orphans = [orphan(77, 77), orphan(0, 0), orphan(123, 4), orphan(65535, 65535)]
    pending = ric.order(node, "audit")
    audit = node.expect(REQUEST)
    assert audit.ids == [29]
    respond(node, audit, missing=orphans)
    for request in orphans:
        node.confirm_delete(request)
    assert counts(pending) == (0, 0, 4)
    xapp.round_trip(node)
    assert nothing_else_was_asked(node, xapp)


def test_a_subscription_made_during_the_audit_is_no_orphan(ric, node, xapp):
    pending = ric.order(node, "audit")
    audit = node.expect(REQUEST)
    subscription, request = xapp.subscribed(node)
    respond(node, audit, missing=[request])
    assert counts(pending)[2] == 0
    assert nothing_else_was_asked(node, xapp)
    assert delivers(node, request, subscription)


def test_a_subscription_given_up_during_the_audit_is_not_made_again(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    pending = ric.order(node, "audit")
    audit = node.expect(REQUEST)
    subscription.unsubscribe()
    node.confirm_delete(request)
    respond(node, audit, unknown=[request])
    assert counts(pending) == (0, 0, 0)
    assert nothing_else_was_asked(node, xapp)


def test_a_failure_means_agreement_only_if_nothing_was_listed(ric, node, xapp):
    pending = ric.order(node, "audit")
    node.send(FAILURE, {29: node.expect(REQUEST)[29], "Cause": UNSPECIFIED})
    assert counts(pending) == (0, 0, 0)

    subscription, request = xapp.subscribed(node)
    pending = ric.order(node, "audit")
    node.send(FAILURE, {29: node.expect(REQUEST)[29], "Cause": {"misc": "hardware-failure"}})
    assert pending.ends(502).cause.name == "hardware-failure"
    assert delivers(node, request, subscription)
    assert nothing_else_was_asked(node, xapp)


def test_an_error_indication_ends_the_audit(ric, node):
    pending = ric.order(node, "audit")
    node.send("ErrorIndication", {29: node.expect(REQUEST)[29], "Cause": {"protocol": "abstract-syntax-error-reject"}})
    pending.ends(502)


@pytest.mark.settings({"timers.create_ms": 500})
def test_an_unanswered_audit_times_out_and_a_late_answer_changes_nothing(ric, node, xapp):
    ric.order(node, "audit").ends(504)
    respond(node, node.expect(REQUEST), missing=[orphan(77, 77)])
    xapp.round_trip(node)
    assert nothing_else_was_asked(node, xapp)


def test_an_audit_that_cannot_start_or_go_on_says_why(ric, node):
    ric.order("nobody", "audit").ends(404)
    ric.order(node, "audit", deep=True).ends(400)
    pending = ric.order(node, "audit")
    node.expect(REQUEST)
    ric.order(node, "audit").ends(409)
    node.link.abort()
    pending.ends(409)
    assert "is connected" in ric.order(node, "audit").ends(404).detail
