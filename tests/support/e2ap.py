"""E2AP messages by name, with IEs given by number or by name."""

import functools

from asn1.compiler.parser import load_schema

from .environment import ROOT, vectors
from .per import Codec, Raw
from .sctp import Datagram

LATEST = "e2ap-v07.00"

__all__ = ["LATEST", "Message", "Protocol", "Raw", "captured", "items", "protocol"]


def items(ie_list):
    """The values of a list of single-IE containers."""
    return [item["value"] for item in ie_list]


class Message:
    """A decoded PDU. message[29] and message["RICrequestID"] are the same IE's value; `pdu` is the whole value."""

    def __init__(self, name, pdu, numbers, datagram):
        self.name = name
        self.pdu = pdu
        self.data, self.stream, self.ppid = datagram
        body, = pdu.values()
        self.criticality = body["criticality"]
        self.ies = body["value"]["protocolIEs"]
        self.ids = [ie["id"] for ie in self.ies]
        self._numbers = numbers

    def __contains__(self, key):
        return self._number(key) in self.ids

    def __getitem__(self, key):
        assert key in self, f"{self!r} has no IE {key}"
        return self.ies[self.ids.index(self._number(key))]["value"]

    def __repr__(self):
        return f"{self.name} {({ie['id']: ie['value'] for ie in self.ies})!r:.600}"

    def _number(self, key):
        return self._numbers[key] if isinstance(key, str) else key


class Protocol:
    def __init__(self, folder):
        self.codec = Codec(load_schema("e2ap", sorted((ROOT / "asn1/schemas" / folder).glob("*.asn"))))
        self._procedures = {row.type.name: (outcome.name, row.id) for outcome in self.codec.resolve("E2AP-PDU").members
                            for row in self.codec.resolve(outcome.type).rows}
        self._names = {procedure: name for name, procedure in self._procedures.items()}

    def ie_numbers(self, name):
        container = self.codec.resolve(self.codec.resolve(name).members[0].type)
        return {row.name: row.id for row in self.codec.resolve(container.item).rows}

    def encode(self, name, ies, criticality=None):
        """
        `ies` go out in the order given: a dictionary, or a list of (IE, value) and (IE, value, criticality), which can
        repeat one. A value of None leaves its IE out, and a Raw one is sent as it is.
        """
        numbers = self.ie_numbers(name)
        fields = [dict(zip(("id", "value", "criticality"), (numbers[key] if isinstance(key, str) else key, *rest)))
                  for key, *rest in (ies.items() if isinstance(ies, dict) else ies) if rest[0] is not None]
        outcome, code = self._procedures[name]
        body = {"procedureCode": code, "criticality": criticality, "value": {"protocolIEs": fields}}
        return self.codec.encode("E2AP-PDU", {outcome: body})

    def decode(self, datagram):
        pdu = self.codec.decode("E2AP-PDU", datagram.data)
        (outcome, body), = pdu.items()
        name = self._names[outcome, body["procedureCode"]]
        return Message(name, pdu, self.ie_numbers(name), datagram)


@functools.cache
def protocol(folder=LATEST):
    """`folder` is one of asn1/schemas, or an absolute path."""
    return Protocol(folder)


def captured(name):
    """A Message of FlexRIC's recorded dialogue."""
    return protocol().decode(Datagram(bytes.fromhex(vectors("flexric-dialogue")[name]["hex"]), 0, 0))
