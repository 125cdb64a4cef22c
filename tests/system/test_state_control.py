"""RIC Subscription State Control (8.2.10): suspending and resuming."""

import pytest
from support.e2ap import items
from support.node import KPM
from support.subscriptions import NOT_SUPPORTED, delivers, nothing_else_was_asked
from support.waiting import wait_for
from support.xapp import action

REQUEST, RESPONSE, FAILURE = (f"RICsubscriptionStateControl{kind}" for kind in ("Request", "Response", "Failure"))
LISTS = {"suspend": ("ricSubscriptionToBeSuspended-list", "ricSubscriptionSuspended-list"),
         "resume": ("ricSubscriptionToBeResumed-list", "ricSubscriptionResumed-list")}
TWO = [action(1), action(2)]


def expect(node, verb, subscription, *action_ids):
    """The next message must ask just this: for these actions or, with none, for the whole subscription."""
    request = node.expect(REQUEST)
    function, = items(request[124])
    assert function.keys() == {"ranFunctionID", LISTS[verb][0]} and function["ranFunctionID"] == KPM, request
    entry, = items(function[LISTS[verb][0]])
    assert entry["ricRequestID"] == subscription["RICrequestID"]
    assert tuple(item["ricActionID"] for item in items(entry.get("ricAction-list", []))) == action_ids
    return request


def confirm(node, request):
    function, = items(request[124])
    done = {after: function[before] for before, after in LISTS.values() if before in function}
    node.send(RESPONSE, {29: request[29], 122: [{"ranFunctionID": KPM, **done}]})


def refuse(node, request):
    node.send(FAILURE, {29: request[29], "Cause": NOT_SUPPORTED})


def suspended(node, subscription, request, *action_ids):
    change = subscription.suspend(*action_ids)
    confirm(node, expect(node, "suspend", request, *action_ids))
    change.succeeds()


def shown(ric):
    view = ric.subscriptions()[0]
    return view.state, [entry.id for entry in view.actions if entry.get("suspended")]


def heard(node, request, subscription):
    """Which of the two actions reach the xApp."""
    for number in (1, 2):
        node.indicate(request, action=number)
    subscription.app.round_trip(node)
    return [subscription.indication().action_id for line in subscription.unread() if line.line == "indication"]


@pytest.mark.kernel
@pytest.mark.parametrize("wait", [False, True])
def test_a_subscription_is_suspended_and_resumed(ric, node, xapp, wait):
    subscription, request = xapp.subscribed(node, actions=TWO)
    change = subscription.suspend(wait=wait)
    confirm(node, expect(node, "suspend", request))
    change.succeeds()
    assert shown(ric) == ("suspended", [1, 2])
    assert heard(node, request, subscription) == []

    change = subscription.resume(wait=wait)
    confirm(node, expect(node, "resume", request))
    change.succeeds()
    assert shown(ric) == ("active", [])
    assert heard(node, request, subscription) == [1, 2]


def test_single_actions_are_suspended_and_resumed(ric, node, xapp):
    subscription, request = xapp.subscribed(node, actions=TWO)
    suspended(node, subscription, request, 2)
    assert (shown(ric), heard(node, request, subscription)) == (("active", [2]), [1])
    change = subscription.resume(2)
    confirm(node, expect(node, "resume", request, 2))
    change.succeeds()
    assert heard(node, request, subscription) == [1, 2]


def test_one_action_of_a_suspended_subscription_is_resumed(ric, node, xapp):
    subscription, request = xapp.subscribed(node, actions=TWO)
    suspended(node, subscription, request)
    change = subscription.resume(1)
    confirm(node, expect(node, "resume", request, 1))
    change.succeeds()
    assert (shown(ric), heard(node, request, subscription)) == (("active", [2]), [1])


def test_what_is_so_already_or_names_no_action_needs_no_message(node, xapp):
    subscription, request = xapp.subscribed(node)
    subscription.resume().succeeds()
    for unknown in (9, 256):
        assert subscription.suspend(unknown, wait=True).result().status == "invalid"
    suspended(node, subscription, request)
    subscription.suspend().succeeds()
    assert nothing_else_was_asked(node, xapp)


@pytest.mark.kernel
def test_a_shared_subscription_is_suspended_at_the_node_only_when_all_want_that(ric, node, xapp):
    first, request = xapp.subscribed(node, actions=TWO)
    second = ric.xapp().subscribe(node, actions=TWO)
    second.succeeds()
    first.suspend().succeeds()
    assert heard(node, request, second) == [1, 2]
    xapp.round_trip(node)
    assert first.unread() == []

    suspended(node, second, request, 2)
    change = first.resume()
    confirm(node, expect(node, "resume", request, 2))
    change.succeeds()
    assert heard(node, request, second) == [1]
    assert [first.indication().action_id for _ in TWO] == [1, 2]


def test_the_node_follows_as_xapps_leave_and_join(ric, node, xapp):
    first, request = xapp.subscribed(node)
    other = ric.xapp()
    second = other.subscribe(node)
    second.succeeds()
    first.suspend().succeeds()
    second.unsubscribe().succeeds()
    confirm(node, expect(node, "suspend", request))

    third = other.subscribe(node)
    confirm(node, expect(node, "resume", request))
    third.succeeds()
    assert delivers(node, request, third)
    xapp.round_trip(node)
    assert first.unread() == []


@pytest.mark.parametrize("answer, ies", [(FAILURE, {"Cause": NOT_SUPPORTED}),
                                         (RESPONSE, {122: [{"ranFunctionID": KPM}]})], ids=["failure", "not listed"])
def test_a_refused_suspension_changes_nothing(ric, node, xapp, answer, ies):
    subscription, request = xapp.subscribed(node, actions=TWO)
    change = subscription.suspend()
    node.send(answer, {29: expect(node, "suspend", request)[29], **ies})
    result = change.result()
    assert result.status == "rejected"
    assert answer != FAILURE or result.cause.name == "action-not-supported"
    assert (shown(ric), heard(node, request, subscription)) == (("active", []), [1, 2])
    assert nothing_else_was_asked(node, xapp)


@pytest.mark.settings({"timers.modify_ms": 500})
def test_an_unanswered_suspension_is_undone(ric, node, xapp):
    subscription, request = xapp.subscribed(node, actions=TWO)
    change = subscription.suspend()
    expect(node, "suspend", request)
    confirm(node, expect(node, "resume", request))
    assert change.result().status == "timeout"
    assert (shown(ric), heard(node, request, subscription)) == (("active", []), [1, 2])


def test_a_refused_resume_changes_nothing(ric, node, xapp):
    subscription, request = xapp.subscribed(node, actions=TWO)
    suspended(node, subscription, request)
    change = subscription.resume()
    refuse(node, expect(node, "resume", request))
    assert change.result().status == "rejected"
    assert shown(ric) == ("suspended", [1, 2])
    assert nothing_else_was_asked(node, xapp)
    assert heard(node, request, subscription) == []


@pytest.mark.settings({"timers.modify_ms": 500})
def test_an_unanswered_resume_is_undone_by_a_new_subscription(node, xapp):
    subscription, request = xapp.subscribed(node)
    suspended(node, subscription, request)
    change = subscription.resume()
    expect(node, "resume", request)
    node.confirm_delete(request)
    confirm(node, expect(node, "suspend", node.admit()))
    assert change.result().status == "timeout"


def test_a_newcomer_gets_a_new_subscription_if_the_node_will_not_resume(ric, node, xapp):
    first, request = xapp.subscribed(node)
    suspended(node, first, request)
    second = ric.xapp().subscribe(node)
    refuse(node, expect(node, "resume", request))
    node.confirm_delete(request)
    again = node.admit()
    second.succeeds()
    assert delivers(node, again, second)


@pytest.mark.parametrize("action_ids", [(), (2,)])
def test_a_restored_subscription_is_suspended_again(ric, node, xapp, action_ids):
    subscription, request = xapp.subscribed(node, actions=TWO)
    suspended(node, subscription, request, *action_ids)
    ric.restart()
    node = ric.node()
    request = node.admit()
    confirm(node, expect(node, "suspend", request, *action_ids))
    xapp.wait_connected()
    assert heard(node, request, subscription) == ([1] if action_ids else [])


def test_a_suspension_outlives_submgr_without_the_node_noticing(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    suspended(node, subscription, request)
    ric.restart("submgr")
    xapp.wait_connected()
    assert nothing_else_was_asked(node, ric.xapp())
    assert shown(ric) == ("suspended", [1])
    leaving = subscription.unsubscribe()
    node.confirm_delete(request)
    leaving.succeeds()


@pytest.mark.parametrize("answered", ["while it is down", "after it is back"])
def test_node_and_xapp_agree_after_submgr_is_killed_in_the_middle(ric, node, xapp, answered):
    """The call fails, so the node must end up reporting. Any way of getting there will do."""
    subscription, request = xapp.subscribed(node, actions=TWO)
    change = subscription.suspend()
    suspension = expect(node, "suspend", request)
    ric.kill("submgr")
    assert change.result().status == "unreachable"
    if answered == "while it is down":
        confirm(node, suspension)
        xapp.round_trip(node)
    ric.start("submgr")
    xapp.wait_connected()
    if answered == "after it is back":
        confirm(node, suspension)

    reporting = []

    def settled():
        while node.unread():
            message = node.receive()
            if message.name == REQUEST:
                confirm(node, message)
                reporting[:] = [request] if LISTS["resume"][0] in items(message[124])[0] else []
            elif message.name == "RICsubscriptionDeleteRequest":
                node.answer(message, "RICsubscriptionDeleteResponse")
                reporting.clear()
            else:
                reporting.append(node.admit(message))
        if len(reporting) != 1 or shown(ric) != ("active", []):
            return False
        node.indicate(reporting[0])
        return any(line.line == "indication" for line in subscription.unread())

    wait_for(settled, "one subscription that reports")
