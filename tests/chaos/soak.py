"""Steady traffic, while other nodes, xApps and HTTP clients come and go. No daemon is hit, and none may grow."""

import random
import time

from support import usage
from support.rest import Stream
from support.ric import DAEMONS
from support.waiting import wait_for

from .supervised import Supervised
from .traffic import Load, Nodes, Traffic

VISIT_S = 3
FIRST_VISITOR, VISITORS = 100, 3
PATHS = ("/v1/nodes", "/v1/subscriptions", "/v1/xapps", "/v1/health", "/metrics")
# SQLite's page cache, of 2 MiB, may still be filling after the warm-up.
ALLOWED_GROWTH = 3 * usage.MIB
ALLOWED_DESCRIPTORS = 4


class Soak:
    def __init__(self, ric, seed):
        ric.configure({"xapp.lease_ms": 2000})
        self.ric = ric
        self.random = random.Random(seed)
        self.up = Supervised(ric)
        self.pids = {daemon: self.up.pid(daemon) for daemon in DAEMONS}
        self.traffic = Traffic(ric, xapps=2, seed=seed, tick_ms=25)
        self.visits = 0

    def _visit(self):
        """The guests leave in good order, or are killed."""
        self.visits += 1
        events = Stream(self.ric, "/v1/events").opened()
        nodes = Nodes(self.ric, VISITORS, FIRST_VISITOR + VISITORS * self.visits)
        wait_for(nodes.are_set_up, "the visiting nodes to set up")
        guest = Load(self.ric, f"guest-{self.visits}", [*nodes.names, self.traffic.nodes.names[0]], self.visits, 25)
        guest.go()
        for path in PATHS:
            time.sleep(VISIT_S / len(PATHS))
            assert self.ric.http("GET", path).status == 200
        self.ric.order(nodes.names[0], "reset").ends()
        nodes.run("configuration-update")
        self.random.choice([guest.process.stop, guest.process.kill])()
        nodes.do(f"@{nodes.names[0]} removal")
        nodes.event("removed")
        nodes.process.stop()
        for name in nodes.names[1:]:
            self.ric.wait_node(name, connected=False)
            assert self.ric.http("DELETE", f"/v1/nodes/{name}").status < 300
        events.close()
        for process in (guest.process, nodes.process):
            assert not process.finish()
            self.ric.processes.remove(process)
        self.ric.requests.clear()

    def _measure(self, title):
        self.traffic.settle()
        self.traffic.assert_undisturbed()
        self.up.assert_deaths(0)
        found = {daemon: (usage.proportional_memory(pid), usage.private_memory(pid), len(usage.descriptors(pid)))
                 for daemon, pid in self.pids.items()}
        cells = (f"{pss // 1024} / {private // 1024} / {files}" for pss, private, files in found.values())
        print(f"{title:12}" + "".join(f"{cell:>20}" for cell in cells))
        return found

    def _visit_until(self, end_s):
        self._visit()
        while time.monotonic() < end_s:
            self._visit()

    def run(self, duration_s):
        began_s = time.monotonic()
        self.traffic.start()
        print("PSS in KiB / anonymous memory in KiB / descriptors")
        print(f"{'':12}" + "".join(f"{daemon:>20}" for daemon in DAEMONS))
        self._measure("start")
        found = []
        for quarter, title in enumerate(("warmed up", "half", "3 quarters", "end"), 1):
            self._visit_until(began_s + duration_s * quarter / 4)
            found.append(self._measure(title))
        share = sum(map(usage.cpu_seconds, self.pids.values())) / (time.monotonic() - began_s)
        print("{indications} indications, {controls} controls, {writes} writes and {subscribed} subscriptions, "
              "none lost".format_map(self.traffic.counts()))
        print(f"{self.visits} visits of an xApp and {VISITORS} nodes; the daemons used {share:.1%} of a core")
        for daemon in DAEMONS:
            (_, warm_memory, warm_files), (_, memory, files) = found[0][daemon], found[-1][daemon]
            assert files - warm_files <= ALLOWED_DESCRIPTORS, f"{daemon} leaks descriptors"
            assert memory - warm_memory <= ALLOWED_GROWTH, f"{daemon} has grown"
