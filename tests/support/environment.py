"""Where the programs and the reference material are, and which SCTP stack is under test."""

import functools
import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("LYRIC_BUILD", "build")
TRANSPORT = os.environ.get("LYRIC_TEST_TRANSPORT", "udp")


def shared(relative):
    """A path in ../shared. Without it the test is skipped, except in CI, where that would hide a loss."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs ../shared/{relative}")
    return path


@functools.cache
def vectors(name):
    """The lines of ../shared/vectors/NAME.jsonl, by their names and in order."""
    lines = shared(f"vectors/{name}.jsonl").read_text().splitlines()
    return {vector["name"]: vector for vector in map(json.loads, lines)}


def real(name):
    """In hex, bytes that another implementation has made."""
    return vectors("real")[name]["hex"]
