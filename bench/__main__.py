"""Runs the measurements, and prints each figure beside its baseline. The last line has them all as JSON."""

import argparse
import json
import os
import sys
from collections.abc import Callable
from operator import itemgetter
from pathlib import Path

from . import measurements
from .rig import Failure, Figures, transport_of

FAN_OUT_RATE = 2000


class Report:
    def __init__(self, build: Path, quick: bool) -> None:
        self.build = build
        self.quick = quick
        self.seconds = 1.5 if quick else 5.0
        self.rounds = 1 if quick else 3
        self.figures: Figures = {"lost": 0}

    def row(self, name: str, value: float, unit: str, title: str, remark: str = "") -> None:
        self.figures[name] = round(value, 3)
        digits = 0 if value >= 100 else 1 if value >= 10 else 2
        print(f"  {title:<44}{value:>12,.{digits}f} {unit:<5} {remark}".rstrip(), flush=True)

    def medians(self, key: str, *measures: Callable[[Path, float], Figures]) -> list[Figures]:
        """Runs them in turn, round after round, and gives each one's median round. Every round's losses count."""
        rounds = [[measure(self.build, self.seconds) for measure in measures] for _ in range(self.rounds)]
        self.figures["lost"] += sum(figures.get("lost", 0) for one_round in rounds for figures in one_round)
        return [sorted(runs, key=itemgetter(key))[self.rounds // 2] for runs in zip(*rounds)]

    def routing(self) -> None:
        print("290 B indications, highest rate with none lost")
        bare, routed = self.medians("per_s", measurements.transport_rate, measurements.routed_rate)
        self.row("transport_per_s", bare["per_s"], "/s", "bare SCTP, into a counter",
                 f"cores busy: sender {bare['generator_core']:.2f}, receiver {bare['receiver_core']:.2f}")
        self.row("routed_per_s", routed["per_s"], "/s", "node to xApp",
                 f"cores busy: sender {routed['generator_core']:.2f}, e2term {routed['receiver_core']:.2f}, "
                 f"xApp {routed['xapp_core']:.2f}")
        self.row("routed_percent", routed["per_s"] / bare["per_s"] * 100, "%", "share of the bare rate",
                 "target: 60 or more")

    def loop(self) -> None:
        print("Indication, xApp, control, at 1,000/s")
        sctp, nng, whole = self.medians("median_us", measurements.transport_loop, measurements.nng_loop,
                                        measurements.control_loop)
        for name, title, figures in (("sctp", "bare SCTP round trip", sctp), ("nng", "bare nng round trip", nng),
                                     ("loop", "the loop", whole)):
            self.row(f"{name}_median_us", figures["median_us"], "us", f"{title}, median",
                     f"p99 {figures['p99_us']:,.0f} us")
        self.row("loop_ratio", whole["median_us"] / (sctp["median_us"] + nng["median_us"]), "x",
                 "median, over the two bare ones together", "target: 1.5 or less")
        self.row("loop_p99_us", whole["p99_us"], "us", "the loop, p99", "target: under 1,000")

    def loaded_loop(self) -> None:
        if "routed_per_s" not in self.figures:
            self.routing()
        print("The same, while another xApp takes half the peak rate")
        half = self.figures["routed_per_s"] / 2
        whole, = self.medians("p99_us", lambda build, seconds: measurements.control_loop(build, seconds, half))
        self.row("loaded_per_s", whole["background_per_s"], "/s", "the other xApp")
        self.row("loaded_median_us", whole["median_us"], "us", "median")
        self.row("loaded_p99_us", whole["p99_us"], "us", "p99", "target: under 10,000")

    def codec(self) -> None:
        print("Codec")
        times = measurements.codec(self.build, self.seconds / 5)
        kpm = f"{times['kpm_size']:,.0f} B KPM message"
        for name, title, baseline in (("decode", "decoding a 201 B RIC Indication", "copy"),
                                      ("encode", "encoding it", "copy"),
                                      ("kpm_decode", f"decoding a {kpm}", "kpm_copy"),
                                      ("kpm_samples", "the same, with its header, into samples", "kpm_copy")):
            self.row(f"{name}_ns", times[f"{name}_ns"], "ns", title, f"a mere copy: {times[f'{baseline}_ns']:.0f} ns")

    def scale(self) -> None:
        runs = {}
        for nodes in (1000,) if self.quick else (1000, 10000):
            print(f"{nodes:,} nodes, 10 subscriptions each, 20 xApps, a report a second each")
            run, = self.medians("active_s", lambda build, seconds: measurements.scale(build, seconds, nodes))
            runs[nodes] = run
            self.row(f"active_{nodes}_s", run["active_s"], "s", "all active, from a cold start",
                     "target: 10 or less" * (nodes == 1000))
            self.row(f"memory_{nodes}_mb", run["mb"], "MB", "all daemons (PSS)", "target: under 100; " * (nodes == 1000)
                     + ", ".join(f"{name} {run[f'{name}_mb']:.0f}" for name in ("e2term", "e2mgr", "submgr")))
            self.row(f"cpu_{nodes}_percent", run["core"] * 100, "%", "of a core, while they report",
                     f"{run['per_s']:,.0f} reports a second")
        if not self.quick:
            few, many = runs.values()
            self.row("time_growth", many["active_s"] / few["active_s"] / 10, "x", "time per node, over that at 1,000",
                     "target: 1.5 or less")
            self.row("memory_growth", (many["mb"] - many["idle_mb"]) / (few["mb"] - few["idle_mb"]) / 10, "x",
                     "memory per node beyond idle, likewise", "target: 1.5 or less")

    def fan_out(self) -> None:
        print(f"One subscription of {FAN_OUT_RATE:,}/s, shared: e2term's time per delivery")
        for count in 1, 10, 50:
            run, = self.medians("e2term_ns",
                                lambda build, seconds: measurements.fan_out(build, seconds, count, FAN_OUT_RATE))
            self.row(f"delivery_{count}_ns", run["e2term_ns"], "ns", f"by {count}",
                     "target: no more than by 1" * (count > 1))

    def idle(self) -> None:
        print("Idle, all daemons and `lyric up`")
        run = measurements.idle(self.build, self.seconds)
        self.row("idle_mb", run["mb"], "MB", "memory (PSS)", "target: under 15")
        self.row("idle_percent", run["core"] * 100, "%", "of a core", "target: under 1")
        self.row("ready_ms", run["ready_ms"], "ms", "ready, on an empty directory", "target: 300 or less")


def main() -> int:
    parts = ["routing", "loop", "loaded_loop", "codec", "scale", "fan_out", "idle"]
    parser = argparse.ArgumentParser(prog="python3 -m bench", description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"), help="where the programs are")
    parser.add_argument("--quick", action="store_true", help="one short round of each, and no 10,000 nodes")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts, metavar="PART", help=", ".join(parts))
    arguments = parser.parse_args()
    report = Report(arguments.build.resolve(), arguments.quick)
    try:
        transport = transport_of(report.build)
        print(f"{len(os.sched_getaffinity(0))} cores, load average {os.getloadavg()[0]:.1f}, {transport} transport")
        for part in arguments.only:
            getattr(report, part)()
    except (Failure, OSError) as failure:
        print(f"bench: {failure}", file=sys.stderr)
        return 1
    report.figures["lost"] = int(report.figures["lost"])
    print(json.dumps(report.figures))
    return 0


if __name__ == "__main__":
    sys.exit(main())
