"""SCTP as a node sees it: sizes, addresses, payload protocols, and peers that misbehave."""

import random
import socket

import pytest
from support import e2ap
from support.node import gnb, same_request

pytestmark = pytest.mark.kernel

MIB = 1 << 20


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


def indication_of_size(subscription, size):
    """A PDU of exactly that many octets, and the message in it."""
    def encode(message):
        ies = same_request(subscription) | {15: 1, 28: "report", 25: "48", 26: message}
        return e2ap.protocol().encode("RICindication", ies)

    length = size
    for _ in range(4):
        length -= len(encode(bytes(length))) - size
    assert len(encode(noise(length))) == size
    return encode(noise(length)), noise(length).hex().upper()


def has_ipv6():
    try:
        with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as probe:
            probe.bind(("::1", 0))
        return True
    except OSError:
        return False


def test_a_message_of_1_mib_is_reassembled_and_one_octet_more_is_skipped(node, xapp):
    subscription, request = xapp.subscribed(node)
    largest, message = indication_of_size(request, MIB)
    node.send_bytes(largest)
    node.send_bytes(indication_of_size(request, MIB + 1)[0])
    node.indicate(request, "01")
    assert [subscription.indication().message for _ in range(2)] == [message, "01"]


@pytest.mark.settings({"e2.max_message": "2K"})
def test_the_limit_is_a_setting_and_holds_in_both_directions(node, xapp):
    subscription, request = xapp.subscribed(node)
    control = xapp.control(node, message="00" * 2048, wait=True)
    assert control.result().status in ("invalid", "refused") and "e2.max_message" in control.result().message
    xapp.round_trip(node)

    node.send_bytes(indication_of_size(request, 2049)[0])
    assert node.expect("ErrorIndication")["Cause"] == {"ricService": "ric-resource-limit"}
    largest, message = indication_of_size(request, 2048)
    node.send_bytes(largest)
    assert subscription.indication().message == message


def test_a_large_control_reaches_the_node_whole(node, xapp):
    message = noise(MIB - 100).hex().upper()
    xapp.control(node, message=message, no_ack=True).succeeds()
    assert node.expect("RICcontrolRequest")["RICcontrolMessage"] == message


@pytest.mark.skipif(not has_ipv6(), reason="this machine has no IPv6 loopback")
@pytest.mark.settings({"e2.address": "::1"})
def test_a_node_connects_over_ipv6(ric, node, xapp):
    xapp.round_trip(node)
    assert [link.peer for link in ric.wait_node(node).associations] == [f"[::1]:{node.link.local_port}"]


def test_any_ppid_and_stream_is_accepted_and_70_is_sent(ric, xapp):
    for number, ppid in enumerate([0, 70, 71, 72, 0x46000000, 0xFFFFFFFF]):
        node = ric.connect(gnb(number), ppid=ppid)
        node.set_up()
        xapp.wait_node(node)
        subscription, request = xapp.subscribed(node)
        node.indicate(request, "01", stream=node.link.streams - 1)
        assert subscription.indication().message == "01"
        assert {datagram.ppid for datagram in node.received} == {70}


def test_a_node_with_a_single_stream_is_served_on_it(ric, xapp):
    node = ric.connect(streams=1)
    node.set_up()
    xapp.wait_node(node)
    xapp.subscribed(node)
    xapp.round_trip(node)


@pytest.mark.parametrize("end", ["shutdown", "abort"])
def test_a_node_that_leaves_is_seen_to(ric, node, end):
    getattr(node.link, end)()
    ric.wait_node(node, connected=False)


def test_nodes_are_told_when_e2term_stops(ric, node):
    ric.stop("e2term")
    node.wait_down()
    ric.wait_node(node, connected=False)


@pytest.mark.settings({"e2.heartbeat_ms": 50, "e2.max_retransmits": 2})
def test_heartbeats_find_a_dead_node_and_spare_an_idle_one(ric, node, xapp):
    dead = ric.node(gnb(2))
    dead.link.freeze()
    xapp.wait_node(dead, connected=False)
    xapp.round_trip(node)


@pytest.mark.settings({"e2.send_queue": "64K"})
def test_a_node_that_never_reads_blocks_no_other_and_loses_nothing_that_was_taken(ric, node, xapp):
    deaf = ric.node(gnb(2))
    deaf.link.stop_reading()
    statuses = []
    while "busy" not in statuses:
        assert len(statuses) < 500, "nothing bounds what waits for the node"
        control = xapp.control(deaf, header=f"{len(statuses):04X}", message="00" * 30000, no_ack=True)
        statuses.append(control.result().status)
    xapp.round_trip(node)

    deaf.link.read_on()
    assert set(statuses[:-1]) == {"ok"}
    for number in range(len(statuses) - 1):
        assert deaf.expect("RICcontrolRequest")["RICcontrolHeader"] == f"{number:04X}"
    xapp.round_trip(deaf)


def test_garbage_from_nodes_harms_nothing(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    valid, _ = indication_of_size(request, 60)
    garbage = [valid[:size] for size in range(1, len(valid))] + [noise(1 + seed, seed) for seed in range(100)]
    stranger = ric.connect(gnb(2))
    for data in garbage:
        node.send_bytes(data)
    stranger.send_bytes(noise(50))

    for sender in (node, stranger):
        assert sender.expect("ErrorIndication")["Cause"] == {"protocol": "transfer-syntax-error"}
    node.indicate(request, "01")
    assert subscription.indication().message == "01"
    xapp.round_trip(ric.node(gnb(3)))
    assert list(ric.nodes()) == [node.name, gnb(3).name]
