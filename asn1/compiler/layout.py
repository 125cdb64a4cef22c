"""Decides the C form of each type: its names, which containers are flattened, and where a pointer breaks a cycle."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Iterator

from . import model, names
from .tokens import SchemaError

# By ASN.1 keyword: the C type and the runtime's kind.
PRIMITIVES = {
    "NULL": ("asn_null", "ASN_NULL"),
    "BOOLEAN": ("bool", "ASN_BOOLEAN"),
    "INTEGER": ("int64_t", "ASN_INTEGER"),
    "REAL": ("double", "ASN_REAL"),
    "OCTET STRING": ("asn_octets", "ASN_OCTET_STRING"),
    "BIT STRING": ("asn_bits", "ASN_BIT_STRING"),
    "PrintableString": ("asn_text", "ASN_ASCII_STRING"),
    "VisibleString": ("asn_text", "ASN_ASCII_STRING"),
    "IA5String": ("asn_text", "ASN_ASCII_STRING"),
    "UTF8String": ("asn_text", "ASN_UTF8_STRING"),
}
# The runtime keeps a SEQUENCE's presence bits, and the IEs it has seen, in one 64-bit word.
_MAX_FLAGS = 64


class Flat(Enum):
    """The container shapes that get a flat C form."""

    IE_LIST = auto()
    MESSAGE = auto()
    PDU = auto()


@dataclass(eq=False)
class Node:
    """A type with its references resolved. `parts` follow its members, its rows or its item."""

    type: model.Type
    name: str
    c_name: str
    place: str
    named: bool
    descriptor: str = ""
    parts: list["Node"] = field(default_factory=list)
    pointers: set[int] = field(default_factory=set)
    flat: Flat | None = None

    @property
    def c_type(self) -> str:
        if isinstance(self.type, model.Primitive):
            return PRIMITIVES[self.type.kind][0]
        if isinstance(self.type, model.Field):
            return "asn_field"
        return self.c_name

    @property
    def is_null(self) -> bool:
        return self.type == model.Primitive("NULL")

    @property
    def rows(self) -> list[tuple[model.Row, "Node"]]:
        """The rows of a field, or of the field inside a message or a list of IEs."""
        if isinstance(self.type, model.Field):
            return list(zip(self.type.rows, self.parts))
        return self.parts[0].rows

    def embedded(self) -> list["Node"]:
        """The types that this one's struct holds by value."""
        if self.flat is Flat.PDU:
            return [message.node for message in self.messages()]
        if self.flat is Flat.MESSAGE:
            return [part for _, part in self.rows]
        if isinstance(self.type, (model.Sequence, model.Choice)):
            return [part for index, part in enumerate(self.parts) if index not in self.pointers]
        return []

    def messages(self) -> list["Message"]:
        """A PDU's messages in the order of their kinds."""
        found = [Message(row, outcome, node) for outcome, part in enumerate(self.parts) for row, node in part.rows]
        return sorted(found, key=lambda message: (message.row.id, message.outcome))


@dataclass(frozen=True)
class Message:
    row: model.Row
    outcome: int
    node: Node


class Layout:
    """The nodes of one schema. Those of the schemas that it imports from are reachable, but not listed."""

    def __init__(self, schema: model.Schema) -> None:
        self.schema = schema
        self.prefix = schema.prefix
        others = {other.prefix: other for other in schema.imports.values()}
        self.used = {prefix: Layout(other) for prefix, other in others.items()}
        self.nodes: list[Node] = []
        self.named: dict[str, Node] = {}
        for name in schema.types:
            self._resolve(name, ())
        for node in self.nodes:
            node.flat = _flat_form(node)
        for node in self.nodes:
            _break_cycles(node)
        for node in self.nodes:
            _check(node)
        self.aliases = {name: node for name, node in self.named.items() if node.name != name}
        self._taken = {node.c_name for node in self.nodes} | {self.c_name(name) for name in self.aliases}
        for node in self.nodes:
            node.descriptor = self.descriptor_name(node.c_name)

    def c_name(self, name: str) -> str:
        return names.type_name(self.prefix, name)

    def descriptor_name(self, c_name: str) -> str:
        """X_type, unless that names a type, as it does for RICindication beside RICindicationType."""
        return f"{c_name}_descriptor" if f"{c_name}_type" in self._taken else f"{c_name}_type"

    def _resolve(self, name: str, aliases: tuple[str, ...]) -> Node:
        if name in self.schema.imports:
            return self.used[self.schema.imports[name].prefix].named[name]
        if name in aliases:
            raise SchemaError(f"{self.schema.places[name]}: {name} is defined in terms of itself")
        if name not in self.named:
            definition = self.schema.types[name]
            if isinstance(definition, model.Reference):
                self.named[name] = self._resolve(definition.name, aliases + (name,))
            else:
                self.named[name] = Node(definition, name, self.c_name(name), self.schema.places[name], named=True)
                self._add(self.named[name])
        return self.named[name]

    def _add(self, node: Node) -> None:
        self.nodes.append(node)
        for label, part in _labelled_parts(node.type):
            if isinstance(part, model.Reference):
                node.parts.append(self._resolve(part.name, ()))
            else:
                c_name = names.nested_name(node.c_name, label)
                node.parts.append(Node(part, f"{node.name}.{label}", c_name, node.place, named=False))
                self._add(node.parts[-1])


def _labelled_parts(definition: model.Type) -> list[tuple[str, model.Type]]:
    if isinstance(definition, (model.Sequence, model.Choice)):
        return [(member.name, member.type) for member in definition.members]
    if isinstance(definition, model.Field):
        return [(row.name, row.type) for row in definition.rows]
    if isinstance(definition, model.ListOf):
        return [("entry", definition.item)]
    return []


def _holds_fields(node: Node) -> bool:
    return isinstance(node.type, model.ListOf) and isinstance(node.parts[0].type, model.Field)


def _flat_form(node: Node) -> Flat | None:
    match node.type:
        case model.Sequence((model.Member("protocolIEs"),), 1, True) if _holds_fields(node.parts[0]):
            return Flat.MESSAGE
        case model.Choice(_, 3, True) if [isinstance(part.type, model.Field) for part in node.parts] == [True] * 3:
            return Flat.PDU
    is_one_ie = _holds_fields(node) and len(node.rows) == 1
    return Flat.IE_LIST if is_one_ie and not node.name.endswith(".protocolIEs") else None


def reachable(start: list[Node], by_value: bool = False) -> Iterator[Node]:
    seen = set(start)
    pending = list(start)
    while pending:
        node = pending.pop()
        yield node
        for part in node.embedded() if by_value else node.parts:
            if part not in seen:
                seen.add(part)
                pending.append(part)


def _break_cycles(node: Node) -> None:
    """A member that may be absent becomes a pointer if it would otherwise contain its own parent."""
    if node.flat or not isinstance(node.type, (model.Sequence, model.Choice)):
        return
    for index, (member, part) in enumerate(zip(node.type.members, node.parts)):
        may_be_absent = isinstance(node.type, model.Choice) or member.optional or index >= node.type.root_count
        if may_be_absent and node in reachable([part], by_value=True):
            node.pointers.add(index)


def _check(node: Node) -> None:
    problem = None
    if node in reachable(node.embedded(), by_value=True):
        problem = "always contains itself; make a member OPTIONAL"
    elif node.flat is Flat.PDU and any(message.node.flat is not Flat.MESSAGE for message in node.messages()):
        problem = "has a procedure whose message is not a list of IEs"
    elif node.flat is Flat.MESSAGE and len(node.rows) > _MAX_FLAGS:
        problem = f"has more than {_MAX_FLAGS} IEs"
    elif isinstance(node.type, model.Sequence) and sum(member.optional for member in node.type.members) > _MAX_FLAGS:
        problem = f"has more than {_MAX_FLAGS} OPTIONAL members; split it"
    elif isinstance(node.type, model.Sequence) and len(node.parts) - node.type.root_count > _MAX_FLAGS:
        problem = f"has more than {_MAX_FLAGS} extension additions; split it"
    if problem:
        raise SchemaError(f"{node.place}: {node.name} {problem}")


def has_flag(sequence: model.Sequence, index: int) -> bool:
    """An extension addition may be absent even if it is not OPTIONAL, since an older sender does not know it."""
    return sequence.members[index].optional or index >= sequence.root_count


def ie_flag(row: model.Row) -> str:
    return ("missing_" if row.presence == "mandatory" else "has_") + names.snake_case(row.name)
