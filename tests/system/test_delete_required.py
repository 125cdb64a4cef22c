"""RIC Subscription Delete Required (8.2.2A), and a subscription's start and end time (8.2.1.2)."""

import time

import pytest
from support.node import KPM, RC, gnb, same_request
from support.subscriptions import delivers, nothing_else_was_asked
from support.waiting import wait_for

NTP_TO_UNIX = 2208988800
START, END = 62, 63


def require_delete(node, *requests, cause="function-resource-limit"):
    node.send("RICsubscriptionDeleteRequired", {60: [
        {"ricRequestID": request["RICrequestID"], "ranFunctionID": request["RANfunctionID"],
         "cause": {"ricRequest": cause}} for request in requests]})


def in_seconds(seconds):
    return int((time.time() + seconds) * 1e6)


@pytest.mark.kernel
def test_the_subscription_ends_for_all_its_xapps_and_is_deleted(ric, node, xapp):
    first, request = xapp.subscribed(node)
    second = ric.xapp().subscribe(node)
    second.succeeds()
    require_delete(node, request)
    node.confirm_delete(request)
    for subscription in (first, second):
        assert subscription.event("ended").detail.cause.name == "function-resource-limit"
        assert subscription.unsubscribe().returned().status == "invalid"
    wait_for(lambda: ric.subscriptions() == [])

    ric.restart("submgr")
    xapp.wait_connected()
    assert nothing_else_was_asked(node, xapp)


def test_one_message_ends_several_and_spares_the_rest(node, xapp):
    *ending, (spared, kept) = [xapp.subscribed(node, trigger=trigger) for trigger in ("01", "02", "03")]
    require_delete(node, *(request for _, request in ending))
    for subscription, request in ending:
        node.confirm_delete(request)
        subscription.event("ended")
    assert delivers(node, kept, spared)
    assert nothing_else_was_asked(node, xapp)


def test_what_is_unknown_or_another_nodes_is_ignored(ric, node, xapp):
    # So that the next has an ID which the other node's first subscription will not get.
    xapp.subscribed(node, trigger="01")
    subscription, request = xapp.subscribed(node)
    require_delete(node, {"RICrequestID": {"ricRequestorID": 9, "ricInstanceID": 60000}, "RANfunctionID": KPM},
                   same_request(request) | {"RANfunctionID": RC})
    other = ric.node(gnb(2))
    require_delete(other, request)
    assert nothing_else_was_asked(other, xapp) and nothing_else_was_asked(node, xapp)
    assert delivers(node, request, subscription)
    assert subscription.unread() == []


def test_a_repeated_message_leads_to_one_delete(node, xapp):
    subscription, request = xapp.subscribed(node)
    require_delete(node, request, request)
    require_delete(node, request)
    node.confirm_delete(request)
    subscription.event("ended")
    assert nothing_else_was_asked(node, xapp)
    assert subscription.unread() == []


@pytest.mark.settings({"timers.delete_ms": 100})
def test_it_ends_even_if_the_delete_is_not_answered(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    require_delete(node, request)
    subscription.event("ended")
    node.expect("RICsubscriptionDeleteRequest")
    wait_for(lambda: ric.subscriptions() == [])


def test_it_ends_a_modification_that_is_open(node, xapp):
    subscription, request = xapp.subscribed(node)
    change = subscription.modify(trigger="7F")
    modification = node.expect("RICsubscriptionModificationRequest")
    require_delete(node, request)
    subscription.event("ended")
    assert change.result().status != "ok"
    node.answer(modification, "RICsubscriptionModificationResponse")
    node.confirm_delete(request)


def test_a_message_that_comes_while_submgr_is_down_is_not_lost(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    ric.kill("submgr")
    require_delete(node, request)
    xapp.round_trip(node)
    xapp.process.pause()
    ric.start("submgr")
    node.confirm_delete(request)
    xapp.process.resume()
    subscription.event("ended")
    assert nothing_else_was_asked(node, xapp)


@pytest.mark.parametrize("seconds", [2_000_000_000, 2_200_000_000], ids=["this NTP era", "the next"])
def test_start_and_end_go_to_the_node_in_ntp_form(node, xapp, seconds):
    _, request = xapp.subscribed(node, start_us=seconds * 10**6 + 250000, end_us=(seconds + 60) * 10**6 + 500000)
    ntp = (seconds + NTP_TO_UNIX) % 2**32
    assert (request[START], request[END]) == (f"{ntp:08X}40000000", f"{ntp + 60:08X}80000000")


def test_other_times_are_another_subscription(ric, node, xapp):
    later = in_seconds(3600)
    for times in ({}, {"start_us": later}, {"end_us": later}, {"end_us": later + 1}):
        xapp.subscribed(node, **times)
    xapp.subscribe(node, end_us=later).succeeds()
    assert len(ric.subscriptions()) == 4


def test_times_that_make_no_sense_are_not_sent(node, xapp):
    for times in ({"start_us": in_seconds(60), "end_us": in_seconds(30)}, {"end_us": in_seconds(-60)}, {"end_us": -1}):
        assert xapp.subscribe(node, wait=True, **times).result().status in ("invalid", "refused"), times
    assert nothing_else_was_asked(node, xapp)


@pytest.mark.parametrize("restart", [False, True])
def test_at_its_end_time_a_subscription_is_deleted(ric, node, xapp, restart):
    subscription, request = xapp.subscribed(node, end_us=in_seconds(2))
    if restart:
        ric.restart("submgr")
    node.confirm_delete(request)
    assert subscription.event("ended").detail.status == "ok"
    wait_for(lambda: ric.subscriptions() == [])


def test_a_subscription_that_ends_while_its_node_is_away_does_not_return(ric, node, xapp):
    subscription, _ = xapp.subscribed(node, end_us=in_seconds(2))
    node.link.abort()
    subscription.event("interrupted")
    subscription.event("ended")
    assert nothing_else_was_asked(ric.node(), xapp)
