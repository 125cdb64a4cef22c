"""Drives `lyric-e2sim --commands`. docs/simulator.md has the commands and the events."""

import json
import subprocess
import threading

from .waiting import Inbox
from .xapp import Record


class Simulator:
    def __init__(self, ric, *arguments):
        self.inbox = Inbox("e2sim")
        self.process = ric.spawn("e2sim", "bin/lyric-e2sim", "--dir", ric.dir, "--commands", *arguments,
                                 stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self.process.popen.stdout as lines:
            for line in lines:
                self.note(json.loads(line, object_hook=Record))
        self.inbox.end("it has exited")

    def note(self, line):
        self.inbox.put(line)

    def send(self, line):
        """The reply, whatever it says."""
        __tracebackhide__ = True
        self.process.popen.stdin.write(line.encode() + b"\n")
        self.process.popen.stdin.flush()
        return self.event("reply")

    def do(self, line):
        """The first node's result of a command that must succeed."""
        __tracebackhide__ = True
        reply = self.send(line)
        assert reply.ok, reply
        return reply.nodes[0]

    def event(self, kind, **fields):
        __tracebackhide__ = True
        return self.inbox.take(f"{kind} {fields}", lambda line: line.event == kind and fields.items() <= line.items())

    def outcome(self, procedure, result="success"):
        """The next outcome of a procedure that a node started, which must be that result."""
        __tracebackhide__ = True
        outcome = self.event("outcome", procedure=procedure)
        assert outcome.result == result, outcome
        return outcome

    def run(self, line, result="success"):
        """Starts the procedure that the command is named after, and returns its outcome."""
        __tracebackhide__ = True
        self.do(line)
        return self.outcome(line.split()[0], result)

    def subscriptions(self):
        return self.do("subscriptions").subscriptions
