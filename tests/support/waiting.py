"""Waiting on conditions. PATIENCE only ends a test that has failed already."""

import threading
import time

from .environment import TRANSPORT

PATIENCE = float(60 if TRANSPORT == "kernel" else 20)


def wait_for(condition, what=None, timeout=PATIENCE):
    """Calls `condition` until it gives something true, and returns that."""
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout
    pause = 0.002
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout:g} s for {what or 'a condition'}; its last value was {value!r}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.1)
    return value


class Inbox:
    """What a reading thread has for the test, in order of arrival."""

    def __init__(self, owner):
        self.owner = owner
        self.ended = None
        self._items = []
        self._changed = threading.Condition()

    def put(self, item):
        with self._changed:
            self._items.append(item)
            self._changed.notify_all()

    def end(self, reason):
        with self._changed:
            self.ended = self.ended or reason
            self._changed.notify_all()

    def waiting(self):
        with self._changed:
            return list(self._items)

    def take(self, what, matches=lambda item: True, timeout=PATIENCE):
        """Removes and returns the first item that matches, waiting for it if need be."""
        __tracebackhide__ = True
        deadline = time.monotonic() + timeout
        with self._changed:
            while True:
                for index, item in enumerate(self._items):
                    if matches(item):
                        return self._items.pop(index)
                if self.ended or not self._changed.wait(deadline - time.monotonic()):
                    why = self.ended or f"waited {timeout:g} s"
                    raise AssertionError(f"{self.owner} got no {what}: {why}; unread: {self._items[-5:]!r:.2000}")
