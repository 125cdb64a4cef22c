"""RIC Subscription Modification (8.2.5), and the replacement that stands in for it."""

import pytest
from support.e2ap import items
from support.node import RC, actions_of, same_request
from support.subscriptions import NOT_SUPPORTED, delivers, nothing_else_was_asked
from support.waiting import wait_for
from support.xapp import action

REQUEST, RESPONSE, FAILURE = (f"RICsubscriptionModification{kind}" for kind in ("Request", "Response", "Failure"))
TRIGGER, TO_REMOVE, TO_MODIFY, TO_ADD = 64, 65, 67, 69
REMOVED, NOT_REMOVED, MODIFIED, NOT_MODIFIED, ADDED, NOT_ADDED = 71, 73, 75, 77, 79, 81


def listed(*action_ids, **more):
    return [{"ricActionID": number, **more} for number in action_ids]


def trigger_of(request):
    return request["RICsubscriptionDetails"]["ricEventTriggerDefinition"]


def definitions_of(request):
    return {item["ricActionID"]: item.get("ricActionDefinition") for item in actions_of(request)}


def admitted(result):
    return {admission.action_id: admission.admitted for admission in result.admissions}


def restore(ric, node, subscription):
    """The node restarts. Returns it, and the request that shows what the RIC holds the subscription to be."""
    node.link.abort()
    subscription.event("interrupted")
    node = ric.node()
    request = node.admit()
    subscription.event("restored")
    return node, request


def replaced(node, old, change):
    """The node must be asked for a new subscription, and only then to delete the old."""
    new = node.admit()
    assert new["RICrequestID"] != old["RICrequestID"]
    node.confirm_delete(old)
    change.succeeds()
    return new


@pytest.mark.kernel
def test_only_the_differences_are_sent_and_they_last(ric, node, xapp):
    subscription, request = xapp.subscribed(node, actions=[action(1), action(2), action(3)])
    change = subscription.modify(trigger="7F", actions=[action(1), action(3, definition="BE"), action(4)])
    modification = node.expect(REQUEST)
    assert (same_request(modification), modification[TRIGGER]) == (same_request(request), "7F")
    assert items(modification[TO_REMOVE]) == listed(2)
    assert items(modification[TO_MODIFY]) == listed(3, ricActionDefinition="BE")
    assert items(modification[TO_ADD]) == listed(4, ricActionType="report", ricActionDefinition="AD",
                                                 ricActionExecutionOrder=0)
    assert delivers(node, request, subscription)
    assert change.unread() == []

    node.answer(modification, RESPONSE, {REMOVED: listed(2), MODIFIED: listed(3), ADDED: listed(4)})
    assert admitted(change.succeeds()) == {1: True, 3: True, 4: True}
    node.indicate(request, action=4)
    assert subscription.indication().action_id == 4
    assert [(shown.trigger, shown.state) for shown in ric.subscriptions()] == [("7F", "active")]

    ric.restart("submgr")
    xapp.wait_connected()
    assert nothing_else_was_asked(node, other := ric.xapp())
    other.close()
    node.answer(node.expect("RICsubscriptionDeleteRequest"), "RICsubscriptionDeleteResponse")
    _, again = restore(ric, node, subscription)
    assert (trigger_of(again), definitions_of(again)) == ("7F", {1: "AD", 3: "BE", 4: "AD"})


def test_a_policy_gets_a_new_order_and_an_insert_a_new_time_to_wait(node, xapp):
    def actions(order, wait_ms):
        return [action(1, "policy", execution_order=order),
                action(2, "insert", subsequent="continue", time_to_wait_ms=wait_ms)]

    subscription, _ = xapp.subscribed(node, function_id=RC, actions=actions(1, 10))
    change = subscription.modify(actions=actions(2, 500), wait=True)
    modification = node.expect(REQUEST)
    assert modification.ids == [29, 5, TO_MODIFY]
    assert items(modification[TO_MODIFY]) == listed(1, ricActionExecutionOrder=2) + listed(
        2, ricSubsequentAction={"ricSubsequentActionType": "continue", "ricTimeToWait": "w500ms"})
    node.answer(modification, RESPONSE, {MODIFIED: listed(1, 2)})
    change.succeeds()


def test_no_difference_needs_no_message(node, xapp):
    subscription, _ = xapp.subscribed(node)
    subscription.modify().succeeds()
    assert nothing_else_was_asked(node, xapp)


def test_a_partial_success_says_which_actions_are_as_asked(node, xapp):
    subscription, _ = xapp.subscribed(node, actions=[action(1), action(2)])
    change = subscription.modify(actions=[action(1), action(2, definition="BE"), action(3), action(4)])
    node.answer(node.expect(REQUEST), RESPONSE, {NOT_MODIFIED: listed(2, cause=NOT_SUPPORTED), ADDED: listed(3),
                                                 NOT_ADDED: listed(4, cause={"ricRequest": "excessive-actions"})})
    result = change.succeeds()
    assert admitted(result) == {1: True, 2: False, 3: True, 4: False}
    assert {entry.action_id: entry.cause.name for entry in result.admissions if entry.cause} == {
        2: "action-not-supported", 4: "excessive-actions"}
    assert nothing_else_was_asked(node, xapp)


def test_an_action_that_the_node_did_not_remove_is_not_forgotten(node, xapp):
    """Adding it again would be refused as a duplicate."""
    subscription, _ = xapp.subscribed(node, actions=[action(1), action(2)])
    change = subscription.modify(trigger="7F", actions=[action(1)])
    node.answer(node.expect(REQUEST), RESPONSE, {NOT_REMOVED: listed(2, cause=NOT_SUPPORTED)})
    change.succeeds()
    subscription.modify(trigger="80")
    assert node.expect(REQUEST).ids == [29, 5, TRIGGER]


def test_an_action_that_was_never_admitted_is_not_removed_at_the_node(node, xapp):
    subscription = xapp.subscribe(node, actions=[action(1), action(2)])
    node.admit(refused={2: NOT_SUPPORTED})
    subscription.succeeds()
    subscription.modify(trigger="7F", actions=[action(1)])
    assert node.expect(REQUEST).ids == [29, 5, TRIGGER]


@pytest.mark.kernel
def test_a_failure_leaves_the_subscription_as_it_was(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    change = subscription.modify(trigger="7F")
    node.answer(node.expect(REQUEST), FAILURE, {"Cause": {"ricRequest": "eventTriggerNotSupported"}})
    result = change.result()
    assert (result.status, result.cause.name) == ("rejected", "eventTriggerNotSupported")
    assert delivers(node, request, subscription)
    assert node.unread() == []
    assert trigger_of(restore(ric, node, subscription)[1]) == "7E"


@pytest.mark.parametrize("answer", [
    pytest.param(None, marks=[pytest.mark.settings({"timers.modify_ms": 200}), pytest.mark.kernel], id="silence"),
    pytest.param(("ErrorIndication", {"Cause": {"protocol": "abstract-syntax-error-reject"}}), id="error"),
    pytest.param((RESPONSE, {"RANfunctionID": None}), id="malformed")])
def test_a_node_that_lacks_the_procedure_gets_a_replacement_and_is_not_asked_again(ric, node, xapp, answer):
    subscription, first = xapp.subscribed(node)
    change = subscription.modify(trigger="7F")
    modification = node.expect(REQUEST)
    if answer:
        node.answer(modification, *answer)
    second = replaced(node, first, change)
    assert trigger_of(second) == "7F"
    node.answer(modification, RESPONSE)
    assert delivers(node, second, subscription)

    assert trigger_of(replaced(node, second, subscription.modify(trigger="80"))) == "80"
    node, _ = restore(ric, node, subscription)
    subscription.modify(trigger="81")
    node.expect(REQUEST)


@pytest.mark.parametrize("changes", [
    {"actions": [action(1, "policy"), action(2)]}, {"actions": [action(1, definition=None), action(2)]},
    {"actions": [action(3)]}, {"actions": [action(1), action(2), action(3, definition=None)]},
    {"end_us": 2_000_000_000_000_000}], ids=["type", "no definition", "all actions", "bare addition", "end time"])
def test_what_the_message_cannot_say_is_done_by_replacement(node, xapp, changes):
    subscription, old = xapp.subscribed(node, actions=[action(1), action(2)])
    new = replaced(node, old, subscription.modify(**changes))
    wanted = changes.get("actions", subscription.line["actions"])
    assert definitions_of(new) == {entry["id"]: entry["definition"] for entry in wanted}


@pytest.mark.kernel
def test_changing_a_shared_subscription_splits_it(ric, node, xapp):
    staying, shared = xapp.subscribed(node)
    leaving = ric.xapp().subscribe(node)
    leaving.succeeds()
    change = leaving.modify(trigger="7F")
    own = node.expect("RICsubscriptionRequest")
    assert delivers(node, shared, staying, leaving)
    node.admit(own)
    change.succeeds()

    assert nothing_else_was_asked(node, xapp)
    assert delivers(node, shared, staying) and delivers(node, own, leaving)
    assert staying.unread() == [] and leaving.unread() == []


def test_a_split_that_the_node_refuses_leaves_the_share(ric, node, xapp):
    staying, shared = xapp.subscribed(node)
    leaving = ric.xapp().subscribe(node)
    leaving.succeeds()
    change = leaving.modify(trigger="7F")
    node.answer(node.expect("RICsubscriptionRequest"), "RICsubscriptionFailure", {"Cause": NOT_SUPPORTED})
    assert change.result().status == "rejected"
    assert delivers(node, shared, staying, leaving)
    assert [len(shown.xapps) for shown in ric.subscriptions()] == [2]


def test_becoming_equal_to_another_subscription_joins_it(ric, node, xapp):
    first, kept = xapp.subscribed(node)
    second, dropped = ric.xapp().subscribed(node, trigger="7F")
    change = second.modify(trigger="7E")
    node.confirm_delete(dropped)
    change.succeeds()
    assert delivers(node, kept, first, second)


def test_a_newcomer_does_not_join_a_subscription_that_is_being_changed(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    change = subscription.modify(trigger="7F")
    modification = node.expect(REQUEST)
    newcomer = ric.xapp().subscribe(node)
    wait_for(lambda: sum(len(shown.xapps) for shown in ric.subscriptions()) == 2)
    node.answer(modification, RESPONSE)
    own = node.admit()
    change.succeeds(), newcomer.succeeds()
    assert trigger_of(own) == "7E"
    assert delivers(node, request, subscription) and delivers(node, own, newcomer)
    assert newcomer.unread() == []


def test_wrong_calls_start_nothing(node, xapp):
    subscription, _ = xapp.subscribed(node)
    for wrong in ({"handle": 999}, {"function_id": RC}, {"node": "other"}, {"actions": []},
                  {"actions": [action(1), action(1)]}):
        assert subscription.modify(**wrong).returned().status == "invalid", wrong
    subscription.modify(trigger="7F")
    assert subscription.modify(trigger="80").returned().status == "busy"
    assert subscription.suspend().returned().status == "busy"
    assert node.expect(REQUEST)[TRIGGER] == "7F"


def test_leaving_in_the_middle_cancels_and_deletes(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    change = subscription.modify(trigger="7F")
    modification = node.expect(REQUEST)
    leaving = subscription.unsubscribe()
    assert change.result().status == "cancelled"
    node.answer(modification, RESPONSE)
    node.confirm_delete(request)
    leaving.succeeds()
    assert ric.subscriptions() == []


def test_a_node_that_goes_down_in_the_middle_gets_the_old_subscription_back(ric, node, xapp):
    subscription, _ = xapp.subscribed(node)
    change = subscription.modify(trigger="7F")
    node.expect(REQUEST)
    assert trigger_of(restore(ric, node, subscription)[1]) == "7E"
    assert change.result().status == "node-down"


@pytest.mark.parametrize("answered", ["while it is down", "after it is back"])
@pytest.mark.parametrize("accepted", [True, False])
def test_node_and_xapp_agree_after_submgr_is_killed_in_the_middle(ric, node, xapp, answered, accepted):
    """Any way of getting there will do, so the node plays along and keeps book of its triggers."""
    subscription, request = xapp.subscribed(node)
    held = {request["RICrequestID"]["ricInstanceID"]: (request, "7E")}

    def play(message):
        key = message["RICrequestID"]["ricInstanceID"]
        if message.name == "RICsubscriptionDeleteRequest":
            held.pop(key, None)
            node.answer(message, "RICsubscriptionDeleteResponse")
        elif message.name == REQUEST and accepted:
            held[key] = (message, message[TRIGGER])
            node.answer(message, RESPONSE)
        elif message.name == REQUEST:
            node.answer(message, FAILURE, {"Cause": NOT_SUPPORTED})
        else:
            held[key] = (node.admit(message), trigger_of(message))

    def settled():
        while node.unread():
            play(node.receive())
        return change.unread() and len(held) == 1 and [shown.state for shown in ric.subscriptions()] == ["active"]

    change = subscription.modify(trigger="7F")
    modification = node.expect(REQUEST)
    ric.kill("submgr")
    if answered == "while it is down":
        play(modification)
        xapp.round_trip(node)
    ric.start("submgr")
    xapp.wait_connected()
    if answered == "after it is back":
        play(modification)
    wait_for(settled, "one active subscription, and a result")

    status = change.result().status
    (request, trigger), = held.values()
    assert status in ("ok" if accepted else "rejected", "unreachable")
    assert trigger == ric.subscriptions()[0].trigger == ("7F" if status == "ok" else "7E")
    assert delivers(node, request, subscription)
