"""Writes a schema's C header: constants, structs, and the declarations of the descriptors."""

from . import model, names
from .layout import Flat, Layout, Node, has_flag, ie_flag
from .tokens import SchemaError


def write_header(layout: Layout) -> str:
    return _Header(layout).text()


def _note(node: Node) -> str:
    """A comment with the ASN.1 name and the bounds, which the C type does not show."""
    words = [node.name] if node.named else []
    if isinstance(node.type, (model.Primitive, model.ListOf)):
        bounds = node.type.bounds
        if bounds not in (model.Bounds(), model.ANY_SIZE):
            lower, upper = ("" if bound is None else bound for bound in (bounds.lower, bounds.upper))
            words.append(f"({lower}..{upper}{', ...' if bounds.extensible else ''})")
    return f" /* {' '.join(words)} */" if words else ""


def _declare(part: Node, name: str, pointer: bool = False) -> list[str]:
    if part.is_null:
        return []
    note = _note(part) if isinstance(part.type, model.Primitive) else ""
    return [f"{part.c_type} {'*' if pointer else ''}{names.member_name(name)};{note}"]


def _indent(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def _union(lines: list[str]) -> list[str]:
    return ["union {", *_indent(lines), "};"] if lines else []


class _Header:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.lines: list[str] = []
        self.owners: dict[str, str] = {}
        # A message's own list of IEs has no C form: the message's struct replaces it.
        hidden = {node.parts[0] for node in layout.nodes if node.flat is Flat.MESSAGE}
        self.structs = [node for node in layout.nodes
                        if isinstance(node.type, (model.Sequence, model.Choice, model.ListOf)) and node not in hidden]
        self.unwritten = set(self.structs)

    def text(self) -> str:
        layout = self.layout
        self.lines += ["/* Written by asn1/compiler. Change the ASN.1 modules, not this file. */", "#pragma once", ""]
        self.lines += ['#include "asn1/pdu.h"', '#include "asn1/types.h"']
        self.lines += [f'#include "schema/{prefix}.h"' for prefix in layout.used] + [""]
        for node in layout.nodes:
            self._typedef(node)
        for name, node in layout.aliases.items():
            self.lines.append(f"typedef {node.c_type} {self._claim(layout.c_name(name), node, name)}; /* {name} */")
        for node in self.structs:
            self._struct(node)
        self.lines.append("")
        self.lines += [f"extern const asn_type {node.descriptor};" for node in layout.nodes if node.named]
        self.lines += [f"#define {layout.descriptor_name(layout.c_name(name))} {node.descriptor}"
                       for name, node in layout.aliases.items()]
        self.lines += ["", f"extern const asn_schema {layout.prefix}_schema;"]
        for node in layout.nodes:
            if node.flat is Flat.PDU:
                self._pdu_helpers(node)
        return "\n".join(self.lines) + "\n"

    def _claim(self, c_name: str, node: Node, owner: str = "") -> str:
        owner = owner or node.name
        if c_name in self.owners:
            raise SchemaError(f"{node.place}: {owner} and {self.owners[c_name]} both need the C name {c_name}; "
                              "rename one")
        self.owners[c_name] = owner
        return c_name

    def _enum(self, node: Node, c_name: str, constants: list[str]) -> None:
        body = _indent([f"{self._claim(constant.upper(), node)}," for constant in constants])
        self.lines += ["", "typedef enum {", *body, f"}} {self._claim(c_name, node)}; /* {node.name} */", ""]

    def _typedef(self, node: Node) -> None:
        if isinstance(node.type, model.Enumerated):
            self._enum(node, node.c_name, [f"{node.c_name}_{names.snake_case(name)}" for name in node.type.names])
        elif node in self.unwritten:
            self.lines.append(f"typedef struct {node.c_name} {self._claim(node.c_name, node)};")
        elif node.named:
            self.lines.append(f"typedef {node.c_type} {self._claim(node.c_name, node)};{_note(node)}")

    def _struct(self, node: Node) -> None:
        if node not in self.unwritten:
            return
        self.unwritten.remove(node)
        for part in node.embedded():
            self._struct(part)
        body = self._body(node) or ["asn_null nothing;"]
        declared = [line.split(";")[0].split()[-1].lstrip("*") for line in body if ";" in line]
        for name in declared:
            if declared.count(name) > 1:
                raise SchemaError(f"{node.place}: two members of {node.name} need the C name {name}; rename one")
        self.lines += ["", f"struct {node.c_name} {{{_note(node)}", *_indent(body), "};"]

    def _body(self, node: Node) -> list[str]:
        lines = []
        if node.flat is Flat.PDU:
            return self._pdu_body(node)
        if node.flat is Flat.MESSAGE:
            for row, part in node.rows:
                lines += _declare(part, row.name)
            return lines + [f"bool {ie_flag(row)};" for row, _ in node.rows]
        if isinstance(node.type, model.ListOf):
            item = node.rows[0][1] if node.flat else node.parts[0]
            return [f"{item.c_type} *items;", "size_t count;"]
        assert isinstance(node.type, (model.Sequence, model.Choice))
        members = node.type.members
        for index, part in enumerate(node.parts):
            lines += _declare(part, members[index].name, index in node.pointers)
        if isinstance(node.type, model.Sequence):
            flagged = [member for index, member in enumerate(members) if has_flag(node.type, index)]
            return lines + [f"bool has_{names.snake_case(member.name)};" for member in flagged]
        constants = [names.nested_name(node.c_name, member.name) for member in members]
        self._enum(node, f"{node.c_name}_alternative", [f"{node.c_name}_no_choice"] + constants)
        unknown = ["const asn_extension *unknown_extension;"] if node.type.extensible else []
        return [f"{node.c_name}_alternative choice;", *unknown, *_union(lines)]

    def _pdu_body(self, node: Node) -> list[str]:
        prefix = self.layout.prefix
        messages = [message.node for message in node.messages()]
        kinds = [f"{prefix}_unknown_message", *(message.c_name for message in messages), f"{prefix}_message_kinds"]
        self._enum(node, f"{prefix}_message_kind", kinds)
        members = [line for message in messages for line in _declare(message, message.name)]
        return [f"{prefix}_message_kind kind;", "ASN_PDU_FIELDS", *_union(members)]

    def _numbers(self, node: Node, group: str, rows: list[model.Row]) -> None:
        self.lines += ["", "enum {"]
        for number, name in sorted({(row.id, row.name) for row in rows}):
            constant = f"{self.layout.prefix}_{group}_{names.snake_case(name)}".upper()
            self.lines.append(f"    {self._claim(constant, node, f'{group} {number}')} = {number},")
        self.lines.append("};")

    def _pdu_helpers(self, node: Node) -> None:
        prefix = self.layout.prefix
        containers = [other for other in self.layout.nodes if other.flat in (Flat.MESSAGE, Flat.IE_LIST)]
        self._numbers(node, "procedure", [message.row for message in node.messages()])
        self._numbers(node, "ie", [row for container in containers for row, _ in container.rows])
        self.lines.append(f"""
/* Indexed by kind. Entry 0 stands for an unknown message, and has no type and no IEs. */
extern const asn_message {prefix}_messages[{prefix.upper()}_MESSAGE_KINDS];

/* The kind of a procedure's message, or 0 if there is none. */
static inline {prefix}_message_kind {prefix}_kind_of(int64_t procedure_code, asn_outcome outcome)
{{
    return ({prefix}_message_kind)asn_pdu_kind(&{node.descriptor}, procedure_code, outcome);
}}

/* The field of the PDU's message that holds this IE, or NULL if the IE is absent or not of that message. */
static inline const void *{prefix}_find_ie(const {node.c_name} *pdu, int64_t id)
{{
    return asn_pdu_find_ie(&{node.descriptor}, pdu, id);
}}""")
