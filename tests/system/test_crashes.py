"""Daemons and nodes that die. `make chaos` runs the first test's rounds for longer."""

import time

import pytest

from chaos.crashes import Crashes
from support.node import KPM, function, gnb
from support.rest import metrics, wait_taken
from support.usage import MIB

MAX_HELD = 1024
OVERLOAD = {"misc": "control-processing-overload"}


# Only its timer ends a request that submgr had stored, and died before sending.
@pytest.mark.settings({"timers.create_ms": 3000, "xapp.lease_ms": 300000, "e2.max_retransmits": 100})
def test_nothing_is_lost_or_doubled_while_daemons_are_killed_and_stopped_under_load(idle_ric):
    crashes = Crashes(idle_ric, seed=1)
    crashes.run(duration_s=0)
    assert crashes.kills.total() == 10 and crashes.stops.total() == 9


@pytest.mark.parametrize("seen_to_go", [True, False], ids=["aborts", "falls silent"])
def test_a_subscription_that_crashes_its_node_is_held_back_ever_longer(ric, node, xapp, seen_to_go):
    subscription, _ = xapp.subscribed(node)
    waits_s = []
    while len(waits_s) < 2:
        crashed_s = time.monotonic()
        node.link.abort() if seen_to_go else node.link.freeze()
        node = ric.node()
        node.expect("RICsubscriptionRequest")
        if ric.daemons["submgr"].log.count("may be crashing the node") > len(waits_s):
            waits_s.append(time.monotonic() - crashed_s)
        assert len(ric.test_nodes) < 10, "it is never held back"
    # A busy machine can only lengthen these.
    assert waits_s[0] > 0.99 and waits_s[1] > 1.99

    node.link.abort()
    node = ric.node()
    other, _ = xapp.subscribed(node, trigger="01")
    request = node.admit()
    node.indicate(request, "0A")
    assert subscription.indication().message == "0A"


def test_the_deaths_of_e2term_are_not_held_against_a_subscription(ric, node, xapp):
    subscription, _ = xapp.subscribed(node)
    for _ in range(4):
        ric.restart("e2term")
        subscription.event("interrupted")
        ric.node().admit()
        subscription.event("restored")
    assert "may be crashing" not in ric.daemons["submgr"].log


def service_update(number, definition="00"):
    return "RICserviceUpdate", {"TransactionID": number % 256,
                                "RANfunctionsModified": [function(KPM, number, definition=definition)]}


def modification_required(number):
    return "RICsubscriptionModificationRequired", {
        "RICrequestID": {"ricRequestorID": number, "ricInstanceID": number}, "RANfunctionID": KPM,
        "RICactionsRequiredToBeRemoved-List": [{"ricActionID": 1, "cause": {"misc": "unspecified"}}]}


@pytest.mark.parametrize("manager, message, refusal, answer, number_in", [
    ("e2mgr", service_update, "RICserviceUpdateFailure", "RICserviceUpdateAcknowledge",
     lambda pdu: pdu["TransactionID"]),
    ("submgr", modification_required, "RICsubscriptionModificationRefuse", "RICsubscriptionModificationRefuse",
     lambda pdu: pdu["RICrequestID"]["ricInstanceID"] % 256),
], ids=["e2mgr", "submgr"])
def test_so_many_messages_are_held_for_a_dead_manager(ric, node, manager, message, refusal, answer, number_in):
    quiet = ric.node(gnb(2))
    ric.kill(manager)
    for number in range(1, MAX_HELD + 3):
        node.send(*message(number))
    for number in (MAX_HELD + 1, MAX_HELD + 2):
        refused = node.expect(refusal)
        assert (number_in(refused), refused["Cause"]) == (number % 256, OVERLOAD)
    quiet.send(*message(7))
    quiet.link.flush()

    ric.start(manager)
    for sender, numbers in ((node, range(1, MAX_HELD + 1)), (quiet, [7])):
        assert [number_in(sender.expect(answer)) for _ in numbers] == [number % 256 for number in numbers]
    counted = metrics(ric)
    assert counted['lyric_dropped_total{reason="manager_away"}'] == 2
    assert counted[f'lyric_queue_bytes{{queue="{manager}"}}'] == 0


def test_what_is_held_for_a_dead_manager_takes_no_room_from_the_other(ric, node, xapp):
    ric.kill("e2mgr")
    for number in range(MAX_HELD + 1):
        node.send(*service_update(number))
    assert node.expect("RICserviceUpdateFailure")["Cause"] == OVERLOAD
    xapp.subscribed(node)


@pytest.mark.settings({"e2.max_message": "64K"})
def test_so_many_bytes_are_held_for_a_dead_manager(ric, node):
    size, bound, sent = 60000, 4 * 65536 + MIB, 30
    ric.kill("e2mgr")
    for number in range(sent):
        node.send(*service_update(number, bytes(size)))
    held = node.expect("RICserviceUpdateFailure")["TransactionID"]
    assert bound / 2 < held * size < bound + size
    for _ in range(sent - held - 1):
        assert node.expect("RICserviceUpdateFailure")["Cause"] == OVERLOAD

    ric.start("e2mgr")
    assert [node.expect("RICserviceUpdateAcknowledge")["TransactionID"] for _ in range(held)] == list(range(held))
    wait_taken(ric, "e2mgr")


@pytest.mark.settings({"e2.max_message": "64K"})
@pytest.mark.parametrize("end", ["resumes", "dies"])
def test_repeated_setups_count_as_held_until_a_stopped_manager_has_read_them(ric, node, end):
    size, bound, sent = 60000, 4 * 65536 + MIB, 30
    ric.daemons["e2mgr"].pause()
    for number in range(sent):
        node.request_setup([function(KPM, definition=bytes(size))], transaction=number)
    held = node.expect("E2setupFailure")["TransactionID"]
    assert bound / 2 < held * size < bound + size
    for _ in range(sent - held - 1):
        assert node.expect("E2setupFailure")["Cause"] == OVERLOAD

    if end == "dies":
        ric.kill("e2mgr")
        ric.start("e2mgr")
    else:
        ric.daemons["e2mgr"].resume()
    wait_taken(ric, "e2mgr")
    assert node.set_up(transaction=sent)["TransactionID"] == sent
