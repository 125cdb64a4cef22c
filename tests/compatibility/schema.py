"""The types of the bus and of stored values. A recorded frame says nothing of a bound, or of a member that it lacks."""

import dataclasses

from asn1.compiler import model
from support import bus
from support.e2ap import protocol

from .releases import write


def shape(kind, named):
    """Parts are keyed by name, so that new ones may follow. Adds the types that it refers to to `named`."""
    if isinstance(kind, model.Reference):
        if kind.name not in named:
            named[kind.name] = None
            named[kind.name] = shape(bus.codec().types[kind.name], named)
        return kind.name
    if isinstance(kind, model.Primitive):
        return [kind.kind, *dataclasses.astuple(kind.bounds)]
    if isinstance(kind, model.ListOf):
        return ["SEQUENCE OF", *dataclasses.astuple(kind.bounds), shape(kind.item, named)]
    if isinstance(kind, model.Field):
        return {str(row.id): shape(row.type, named) for row in kind.rows}
    if isinstance(kind, model.Enumerated):
        parts = {name: index for index, name in enumerate(kind.names)}
    else:
        parts = {member.name: [index, member.optional, shape(member.type, named)]
                 for index, member in enumerate(kind.members)}
    return {type(kind).__name__: parts, "root": kind.root_count, "extensible": kind.extensible}


def present():
    named = {}
    for name in sorted(bus.codec().types.keys() - protocol().codec.types.keys()):
        shape(model.Reference(name), named)
    return named


def record(release):
    write(release, "schema", present())
