"""Orders of events in which a node could be left with a subscription too many."""

import pytest
from support.xapp import action


def test_a_request_ended_by_an_error_indication_is_deleted(node, xapp):
    subscription = xapp.subscribe(node)
    request = node.expect("RICsubscriptionRequest")
    node.answer(request, "ErrorIndication", {"Cause": {"protocol": "semantic-error"}})
    assert subscription.result().cause.name == "semantic-error"
    node.confirm_delete(request)


def test_an_identical_request_waits_for_the_deletion_of_one_given_up(node, xapp):
    first = xapp.subscribe(node)
    request = node.expect("RICsubscriptionRequest")
    first.unsubscribe()
    second = xapp.subscribe(node)
    xapp.subscribed(node, trigger="FEED")
    node.admit(request)
    node.confirm_delete(request)
    node.admit()
    second.succeeds()


@pytest.mark.settings({"xapp.lease_ms": 300000})
def test_a_restarted_xapp_replaces_its_own_insert(ric, node):
    crashed = ric.xapp("decider")
    _, request = crashed.subscribed(node, actions=[action(type="insert")])
    crashed.process.kill()
    ric.daemons["submgr"].wait_log("link has ended")
    subscription = ric.xapp("decider").subscribe(node, actions=[action(type="insert")])
    node.confirm_delete(request)
    node.admit()
    subscription.succeeds()


def test_a_new_setup_ends_the_old_epoch_even_while_e2mgr_is_away(ric, node, xapp):
    subscription, _ = xapp.subscribed(node)
    ric.kill("e2mgr")
    node.request_setup()
    subscription.event("interrupted")
    ric.start("e2mgr")
    node.expect("E2setupResponse")
    node.admit()
    subscription.event("restored")
