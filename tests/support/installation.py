"""Running make and the compilers as a user does."""

import os
import subprocess

import pytest

from .environment import BUILD, ROOT
from .process import clean_environment

BUILD_PATIENCE = 300
SANITIZED = any(b"__asan_init" in program.read_bytes() for program in BUILD.glob("bin/lyric"))
plain_round_only = pytest.mark.skipif(SANITIZED, reason="is for the plain build, since it compiles programs of its own")


def user_environment():
    """Without what would steer make, the loader or pkg-config."""
    unwanted = ("MAKEFLAGS", "MAKELEVEL", "MFLAGS", "SANITIZE", "PREFIX", "DESTDIR", "LD_LIBRARY_PATH", "PKG_CONFIG")
    return {name: value for name, value in clean_environment().items() if not name.startswith(unwanted)}


def run(*command, status=0, environment=None, **options):
    """What the command printed, on both streams."""
    __tracebackhide__ = True
    done = subprocess.run([*map(os.fspath, command)], env=user_environment() | (environment or {}), text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=BUILD_PATIENCE, **options)
    assert done.returncode == status, done.stdout[-4000:]
    return done.stdout


def for_make(path):
    """A path as make is usually told it, since its targets and dependency files go by that spelling."""
    return str(path.relative_to(ROOT) if path.is_relative_to(ROOT) else path)


def make(*arguments, build=BUILD, status=0):
    __tracebackhide__ = True
    return run("make", f"BUILD={for_make(build)}", *arguments, cwd=ROOT, status=status)
