"""The SDK's examples, each run as a user would run it."""

import csv
import io
import re
import signal

import pytest
from support import kpm
from support.node import KPM, function, gnb
from support.simulator import Simulator
from support.waiting import wait_for

GNB, DU = "gnb_001_001_000001", "gnbd_001_001_000001_1"


def simulate(ric, *arguments, node=GNB):
    sim = Simulator(ric, *arguments)
    ric.wait_node(node)
    return sim


class Table:
    """kpm_csv, writing to a file."""

    def __init__(self, ric, *arguments):
        self.path = ric.scratch / "kpm.csv"
        with open(self.path, "wb") as file:
            self.process = ric.spawn("kpm-csv", "examples/kpm_csv", *arguments, stdout=file)

    def rows(self):
        whole_lines = self.path.read_bytes().decode().rpartition("\r\n")[0]
        return list(csv.DictReader(io.StringIO(whole_lines, newline=""), strict=True))


@pytest.mark.parametrize("node, kind, target", [(GNB, ("--gnbs", 1), 8000), (DU, ("--cus", 1, "--dus", 1), 12000)])
def test_the_slice_controller_brings_the_slice_to_its_target(ric, node, kind, target):
    sim = simulate(ric, *kind, "--ues", 8, node=node)
    meter = kpm.SliceMeter(ric, node)
    assert wait_for(meter.kbps, "a report")[0] > 1.5 * target

    controller = ric.spawn("controller", "examples/slice_controller", node, 1, target)
    meter.wait_near(target, reports=5)
    assert [part.max < 100 for part in sim.do(f"@{node} radio").slices] == [True, False]
    assert re.search(rf"^\d+ kbit/s, target {target}, quota \d+%$", controller.log, re.MULTILINE)


def test_a_second_slice_controller_is_kept_off_the_slice_until_the_first_ends(ric):
    sim = simulate(ric)
    first = ric.spawn("first", "examples/slice_controller", GNB, 1, 1)
    wait_for(lambda: sim.do("radio").slices[0].max == 1, "the first controller's quota")
    second = ric.spawn("second", "examples/slice_controller", GNB, 1, 1000000)
    second.wait_log("rc/slice/00101/1")
    assert sim.do("radio").slices[0].max == 1
    first.stop()
    wait_for(lambda: sim.do("radio").slices[0].max == 100, "the second controller's quota")


@pytest.mark.parametrize("program, arguments, status, words", [
    ("slice_controller", (GNB, 1), 2, "usage"), ("slice_controller", (GNB, 256, 1), 2, "usage"),
    ("slice_controller", (GNB, 1, "8k"), 2, "usage"), ("slice_controller", ("*", 1, 1), 2, "usage"),
    ("slice_controller", ("nowhere", 1, 1), 1, "nowhere"), ("handover", (), 2, "usage"),
    ("handover", ("nowhere",), 1, "nowhere"), ("kpm_csv", ("nowhere",), 1, "nowhere")])
def test_wrong_arguments_are_named(ric, program, arguments, status, words):
    example = ric.spawn(program, f"examples/{program}", *arguments)
    assert example.wait() == status and words in example.log


def test_handover_accepts_a_request_and_rejects_the_way_straight_back(ric):
    sim = simulate(ric, "--ues", 1)
    sim.do("fade 1 1 40")
    example = ric.spawn("handover", "examples/handover", GNB)
    example.wait_log("^amf-ngap:1 to cell 4002: accepted$")
    sim.event("handover", ue=1, cell=2)
    sim.do("fade 1 2 60")
    sim.do("fade 1 1 0")
    sim.do("trace")
    example.wait_log("^amf-ngap:1 to cell 4001: rejected$")
    sim.event("received", message="RICcontrolRequest")
    assert sim.do("radio").ues[0].cell == 2
    example.stop(signal.SIGINT)


def test_kpm_csv_writes_a_row_for_each_sample(ric):
    simulate(ric)
    table = Table(ric, GNB, "RRC.ConnMean,RSRP")
    connections, power = wait_for(table.rows, "a report")[:2]
    assert int(connections.pop("time_us")) > 0
    assert connections == {"node": GNB, "ue": "", "metric": "RRC.ConnMean", "labels": "", "value": "4"}
    assert -110 < float(power["value"]) < -80


def test_kpm_csv_keeps_a_nodes_names_as_text(ric):
    names = ["=1+1", "+1", "-1", "@A1", "  =1", 'a","=1', "plain"]
    # The encoder takes only what a PrintableString may hold, so each name replaces a stand-in of its length.
    stand_ins = ["QRSTUVW"[index] * len(name) for index, name in enumerate(names)]
    definition = kpm.encode(ric, "RANfunction-Description", {
        "ranFunction-Name": {"ranFunction-ShortName": "k", "ranFunction-E2SM-OID": "1", "ranFunction-Description": "k"},
        "ric-ReportStyle-List": [{
            "ric-ReportStyle-Type": 1, "ric-ReportStyle-Name": "n", "ric-ActionFormat-Type": 1,
            "measInfo-Action-List": [{"measName": "plain"}], "ric-IndicationHeaderFormat-Type": 1,
            "ric-IndicationMessageFormat-Type": 1}]})
    message = bytes.fromhex(kpm.encode(ric, "IndicationMessage", {"indicationMessage-formats": {
        "indicationMessage-Format1": {
            "measData": [{"measRecord": [{"integer": 7}] * (len(names) - 1) + [{"noValue": None}]}],
            "measInfoList": [{"measType": {"measName": name}, "labelInfoList": [{"measLabel": {"noLabel": "true"}}]}
                             for name in stand_ins]}}}))
    for stand_in, name in zip(stand_ins, names):
        message = message.replace(stand_in.encode(), name.encode())
    node = ric.node(functions=[function(KPM, oid="1.3.6.1.4.1.53148.1.3.2.2", definition=definition)])
    table = Table(ric)
    node.indicate(node.admit(), message.hex())
    rows = wait_for(table.rows, "the report")
    assert [row["metric"] for row in rows] == ["'=1+1", "'+1", "'-1", "'@A1", "'  =1", 'a","=1', "plain"]
    assert [row["value"] for row in rows] == ["7"] * 6 + [""]


def test_kpm_csv_fails_if_it_cannot_write(ric):
    simulate(ric)
    with open("/dev/full", "wb") as full:
        example = ric.spawn("kpm-csv", "examples/kpm_csv", stdout=full)
    assert example.wait() == 1 and "standard output" in example.log


def test_the_assistant_answers_and_sends_updates(ric):
    sim = simulate(ric)
    ric.spawn("assistant", "examples/assistant").wait_log("ready")
    sim.run("assistance 02 00", "failure")
    counted = sim.do("assistance 01 00 2").request
    assert sim.outcome("assistance").outcome == "0001"
    assert [sim.event("assistance-indication", request=counted).expected for _ in range(2)] == [True, True]
    endless = sim.do("assistance 01 00 open").request
    ric.node(gnb(2))
    sim.event("assistance-indication", request=endless, outcome="0002")
