"""Vectors from other encoders, and encodings worked out from X.691, hold both ways."""

import random

import pytest

from codec_tools import OWN_VECTORS, SCHEMAS, check_both_ways, convert, read_vectors
from support.environment import shared

KPM = "e2sm-kpm-v03.00"
KPM2 = "e2sm-kpm-v02.03"
RC = "e2sm-rc-v01.03"
V01 = "e2ap-v01.01"
BLOCK = 16384


@pytest.mark.parametrize("schema", ["e2ap-v07.00", "e2ap-v03.01", "e2ap-v02.03", KPM])
def test_own_vectors(schema):
    check_both_ways(read_vectors(OWN_VECTORS / f"{schema}.jsonl"))


@pytest.mark.parametrize("type_name, encoding, old, new", [
    ("Cause", "34", {"protocol": "semantic-error"}, {"transport": "transport-resource-unavailable"}),
    ("RICtimeToWait", "04", "w1ms", "w2ms"),
    ("RICcontrolAckRequest", "20", "ack", "noAck"),
])
def test_the_same_bytes_mean_something_else_in_v01(type_name, encoding, old, new):
    check_both_ways([{"schema": V01, "type": type_name, "hex": encoding, "value": old}])
    assert convert("decode", [{"type": type_name, "hex": encoding}]) == [{"value": new}]


@pytest.mark.parametrize("schema", SCHEMAS)
def test_all_generated_vectors(schema):
    check_both_ways(read_vectors(shared(f"vectors/{schema}.jsonl")))


def test_rc_queries_of_a_later_version_decode():
    vectors = read_vectors(shared("vectors/e2sm-rc-v06.00.jsonl"))
    queries = [vector | {"schema": "e2sm-rc-v05.00"} for vector in vectors if "Query" in vector["type"]]
    assert {vector["type"] for vector in queries} == {f"E2SM-RC-Query{x}" for x in ("Header", "Definition", "Outcome")}
    assert [answer for answer in convert("decode", queries) if "error" in answer] == []
    check_both_ways([vector for vector in queries if vector["type"] == "E2SM-RC-QueryDefinition"])


def test_real_pdus():
    vectors = [vector for vector in read_vectors(shared("vectors/real.jsonl")) if vector["schema"] in SCHEMAS]
    valid = [vector for vector in vectors if "error" not in vector]
    assert {vector["schema"] for vector in valid} >= {V01, "e2ap-v02.03", "e2ap-v03.01", KPM, KPM2, RC}
    check_both_ways(valid)


def test_a_real_pdu_keeps_its_unknown_ies():
    vector, = [v for v in read_vectors(shared("vectors/real.jsonl")) if v["name"] == "osc-submgr-delete-required"]
    decoded, = convert("decode", [vector])
    assert [ie["id"] for ie in decoded["value"]["initiatingMessage"]["value"]["protocolIEs"]] == [50]
    assert convert("encode", [decoded]) == [{"hex": vector["hex"]}]


def test_the_flexric_dialogue_encodes_back_to_its_bytes():
    pdus = read_vectors(OWN_VECTORS / "flexric-dialogue.jsonl")
    assert convert("encode", convert("decode", pdus)) == [{"hex": pdu["hex"].upper()} for pdu in pdus]


def counted(data, unit=1):
    """X.691 11.9.3.5 to 11.9.3.8, for units of whole octets."""
    count = len(data) // unit
    if count < BLOCK:
        return (bytes([count]) if count < 128 else (0x8000 | count).to_bytes(2, "big")) + data
    blocks = min(count // BLOCK, 4)
    return bytes([0xC0 | blocks]) + data[:blocks * BLOCK * unit] + counted(data[blocks * BLOCK * unit:], unit)


def indication_of(payload):
    ie = bytes.fromhex("001A00") + counted(counted(payload))
    ies = [{"id": 26, "criticality": "reject", "value": payload.hex().upper()}]
    message = {"procedureCode": 5, "criticality": "ignore", "value": {"protocolIEs": ies}}
    return {"name": len(payload), "hex": (bytes.fromhex("000540") + counted(bytes.fromhex("000001") + ie)).hex(),
            "value": {"initiatingMessage": message}}


@pytest.mark.parametrize("boundary", [128, BLOCK, BLOCK + 128, 2 * BLOCK, 4 * BLOCK, 5 * BLOCK, 8 * BLOCK])
def test_each_of_three_nested_lengths_crosses_the_boundary(boundary):
    payload = random.Random(boundary).randbytes(boundary + 1)
    check_both_ways([indication_of(payload[:size]) for size in range(boundary - 14, boundary + 2)])


def test_an_error_within_fragments_has_the_offset_in_the_input():
    ies = bytes.fromhex("000002 001A00") + counted(counted(bytes(5 * BLOCK))) + bytes.fromhex("000500 02 FFFF")
    pdu = bytes.fromhex("000540") + counted(ies)
    answer, = convert("decode", [{"hex": pdu.hex()}])
    assert answer["error"].endswith(f"RANfunctionID: at byte {len(pdu) - 1}: the number is above its limit of 4095")


@pytest.mark.parametrize("count", [127, 128, BLOCK - 1, BLOCK, BLOCK + 1, 4 * BLOCK, 5 * BLOCK + 130])
def test_long_lists(count):
    numbers = [index % 251 for index in range(count)]
    items = b"".join(bytes([0, number]) for number in numbers)
    check_both_ways([{"schema": KPM, "type": "MeasurementRecord", "hex": counted(items, 2).hex(),
                      "value": [{"integer": number} for number in numbers]}])


@pytest.mark.parametrize("type_name, encoding, value", [
    ("TransactionID", "00FF", 255),
    ("TransactionID", "80020100", 256),
    ("TransactionID", "8001FF", -1),
    ("TransactionID", "80087FFFFFFFFFFFFFFF", 2**63 - 1),
    ("TransactionID", "80088000000000000000", -2**63),
    ("TimeToWait", "80", 6),
    ("TimeToWait", "BF", 69),
    ("TimeToWait", "C00140", 70),
    ("Cause", "8102ABCD", {"unknown_extension": {"index": 7, "value": "ABCD"}}),
    ("RANfunctionOID", "00000200E922", "\0é\""),
    ("RANfunctionOID", "8000", ""),
    ("E2AP-PDU", "00C88002ABCD",
     {"initiatingMessage": {"procedureCode": 200, "criticality": "notify", "value": "ABCD"}}),
    ("E2AP-PDU", "800100", {"unknown_extension": {"index": 3, "value": "00"}}),
    ("ResetResponse", "0000031234800177003140020002003100020001", {"protocolIEs": [
        {"id": 0x1234, "criticality": "notify", "value": "77"},
        {"id": 49, "criticality": "ignore", "value": 2},
        {"id": 49, "criticality": "reject", "value": 1}]}),
])
def test_what_a_later_version_or_an_odd_peer_sends(type_name, encoding, value):
    check_both_ways([{"type": type_name, "hex": encoding, "value": value}])


@pytest.mark.parametrize("type_name, encoding, value", [
    ("RICrequestID", "80 0001 0002 01 01AA", {"ricRequestorID": 1, "ricInstanceID": 2}),
    ("RICrequestID", "80 0001 0002 80 41 0000000000000000 80 01AA", {"ricRequestorID": 1, "ricInstanceID": 2}),
    ("RICaction-ToBeSetup-Item", "80 07 00 A8 020009 01AA",
     {"ricActionID": 7, "ricActionType": "report", "ricActionExecutionOrder": 9}),
    ("ResetResponse", "80 0000 01 01AA", {"protocolIEs": []}),
])
def test_unknown_additions_are_skipped(type_name, encoding, value):
    assert convert("decode", [{"type": type_name, "hex": encoding}]) == [{"value": value}]


def test_a_shorter_bitmap_leaves_the_later_additions_absent():
    request = {"schema": KPM, "type": "MeasurementLabel", "hex": "C0000002 03000000"}
    assert convert("decode", [request]) == [{"value": {"noLabel": "true", "ssbIndex": 1}}]


def real(contents, value, canonical=None):
    def encoding(text):
        return (b"\x20" + counted(bytes.fromhex(text))).hex()

    return {"name": contents, "schema": KPM, "type": "MeasurementRecordItem", "hex": encoding(contents),
            "value": {"real": value}, "reencoded": encoding(contents if canonical is None else canonical)}


def test_every_form_of_real():
    check_both_ways([
        real("", 0.0), real("43", -0.0), real("40", "INF"), real("41", "-INF"), real("42", "NaN"),
        real("800001", 1.0), real("C0FF03", -1.5), real("80C90CCCCCCCCCCCCD", 0.1),
        real("81FBCE01", 5e-324), real("8103CB1FFFFFFFFFFFFF", 1.7976931348623157e308),
        real("80000004", 4.0, "800201"), real("900101", 8.0, "800301"), real("A40101", 32.0, "800501"),
        real("83010201", 4.0, "800201"), real("827FFFFF01", "INF", "40"),
        real("8000" + "01" + "00" * 11, 2.0**88, "805801"),
        real("01" + b" -12".hex(), -12.0, "C00203"), real("02" + b"1,5".hex(), 1.5, "80FF03"),
        real("03" + b"25.E-2".hex(), 0.25, "80FE01"),
    ])


def test_malformed_reals():
    malformed = ["80", "8000", "B00001", "8300", "44", "4000", "0431", "01", "0131" + b"x".hex(), "03" + b"1E".hex()]
    for answer in convert("decode", [real(contents, None) for contents in malformed]):
        assert answer == {"error": "MeasurementRecordItem.real: at byte 1: the REAL is malformed"}
