"""lyric-e2sim against the RIC, through its echo function."""

import pytest
from support.waiting import wait_for
from support.xapp import action

ECHO = 200
GNB = "gnb_001_001_000001"
EVERY_10_MS = "0A"


@pytest.fixture
def simulator(ric, xapp):
    process = ric.simulator()
    xapp.wait_node(GNB)
    return process


def connected(xapp):
    return {name: node.type for name, node in xapp.nodes().items() if node.connected}


@pytest.mark.kernel
def test_every_kind_of_node_connects_and_leaves_with_the_simulator(ric, xapp):
    simulator = ric.simulator("--gnbs", 2, "--cus", 1, "--dus", 1, "--enbs", 1, "--ng-enbs", 1, "--en-gnbs", 1)
    wait_for(lambda: len(connected(xapp)) == 8)
    assert connected(xapp) == {
        "gnb_001_001_000001": "gnb", "gnb_001_001_000002": "gnb", "gnb_001_001_000003": "gnb",
        "gnbc_001_001_000003_1": "gnb-cu-up", "gnbd_001_001_000003_1": "gnb-du", "enB_macro_001_001_000004": "enb",
        "ng_enB_macro_001_001_000005": "ng-enb", "en_gnb_001_001_000006": "en-gnb"}
    simulator.stop()
    wait_for(lambda: not connected(xapp))


def test_two_hundred_nodes_connect_and_report(ric, xapp):
    ric.simulator("--gnbs", 200, "--ues", 1)
    watch = xapp.watch()
    names = {watch.event("connected").node.name for _ in range(200)}
    subscriptions = {name: xapp.subscribe(name, ECHO, trigger="01F4") for name in names}
    assert len(subscriptions) == 200
    for name, subscription in subscriptions.items():
        assert subscription.indication().node == name


@pytest.mark.kernel
def test_reports_come_in_sequence_until_the_subscription_is_deleted(simulator, xapp):
    subscription = xapp.subscribe(GNB, ECHO, EVERY_10_MS, [action(5, definition="CAFE")])
    subscription.succeeds()
    reports = [subscription.indication() for _ in range(5)]
    assert {(report.action_id, report.message) for report in reports} == {(5, "CAFE")}
    assert [report.sequence_number - reports[0].sequence_number for report in reports] == [0, 1, 2, 3, 4]
    subscription.unsubscribe().succeeds()


def test_a_period_of_zero_is_rejected(simulator, xapp):
    result = xapp.subscribe(GNB, ECHO, trigger="00").result()
    assert (result.status, result.cause.group) == ("rejected", "ricRequest")


def test_controls_and_queries_are_echoed(simulator, xapp):
    assert xapp.control(GNB, ECHO, message="C0FFEE").succeeds().outcome == "C0FFEE"
    assert xapp.query(GNB, ECHO, definition="BEEF").succeeds().outcome == "BEEF"
    assert xapp.control(GNB, ECHO, message="").result().cause.name == "control-message-invalid"


def test_an_inserts_call_process_id_is_good_for_one_control(simulator, xapp):
    subscription = xapp.subscribe(GNB, ECHO, "64", [action(type="insert")])
    call_process_id = subscription.indication().call_process_id
    assert xapp.control(GNB, ECHO, call_process_id=call_process_id).succeeds().call_process_id == call_process_id
    again = xapp.control(GNB, ECHO, call_process_id=call_process_id).result()
    assert again.cause.name == "ric-call-process-id-invalid"


def test_the_simulator_waits_for_a_ric_that_starts_later(idle_ric):
    idle_ric.simulator().wait_log("connecting")
    idle_ric.start()
    idle_ric.wait_node(GNB)


@pytest.mark.kernel
def test_reports_resume_after_e2term_crashes(ric, simulator, xapp):
    subscription = xapp.subscribe(GNB, ECHO, EVERY_10_MS)
    subscription.succeeds()
    ric.restart("e2term")
    subscription.event("interrupted")
    subscription.event("restored")
    latest = max((line.received_us for line in subscription.unread()), default=0)
    while subscription.indication().received_us <= latest:
        pass
