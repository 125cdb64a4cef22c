"""Small messages that claim huge counts or nest deeply. tests/unit/asn1/test_limits.c tries each list on its own."""

import json
import re
import resource
import subprocess
from pathlib import Path

from support.bits import Writer
from support.e2ap import Raw, protocol
from support.environment import BUILD
from support.node import COMPONENT, KPM, function, gnb, same_request
from support.waiting import PATIENCE

MIB = 1 << 20
RC, RC5 = "e2sm-rc-v01.03", "e2sm-rc-v05.00"
V01 = "e2ap-v01.01"
BLOCKS = b"\xC4" * 8


def nested(levels, count):
    """An RC control message of structures within structures. Each claims `count` members, and has one."""
    out = Writer()
    out.bits(0, 3)
    out.constrained(1, 0, 65535)
    for level in range(levels + 1):
        out.bits(0, 2)
        out.constrained(1, 1, 4294967295)
        if level == levels:
            out.bits(0b0_01_0_0, 5)
        else:
            out.bits(0b0_10_0_0_1, 6)
            out.constrained(count, 1, 65535)
    return out.finish()


def nested_definition(levels):
    """The same for the shape of a parameter, as a function's definition has it."""
    out = Writer()
    for level in range(levels + 1):
        out.bits(0b0_0_1_0, 4)
        out.constrained(1, 1, 65535)
        out.bits(level < levels, 2)
        out.bits(0, 1)
        out.constrained(1, 1, 4294967295)
        out.bits(0, 9)
        out.align()
        out.octets(b"p")
    return out.finish()


def nested_test(levels):
    """And for a condition on parameters."""
    out = Writer()
    for _ in range(levels):
        out.bits(0, 2)
        out.constrained(1, 1, 4294967295)
        out.bits(0b0_01_0, 4)
        out.constrained(1, 1, 65535)
    out.bits(0, 2)
    out.constrained(1, 1, 4294967295)
    out.bits(0b0_11_000_0_1_0_00, 11)
    return out.finish()


def cap_memory():
    resource.setrlimit(resource.RLIMIT_STACK, (MIB, MIB))
    # ASan's own tables exceed any cap.
    if b"__asan_init" not in (BUILD / "bin/lyric").read_bytes():
        resource.setrlimit(resource.RLIMIT_DATA, (16 * MIB, 16 * MIB))


def test_each_schema_refuses_them_within_16_mib():
    too_many, too_deep = "items cannot fit", "nest more than 100 deep"
    cases = [
        ("e2ap-v07.00", "E2AP-PDU", bytes.fromhex("00010003 00FFFF"), too_many),
        (V01, "E2AP-PDU", bytes.fromhex("00010003 00FFFF"), too_many),
        ("e2sm-kpm-v03.00", "IndicationMessage", bytes.fromhex("00 FFFE 000000"), too_many),
        ("e2sm-kpm-v02.03", "IndicationMessage", bytes.fromhex("00 0000 00") + BLOCKS, too_many),
        (RC5, "QueryOutcome", bytes.fromhex("00 FFFE 000000"), too_many),
        (RC, "ControlMessage", nested(3, 65535), too_many),
        (RC, "ControlMessage", nested(5000, 1000), too_deep),
        (RC, "ControlMessage", nested(3, 1), None),
        (RC, "RANParameter-Definition", nested_definition(5000), too_deep),
        (RC, "RANParameter-Definition", nested_definition(3), None),
        (RC, "RANParameter-Testing-Item", nested_test(5000), too_deep),
        (RC, "RANParameter-Testing-Item", nested_test(3), None),
    ]
    lines = "".join(json.dumps({"schema": schema, "type": name, "hex": data.hex()}) + "\n"
                    for schema, name, data, _ in cases)
    done = subprocess.run([BUILD / "bin/lyric", "decode", "--jsonl"], input=lines, capture_output=True, text=True,
                          timeout=PATIENCE, preexec_fn=cap_memory)
    answers = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, len(answers)) == (1, len(cases)), done.stderr
    for (schema, name, _, words), answer in zip(cases, answers):
        assert words in answer["error"] if words else "value" in answer, (schema, name, answer)


def peak_memory(process):
    return 1024 * int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])


def test_e2term_refuses_false_counts_and_passes_deep_payloads_on_unread(ric, node, xapp):
    subscription = xapp.subscribe(node)
    request = node.admit()
    subscription.succeeds()
    before = peak_memory(ric.daemons["e2term"])

    indication = same_request(request) | {15: 1, 28: "report", 25: "48"}
    encode = protocol().encode
    for pdu in (
        bytes.fromhex("00070003 00FFFF"),
        bytes.fromhex("000700") + BLOCKS,
        encode("RICserviceUpdate", {49: 1, 10: Raw(b"\xFF\0\0")}),
        encode("E2nodeConfigurationUpdate", {49: 1, 50: Raw(b"\x03\xFF\0\0")}),
        encode("RICindication", indication | {26: Raw(BLOCKS)}),
    ):
        node.send_bytes(pdu)
        assert node.receive()["Cause"] == {"protocol": "transfer-syntax-error"}, pdu.hex()

    stranger = ric.connect(gnb(2))
    stranger.send("E2setupRequest", {49: 1, 3: gnb(2).value, 10: Raw(b"\xFF\0\0"), 50: [COMPONENT]})
    assert stranger.receive()["Cause"] == {"protocol": "transfer-syntax-error"}
    stranger.set_up(functions=[function(KPM, definition=nested_definition(5000).hex())])

    deep = nested(5000, 1000).hex().upper()
    node.indicate(request, message=deep)
    assert subscription.indication().message == deep
    assert peak_memory(ric.daemons["e2term"]) - before < 8 * MIB
