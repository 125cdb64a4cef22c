"""What a process uses, from /proc."""

import os
import re
from pathlib import Path

MIB = 1 << 20


def _size(pid, file, name):
    return 1024 * int(re.search(rf"^{name}:\s+(\d+) kB", Path(f"/proc/{pid}/{file}").read_text(), re.MULTILINE)[1])


def _stat(pid):
    """From the third field on."""
    return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()


def proportional_memory(pid):
    return _size(pid, "smaps_rollup", "Pss")


def private_memory(pid):
    """Unlike the proportional size, it does not change with the processes that share its libraries."""
    return _size(pid, "smaps_rollup", "Anonymous")


def peak_memory(pid):
    return _size(pid, "status", "VmHWM")


def is_sanitized(pid):
    return "libasan" in Path(f"/proc/{pid}/maps").read_text()


def cpu_seconds(pid):
    return sum(map(int, _stat(pid)[11:13])) / os.sysconf("SC_CLK_TCK")


def descriptors(pid):
    return sorted(map(int, os.listdir(f"/proc/{pid}/fd")))


def living_parent(pid):
    """None if the process is dead."""
    try:
        state, parent = _stat(pid)[:2]
    except OSError:
        return None
    return None if state in "ZX" else int(parent)
