"""The independent check can fail."""

import os
import subprocess
import sys

import pytest
from support import witness
from support.environment import ROOT, shared

V01, V07 = "e2ap-v01.01", "e2ap-v07.00"
RESET_RESPONSE = "2003000900000100310002002a"


@pytest.fixture(autouse=True)
def published():
    shared("asn1")


def test_only_a_canonical_pdu_of_the_nodes_version_holds():
    cases = {
        (V07, RESET_RESPONSE): "ResetResponse",
        (V01, "20030003000000"): "ResetResponse",
        (V01, RESET_RESPONSE): "unknown_procedure_or_ie",
        (V07, "00c8000100"): "unknown_procedure_or_ie",
        (V07, RESET_RESPONSE[:-2]): "does_not_decode",
        (V07, RESET_RESPONSE + "00"): "encodes_to_other_bytes",
        (V07, "200300800900000100310002002a"): "encodes_to_other_bytes",
    }
    verdicts = [(good, text.split()[0]) for good, text in witness.judge(list(cases))]
    assert verdicts == [(text == "ResetResponse", text) for text in cases.values()]


@pytest.mark.parametrize("sent, status, line", [
    ([RESET_RESPONSE] * 2, 0, f"witness: {V07}: 2 messages of 1 kinds hold: 2 ResetResponse"),
    ([RESET_RESPONSE, "2003"], 1, "witness: FAILED: test_it.py::test_it got 2003"),
    ([], 1, "witness: FAILED: no message was collected"),
])
def test_what_a_worker_collects_decides_the_round(tmp_path, sent, status, line):
    (tmp_path / "test_it.py").write_text(f"""
from support import witness

def test_it():
    for digits in {sent}:
        witness.record("{V07}", bytes.fromhex(digits))
""")
    done = subprocess.run([sys.executable, "-B", "-m", "pytest", "-p", "support.witness", "--witness=all", "-n", "1"],
                          cwd=tmp_path, env=os.environ | {"PYTHONPATH": f"{ROOT}:{ROOT / 'tests'}"},
                          capture_output=True, text=True, timeout=600)
    assert done.returncode == status and line in done.stdout and "1 passed" in done.stdout, done
