"""The test node's codecs and SCTP are right, so that what other tests conclude from them holds."""

import itertools

import pytest
from support import e2ap
from support.envelope import Envelope
from support.environment import TRANSPORT, vectors
from support.sctp.packets import crc32c


def test_the_codec_holds_every_e2ap_vector_both_ways():
    codec = e2ap.protocol().codec
    assert len(vectors("e2ap-v07.00")) > 400
    for name, vector in vectors("e2ap-v07.00").items():
        assert codec.decode(vector["type"], bytes.fromhex(vector["hex"])) == vector["value"], name
        assert codec.encode(vector["type"], vector["value"]).hex().upper() == vector["hex"], name


def test_the_envelope_gives_back_every_captured_pdu():
    for name, vector in vectors("flexric-dialogue").items():
        assert bytes(Envelope.parse(bytes.fromhex(vector["hex"]))).hex().upper() == vector["hex"], name


def test_a_test_controls_order_criticality_and_unknown_ies():
    ies = [(999, e2ap.Raw(b"\xAB"), "notify"), ("TransactionID", 7, "ignore"), (49, 8), ("Cause", None)]
    envelope = Envelope.parse(e2ap.protocol().encode("ResetRequest", ies, criticality="ignore"))
    assert envelope == Envelope(0, 3, 1, ((999, 2, b"\xAB"), (49, 1, b"\0\7"), (49, 0, b"\0\x08")))


def test_the_codec_refuses_trailing_octets():
    with pytest.raises(ValueError, match="left over"):
        e2ap.protocol().codec.decode("E2AP-PDU", e2ap.protocol().encode("E2RemovalRequest", {49: 1}) + b"\0")


def test_the_checksum_is_crc32c():
    assert crc32c(b"123456789") == 0xE3069283


@pytest.mark.skipif(TRANSPORT != "udp", reason="the kernel's stack is not ours to test")
def test_the_udp_client_makes_up_for_lost_packets(node, xapp, monkeypatch):
    subscription, request = xapp.subscribed(node)
    transmit, count = node.link._transmit, itertools.count()
    monkeypatch.setattr(node.link, "_transmit", lambda chunks: None if next(count) in (0, 7, 30) else transmit(chunks))
    message = bytes(range(251)) * 200
    node.indicate(request, message)
    assert subscription.indication().message == message.hex().upper()
