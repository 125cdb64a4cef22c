"""One function for each measurement. Each starts its own programs."""

import statistics
import time
from pathlib import Path

from .rig import Failure, Figures, Program, Rig, collect, cpu_seconds, pss_megabytes, recorded

LOOP_RATE = 1000
WARM_UP_S = 0.3
STEP_DOWN = 0.9


def wait_for_all(*programs: Program) -> None:
    for program in programs:
        program.answer()


def transfer(generator: Program, receivers: list[Program], watched: dict[str, int], *command: object) -> Figures:
    """Also gives each watched process's time, as a share of a core, and per delivery."""
    watched = watched | {"generator": generator.pid}
    before = {name: cpu_seconds([pid]) for name, pid in watched.items()}
    sent = generator.ask(*command)["sent"]
    received, seconds = collect(receivers, sent * len(receivers))
    if not received or not seconds:
        raise Failure("nothing has arrived")
    figures = {"per_s": received / seconds, "lost": sent * len(receivers) - received}
    for name, pid in watched.items():
        spent = cpu_seconds([pid]) - before[name]
        figures |= {f"{name}_core": spent / seconds, f"{name}_ns": spent / received * 1e9}
    return figures


def transport_rate(build: Path, seconds: float) -> Figures:
    with Rig(build) as rig:
        sink, generator = rig.sink("count"), rig.fast_generator("bare")
        wait_for_all(generator)
        transfer(generator, [sink], {}, "flood", WARM_UP_S)
        return transfer(generator, [sink], {"receiver": sink.pid}, "flood", seconds)


def routed_rate(build: Path, seconds: float) -> Figures:
    """SCTP's flow control slows a flood to what e2term takes. If the xApp then loses any, the rate steps down."""
    with Rig(build) as rig:
        rig.ric()
        generator, xapp = rig.fast_generator("ric"), rig.xapp("count")
        wait_for_all(generator, xapp)
        watched = {"receiver": rig.daemons()["e2term"], "xapp": xapp.pid}
        transfer(generator, [xapp], {}, "flood", WARM_UP_S)
        figures = transfer(generator, [xapp], watched, "flood", seconds)
        for _ in range(5):
            if figures["lost"]:
                figures = transfer(generator, [xapp], watched, "pace", seconds, figures["per_s"] * STEP_DOWN)
        return figures


def loop(generator: Program, seconds: float) -> Figures:
    generator.ask("loop", WARM_UP_S, LOOP_RATE)
    figures = generator.ask("loop", seconds, LOOP_RATE)
    return figures | {"lost": figures["sent"] - figures["received"]}


def transport_loop(build: Path, seconds: float) -> Figures:
    with Rig(build) as rig:
        rig.sink("echo")
        generator = rig.generator("bare")
        wait_for_all(generator)
        return loop(generator, seconds)


def nng_loop(build: Path, seconds: float) -> Figures:
    with Rig(build) as rig:
        size = len(recorded("RICindication-3")) // 2
        return rig.start("bench/nng_loop", rig.scratch / "nng", size, seconds, LOOP_RATE).answer()


def control_loop(build: Path, seconds: float, background_per_s: float = 0) -> Figures:
    with Rig(build) as rig:
        rig.ric()
        generator, xapp = rig.generator("ric"), rig.xapp("answer")
        wait_for_all(generator, xapp)
        if not background_per_s:
            return loop(generator, seconds)
        busy_node, busy_xapp = rig.fast_generator("ric", first_id=2), rig.xapp("count", first_id=2)
        wait_for_all(busy_node, busy_xapp)
        busy_node.tell("pace", seconds + 2 * WARM_UP_S, background_per_s)
        figures = loop(generator, seconds)
        sent = busy_node.answer()["sent"]
        received, duration = collect([busy_xapp], sent)
        return figures | {"background_per_s": received / duration, "lost": figures["lost"] + sent - received}


def codec(build: Path, seconds: float) -> Figures:
    with Rig(build) as rig:
        return rig.start("bench/codec", seconds, recorded("RICindication-3"), 201, recorded("RICindication-1")).answer()


def scale(build: Path, seconds: float, nodes: int, each: int = 10, xapp_count: int = 20) -> Figures:
    """The clock starts before `lyric up`, on an empty directory."""
    with Rig(build) as rig:
        started = time.monotonic()
        rig.ric()
        idle_mb = pss_megabytes(rig.daemons().values())
        xapps = [rig.xapp("count", nodes=nodes, each=each, share=share, shares=xapp_count)
                 for share in range(xapp_count)]
        generator = rig.generator("ric", nodes)
        wait_for_all(generator, *xapps)
        active_s = time.monotonic() - started
        daemons = rig.daemons()
        cpu_before, started = cpu_seconds(daemons.values()), time.monotonic()
        offered = generator.ask("pace", seconds, nodes * each)["offered"]
        received, duration = collect(xapps, offered)
        core = (cpu_seconds(daemons.values()) - cpu_before) / (time.monotonic() - started)
        memory = {f"{name}_mb": pss_megabytes([pid]) for name, pid in daemons.items()}
        return memory | {"active_s": active_s, "lost": offered - received, "core": core, "idle_mb": idle_mb,
                         "mb": sum(memory.values()), "per_s": received / duration}


def fan_out(build: Path, seconds: float, xapp_count: int, rate: int) -> Figures:
    with Rig(build) as rig:
        rig.ric()
        generator, xapps = rig.generator("ric"), [rig.xapp("count") for _ in range(xapp_count)]
        wait_for_all(generator, *xapps)
        return transfer(generator, xapps, {"e2term": rig.daemons()["e2term"]}, "pace", seconds, rate)


def idle(build: Path, seconds: float, starts: int = 5) -> Figures:
    times = []
    for attempt in range(starts):
        with Rig(build) as rig:
            started = time.monotonic()
            rig.ric()
            times.append(time.monotonic() - started)
            if attempt == 0:
                pids = rig.daemons().values()
                before = cpu_seconds(pids)
                time.sleep(seconds)
                figures = {"core": (cpu_seconds(pids) - before) / seconds, "mb": pss_megabytes(pids)}
    return figures | {"ready_ms": statistics.median(times) * 1000}
