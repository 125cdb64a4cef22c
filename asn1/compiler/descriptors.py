"""Writes a schema's C source: the descriptors (asn1/types.h) that tell the runtime how each type is laid out.

A type that holds IE containers gets two. The flat one matches the structs of the header. The verbatim one keeps
each container as the list of {id, criticality, value} that it is on the wire.
"""

from functools import cache

from . import model, names
from .layout import PRIMITIVES, Flat, Layout, Node, has_flag, ie_flag, reachable

Settings = dict[str, object]


def write_descriptors(layout: Layout) -> str:
    lines = ["/* Written by asn1/compiler. Change the ASN.1 modules, not this file. */",
             f'#include "schema/{layout.prefix}.h"', ""]
    views = [(node, False) for node in layout.nodes] + [(node, True) for node in layout.nodes if _has_twin(node)]
    # A message's own list of IEs has no flat form.
    hidden = {node.parts[0] for node in layout.nodes if node.flat is Flat.MESSAGE}
    # The table of a PDU's messages points into their tables of IEs, so it comes last.
    views.sort(key=lambda view: view[0].flat is Flat.PDU)
    imported = {part for node in layout.nodes for part in node.parts} - set(layout.nodes)
    lines += sorted(f"extern const asn_type {_symbol(node, True)};" for node in imported if _has_twin(node))
    for node, verbatim in views:
        lines.append(f"{'extern' if node.named else 'static'} const asn_type {_symbol(node, verbatim)};")
    for node, verbatim in views:
        lines.append("")
        settings = _describe(layout, node, verbatim, node in hidden, lines)
        storage = "" if node.named else "static "
        lines.append(f"{storage}const asn_type {_symbol(node, verbatim)} = {_initializer(settings)};")
    entries = [_initializer({"name": f'"{name}"', "type": _address(node)})
               for name, node in sorted(layout.named.items())]
    lines.append("")
    schema: Settings = {"types": _table(lines, "asn_named_type", "named_types", entries), "count": len(entries)}
    lines.append(f"const asn_schema {layout.prefix}_schema = {_initializer(schema)};")
    return "\n".join(lines) + "\n"


@cache
def _has_twin(node: Node) -> bool:
    """A field is verbatim already, and so is a plain list of them."""
    if node.flat:
        return True
    if isinstance(node.type, model.Field) or all(isinstance(part.type, model.Field) for part in node.parts):
        return False
    return any(part.flat for part in reachable([node]))


def _symbol(node: Node, verbatim: bool) -> str:
    return f"{node.c_name}_verbatim" if verbatim and _has_twin(node) else node.descriptor


def _address(node: Node, verbatim: bool = False) -> str:
    return "&" + _symbol(node, verbatim)


def _initializer(settings: Settings) -> str:
    """Leaves out what is zero."""
    shown = {key: "true" if value is True else value for key, value in settings.items() if value}
    return "{" + (", ".join(f".{key} = {value}" for key, value in shown.items()) or "0") + "}"


def _table(lines: list[str], c_type: str, symbol: str, entries: list[str]) -> str | None:
    if not entries:
        return None
    lines += [f"static const {c_type} {symbol}[] = {{", *(f"    {entry}," for entry in entries), "};"]
    return symbol


def _bounds(bounds: model.Bounds) -> Settings:
    lower = "INT64_MIN" if bounds.lower in (None, -2**63) else bounds.lower
    upper = "INT64_MAX" if bounds.upper is None else bounds.upper
    return {"lower": lower, "upper": upper, "has_lower": bounds.lower is not None,
            "has_upper": bounds.upper is not None, "extensible": bounds.extensible}


def _min_bits(node: Node) -> int:
    """A lower bound on the length of an encoding, with which the decoder refuses counts that cannot be true."""
    match node.type:
        case model.Field():
            return 32
        case model.Sequence(members, root_count, extensible):
            root = zip(members[:root_count], node.parts)
            return extensible + sum(1 if member.optional else _min_bits(part) for member, part in root)
        case model.Choice(_, root_count, extensible) | model.Enumerated(_, root_count, extensible):
            return extensible + (root_count - 1).bit_length()
        case model.Primitive("NULL"):
            return 0
        case model.Primitive("BOOLEAN"):
            return 1
        case model.Primitive(_, bounds) | model.ListOf(_, bounds):
            if bounds.lower is None or bounds.upper is None:
                return 8
            return bounds.extensible + min(8, (bounds.upper - bounds.lower).bit_length())
    raise AssertionError("a node is never a reference")


def _describe(layout: Layout, node: Node, verbatim: bool, hidden: bool, lines: list[str]) -> Settings:
    """The descriptor's settings. The tables that they point to are added to `lines`."""
    symbol = _symbol(node, verbatim)
    settings: Settings = {
        "name": f'"{node.name}"',
        "size": 0 if node.is_null else f"sizeof({'asn_list' if hidden else node.c_type})",
        "verbatim": _address(node, True) if _has_twin(node) and not verbatim else None,
    }
    if node.flat and not verbatim:
        return settings | _describe_flat(layout, node, lines)
    match node.type:
        case model.Primitive(kind, bounds):
            return settings | {"kind": PRIMITIVES[kind][1]} | _bounds(bounds)
        case model.Enumerated(values, root_count, extensible):
            table = _table(lines, "char *const", f"{symbol}_names", [f'"{value}"' for value in values])
            return settings | {"kind": "ASN_ENUMERATED", "names": table, "count": len(values),
                               "root_count": root_count, "extensible": extensible}
        case model.ListOf(_, bounds):
            return settings | _bounds(bounds) | {"kind": "ASN_LIST", "item": _address(node.parts[0], verbatim),
                                                 "item_min_bits": _min_bits(node.parts[0])}
        case model.Field(key, key_limit, rows):
            table = _table(lines, "asn_ie", f"{symbol}_ies", [_initializer(_ie(*row, True)) for row in node.rows])
            return settings | {"kind": "ASN_FIELD", "key": f'"{key}"', "upper": key_limit, "ies": table,
                               "count": len(rows)}
    return settings | _describe_members(node, verbatim, lines)


def _describe_members(node: Node, verbatim: bool, lines: list[str]) -> Settings:
    definition = node.type
    assert isinstance(definition, (model.Sequence, model.Choice))
    entries = []
    for index, (member, part) in enumerate(zip(definition.members, node.parts)):
        entry: Settings = {"name": f'"{member.name}"', "type": _address(part, verbatim)}
        if node.flat is Flat.PDU:
            entry["offset"] = "offsetof(asn_verbatim_pdu, message)"
        elif not node.flat and not part.is_null:
            entry["offset"] = f"offsetof({node.c_name}, {names.member_name(member.name)})"
        if isinstance(definition, model.Sequence) and has_flag(definition, index):
            entry |= {"optional": True, "flag_offset": f"offsetof({node.c_name}, has_{names.snake_case(member.name)})"}
        entries.append(_initializer(entry | {"indirect": index in node.pointers}))
    settings: Settings = {
        "kind": "ASN_SEQUENCE" if isinstance(definition, model.Sequence) else "ASN_CHOICE",
        "members": _table(lines, "asn_member", f"{_symbol(node, verbatim)}_members", entries),
        "count": len(entries),
        "root_count": definition.root_count,
        "optional_count": sum(member.optional for member in definition.members[:definition.root_count]),
        "extensible": definition.extensible,
    }
    if node.flat:
        settings["size"] = "sizeof(asn_verbatim_pdu)" if node.flat is Flat.PDU else "sizeof(asn_list)"
    return settings


def _ie(row: model.Row, part: Node, verbatim: bool) -> Settings:
    return {"id": row.id, "name": f'"{row.name}"', "type": _address(part, verbatim),
            "criticality": f"ASN_{row.criticality.upper()}", "presence": f"ASN_{row.presence.upper()}"}


def _describe_flat(layout: Layout, node: Node, lines: list[str]) -> Settings:
    if node.flat is Flat.PDU:
        return _describe_pdu(layout, node, lines)
    entries = []
    for row, part in node.rows:
        entry = _ie(row, part, False)
        if node.flat is Flat.MESSAGE:
            entry["offset"] = None if part.is_null else f"offsetof({node.c_name}, {names.member_name(row.name)})"
            entry["flag_offset"] = f"offsetof({node.c_name}, {ie_flag(row)})"
        entries.append(_initializer(entry))
    settings: Settings = {"ies": _table(lines, "asn_ie", f"{node.c_name}_ies", entries), "count": len(entries)}
    if isinstance(node.type, model.ListOf):
        return settings | _bounds(node.type.bounds) | {"kind": "ASN_IE_LIST", "item": _address(node.rows[0][1]),
                                                       "item_min_bits": _min_bits(node.parts[0])}
    return settings | {"kind": "ASN_MESSAGE"}


def _describe_pdu(layout: Layout, node: Node, lines: list[str]) -> Settings:
    messages = node.messages()
    lines.append(f"const asn_message {layout.prefix}_messages[] = {{")
    lines.append('    {.name = "unknown message", .procedure = "unknown procedure"},')
    for message in messages:
        entry: Settings = {
            "name": f'"{message.node.name}"',
            "procedure": f'"{message.row.name}"',
            "procedure_code": message.row.id,
            "outcome": f"ASN_{model.OUTCOMES[message.outcome].upper()}",
            "criticality": f"ASN_{message.row.criticality.upper()}",
            "type": _address(message.node),
            "ies": f"{message.node.c_name}_ies" if message.node.rows else None,
            "ie_count": len(message.node.rows),
            "offset": f"offsetof({node.c_name}, {names.member_name(message.node.name)})",
        }
        lines.append(f"    {_initializer(entry)},")
    lines.append("};")
    kinds = [f"[{message.row.id} * ASN_OUTCOMES + {message.outcome}] = {message.node.c_name.upper()}"
             for message in messages]
    lines += [f"static const uint16_t {node.c_name}_kinds[{messages[-1].row.id + 1} * ASN_OUTCOMES] = {{",
              *(f"    {kind}," for kind in kinds), "};"]
    return {"kind": "ASN_PDU", "messages": f"{layout.prefix}_messages", "count": len(messages) + 1,
            "kinds": f"{node.c_name}_kinds", "upper": messages[-1].row.id}
