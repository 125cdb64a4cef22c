"""`lyric kpm`, `events` and `trace`, and what a node's text may do to a terminal."""

import json
import re
import signal
import subprocess

import pytest
from support import e2ap
from support.environment import real, vectors
from support.kpm import KPM_OID, SRSRAN, indicate_srsran, real_node, simulated_gnb
from support.node import COMPONENT, KPM, function, gnb
from support.waiting import PATIENCE, wait_for
from test_cli import next_line, output_of

POISON = b"\x1b[2J\x7f\r"
CONTROL_CHARACTER = re.compile(r"[^\n -~]")


def following(ric, *arguments, sources=1):
    process = ric.spawn(arguments[0], "bin/lyric", *arguments, stdout=subprocess.PIPE, bufsize=0)
    wait_for(lambda: process.log.count("following the") == sources, f"{arguments[0]} to begin")
    return process


def objects_of(process):
    return [json.loads(line) for line in output_of(process)]


def test_kpm_and_the_functions_of_a_simulated_node(ric):
    name = simulated_gnb(ric)
    offered = json.loads(ric.lyric("node", name, "--json").stdout)["functions"][0]["decoded"]["styles"][0]["metrics"]
    page = ric.lyric("node", name).stdout
    assert re.search(r"Style 1, .*\n((?:    .*\n)+)", page)[1].split() == offered
    assert re.search(r"^control +2 .* 6 ", page, re.MULTILINE)

    def kpm(*arguments, status=0):
        return ric.lyric("kpm", "--period", 20, *arguments, status=status)

    reports = [json.loads(line) for line in kpm(name, "--count", 2, "--json").stdout.splitlines()]
    assert [[sample["metric"] for sample in report["samples"]] for report in reports] == [offered] * 2
    rows = [line.split() for line in kpm("gnb_*", "DRB.UEThpDl", "--style", 4, "DRB.UEThpUl", "--count", 1)
            .stdout.splitlines()]
    assert [(row[1], row[3]) for row in rows] == [(name, "DRB.UEThpDl"), (name, "DRB.UEThpUl")] * 4
    assert len({row[2] for row in rows}) == 4 and all(float(row[4]) >= 0 for row in rows)
    assert "did you mean DRB.UEThpDl?" in kpm(name, "DRB.UEThpDL", status=2).stderr
    assert f"did you mean {name}?" in kpm(name + "0", status=4).stderr
    wait_for(lambda: not ric.subscriptions(), "the subscriptions to go")


def test_kpm_says_that_it_waits_for_a_first_node(ric):
    monitor = ric.spawn("kpm", "bin/lyric", "kpm", "gnb_*", "--period", 20, "--count", 1)
    monitor.wait_log(r"no connected node matches gnb_\*; waiting")
    simulated_gnb(ric)
    assert monitor.wait() == 0
    assert "waiting" not in ric.lyric("kpm", "gnb_*", "--period", 20, "--count", 1).stderr


def test_kpm_of_a_real_node_and_following_its_subscription(ric):
    node = real_node(ric, SRSRAN)
    arguments = ("kpm", node.name, "DRB.UEThpDl", "--style", 4, "--json")
    refused = ric.spawn("kpm", "bin/lyric", *arguments)
    node.answer(node.expect("RICsubscriptionRequest"), "RICsubscriptionFailure", {"Cause": {"misc": "unspecified"}})
    assert refused.wait() == 1 and "unspecified" in refused.log

    monitor = ric.spawn("kpm", "bin/lyric", *arguments, stdout=subprocess.PIPE)
    request = node.admit()
    monitor.wait_log("reports 1 metric")
    follow = ("subscription", "follow", ric.subscriptions()[0].id, "--count", 2)
    as_text, as_json = following(ric, *follow), following(ric, *follow, "--json")
    indicate_srsran(node, request)
    node.indicate(request, message="FF")
    samples = json.loads(next_line(monitor))["samples"]
    good, bad = objects_of(as_json)
    values = [(sample["ue"], sample["metric"], sample["value"]) for sample in samples]
    assert values == [(sample["ue"], sample["metric"], sample["value"]) for sample in good["kpm"]["samples"]] != []
    *lines, last = output_of(as_text)
    assert [line.split()[2:4] for line in lines] == [[ue, metric] for ue, metric, _ in values]
    assert "kpm" not in bad and "message=FF" in last
    monitor.send_signal(signal.SIGINT)
    node.confirm_delete(request)
    assert monitor.wait() == 0


def test_events_go_on_through_a_restart(ric, node):
    earlier = json.loads(ric.lyric("events", "--recent", "--type", "node.*", "--count", 1, "--json").stdout)
    assert (earlier["daemon"], earlier["type"], earlier["subject"]) == ("e2mgr", "node.connected", node.name)
    process = following(ric, "events", "--subject", gnb(3).name, sources=4)
    ric.restart("e2mgr")
    process.wait_log("e2mgr is away(.|\n)*of e2mgr again")
    ric.node(gnb(2))
    ric.node(gnb(3))
    assert next_line(process).split()[1:3] == ["node.connected", gnb(3).name]
    process.popen.stdout.close()
    assert process.wait() == 0


@pytest.mark.kernel
def test_trace_as_lines_and_decoded(ric, node, xapp):
    lines = following(ric, "trace", node.name, "--count", 5)
    decoded = following(ric, "trace", "--json", "--decode", "--count", 2)
    old = ric.connect(gnb(9))
    v01 = next(each for each in vectors("e2ap-v01.01").values() if each["name"].endswith("E2setupRequest-min"))
    old.link.send(bytes.fromhex(v01["hex"]), 0, 70)
    request, response = objects_of(decoded)
    assert (request["message"], request["v01"], request["value"]) == ("E2setupRequest", True, v01["value"])
    assert (response["direction"], response["v01"], "error" in response) == ("out", True, False)
    assert response["peer"] == f"127.0.0.1:{old.link.local_port}"

    _, request = xapp.subscribed(node)
    node.indicate(request, sn=7)
    node.send_bytes(b"\x00\x05\x40\x7f")
    shown = [re.sub(r"bytes=\d+ ?", "", line).split(" ", 2)[1:] for line in output_of(lines)]
    ids = "request={ricRequestorID}/{ricInstanceID} function=2".format(**request["RICrequestID"])
    assert {name for name, _ in shown} == {node.name}
    assert [text for _, text in shown[:3]] == [f"out RICsubscriptionRequest {ids}", f"in RICsubscriptionResponse {ids}",
                                               f"in RICindication {ids} action=1 sn=7"]
    assert "does not decode: " in shown[3][1] and "cause=transfer-syntax-error" in shown[4][1]


@pytest.mark.settings({"e2.refuse": gnb(3).name})
def test_the_trace_of_a_node_has_its_setup_and_no_other(ric):
    trace = following(ric, "trace", f"{gnb(2).name},{gnb(3).name}", "--json", "--count", 4)
    ric.node(gnb(1))
    ric.connect(gnb(4)).send_bytes(b"\x00\x01\x00\x7f")
    admitted, refused = ric.node(gnb(2)), ric.connect(gnb(3))
    refused.request_setup()
    first, second = (f"127.0.0.1:{node.link.local_port}" for node in (admitted, refused))
    assert [(each["message"], each["peer"]) for each in objects_of(trace)] == [
        ("E2setupRequest", first), ("E2setupResponse", first), ("E2setupRequest", second), ("E2setupFailure", second)]


@pytest.mark.parametrize("address, version", [("127.0.0.1", "ip"), ("::1", "ipv6")])
def test_tshark_opens_a_capture(make_ric, tmp_path, address, version):
    ric = make_ric({"e2.address": address})
    path = tmp_path / "e2.pcap"
    path.write_text("earlier")
    ric.lyric("trace", "--pcap", path, status=3)
    assert path.read_text() == "earlier"
    ric.start()
    assert "cannot write" in ric.lyric("trace", "--pcap", tmp_path / "no/such", status=1).stderr
    process = following(ric, "trace", "--pcap", path, "--count", 5)
    node = ric.connect(ppid=71)
    node.set_up()
    _, request = ric.xapp().subscribed(node, function_id=3)
    large = "".join(f"{number % 251:02x}" for number in range(140001))
    node.indicate(request, message="4D", header=large.upper())
    assert process.wait() == 0

    fields = (f"{version}.src", "sctp.dstport", "sctp.checksum.status", "ip.checksum.status", "e2ap.procedureCode",
              "e2ap.RICindicationHeader", "sctp.data_payload_proto_id")
    output = subprocess.run(["tshark", "-n", "-r", path, "-o", "sctp.checksum:CRC-32C", "-o", "ip.check_checksum:TRUE",
                             "-d", f"sctp.port=={ric.settings['e2.port']},e2ap", "-T", "fields",
                             *(f"-e{name}" for name in fields)],
                            capture_output=True, text=True, timeout=PATIENCE, check=True).stdout
    rows = [line.split("\t") for line in output.splitlines()]
    assert {(row[0], row[2], row[3]) for row in rows} == {(address, "1", "1" if version == "ip" else "")}
    inward, outward = str(ric.settings["e2.port"]), str(node.link.local_port)
    assert [(row[1], row[4]) for row in rows] == [(inward, "1"), (outward, "1"), (outward, "8"), (inward, "8"),
                                                  (inward, ""), (inward, ""), (inward, "5")]
    assert rows[-1][5] == large and [row[6] for row in rows[:2]] == ["71", "70"]


def test_trace_tells_of_messages_that_it_missed(ric, node, xapp):
    _, request = xapp.subscribed(node)
    process = ric.spawn("trace", "bin/lyric", "trace")
    process.wait_log("following")
    process.pause()
    for _ in range(24):
        node.indicate(request, message="AB" * 200000)
    xapp.round_trip(node)
    process.resume()
    wait_for(lambda: xapp.round_trip(node) or re.search(r"\d+ messages were dropped", process.log), "the remark")


def test_a_nodes_text_cannot_control_the_terminal(ric):
    trace = following(ric, "trace", "--decode", "--count", 2)
    definition = real(SRSRAN).upper().replace(b"DRB.UE".hex().upper(), POISON.hex().upper())
    component = COMPONENT | {"e2nodeComponentID": {"e2nodeComponentInterfaceTypeNG": {"amf-name": "marker"}}}
    setup = e2ap.protocol().encode("E2setupRequest", {
        "TransactionID": 1, "GlobalE2node-ID": gnb().value, "E2nodeComponentConfigAddition": [component],
        "RANfunctionsAdded": [function(KPM, oid=KPM_OID, definition=definition), function(9, oid="marker")]})
    node = ric.connect()
    node.send_bytes(bytes(setup).replace(b"marker", POISON))
    node.receive_bytes()
    texts = [trace.popen.stdout.read().decode("latin-1")]
    texts += [ric.lyric(*arguments).stdout for arguments in (
        ("node", node.name), ("node", node.name, "--json"), ("nodes", "--json"),
        ("decode", bytes(setup).replace(b"marker", POISON).hex()))]
    for text in texts:
        assert "[2J" in text and not CONTROL_CHARACTER.search(text), text
    assert trace.wait() == 0
