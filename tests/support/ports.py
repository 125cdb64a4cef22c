"""Ports that stay a test's own while its RIC restarts, whatever other tests run meanwhile."""

import random
import socket

from .environment import TRANSPORT

# Below the ports that the kernel hands out by itself.
CANDIDATES = range(20000, 32000)


class Ports:
    def __init__(self):
        self._claims = []

    def take(self, count=1):
        """The first of that many in a row."""
        kinds = [(socket.SOCK_STREAM, 0), (socket.SOCK_DGRAM, 0)]
        if TRANSPORT == "kernel":
            kinds.append((socket.SOCK_STREAM, socket.IPPROTO_SCTP))
        for first in random.SystemRandom().sample(CANDIDATES, 100):
            try:
                for port in range(first, first + count):
                    # An abstract socket is a lock that all processes see and that none can leave behind.
                    self._claims.append(socket.socket(socket.AF_UNIX))
                    self._claims[-1].bind(f"\0lyric-test-port-{port}")
                    for kind, protocol in kinds:
                        with socket.socket(socket.AF_INET, kind, protocol) as probe:
                            probe.bind(("127.0.0.1", port))
                return first
            except OSError:
                self._claims.pop().close()
        raise OSError("found no free port")

    def release(self):
        while self._claims:
            self._claims.pop().close()
