"""Network and mount namespaces of a test's own. They have no name, so they end with the last process in them."""

import contextlib
import ctypes
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from .environment import BUILD
from .waiting import PATIENCE

SEARCH_PATH = os.environ.get("PATH", "") + ":/usr/sbin:/sbin"
CLONE_NEWNET = 0x40000000


def require(met, what):
    """Skips the test, except in CI, where that would hide a loss."""
    if not met:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def tool(name):
    path = shutil.which(name, path=SEARCH_PATH)
    require(path, f"{name}; run tools/install-packages test")
    return path


class Namespace(contextlib.AbstractContextManager):
    """`kinds` are options of unshare(1), such as "--net". What is mounted in it is not seen outside."""

    def __init__(self, *kinds):
        self._holder = subprocess.Popen([tool("unshare"), *kinds, "sh", "-c", "echo; exec cat"], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        if not self._holder.stdout.readline():
            require(False, f"root's privilege to make namespaces ({self._holder.communicate()[1].strip()})")
        self.pid = self._holder.pid
        self._enter = [tool("nsenter"), f"--target={self.pid}", *kinds]

    def __exit__(self, *exception):
        self._holder.communicate(timeout=PATIENCE)

    def run(self, program, *arguments, check=True):
        """Its output."""
        __tracebackhide__ = True
        done = subprocess.run([*self._enter, tool(program), *map(str, arguments)], capture_output=True, text=True,
                              timeout=PATIENCE)
        assert not (check and done.returncode), done
        return done.stdout

    def call(self, function, *arguments, **options):
        """Its result, on a thread that has entered the network. The sockets that it makes stay in there."""
        def inside():
            with open(f"/proc/{self.pid}/ns/net") as space:
                assert ctypes.CDLL(None).setns(space.fileno(), CLONE_NEWNET) == 0
            return function(*arguments, **options)
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(inside).result()

    def path(self, inside):
        """How the test reaches a file in there."""
        return Path(f"/proc/{self.pid}/root{inside}")

    def spawn(self, ric, name, program, *arguments, **options):
        """As Ric.spawn."""
        return type(ric).spawn(ric, name, *self._enter, BUILD / program, *arguments, **options)
