"""Drives tests/xapps/kpm, and makes KPM payloads and nodes."""

import json

from .environment import real
from .node import KPM, function, gnb
from .waiting import wait_for

KPM_OID = "1.3.6.1.4.1.53148.1.2.2.2"
FLEXRIC, SRSRAN = "flexric-v3-setup-request.kpm", "srsran-du-kpm-function"


class Subscriber:
    def __init__(self, ric, **request):
        self.process = ric.spawn("kpm", "xapps/kpm", json.dumps(request))
        self.call = self.wait("call")

    def lines(self, kind, **fields):
        return [line for line in self.process.json_lines() if (fields | {"kind": kind}).items() <= line.items()]

    def wait(self, kind, number=1, **fields):
        return wait_for(lambda: self.lines(kind, **fields)[number - 1:], f"{kind} {fields}")[0]


class SliceMeter(Subscriber):
    """Judges the slice controller from outside, and by another metric than its own."""

    PERIOD_MS = 200

    def __init__(self, ric, node):
        super().__init__(ric, nodes=node, metrics="DRB.RlcSduTransmittedVolumeDL", labels="sst=1",
                         period_ms=self.PERIOD_MS)

    def kbps(self):
        return [report["samples"][0]["value"] * 1000 / self.PERIOD_MS for report in self.lines("report")]

    def wait_near(self, target, reports):
        wait_for(lambda: all(abs(kbps - target) < 0.1 * target for kbps in self.kbps()[-reports:] or [0]),
                 f"{reports} reports running within a tenth of {target} kbit/s")


def encode(ric, type_name, value):
    return ric.lyric("encode", "--schema", "e2sm-kpm-v03.00", "--type", type_name, json.dumps(value)).stdout.strip()


def simulated_gnb(ric):
    ric.simulator("--gnbs", 1, "--ues", 4)
    name, = wait_for(ric.nodes, "the simulated node")
    return ric.wait_node(name).name


def real_node(ric, definition, number=1):
    return ric.node(gnb(number), functions=[function(KPM, oid=KPM_OID, definition=real(definition))])


def indicate_srsran(node, subscription):
    node.indicate(subscription, real("srsran-kpm-indication-format3"), real("srsran-kpm-indication-header"))
