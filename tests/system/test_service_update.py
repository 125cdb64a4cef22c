"""RIC Service Update (E2AP 8.3.4) and RIC Service Query (8.3.4A)."""

import pytest

from support.e2ap import items
from support.node import KPM, RC, function
from support.waiting import wait_for


def revision(number, value=1):
    return {"ranFunctionID": number, "ranFunctionRevision": value}


def update(node, added=None, modified=None, deleted=None, transaction=5, answer="RICserviceUpdateAcknowledge"):
    node.send("RICserviceUpdate", {"TransactionID": transaction, "RANfunctionsAdded": added,
                                   "RANfunctionsModified": modified, "RANfunctionsDeleted": deleted})
    message = node.expect(answer)
    assert (message["TransactionID"], message.stream) == (transaction, 0)
    return message


def listed(message, name):
    return sorted(item["ranFunctionID"] for item in items(message[name]))


def revisions(ric, node):
    return {offered.id: offered.revision for offered in ric.show(node).functions}


@pytest.mark.kernel
def test_functions_are_added_modified_and_deleted_durably(ric, node, xapp):
    watch = xapp.watch()
    watch.event("connected")
    answer = update(node, [function(9, 4, "1.2.9", "09")], [function(RC, 2, definition="03")], [revision(KPM)])
    assert answer.ids == [49, 9]
    assert sorted(items(answer["RANfunctionsAccepted"]), key=str) == [revision(KPM), revision(RC, 2), revision(9, 4)]

    expected = {RC: (2, "03"), 9: (4, "09")}
    assert {each.id: (each.revision, each.definition) for each in watch.event("changed").node.functions} == expected
    ric.restart("e2mgr")
    assert {each.id: (each.revision, each.definition) for each in ric.show(node).functions} == expected


def test_requests_follow_the_functions(node, xapp):
    update(node, added=[function(9)], deleted=[revision(RC)])
    wait_for(lambda: {each.id for each in xapp.node(node).functions} == {KPM, 9}, "the xApp to see the change")
    assert xapp.control(node, RC).returned().status == "unknown-function"
    refused = xapp.subscribe(node, RC, wait=True)
    assert refused.returned().status == "unknown-function"
    control = xapp.control(node, 9)
    node.answer(node.expect("RICcontrolRequest"), "RICcontrolAcknowledge")
    control.succeeds()
    assert xapp.subscribed(node, function_id=9)[1]["RANfunctionID"] == 9


def test_an_empty_update_is_acknowledged_and_changes_nothing(ric, node):
    assert update(node).ids == [49]
    assert revisions(ric, node) == {KPM: 1, RC: 1}


def test_unknown_functions_are_rejected_and_the_rest_is_done(ric, node):
    answer = update(node, modified=[function(KPM, 2), function(8)], deleted=[revision(9)])
    assert (listed(answer, "RANfunctionsAccepted"), listed(answer, "RANfunctionsRejected")) == ([KPM], [8, 9])
    assert revisions(ric, node) == {KPM: 2, RC: 1}


@pytest.mark.kernel
def test_an_update_of_which_nothing_succeeds_fails(ric, node):
    failure = update(node, modified=[function(8)], deleted=[revision(9)], answer="RICserviceUpdateFailure")
    assert failure["Cause"] == {"ricRequest": "ran-function-id-invalid"}
    assert revisions(ric, node) == {KPM: 1, RC: 1}


def test_a_node_has_at_most_256_functions(ric, node):
    answer = update(node, added=[function(number) for number in range(100, 356)])
    assert listed(answer, "RANfunctionsAccepted") == list(range(100, 354))
    assert items(answer["RANfunctionsRejected"]) == [
        {"ranFunctionID": number, "cause": {"ricService": "excessive-functions"}} for number in (354, 355)]
    assert len(revisions(ric, node)) == 256


def test_more_changes_than_an_answer_can_list_fail_together(ric, node):
    failure = update(node, added=[function(number) for number in range(100, 356)], deleted=[revision(KPM)],
                     answer="RICserviceUpdateFailure")
    assert failure["Cause"] == {"ricService": "excessive-functions"}
    assert revisions(ric, node) == {KPM: 1, RC: 1}


def test_a_full_node_may_swap_a_function(ric):
    node = ric.node(functions=[function(number) for number in range(256)])
    assert listed(update(node, added=[function(300)], deleted=[revision(0)]), "RANfunctionsAccepted") == [0, 300]


def test_a_node_may_lose_its_last_function(ric, node):
    update(node, deleted=[revision(KPM), revision(RC)])
    ric.restart("e2mgr")
    assert ric.wait_node(node).functions == []
    order = ric.order(node, "service-query")
    query = node.expect("RICserviceQuery")
    assert query.ids == [49]
    update(node, added=[function(9)], transaction=query["TransactionID"])
    assert [each.id for each in order.ends().functions] == [9]


def test_subscribers_lose_a_deleted_function_and_get_it_back(node, xapp):
    subscription, request = xapp.subscribed(node)
    bystander, other = xapp.subscribed(node, function_id=RC)
    node.send("RICserviceUpdate", {"TransactionID": 5, "RANfunctionsDeleted": [revision(KPM)]})
    messages = {message.name: message for message in (node.receive(), node.receive())}
    assert messages["RICserviceUpdateAcknowledge"]["TransactionID"] == 5
    assert messages["RICsubscriptionDeleteRequest"]["RICrequestID"] == request["RICrequestID"]
    node.answer(request, "RICsubscriptionDeleteResponse")
    assert subscription.event("interrupted").detail.status == "unknown-function"

    update(node, added=[function(KPM)])
    node.indicate(node.admit(), "01")
    subscription.event("restored")
    assert subscription.indication().message == "01"
    node.indicate(other, "02")
    assert bystander.next("event", "indication").message == "02"


def test_subscribers_hear_of_a_changed_function_and_go_on(node, xapp):
    subscription, request = xapp.subscribed(node)
    bystander, _ = xapp.subscribed(node, function_id=RC)
    update(node, modified=[function(KPM, 2, definition="02")])
    subscription.event("function-changed")
    node.indicate(request, "01")
    assert subscription.indication().message == "01"
    xapp.round_trip(node)
    assert bystander.unread() == []


@pytest.mark.kernel
def test_a_query_lists_what_the_ric_knows_and_ends_with_the_update(ric, node):
    order = ric.order(node, "service-query")
    query = node.expect("RICserviceQuery")
    assert (items(query["RANfunctionsAccepted"]), query.stream) == ([revision(KPM), revision(RC)], 0)
    ric.order(node, "service-query").ends(409)
    update(node, [function(9, oid="1.2.9")], [function(RC, 6, "1.2.3")], [revision(KPM)], query["TransactionID"])
    assert order.ends() == {"result": "ok", "functions": [{"id": RC, "revision": 6, "oid": "1.2.3"},
                                                          {"id": 9, "revision": 1, "oid": "1.2.9"}]}


def test_the_update_may_be_empty_and_have_a_transaction_of_its_own(ric, node):
    order = ric.order(node, "service-query")
    update(node, transaction=(node.expect("RICserviceQuery")["TransactionID"] + 100) % 256)
    assert [each.id for each in order.ends().functions] == [KPM, RC]


def test_the_update_may_add_all_functions_again(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    order = ric.order(node, "service-query")
    answer = update(node, [function(KPM), function(RC)], transaction=node.expect("RICserviceQuery")["TransactionID"])
    assert listed(answer, "RANfunctionsAccepted") == [each.id for each in order.ends().functions] == [KPM, RC]
    node.indicate(request, "01")
    assert subscription.next("event", "indication").message == "01"


@pytest.mark.settings({"timers.global_ms": 100})
def test_a_query_times_out_and_a_late_update_still_counts(ric, node):
    order = ric.order(node, "service-query")
    query = node.expect("RICserviceQuery")
    order.ends(504)
    update(node, added=[function(9)], transaction=query["TransactionID"])
    assert revisions(ric, node) == {KPM: 1, RC: 1, 9: 1}
