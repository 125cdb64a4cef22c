"""A link to one of a daemon's sockets, for what the SDK would never send."""

import functools
import os
import socket

from asn1.compiler.parser import load_schema

from .e2ap import LATEST
from .environment import ROOT
from .per import Codec
from .waiting import PATIENCE

GREETING = b"LYRIC\0\0\1"


@functools.cache
def codec():
    e2ap = load_schema("e2ap", sorted((ROOT / "asn1/schemas" / LATEST).glob("*.asn")))
    schema = load_schema("bus", [ROOT / "common/bus/bus.asn"], [e2ap])
    schema.types = e2ap.types | schema.types
    return Codec(schema)


def frame(kind, value):
    data = codec().encode("Message", {kind: value})
    return len(data).to_bytes(4, "big") + data


class Link:
    def __init__(self, ric, daemon, peers="xapp"):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(PATIENCE)
        self.socket.connect(str(ric.dir / f"run/{daemon}.{peers}.sock"))
        self._input = self.socket.makefile("rb")
        self.socket.sendall(GREETING)
        assert self._input.read(len(GREETING)) == GREETING

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._input.close()
        self.socket.close()

    def send(self, kind, value):
        self.socket.sendall(frame(kind, value))

    def receive_frame(self):
        """Empty once the daemon has closed the link."""
        try:
            return self._input.read(int.from_bytes(self._input.read(4), "big"))
        except ConnectionResetError:
            return b""

    def receive(self):
        """The next message as (kind, value), or None once the daemon has closed the link."""
        if not (encoded := self.receive_frame()):
            return None
        (kind, value), = codec().decode("Message", encoded).items()
        return kind, value

    def hello(self, name="raw", token=b""):
        self.send("hello", {"session": os.urandom(16), "name": name, "token": token})
        assert self.receive()[0] == "welcome"

    def kinds_until_closed(self):
        return [message[0] for message in iter(self.receive, None)]
