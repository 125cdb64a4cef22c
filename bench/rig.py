"""Starts the programs of one measurement, talks to them, and reads what they cost."""

import functools
import json
import os
import select
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PATIENCE_S = 180
FUNCTION = 2

Figures = dict[str, float]


class Failure(Exception):
    """The measurement could not be made."""


def recorded(name: str) -> str:
    """A PDU of FlexRIC's emulator, in hex."""
    for line in (ROOT / "tests/vectors/flexric-dialogue.jsonl").read_text().splitlines():
        vector = json.loads(line)
        if vector["name"] == name:
            return str(vector["hex"])
    raise Failure(f"there is no recorded message {name}")


def free_port(kind: socket.SocketKind) -> int:
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def cpu_seconds(pids: Iterable[int]) -> float:
    """Of all their threads, by the scheduler's own count."""
    return sum(int(path.read_text().split()[0]) for pid in pids
               for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def pss_megabytes(pids: Iterable[int]) -> float:
    lines = [line for pid in pids for line in Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()]
    return sum(int(line.split()[1]) for line in lines if line.startswith("Pss:")) * 1024 / 1e6


class Program:
    def __init__(self, command: list[str], environment: dict[str, str], log: Path) -> None:
        self.name = Path(command[0]).name
        self.log = log
        with log.open("ab") as errors:
            self.process = subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                            stderr=errors, bufsize=0)
        self.pid = self.process.pid

    def complaints(self) -> str:
        lines = [line for line in self.log.read_text().splitlines() if " info " not in line]
        own = [line for line in lines if not line[:4].isdigit()]
        return "\n".join(lines[:10] + own[:10])

    def line(self) -> str:
        assert self.process.stdout
        poller = select.poll()
        poller.register(self.process.stdout, select.POLLIN)
        line: bytes = self.process.stdout.readline() if poller.poll(PATIENCE_S * 1000) else b""
        if not line:
            raise Failure(f"{self.name} gave no answer; the logs have:\n{self.complaints()}")
        return line.decode()

    def answer(self) -> Figures:
        figures: Figures = json.loads(self.line())
        return figures

    def tell(self, *words: object) -> None:
        assert self.process.stdin
        self.process.stdin.write(" ".join(map(str, words)).encode() + b"\n")

    def ask(self, *words: object) -> Figures:
        self.tell(*words)
        return self.answer()


class Rig:
    """A RIC's directory and ports. The settings are the defaults, but for the ports."""

    def __init__(self, build: Path) -> None:
        self.build = build
        self.scratch = Path(tempfile.mkdtemp(prefix="lyric-bench-"))
        self.port = free_port(socket.SOCK_DGRAM)
        self.programs: list[Program] = []
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("LYRIC_")} | {
            "LYRIC_DIR": str(self.scratch / "ric"), "LYRIC_E2_PORT": str(self.port),
            "LYRIC_API_PORT": str(free_port(socket.SOCK_STREAM))}

    def __enter__(self) -> "Rig":
        return self

    def __exit__(self, *exception: object) -> None:
        for program in self.programs:
            program.process.terminate()
        for program in self.programs:
            program.process.communicate()
        shutil.rmtree(self.scratch)

    def start(self, path: str, *arguments: object) -> Program:
        command = [str(self.build / path), *map(str, arguments)]
        self.programs.append(Program(command, self.environment, self.scratch / "log"))
        return self.programs[-1]

    def ric(self) -> Program:
        ric = self.start("bin/lyric", "up")
        if "ready" not in ric.line():
            raise Failure("lyric up is not ready")
        return ric

    def daemons(self) -> dict[str, int]:
        """With `lyric up` itself."""
        return {path.stem: int(path.read_text()) for path in (self.scratch / "ric/run").glob("*.pid")}

    def sink(self, work: str) -> Program:
        sink = self.start("bench/sink", self.port, work)
        sink.line()
        return sink

    def generator(self, peer: str, count: int = 1, first_id: int = 1, program: str = "generator") -> Program:
        return self.start(f"bench/{program}", self.port, peer, count, first_id, recorded("E2SetupRequest-1"),
                          recorded("RICindication-3"))

    def fast_generator(self, peer: str, first_id: int = 1) -> Program:
        return self.generator(peer, 1, first_id, "pump" if transport_of(self.build) == "udp" else "generator")

    def xapp(self, work: str, first_id: int = 1, nodes: int = 1, each: int = 1, share: int = 0,
             shares: int = 1) -> Program:
        return self.start("bench/xapp", work, FUNCTION, first_id, nodes, each, share, shares)


@functools.cache
def transport_of(build: Path) -> str:
    """What e2.transport=auto takes on this host."""
    with Rig(build) as rig:
        return str(rig.start("bench/sink", rig.port, "count").answer()["transport"])


def collect(receivers: list[Program], expected: float) -> tuple[float, float]:
    """How many have come once all have, or no more do, and over how many seconds. Clears their counts."""
    received, quiet_since = -1.0, time.monotonic()
    while True:
        counts = [receiver.ask("count") for receiver in receivers]
        total = sum(count["received"] for count in counts)
        if total != received:
            received, quiet_since = total, time.monotonic()
        if total >= expected or time.monotonic() - quiet_since > 1.5:
            break
        time.sleep(0.02)
    for receiver in receivers:
        receiver.ask("clear")
    return total, max(count["seconds"] for count in counts)
