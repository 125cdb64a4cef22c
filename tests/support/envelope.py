"""An E2AP PDU as its procedure and the bytes of each IE. It needs no schema, so replays depend on none."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from .bits import Reader, Writer

INITIATING, SUCCESSFUL, UNSUCCESSFUL = range(3)


class Element(NamedTuple):
    id: int
    criticality: int
    contents: bytes


@dataclass(frozen=True)
class Envelope:
    outcome: int
    procedure: int
    criticality: int
    ies: tuple

    @classmethod
    def parse(cls, data):
        outer = Reader(data)
        outcome, procedure, criticality = outer.bits(8) >> 5, outer.bits(8), outer.bits(8) >> 6
        inner = Reader(outer.counted())
        inner.bits(8)
        ies = tuple(Element(inner.bits(16), inner.bits(8) >> 6, inner.counted()) for _ in range(inner.bits(16)))
        inner.finish()
        outer.finish()
        return cls(outcome, procedure, criticality, ies)

    def __bytes__(self):
        inner = Writer()
        inner.bits(len(self.ies), 24)
        for ie in self.ies:
            inner.bits(ie.id << 8 | ie.criticality << 6, 24)
            inner.counted(ie.contents)
        outer = Writer()
        outer.octets(bytes([self.outcome << 5, self.procedure, self.criticality << 6]))
        outer.counted(inner.finish())
        return outer.finish()

    def __getitem__(self, ie_id):
        contents, = (ie.contents for ie in self.ies if ie.id == ie_id)
        return contents

    def patched(self, ie_id, contents):
        return replace(self, ies=tuple(ie._replace(contents=contents) if ie.id == ie_id else ie for ie in self.ies))
