"""RIC Subscription Modification Required (8.2.6): the node proposes, and the xApps decide."""

import pytest
from support.e2ap import items
from support.node import KPM, RC, actions_of, same_request
from support.rest import wait_taken
from support.subscriptions import delivers, nothing_else_was_asked
from support.waiting import wait_for
from support.xapp import action
from test_modification import REQUEST, admitted, listed, restore

pytestmark = pytest.mark.settings({"timers.decide_ms": 60000})
refusing = pytest.mark.settings({"xapp.proposals": "refuse"})

REQUIRED, CONFIRM, REFUSE = (f"RICsubscriptionModification{kind}" for kind in ("Required", "Confirm", "Refuse"))
MODIFIED, NOT_MODIFIED, REMOVED, NOT_REMOVED = 87, 89, 91, 93
LIMIT = {"ricRequest": "function-resource-limit"}
REPORTS = [action(1), action(2), action(3)]
INSERTS = [action(number, "insert", subsequent="halt", time_to_wait_ms=10) for number in (1, 2, 3, 4)]


def propose(node, request, remove=(), wait=(), **ies):
    node.answer(request, REQUIRED, {83: listed(*wait, ricTimeToWait="w2s") or None,
                                    85: listed(*remove, cause=LIMIT) or None, **ies})


def verdict(node, request):
    """The lists of the Confirm that must come next, as action IDs."""
    confirm = node.expect(CONFIRM)
    assert same_request(confirm) == same_request(request)
    return {ie: [item["ricActionID"] for item in items(confirm[ie])] for ie in confirm.ids[2:]}


def refusal(node, request):
    refuse = node.expect(REFUSE)
    assert same_request(refuse) == same_request(request)
    return refuse["Cause"]


@pytest.mark.kernel
def test_the_xapp_decides_each_change_and_the_accepted_ones_last(ric, node, xapp):
    subscription, request = xapp.subscribed(node, function_id=RC, actions=INSERTS, proposals=True, accept=[1, 3])
    propose(node, request, wait=[1, 2], remove=[3, 4])
    proposal = subscription.next("proposal")
    assert (proposal.subscription, proposal.node) == (subscription.handle, node.name)
    changes = {change.action_id: change for change in proposal.changes}
    assert [(changes[n].kind, changes[n].time_to_wait_ms) for n in (1, 2)] == 2 * [("time-to-wait", 2000)]
    assert [(changes[n].kind, changes[n].cause.name) for n in (3, 4)] == 2 * [("remove", "function-resource-limit")]
    assert verdict(node, request) == {MODIFIED: [1], NOT_MODIFIED: [2], REMOVED: [3], NOT_REMOVED: [4]}
    now = admitted(subscription.event("modified").detail)
    assert [number for number in now if now[number]] == [1, 2, 4]

    # Until it hears from e2term again, submgr does not know that its Confirm has left.
    xapp.subscribed(node, trigger="FEED")[0].unsubscribe()
    node.answer(node.expect("RICsubscriptionDeleteRequest"), "RICsubscriptionDeleteResponse")
    xapp.round_trip(node)
    wait_taken(ric, "submgr")
    ric.restart("submgr")
    xapp.wait_connected()
    xapp.subscribed(node, trigger="FEED")[0].unsubscribe()
    node.answer(node.expect("RICsubscriptionDeleteRequest"), "RICsubscriptionDeleteResponse")
    _, again = restore(ric, node, subscription)
    assert {item["ricActionID"]: item["ricSubsequentAction"]["ricTimeToWait"] for item in actions_of(again)} == {
        1: "w2s", 2: "w10ms", 4: "w10ms"}


@pytest.mark.kernel
def test_accepting_nothing_is_a_refusal_and_changes_nothing(node, xapp):
    subscription, request = xapp.subscribed(node, actions=REPORTS, proposals=True, accept=[])
    propose(node, request, remove=[1])
    subscription.next("proposal")
    refusal(node, request)
    assert delivers(node, request, subscription)
    assert subscription.unread() == []


@pytest.mark.parametrize("silent", [False, pytest.param(True, marks=pytest.mark.settings({"timers.decide_ms": 100}))])
@pytest.mark.parametrize("answer", [CONFIRM, pytest.param(REFUSE, marks=refusing)])
def test_the_default_stands_for_an_xapp_that_has_no_opinion_or_is_silent(node, xapp, silent, answer):
    contrary = [] if answer == CONFIRM else [2]
    _, request = xapp.subscribed(node, actions=REPORTS, proposals=silent, accept=contrary)
    if silent:
        xapp.process.pause()
    propose(node, request, remove=[2])
    node.expect(answer)
    xapp.process.resume()
    assert nothing_else_was_asked(node, xapp)


@pytest.mark.parametrize("preset", [True, pytest.param(False, marks=refusing)])
def test_an_xapp_is_shown_the_default_and_may_overrule_it(node, xapp, preset):
    subscription, request = xapp.subscribed(node, actions=REPORTS, proposals=True, accept=[2])
    propose(node, request, remove=[2, 3])
    assert [change.accept for change in subscription.next("proposal").changes] == [preset, preset]
    assert verdict(node, request) == {REMOVED: [2], NOT_REMOVED: [3]}


def test_a_shared_subscription_changes_only_as_far_as_all_agree(ric, node, xapp):
    actions = REPORTS + [action(4)]
    first, request = xapp.subscribed(node, actions=actions, proposals=True, accept=[2, 3])
    second = ric.xapp().subscribe(node, actions=actions, proposals=True, accept=[3, 4])
    second.succeeds()
    propose(node, request, remove=[2, 3, 4])
    assert verdict(node, request) == {REMOVED: [3], NOT_REMOVED: [2, 4]}
    first.event("modified"), second.event("modified")
    assert delivers(node, request, first, second)


def test_what_the_clause_forbids_is_refused_whatever_the_xapp_thinks(node, xapp):
    subscription, request = xapp.subscribed(node, actions=REPORTS)
    for changes in ({"remove": [1, 2, 3]}, {"remove": [9]}, {}):
        propose(node, request, **changes)
        refusal(node, request)
    assert delivers(node, request, subscription)
    assert subscription.unread() == []


def test_removing_all_is_refused_even_if_the_xapp_would_keep_one(node, xapp):
    _, request = xapp.subscribed(node, actions=REPORTS, proposals=True, accept=[1])
    propose(node, request, remove=[1, 2, 3])
    refusal(node, request)


def test_removing_the_only_admitted_action_is_refused(node, xapp):
    subscription = xapp.subscribe(node, actions=REPORTS)
    request = node.admit(refused={2: LIMIT, 3: LIMIT})
    subscription.succeeds()
    propose(node, request, remove=[1])
    refusal(node, request)


def test_an_unknown_action_is_refused_and_the_rest_confirmed(node, xapp):
    _, request = xapp.subscribed(node, actions=REPORTS)
    propose(node, request, remove=[2, 9])
    assert verdict(node, request) == {REMOVED: [2], NOT_REMOVED: [9]}


def test_an_unknown_request_or_function_is_refused(node, xapp):
    _, request = xapp.subscribed(node, actions=REPORTS)
    for stranger, cause in [
            ({"RICrequestID": {"ricRequestorID": 65000, "ricInstanceID": 7}, "RANfunctionID": KPM},
             "request-id-unknown"),
            ({"RICrequestID": request["RICrequestID"], "RANfunctionID": 99}, "ran-function-id-invalid")]:
        propose(node, stranger, remove=[2])
        assert refusal(node, stranger) == {"ricRequest": cause}


def test_a_proposal_that_crosses_a_modification_is_refused(node, xapp):
    subscription, request = xapp.subscribed(node, actions=REPORTS)
    change = subscription.modify(trigger="7F")
    modification = node.expect(REQUEST)
    propose(node, request, remove=[2])
    refusal(node, request)
    node.answer(modification, "RICsubscriptionModificationResponse")
    assert admitted(change.succeeds()) == {1: True, 2: True, 3: True}


def test_a_node_that_goes_down_while_the_xapp_decides_gets_no_answer_later(ric, node, xapp):
    subscription, request = xapp.subscribed(node, actions=REPORTS, proposals=True)
    xapp.process.pause()
    propose(node, request, remove=[2])
    propose(node, request, remove=[3])
    refusal(node, request)
    node.link.abort()
    wait_for(lambda: ric.subscriptions()[0].state == "waiting")
    xapp.process.resume()
    subscription.event("interrupted")
    node = ric.node()
    assert len(actions_of(node.admit())) == 3
    assert nothing_else_was_asked(node, xapp)
