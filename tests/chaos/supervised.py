"""`lyric up`, and signals for its daemons."""

import contextlib
import os
import re
import signal

from support import usage
from support.waiting import wait_for


class Supervised:
    def __init__(self, ric):
        self.ric = ric
        self.process = ric.spawn("up", "bin/lyric", "up")
        self.process.wait_ready()

    def pid(self, daemon):
        """None while it is down."""
        pid = int((self.ric.dir / f"run/{daemon}.pid").read_text().strip() or 0)
        return pid if usage.living_parent(pid) == self.process.pid else None

    def signal(self, daemon, number):
        """Waits for the daemon to run, and after SIGKILL for it to be dead."""
        pid = wait_for(lambda: self.pid(daemon), f"{daemon} to run")
        os.kill(pid, number)
        if number == signal.SIGKILL:
            wait_for(lambda: usage.living_parent(pid) is None, f"{daemon} to die")

    def serves(self):
        with contextlib.suppress(ConnectionError):
            return self.ric.http("GET", "/v1/health").status == 200

    def assert_deaths(self, kills):
        """None but those."""
        endings = re.findall(r"\w+ ended (?:again )?\(.*\); restarting", self.process.log)
        assert len(endings) == kills, f"{kills} kills, but {len(endings)} deaths; the last: {endings[-5:]}"
