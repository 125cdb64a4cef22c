"""Orders of events in which a node could be left with a subscription too many."""

import pytest
from support.node import gnb
from support.waiting import wait_for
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


@pytest.mark.settings({"timers.modify_ms": 200})
def test_a_subscription_that_the_node_may_have_modified_is_made_again(node, xapp):
    subscription, old = xapp.subscribed(node)
    change = xapp.call("modify", handle=subscription.handle, node=node, function_id=2, trigger="7F", actions=[action()])
    node.expect("RICsubscriptionModificationRequest")
    duplicate = {"Cause": {"ricRequest": "duplicate-event-trigger"}}
    node.answer(node.expect("RICsubscriptionRequest"), "RICsubscriptionFailure", duplicate)
    assert change.result().status == "rejected"
    node.confirm_delete(old)
    assert node.admit()["RICsubscriptionDetails"] == old["RICsubscriptionDetails"]


def test_an_association_cannot_become_two_nodes(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    ric.kill("e2mgr")
    other = ric.connect(gnb(2))
    other.request_setup()
    other.send("E2nodeConfigurationUpdate", {"TransactionID": 2, "GlobalE2node-ID": node.identity})
    xapp.round_trip(node)
    ric.start("e2mgr")
    other.wait_down()
    node.indicate(request, "D0")
    assert subscription.indication().message == "D0"
    assert subscription.unread() == []


def test_an_error_indication_with_only_a_procedure_code_ends_that_request(node, xapp):
    query = xapp.query(node)
    node.expect("RICqueryRequest")
    node.send("ErrorIndication", {"CriticalityDiagnostics": {"procedureCode": 16}})
    assert query.result().status == "rejected"


def test_an_xapp_that_joins_is_confirmed_only_once_e2term_has_its_route(ric, node, xapp):
    _, request = xapp.subscribed(node)
    joiner = ric.xapp()
    ric.daemons["e2term"].pause()
    joined = joiner.subscribe(node)
    wait_for(lambda: len(ric.subscriptions()[0].xapps) == 2, "submgr to have the second xApp")
    assert joined.unread() == []
    ric.daemons["e2term"].resume()
    joined.succeeds()
    node.indicate(request, "01")
    assert joined.indication().message == "01"
