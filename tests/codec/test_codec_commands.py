"""The command line of `lyric decode` and `lyric encode`."""

import json
import subprocess

import pytest

from codec_tools import LYRIC, convert, lyric

HEX = "2003000900000100310002002A"
VALUE = {"successfulOutcome": {"procedureCode": 3, "criticality": "reject", "value": {
    "protocolIEs": [{"id": 49, "criticality": "reject", "value": 42}]}}}
BYTES = bytes.fromhex(HEX)
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16-le", "utf-16-be"]


def saved(text, encoding):
    """As an editor on Windows would."""
    return (("\ufeff" if "16" in encoding else "") + text.replace("\n", "\r\n")).encode(encoding)


def decoded(*arguments, stdin=b""):
    code, output, errors = lyric("decode", *arguments, stdin=stdin)
    assert (code, errors) == (0, "")
    return json.loads(output)


@pytest.mark.parametrize("text", [
    HEX, HEX.lower(), f"0x{HEX}", BYTES.hex(" "), BYTES.hex(":"), BYTES.hex("-"), BYTES.hex(" ", -2), f'"{HEX}"',
    f"'{HEX}'H", f"{HEX[:5]}\r\n{HEX[5:]}", "{" + ",\n".join(map(hex, BYTES)) + "};",
    "".join(f"\\x{byte:02x}" for byte in BYTES), BYTES.hex(" ").replace(" ", "\u00a0"),
])
def test_hex_as_people_write_it(text):
    assert decoded(text) == VALUE


def test_hex_in_several_arguments_and_raw_bytes():
    assert decoded(*BYTES.hex(" ").split()) == VALUE
    assert decoded("-", stdin=BYTES) == VALUE


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_files_and_standard_input(tmp_path, encoding):
    path = tmp_path / "input"
    path.write_bytes(saved(HEX + "\n", encoding))
    assert decoded(path) == decoded(stdin=path.read_bytes()) == VALUE
    path.write_bytes(saved(json.dumps(VALUE, indent=2), encoding))
    assert lyric("encode", path) == (0, HEX + "\n", "")
    path.write_bytes(saved(f"{json.dumps({'value': VALUE})}\n\n{json.dumps({'value': VALUE})}", encoding))
    assert lyric("encode", "--jsonl", path) == (0, f'{{"hex":"{HEX}"}}\n' * 2, "")


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_characters_beyond_ascii(encoding):
    line = saved('{"name": "€𝄞", "type": "RANfunctionOID", "value": "é"}', encoding)
    assert lyric("encode", "--jsonl", stdin=line) == (0, '{"hex":"000000E9"}\n', "")


def test_schema_and_type_options():
    options = ["--schema", "e2sm-kpm-v03.00", "--type=eventtriggerdefinition"]
    value = {"eventDefinition-formats": {"eventDefinition-Format1": {"reportingPeriod": 1000}}}
    assert lyric("encode", json.dumps(value), *options) == (0, "0803E7\n", "")
    assert decoded(*options, "0803E7") == value
    assert convert("decode", [{"hex": "0803E7"}], *options) == [{"value": value}]


def test_only_v02_renames_the_e1_member():
    requests = [{"schema": schema, "type": "E2nodeComponentInterfaceE1", "hex": "0005"}
                for schema in ("e2ap-v02.03", "e2ap-v03.01")]
    assert convert("decode", requests) == [{"value": {"gNB-CU-CP-ID": 5}}, {"value": {"gNB-CU-UP-ID": 5}}]


def test_reals_are_printed_with_no_needless_digits():
    options = ["--schema", "e2sm-kpm-v03.00", "--type", "MeasurementRecordItem"]
    assert '"real": 0.1\n' in lyric("decode", *options, "200980C90CCCCCCCCCCCCD")[1]


def test_a_missing_ie_gets_a_warning():
    code, output, errors = lyric("decode", "20030003000000")
    assert (code, errors) == (0, "lyric decode: warning: in ResetResponse, IE 49 TransactionID is missing\n")
    assert json.loads(output)["successfulOutcome"]["value"] == {"protocolIEs": []}


@pytest.mark.parametrize("command", ["decode", "encode"])
def test_the_example_in_the_help_runs(command):
    code, output, _ = lyric(command, "--help")
    assert code == 0 and "e2sm-kpm-v03.00" in output
    example, = [line for line in output.splitlines() if line.startswith("Example: lyric ")]
    subprocess.run(["sh", "-c", example.replace("Example: lyric", '"$0"'), LYRIC], check=True, capture_output=True)


@pytest.mark.parametrize("arguments, code, message", [
    (["decode", "--shema", "x"], 2, "there is no option --shema"),
    (["decode", "--type"], 2, "--type needs a value"),
    (["decode", "--schema", "e2ap-v9", HEX], 2, "use one of e2ap-v07.00, "),
    (["decode", "--schema", "e2sm-kpm-v03.00", HEX], 2, "needs a type, such as ActionDefinition, "),
    (["decode", "--type", "RICindicaton", HEX], 2, "did you mean RICindication?"),
    (["encode", "{", "}"], 2, "more than one input"),
    (["decode"], 1, "the input is empty"),
    (["decode", "/"], 1, "cannot read /: Is a directory"),
    (["decode", "pdu.hex"], 1, "\"pdu.hex\" is neither a file nor hex: character 1, 'p', is not a hex digit"),
    (["decode", "--jsonl", "pdus.jsonl"], 1, '"pdus.jsonl" is neither a file nor JSON'),
    (["decode", "20 030"], 1, "from character 4 has an odd number of digits"),
    (["decode", HEX[:-2]], 1,
     "E2AP-PDU.successfulOutcome.Reset.protocolIEs[0].TransactionID: at byte 12: the input ends"),
    (["decode", HEX + "00"], 1, "E2AP-PDU: at byte 13: 1 byte is left after the value"),
    (["encode", '{"a": 1,\n "a": 2}'], 1, "bad JSON at line 2"),
])
def test_refusals(arguments, code, message):
    result = lyric(*arguments)
    assert result[:2] == (code, "") and message in result[2]


@pytest.mark.parametrize("type_name, value, message", [
    ("RANfunctionID", 4096, "RANfunctionID: 4096 is not in 0..4095"),
    ("RANfunctionID", "1", "RANfunctionID: expected an integer, found a string"),
    ("RICrequestID", {"ricRequestorID": 1}, 'RICrequestID: the member "ricInstanceID" is missing'),
    ("RICrequestID", {"é": 1}, 'RICrequestID: "??" is not one of: ricRequestorID, ricInstanceID'),
    ("RICcontrolAckRequest", "nAck", 'RICcontrolAckRequest: "nAck" is not one of: noAck, ack'),
    ("Cause", {}, "Cause: a CHOICE takes one member, not 0"),
    ("Cause", {"unknown_extension": {"index": 0, "value": "00"}},
     "Cause: alternative 0 is not unknown: it is ricRequest"),
    ("PLMN-Identity", "00F1", "PLMN-Identity: the size 2 is not in 3..3"),
    ("RANfunctionOID", "a€", "RANfunctionOID: character 2 does not fit an octet; use ASCII"),
    ("GNB-ID-Choice", {"gnb-ID": {"value": "0001", "length": 22}},
     "GNB-ID-Choice.gnb-ID: 22 bits take 6 hex digits, not 4"),
    ("GNB-ID-Choice", {"gnb-ID": {"value": "00019B", "length": 22}},
     "GNB-ID-Choice.gnb-ID: bits are set after the first 22; pad with zeros on the right"),
    ("ResetResponse", {"protocolIEs": [{"id": 49, "criticality": 0, "value": 1}]},
     "ResetResponse.protocolIEs[0].criticality: expected reject, ignore or notify"),
    ("ResetResponse", {"protocolIEs": [{"id": 94, "criticality": "reject", "value": 1}]},
     "ResetResponse.protocolIEs[0]: the id 94 is not known here; correct it, or give the value in hex"),
    ("ResetResponse", {"protocolIEs": [{"id": 65536, "criticality": "reject", "value": "00"}]},
     "ResetResponse.protocolIEs[0]: the id 65536 is not in 0..65535"),
])
def test_bad_values(type_name, value, message):
    assert convert("encode", [{"type": type_name, "value": value}]) == [{"error": message}]


def test_a_bad_line_does_not_stop_the_rest():
    lines = [b"\xff{", b"[]", b'{"hex": 5}', b'{"hex": "0g"}', b'{"hex": "00", "schema": "x"}', b'{"hex": ""}',
             json.dumps({"hex": HEX}).encode()]
    code, output, _ = lyric("decode", "--jsonl", stdin=b"\n".join(lines))
    answers = [json.loads(line) for line in output.splitlines()]
    assert code == 1 and [list(answer) for answer in answers] == [["error"]] * 6 + [["value"]]


def test_each_line_is_answered_before_the_next_is_read():
    with subprocess.Popen([LYRIC, "decode", "--jsonl"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(json.dumps({"hex": HEX}).encode() + b"\n")
        process.stdin.flush()
        assert json.loads(process.stdout.readline()) == {"value": VALUE}


def test_endless_input_is_refused():
    code, _, errors = lyric("decode", "/dev/zero")
    assert code == 1 and "longer than 64 MiB" in errors


def test_a_full_disk_is_reported():
    with open("/dev/full", "w") as full:
        done = subprocess.run([LYRIC, "decode", HEX], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "cannot write the output" in done.stderr
