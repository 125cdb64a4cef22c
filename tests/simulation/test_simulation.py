"""Runs the simulation that the C files here make: the daemons' logic and the SDK, on a virtual clock."""
import re
import subprocess

import pytest

from support.environment import BUILD

PROGRAM = BUILD / "tests" / "simulation"
PARTS = 4
PLAIN_SEEDS = 1000
SANITIZED_SEEDS = 160


def simulate(*options):
    done = subprocess.run([PROGRAM, *map(str, options)], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("part", range(PARTS))
def test_nodes_end_up_holding_what_the_xapps_want(part):
    seeds = (SANITIZED_SEEDS if b"__asan_init" in PROGRAM.read_bytes() else PLAIN_SEEDS) // PARTS
    summary = simulate("--first", 1 + part * seeds, "--seeds", seeds)
    counts = {name: int(number) for number, name in re.findall(r"(\d+) (\w+)", summary)}
    assert counts["passed"] == seeds
    assert all(counts[name] > seeds for name in ("kills", "broken", "requests", "probes")), summary


def test_a_seed_has_one_trace_alone_or_after_others_and_with_or_without_a_log():
    def traces(*options):
        return dict(re.findall(r"^seed (\d+): trace (\w+)$", simulate("--traces", *options), re.MULTILINE))

    together = traces("--seeds", 12)
    assert len(set(together.values())) == 12
    assert traces("--seeds", 12, "--jobs", 3) == together
    assert traces("--first", 12, "--log") == {"12": together["12"]}


def test_request_ids_transaction_ids_and_sequence_numbers_wrap():
    assert simulate("--wrap").startswith("1 passed, 0 failed")
