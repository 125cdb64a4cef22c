"""RIC Subscription and RIC Subscription Delete: outcomes, timers, sharing, and what survives restarts."""

import pytest
from support.node import KPM, RC, actions_of, function, gnb
from support.subscriptions import NOT_SUPPORTED, delivers, nothing_else_was_asked
from support.waiting import wait_for
from support.xapp import action


@pytest.mark.kernel
def test_a_report_subscription_from_request_to_delete(ric, node, xapp):
    subscription = xapp.subscribe(node, KPM, "0803E7", [action(4, definition="C0DE")])
    request = node.expect("RICsubscriptionRequest")
    assert (request.ids, request.ppid, request["RANfunctionID"]) == ([29, 5, 30], 70, KPM)
    assert request["RICsubscriptionDetails"]["ricEventTriggerDefinition"] == "0803E7"
    assert actions_of(request) == [{"ricActionID": 4, "ricActionType": "report", "ricActionDefinition": "C0DE"}]
    assert subscription.unread() == []

    node.send("RICsubscriptionResponse", {29: request[29], 5: KPM, 17: [{"ricActionID": 4}]})
    result = subscription.succeeds()
    assert (result.subscription, result.cause) == (subscription.handle, None)
    assert result.admissions == [{"action_id": 4, "admitted": True, "cause": None}]
    assert [listed.node for listed in ric.subscriptions()] == [node.name]

    leaving = subscription.unsubscribe()
    node.confirm_delete(request)
    leaving.succeeds()
    assert ric.subscriptions() == []


def test_insert_and_policy_actions_reach_the_node_in_full(node, xapp):
    _, insert = xapp.subscribed(node, function_id=RC, actions=[
        action(0, "insert", subsequent="halt", time_to_wait_ms=60),
        action(255, "insert", definition=None, subsequent="continue", time_to_wait_ms=60000, execution_order=2)])
    assert actions_of(insert) == [
        {"ricActionID": 0, "ricActionType": "insert", "ricActionDefinition": "AD",
         "ricSubsequentAction": {"ricSubsequentActionType": "wait", "ricTimeToWait": "w100ms"}},
        {"ricActionID": 255, "ricActionType": "insert", "ricActionExecutionOrder": 2,
         "ricSubsequentAction": {"ricSubsequentActionType": "continue", "ricTimeToWait": "w60s"}}]

    _, policy = xapp.subscribed(node, function_id=RC, actions=[action(1, "policy")])
    assert actions_of(policy) == [{"ricActionID": 1, "ricActionType": "policy", "ricActionDefinition": "AD"}]


def test_the_result_says_which_actions_were_not_admitted_and_why(node, xapp):
    subscription = xapp.subscribe(node, actions=[action(1), action(2), action(3)])
    node.admit(refused={2: NOT_SUPPORTED})
    assert subscription.succeeds().admissions == [
        {"action_id": 1, "admitted": True, "cause": None},
        {"action_id": 2, "admitted": False,
         "cause": {"group": "ricRequest", "value": 1, "name": "action-not-supported", "service_layer": ""}},
        {"action_id": 3, "admitted": True, "cause": None}]


def test_a_failure_carries_the_nodes_cause_and_leaves_nothing(ric, node, xapp):
    subscription = xapp.subscribe(node)
    node.answer(node.expect("RICsubscriptionRequest"), "RICsubscriptionFailure", {"Cause": {"misc": "om-intervention"}})
    result = subscription.result()
    assert (result.status, result.cause.group, result.cause.name) == ("rejected", "misc", "om-intervention")
    assert ric.subscriptions() == []
    assert subscription.unsubscribe().returned().status == "invalid"
    assert nothing_else_was_asked(node, xapp)


@pytest.mark.settings({"timers.create_ms": 300})
def test_an_unanswered_request_is_deleted_and_a_late_answer_does_not_revive_it(ric, node, xapp):
    subscription = xapp.subscribe(node)
    request = node.expect("RICsubscriptionRequest")
    assert subscription.result().status == "timeout"

    node.admit(request)
    node.indicate(request)
    node.confirm_delete(request)
    wait_for(lambda: ric.subscriptions() == [])
    xapp.round_trip(node)
    assert subscription.unread() == []
    xapp.subscribe(node)
    assert node.expect("RICsubscriptionRequest")["RICrequestID"] != request["RICrequestID"]


def test_a_malformed_response_ends_the_request_and_is_cleaned_up(ric, node, xapp):
    subscription = xapp.subscribe(node)
    request = node.expect("RICsubscriptionRequest")
    node.answer(request, "RICsubscriptionResponse")
    assert subscription.result().status == "bad-answer"
    node.confirm_delete(request)
    wait_for(lambda: ric.subscriptions() == [])


def test_a_refused_delete_is_reported_and_the_handle_is_gone(node, xapp):
    subscription, request = xapp.subscribed(node)
    leaving = subscription.unsubscribe()
    node.answer(node.expect("RICsubscriptionDeleteRequest"), "RICsubscriptionDeleteFailure",
                {"Cause": {"misc": "hardware-failure"}})
    result = leaving.result()
    assert (result.status, result.cause.name) == ("rejected", "hardware-failure")
    assert subscription.unsubscribe().returned().status == "invalid"


@pytest.mark.settings({"timers.delete_ms": 100})
def test_an_unanswered_delete_times_out(ric, node, xapp):
    subscription, _ = xapp.subscribed(node)
    assert subscription.unsubscribe().result().status == "timeout"
    node.expect("RICsubscriptionDeleteRequest")
    wait_for(lambda: ric.subscriptions() == [])


def test_leaving_before_the_answer_cancels_and_deletes(node, xapp):
    subscription = xapp.subscribe(node)
    request = node.expect("RICsubscriptionRequest")
    leaving = subscription.unsubscribe()
    assert subscription.result().status == "cancelled"
    node.admit(request)
    node.confirm_delete(request)
    leaving.succeeds()


def test_a_node_that_goes_down_before_it_answers_fails_the_request(node, xapp):
    subscription = xapp.subscribe(node)
    node.expect("RICsubscriptionRequest")
    node.link.abort()
    assert subscription.result().status == "node-down"


@pytest.mark.kernel
def test_identical_reports_share_one_subscription_until_the_last_xapp_leaves(ric, node, xapp):
    actions = [action(1), action(2, definition="BE")]
    first = xapp.subscribe(node, actions=actions)
    request = node.admit(refused={2: NOT_SUPPORTED})
    admissions = first.succeeds().admissions
    second = ric.xapp().subscribe(node, actions=actions)
    assert second.succeeds().admissions == admissions
    assert len(ric.subscriptions()) == 1
    assert delivers(node, request, first, second)

    first.unsubscribe().succeeds()
    assert delivers(node, request, second)
    assert first.unread() == [] and node.unread() == []

    leaving = second.unsubscribe()
    node.confirm_delete(request)
    leaving.succeeds()


def test_requests_that_meet_before_the_answer_share_it(node, xapp):
    first, second = xapp.subscribe(node), xapp.subscribe(node)
    request = node.expect("RICsubscriptionRequest")
    assert nothing_else_was_asked(node, xapp)
    node.admit(request)
    assert first.succeeds().subscription != second.succeeds().subscription
    assert delivers(node, request, first, second)


def test_anything_but_identical_reports_gets_its_own_request_id(ric, node, xapp):
    variants = [{}, {"function_id": RC}, {"trigger": "7F"}, {"actions": [action(2)]},
                {"actions": [action(definition="AE")]}, {"actions": [action(1), action(2)]},
                *2 * [{"actions": [action(type="insert")]}], *2 * [{"actions": [action(type="policy")]}],
                *2 * [{"actions": [action(1), action(2, "insert")]}]]
    ids = [xapp.subscribed(node, **variant)[1]["RICrequestID"] for variant in variants]

    # Real nodes look at one half or the other.
    for half in ("ricRequestorID", "ricInstanceID"):
        assert len({request_id[half] for request_id in ids} - {0}) == len(variants)
    xapp.subscribed(ric.node(gnb(2)))
    assert len(ric.subscriptions()) == len(variants) + 1


def test_an_xapp_that_closes_gives_up_its_subscriptions(node, xapp):
    _, request = xapp.subscribed(node)
    xapp.close()
    node.confirm_delete(request)


@pytest.mark.settings({"xapp.lease_ms": 100})
def test_a_killed_xapps_subscription_goes_when_its_lease_ends(node, xapp):
    _, request = xapp.subscribed(node)
    xapp.process.kill()
    node.confirm_delete(request)


@pytest.mark.parametrize("loss", ["abort", "unnoticed", pytest.param("e2term", marks=pytest.mark.kernel), "everything"])
def test_a_subscription_returns_with_its_node(ric, node, xapp, loss):
    subscription, before = xapp.subscribed(node)
    {"abort": node.link.abort, "unnoticed": node.link.freeze, "e2term": lambda: ric.restart("e2term"),
     "everything": ric.restart}[loss]()

    node = ric.connect()
    node.set_up()
    after = node.admit()
    assert after["RICsubscriptionDetails"] == before["RICsubscriptionDetails"]
    subscription.event("interrupted")
    assert subscription.event("restored").subscription == subscription.handle
    xapp.wait_connected()
    assert delivers(node, after, subscription)
    assert nothing_else_was_asked(node, xapp)


def test_a_subscription_given_up_while_its_node_is_away_does_not_return(ric, node, xapp):
    subscription, _ = xapp.subscribed(node)
    node.link.abort()
    subscription.event("interrupted")
    subscription.unsubscribe().succeeds()
    assert nothing_else_was_asked(ric.node(), xapp)


def test_a_node_that_returns_without_the_function_is_not_asked_for_it(ric, node, xapp):
    subscription, _ = xapp.subscribed(node, function_id=RC)
    node.link.abort()
    subscription.event("interrupted")
    assert nothing_else_was_asked(ric.node(functions=[function(KPM)]), xapp)


@pytest.mark.parametrize("end", ["kill", "stop"])
def test_submgr_restarts_without_the_node_noticing(ric, node, xapp, end):
    subscription, request = xapp.subscribed(node)
    getattr(ric, end)("submgr")
    xapp.wait_connected(False)
    assert delivers(node, request, subscription)

    ric.start("submgr")
    xapp.wait_connected()
    assert nothing_else_was_asked(node, xapp)
    assert delivers(node, request, subscription)
    leaving = subscription.unsubscribe()
    node.confirm_delete(request)
    leaving.succeeds()


def test_an_answer_that_comes_while_submgr_is_down_is_not_lost(ric, node, xapp):
    subscription = xapp.subscribe(node)
    request = node.expect("RICsubscriptionRequest")
    ric.kill("submgr")
    node.admit(request)
    xapp.round_trip(node)
    ric.start("submgr")
    subscription.succeeds()
    assert delivers(node, request, subscription)
    assert nothing_else_was_asked(node, xapp)


def test_a_node_that_returned_while_submgr_was_down_gets_its_subscription(ric, node, xapp):
    subscription, _ = xapp.subscribed(node)
    ric.kill("submgr")
    node = ric.node()
    # So that the subscription is whole again before the xApp can hear that it was not.
    xapp.process.pause()
    ric.start("submgr")
    request = node.admit()
    wait_for(lambda: ric.subscriptions()[0].state == "active")
    xapp.process.resume()
    subscription.event("interrupted")
    subscription.event("restored")
    assert delivers(node, request, subscription)
