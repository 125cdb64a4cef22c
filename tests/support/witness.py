"""
A pytest plugin that has all that the RIC sent to test nodes checked by a codec that shares nothing with Lyric: Erlang's
asn1, on the published modules. Workers hand their messages to the main process, which runs Erlang once, at the end.
"""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import pytest

from .environment import BUILD, ROOT

PUBLISHED = ROOT.parent / "shared" / "asn1"
FAULTS_SHOWN = 20
# Code that is run once need not be fast, and optimising it takes most of the compiler's time.
COMPILE = ["erlc", "-bper", "+no_copt", "+no_ssa_opt", "+no_postopt"]

_sent = {}  # (schema, hex): [how often, the first test]
_report = []


def record(schema, data):
    """`schema` is the node's: a folder that is named after its version."""
    test = os.environ.get("PYTEST_CURRENT_TEST", "").rpartition(" ")[0]
    _sent.setdefault((Path(schema).name, bytes(data).hex()), [0, test])[0] += 1


def obstacle():
    if not PUBLISHED.exists():
        return "needs ../shared/asn1"
    return None if shutil.which("erlc") else "needs the packages erlang-base and erlang-asn1"


def compiled(schema):
    """The name of the Erlang module, which changes with its source, and the folder that has it."""
    source = (PUBLISHED / f"{schema}.asn").read_bytes()
    name, folder = f"e2ap_{hashlib.sha256(source).hexdigest()[:16]}", BUILD / "witness"
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / f"{name}.lock", "w") as lock, tempfile.TemporaryDirectory(dir=folder) as work:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / f"{name}.beam").exists():
            # The compiler wants a file for each module, and a list of them.
            files = []
            for text in re.findall(rb"(?ms)^E2AP-[\w-]+\s*\{\s*iso\b.*?^END\b", source):
                files.append(re.match(rb"[\w-]+", text)[0].decode() + ".asn")
                Path(work, files[-1]).write_bytes(text + b"\n")
            Path(work, f"{name}.set.asn").write_text("\n".join(files) + "\n")
            done = subprocess.run([*COMPILE, f"{name}.set.asn"], cwd=work, capture_output=True, text=True, timeout=600)
            assert done.returncode == 0, done
            Path(work, f"{name}.beam").rename(folder / f"{name}.beam")
    return name, folder


def judge(messages):
    """For each (schema, hex), True and its kind, or False and what is wrong with it."""
    modules = {schema: compiled(schema) for schema in {schema for schema, _ in messages}}
    (folder,) = {folder for _, folder in modules.values()}
    with tempfile.NamedTemporaryFile("w", dir=folder) as lines:
        lines.writelines(f"{modules[schema][0]} {digits}\n" for schema, digits in messages)
        lines.flush()
        done = subprocess.run(["escript", Path(__file__).with_suffix(".escript"), folder, lines.name],
                              capture_output=True, text=True, timeout=600)
    verdicts = [line.partition(" ") for line in done.stdout.splitlines()]
    assert done.returncode == 0 and len(verdicts) == len(messages), done
    return [(word == "ok", rest) for word, _, rest in verdicts]


def review(sent):
    """Whether all is well, and the lines to print."""
    if not sent:
        return False, ["FAILED: no message was collected"]
    kinds, faults = {}, []
    for ((schema, digits), (count, test)), (good, text) in zip(sent.items(), judge(list(sent))):
        if good:
            kinds.setdefault(schema, Counter())[text] += count
        else:
            faults.append(f"FAILED: {test} got {digits:.200} ({schema}): {text}")
    lines = [f"{schema}: {counts.total()} messages of {len(counts)} kinds hold: "
             + ", ".join(f"{count} {kind}" for kind, count in sorted(counts.items()))
             for schema, counts in sorted(kinds.items())]
    if len(faults) > FAULTS_SHOWN:
        faults[FAULTS_SHOWN:] = [f"FAILED: {len(faults) - FAULTS_SHOWN} more"]
    return not faults, lines + faults


def pytest_addoption(parser):
    parser.addoption("--witness", choices=["all", "any"],
                     help="have Erlang check what the RIC sent; 'all' is for a whole round, which must send something")


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    for key, (count, test) in getattr(node, "workeroutput", {}).get("witness", []):
        _sent.setdefault(key, [0, test])[0] += count


def pytest_sessionfinish(session):
    config = session.config
    if hasattr(config, "workeroutput"):
        config.workeroutput["witness"] = list(_sent.items())
    elif config.getoption("witness") == "all" or (config.getoption("witness") and _sent):
        if reason := obstacle():
            good = not os.environ.get("CI")
            lines = [f"{'SKIPPED' if good else 'FAILED, since CI does not skip'}: {reason}"]
        else:
            good, lines = review(_sent)
        _report.extend(lines)
        if not good:
            session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter):
    for line in _report:
        terminalreporter.write_line(f"witness: {line}")
