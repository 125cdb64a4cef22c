"""The path from a node to the xApps that subscribed."""

import time

import pytest
from support.e2ap import Raw
from support.node import KPM, gnb
from support.xapp import action


@pytest.mark.kernel
def test_an_indication_arrives_with_all_its_parts(node, xapp):
    subscription, request = xapp.subscribed(node, actions=[action(1), action(7, "insert")])
    before = time.time_ns() // 1000
    node.indicate(request, "00FF", header="AB00", action=7, sn=65535, type="insert", call_process_id="1D")
    node.indicate(request, "", header="")

    insert, report = subscription.indication(), subscription.indication()
    assert (insert.subscription, insert.node, insert.function_id) == (subscription.handle, node.name, KPM)
    assert (insert.action_id, insert.type, insert.sequence_number) == (7, "insert", 65535)
    assert (insert.header, insert.message, insert.call_process_id) == ("AB00", "00FF", "1D")
    assert before <= insert.received_us <= time.time_ns() // 1000
    assert (report.action_id, report.type, report.sequence_number) == (1, "report", -1)
    assert (report.header, report.message, report.call_process_id) == ("", "", "")


@pytest.mark.kernel
def test_a_burst_arrives_whole_and_in_order(node, xapp):
    subscription, request = xapp.subscribed(node)
    for sn in range(500):
        node.indicate(request, f"{sn:04X}", sn=sn)
    got = [subscription.next() for _ in range(500)]
    assert [(line.sequence_number, line.message) for line in got] == [(sn, f"{sn:04X}") for sn in range(500)]


def test_each_xapp_gets_only_what_it_subscribed_to(ric):
    nodes, apps = [ric.node(gnb(1)), ric.node(gnb(2))], [ric.xapp(), ric.xapp()]
    routes = [(node, *app.subscribed(node, trigger=app.name.encode().hex().upper())) for node in nodes for app in apps]
    for number, (node, _, request) in enumerate(routes):
        node.indicate(request, f"{number:02X}")
    for node in nodes:
        for app in apps:
            app.round_trip(node)

    for number, (node, subscription, _) in enumerate(routes):
        assert [(line.node, line.message) for line in subscription.unread()] == [(node.name, f"{number:02X}")]


def test_an_indication_that_overtakes_the_response_follows_the_result(node, xapp):
    subscription = xapp.subscribe(node)
    request = node.expect("RICsubscriptionRequest")
    node.indicate(request, "01")
    xapp.round_trip(node)
    assert subscription.unread() == []

    node.admit(request)
    node.indicate(request, "02")
    lines = [subscription.next() for _ in range(3)]
    assert [(line.line, line.message) for line in lines] == [("result", ""), ("indication", "01"), ("indication", "02")]


def test_an_indication_of_a_subscription_that_then_fails_is_never_seen(node, xapp):
    subscription = xapp.subscribe(node)
    request = node.expect("RICsubscriptionRequest")
    node.indicate(request)
    node.answer(request, "RICsubscriptionFailure", {"Cause": {"misc": "unspecified"}})
    assert subscription.result().status == "rejected"
    xapp.round_trip(node)
    assert subscription.unread() == []


def test_an_indication_for_no_subscription_reaches_nobody(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    stranger = ric.node(gnb(2))
    stranger.indicate(request, "BA")
    stranger.set_up()
    node.indicate({"RICrequestID": {"ricRequestorID": 999, "ricInstanceID": 999}, "RANfunctionID": KPM}, "BB")
    node.indicate(request, "01")
    assert subscription.indication().message == "01"


def test_ies_out_of_order_wrong_criticalities_and_unknown_ies_are_tolerated(node, xapp):
    subscription, request = xapp.subscribed(node)
    node.send("RICindication", [(26, "0B"), (25, "0A", "ignore"), (9999, Raw(b"\1\2"), "ignore"), (28, "report"),
                                (15, 1), (5, KPM), (29, request[29])], criticality="reject")
    indication = subscription.indication()
    assert (indication.header, indication.message) == ("0A", "0B")


def test_indications_flow_while_the_other_daemons_are_dead(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    ric.kill("e2mgr", "submgr", "api")
    node.indicate(request, "01")
    assert subscription.next().message == "01"


@pytest.mark.settings({"xapp.queue": "1M"})
@pytest.mark.parametrize("slowness", ["stopped", "not dispatching"])
def test_a_slow_xapp_is_told_exactly_what_it_lost_and_holds_up_no_other(ric, node, xapp, slowness):
    slow, request = xapp.subscribed(node)
    # Sharing multiplies what waits for the xApp, at no cost to the test's node.
    twins = [xapp.subscribe(node) for _ in range(15)]
    quick = ric.xapp().subscribe(node)
    for subscription in (*twins, quick):
        subscription.succeeds()
    if slowness == "stopped":
        xapp.process.pause()
    else:
        xapp.ask("dispatching", on=False)

    sent = 150
    for sn in range(sent):
        node.indicate(request, bytes(4000), sn=sn)
        assert quick.next().sequence_number == sn
    xapp.process.resume()
    xapp.ask("dispatching", on=True)

    for subscription in (slow, *twins):
        numbers, dropped = [], 0
        while len(numbers) + dropped < sent:
            line = subscription.next()
            if line.line == "indication":
                numbers.append(line.sequence_number)
            else:
                assert line.kind == "dropped"
                dropped += line.dropped
        assert len(numbers) + dropped == sent and dropped > 0
        assert numbers == sorted(set(numbers))
    node.indicate(request, sn=sent)
    assert slow.next().sequence_number == sent
