"""Rounds of blows. Those of one round overlap, and after it the nodes and the xApps must agree."""

import collections
import random
import signal
import statistics
import time

from support.ric import DAEMONS
from support.waiting import wait_for

from .supervised import Supervised
from .traffic import FAULT_COUNTS, Traffic

MANAGERS = tuple(daemon for daemon in DAEMONS if daemon != "e2term")
LONGEST_PAUSE_S = 0.25


class Crashes:
    def __init__(self, ric, seed):
        self.ric = ric
        self.random = random.Random(seed)
        self.up = Supervised(ric)
        self.traffic = Traffic(ric, seed=seed)
        self.kills, self.stops = collections.Counter(), collections.Counter()
        self.stopped = set()
        self.recoveries_s = []

    def start(self):
        self.traffic.start()
        self.handles = self._steady().keys()

    def _steady(self):
        return {key: each for key, each in self.traffic.subscriptions().items() if each.steady}

    def _kill(self, daemon):
        self.up.signal(daemon, signal.SIGKILL)
        self.kills[daemon] += 1
        self.stopped.discard(daemon)

    def _stop(self, daemon):
        self.up.signal(daemon, signal.SIGSTOP)
        self.stops[daemon] += 1
        self.stopped.add(daemon)

    def resume(self, chance=1):
        for daemon in sorted(self.stopped):
            if self.random.random() < chance:
                self.stopped.remove(daemon)
                self.up.signal(daemon, signal.SIGCONT)

    def _strike(self, daemons):
        """Kills and stops each of them once, in any order."""
        blows = [(blow, daemon) for daemon in daemons for blow in (self._kill, self._stop)]
        self.random.shuffle(blows)
        for blow, daemon in blows:
            blow(daemon)
            # This is no wait for anything. It moves the next blow to another moment of the recovery.
            time.sleep(LONGEST_PAUSE_S * self.random.random() ** 2)
            self.resume(chance=0.4)
        self.resume()

    def _wait_return(self, since_s):
        """After e2term's death. Returns the time from each node's setup to each of its subscriptions."""
        set_up_s = self.traffic.nodes.set_up_s
        wait_for(lambda: all(set_up_s.get(node, 0) > since_s for node in self.traffic.nodes.names), "new setups")
        wait_for(lambda: all(each.active and each.restored_s > since_s for each in self._steady().values()),
                 "the subscriptions to be restored")
        return [each.restored_s - set_up_s[each.node] for each in self._steady().values()]

    def _check(self):
        wait_for(self.up.serves, "every daemon to serve")
        self.traffic.wait_progress("writes", "subscribed")
        self.traffic.settle()
        assert self._steady().keys() == self.handles
        listed = {name: node.state for name, node in self.ric.nodes().items()}
        assert listed == dict.fromkeys(self.traffic.nodes.names, "connected")
        self.up.assert_deaths(self.kills.total())

    def hit_managers(self):
        before = self.traffic.counts()
        self._strike(MANAGERS)
        self._check()
        self.traffic.assert_undisturbed(before)

    def kill_e2term(self):
        began_s = time.monotonic()
        self._kill("e2term")
        self.recoveries_s.append(max(self._wait_return(began_s)))
        self._check()

    def hit_all(self):
        began_s = time.monotonic()
        self._strike(DAEMONS)
        self._wait_return(began_s)
        self._check()

    def figures(self):
        counts = self.traffic.counts()
        lines = [f"{daemon:8}{self.kills[daemon]:5} kills{self.stops[daemon]:5} stops" for daemon in DAEMONS]
        lines.append("{indications} indications, {controls} controls, {writes} writes, {subscribed} subscriptions made "
                     "and {unsubscribed} given up".format_map(counts))
        lines.append("faults: " + ", ".join(f"{counts[kind]} {kind.replace('_', ' ')}" for kind in FAULT_COUNTS))
        lines.append("with e2term hit: {associations_lost} associations lost, {failed_controls} controls reported as "
                     "failed".format_map(counts))
        if times := self.recoveries_s:
            lines.append(f"from a node's new setup to the last subscription's return, in {len(times)} deaths of e2term "
                         f"alone: median {statistics.median(times):.3f} s, longest {max(times):.3f} s (aim: 2 s)")
        return "\n".join(lines)

    def run(self, duration_s):
        """At least one round of each kind."""
        end_s = time.monotonic() + duration_s
        try:
            self.start()
            while not self.kills or time.monotonic() < end_s:
                self.hit_managers()
                self.kill_e2term()
                self.hit_all()
        finally:
            self.resume()
            print(self.figures())
