"""Simulated nodes and xApps that exchange numbered messages, and the accounts of both."""

import collections
import json
import subprocess
import time

from support.node import gnb
from support.simulator import Simulator
from support.waiting import wait_for
from support.xapp import Record

# These grow only when e2term is hit, and the others never.
OUTAGE_COUNTS = ("associations_lost", "failed_controls", "interruptions", "renumbered")
FAULT_COUNTS = ("missed", "dropped", "ended", "mixed_up", "lost_writes", "repeated_controls")


def text(hexadecimal):
    return bytes.fromhex(hexadecimal).decode()


class Nodes(Simulator):
    """A simulator whose traces are counted as they come."""

    def __init__(self, ric, count, first_id):
        self.names = [gnb(first_id + index).name for index in range(count)]
        self.controls = set()
        self.counts = collections.Counter()
        self.set_up_s = {}
        super().__init__(ric, "--gnbs", count, "--first-id", first_id, "--ues", 1)
        self.do("trace")

    def note(self, line):
        if line.event == "lost":
            self.counts["associations_lost"] += 1
        elif line.event != "received":
            super().note(line)
        elif line.message == "E2setupResponse":
            self.set_up_s[line.node] = time.monotonic()
        elif "control" in line:
            self.counts["repeated_controls"] += text(line.control) in self.controls
            self.controls.add(text(line.control))

    def are_set_up(self):
        return all(node.state == "set-up" for node in self.send("status").nodes)

    def held(self):
        return collections.Counter((node.node, text(subscription.actions[0].definition))
                                   for node in self.send("subscriptions").nodes for subscription in node.subscriptions)


class Load:
    """Drives tests/xapps/load, which starts calm."""

    def __init__(self, ric, name, nodes, seed, tick_ms):
        self.name = name
        self.process = ric.spawn(name, "xapps/load", name, seed, tick_ms, *nodes, stdin=subprocess.PIPE,
                                 stdout=subprocess.PIPE)

    def report(self, command="r"):
        self.process.popen.stdin.write(command.encode())
        self.process.popen.stdin.flush()
        line = self.process.popen.stdout.readline()
        assert line, f"{self.name} has exited"
        return json.loads(line, object_hook=Record)

    def go(self):
        self.report("g")

    def is_at_rest(self):
        report = self.report("c")
        return report.connected and not report.open and all(each.active for each in report.subscriptions)


class Traffic:
    def __init__(self, ric, nodes=4, xapps=3, seed=0, tick_ms=10, first_id=1, prefix="load"):
        self.nodes = Nodes(ric, nodes, first_id)
        self.xapps = [Load(ric, f"{prefix}-{n}", self.nodes.names, seed + n, tick_ms) for n in range(xapps)]

    def start(self):
        wait_for(self.nodes.are_set_up, "the nodes to set up")
        self.settle()
        steady = 2 * len(self.nodes.names) * len(self.xapps)
        wait_for(lambda: sum(each.steady and each.active for each in self.subscriptions().values()) == steady,
                 "the steady subscriptions")

    def subscriptions(self):
        return {(app.name, each.handle): each for app in self.xapps for each in app.report().subscriptions}

    def counts(self):
        total = collections.Counter(self.nodes.counts)
        for report in (app.report() for app in self.xapps):
            total.update(report.counts | {"failed_controls": len(report.failed_controls)})
        return total

    def wait_progress(self, *kinds):
        """Until each xApp has more of these counts."""
        for app in self.xapps:
            before = app.report().counts
            wait_for(lambda: all(app.report().counts[kind] > before[kind] + 1 for kind in kinds),
                     f"more {kinds} for {app.name}")

    def wait_flow(self):
        """Indications and controls, which need no manager."""
        before = len(self.nodes.controls)
        self.wait_progress("indications")
        wait_for(lambda: len(self.nodes.controls) > before + 1, "more controls to reach the nodes")

    def settle(self):
        """Holds new requests back until the nodes and the xApps agree, and checks all accounts."""
        for app in self.xapps:
            app.report("c")
        self._wait_agreement()
        for app in self.xapps:
            report = app.report()
            acknowledged = set(range(report.counts.controls)) - set(report.failed_controls)
            lost = [number for number in acknowledged if f"{app.name}/{number}" not in self.nodes.controls]
            assert not lost, f"controls of {app.name} were acknowledged, and reached no node: {lost}"
        counts = self.counts()
        assert not any(counts[kind] for kind in FAULT_COUNTS), counts
        for app in self.xapps:
            app.go()

    def _wait_agreement(self):
        for app in self.xapps:
            wait_for(app.is_at_rest, f"{app.name} to have all its results, and its subscriptions active")
        before = self.subscriptions()
        wanted = collections.Counter({(each.node, each.label) for each in before.values()})
        try:
            wait_for(lambda: self.nodes.held() == wanted)
        except AssertionError:
            held = self.nodes.held()
            raise AssertionError(f"doubled or orphaned: {held - wanted}; missing: {wanted - held}") from None
        wait_for(lambda: all(each.indications > before[key].indications for key, each in self.subscriptions().items()),
                 "an indication on every handle")

    def assert_undisturbed(self, since=collections.Counter()):
        counts = self.counts()
        assert all(counts[kind] == since[kind] for kind in OUTAGE_COUNTS), (counts, since)
