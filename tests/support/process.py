"""A program under test: its log, its readiness and its end."""

import json
import os
import re
import signal
import socket
import subprocess
import uuid
from pathlib import Path

from .waiting import PATIENCE, wait_for

SANITIZER_REPORT = re.compile(r"ERROR: \w+Sanitizer|runtime error:")


def clean_environment():
    """Ours without the settings of whoever runs the tests."""
    return {name: value for name, value in os.environ.items() if not name.startswith(("LYRIC_", "NOTIFY_SOCKET"))}


class Process:
    """Both output streams go to `log_path`, unless `options`, which are Popen's, say otherwise."""

    def __init__(self, name, command, log_path, environment=None, **options):
        self.name = name
        self.log_path = log_path
        self._accounted_for = False
        # A test sets this for a program that sits in sigwait, where /proc shows it as unprepared.
        self.awaits_signals = False
        notify_name = f"lyric-test-{uuid.uuid4().hex}"
        self._notify = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        self._notify.bind("\0" + notify_name)
        environment = clean_environment() | {"NOTIFY_SOCKET": "@" + notify_name} | (environment or {})
        with open(log_path, "ab") as log:
            options = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log} | options
            self.popen = subprocess.Popen([str(word) for word in command], env=environment, **options)
        self.pid = self.popen.pid

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def json_lines(self):
        """Without a last line that is still being written."""
        return [json.loads(line) for line in self.log.split("\n")[:-1]]

    @property
    def running(self):
        return self.popen.poll() is None

    def wait_ready(self):
        self._wait_while_running(self._has_notified, "READY=1")

    def wait_log(self, pattern):
        """The first match of a regular expression in the output."""
        return self._wait_while_running(lambda: re.search(pattern, self.log, re.MULTILINE), repr(pattern))

    def wait(self):
        """Waits for it to exit, and returns the status, which is then the test's to judge."""
        self._accounted_for = True
        return self.popen.wait(PATIENCE)

    def send_signal(self, number):
        self.popen.send_signal(number)

    def stop(self, number=signal.SIGTERM):
        # In this order: a SIGCONT that meets LeakSanitizer's check at exit hangs the process.
        self.resume()
        self.send_signal(number)
        status = self.wait()
        assert status == 0, f"{self.name} exited with {status}"

    def kill(self):
        self.popen.kill()
        self.wait()

    def pause(self):
        self.send_signal(signal.SIGSTOP)
        threads = Path(f"/proc/{self.pid}/task")
        wait_for(lambda: all(") T " in stat.read_text() for stat in threads.glob("*/stat")), f"{self.name} to stop")

    def resume(self):
        self.send_signal(signal.SIGCONT)

    def finish(self):
        """Ends it if the test has not, and returns what was wrong with its life."""
        faults = []
        try:
            if not self._accounted_for:
                wait_for(self._is_prepared_to_stop, f"{self.name} to handle SIGTERM")
                self.stop()
        except (AssertionError, subprocess.TimeoutExpired) as fault:
            faults.append(f"{self.name} did not end well on SIGTERM: {fault}")
        self.kill()
        self._notify.close()
        if SANITIZER_REPORT.search(self.log):
            faults.append(f"{self.name} has a sanitizer's report")
        return faults

    def _is_prepared_to_stop(self):
        """An xApp may print what its test waits for before lyric_run has taken over the signals."""
        if self.awaits_signals or not self.running:
            return True
        masks = re.findall(r"^Sig(?:Cgt|Blk|Ign):\s(\w+)", Path(f"/proc/{self.pid}/status").read_text(), re.MULTILINE)
        return any(int(mask, 16) >> signal.SIGTERM - 1 & 1 for mask in masks)

    def _has_notified(self):
        try:
            return b"READY=1" in self._notify.recv(4096)
        except BlockingIOError:
            return False

    def _wait_while_running(self, condition, what):
        def check():
            was_running = self.running
            value = condition()
            assert value or was_running, f"{self.name} exited with {self.popen.returncode} before {what}"
            return value
        return wait_for(check, f"{what} from {self.name}")
