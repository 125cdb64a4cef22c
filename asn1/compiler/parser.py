"""Turns definitions into types. The published notation and the compact one (docs/codec.md) give the same model."""

from dataclasses import replace
from pathlib import Path
from typing import Iterable

from . import model
from .definitions import Definitions
from .model import Bounds, Field, Member, Row, Schema, Type
from .objects import ObjectClass
from .tokens import Cursor, Token

_UNSUPPORTED = ("SET", "OBJECT", "ANY", "BMPString", "NumericString", "GeneralizedTime", "UTCTime")
_TEXTS = ("PrintableString", "VisibleString", "IA5String", "UTF8String")
_MAX_IE_ID = 65535
_MAX_PROCEDURE_CODE = 255
_MAX_IES = 65535


def load_schema(prefix: str, paths: Iterable[Path], used: Iterable[Schema] = ()) -> Schema:
    """Reads the files as one schema. A name in IMPORTS that they do not define comes from the first of `used`."""
    definitions = Definitions()
    for path in paths:
        definitions.read(path)
    schema = Schema(prefix)
    for other in used:
        for name in sorted((definitions.imported.keys() - definitions.by_name.keys()) & other.types.keys()):
            schema.imports.setdefault(name, other)
    parser = _Parser(definitions, schema)
    for name, definition in definitions.by_name.items():
        if not definition.is_type:
            continue
        try:
            schema.types[name] = parser.whole_type(definition.cursor())
        except RecursionError as error:
            raise definition.name.error(f"{name} is defined in terms of itself") from error
        schema.places[name] = definition.name.where
    return schema


class _Parser:
    def __init__(self, definitions: Definitions, schema: Schema) -> None:
        self.definitions = definitions
        self.schema = schema

    def whole_type(self, cursor: Cursor) -> Type:
        result = self._type(cursor)
        cursor.finish()
        return result

    def _type(self, cursor: Cursor) -> Type:
        word = cursor.word("a type")
        match word.text:
            case "BOOLEAN" | "NULL" | "REAL":
                return model.Primitive(word.text)
            case "INTEGER":
                bounds = self._range(cursor.group("(")) if cursor.peek().text == "(" else Bounds()
                return model.Primitive("INTEGER", bounds)
            case "OCTET" | "BIT":
                cursor.expect("STRING")
                return model.Primitive(f"{word.text} STRING", self._size(cursor))
            case text if text in _TEXTS:
                return model.Primitive(text, self._size(cursor))
            case "ENUMERATED":
                return self._enumerated(cursor)
            case "CHOICE":
                return self._choice(cursor)
            case "SEQUENCE":
                return self._sequence(cursor) if cursor.peek().text == "{" else self._list(cursor)
            case "MESSAGE":
                ies = model.ListOf(self._compact_ies(cursor), Bounds(0, _MAX_IES))
                return model.Sequence((Member("protocolIEs", ies),), 1, True)
            case "IE":
                return self._compact_ies(cursor)
            case "PROCEDURES":
                return self._compact_procedures(cursor.group("(").one_of(model.OUTCOMES))
            case text if text in _UNSUPPORTED:
                raise word.error(f"{text} is not supported; docs/codec.md lists the types that are")
        return self._instance(word, cursor) if cursor.peek().text == "{" else self._reference(word, cursor)

    def _reference(self, name: Token, cursor: Cursor) -> Type:
        if name.text not in self.schema.imports:
            definition = self.definitions.find(name)
            if not definition.is_type:
                raise name.error(f"{name.text} is not a type")
        if cursor.peek().text == "(":
            raise name.error(f"a constraint on the named type {name.text} is not supported; write the type out")
        return model.Reference(name.text)

    def _instance(self, name: Token, cursor: Cursor) -> Type:
        """X.683: a parameterised type is its body with the arguments put in."""
        template = self.definitions.find(name)
        parts = cursor.group("{").split(",")
        if len(parts) != len(template.parameters):
            raise name.error(f"{name.text} takes {len(template.parameters)} parameters, not {len(parts)}")
        values = [part.group("{").tokens if part.peek().text == "{" else part.tokens for part in parts]
        arguments = dict(zip(template.parameters, values))
        body = [token for written in template.body for token in arguments.get(written.text, [written])]
        return self.whole_type(Cursor(body, name))

    def _range(self, cursor: Cursor) -> Bounds:
        first = cursor.peek()
        lower = upper = None if cursor.accept("MIN") else self.definitions.number(cursor.take("a bound"))
        if cursor.accept(".."):
            upper = None if cursor.accept("MAX") else self.definitions.number(cursor.take("a bound"))
        if lower is not None and upper is not None and lower > upper:
            raise first.error(f"the range {lower}..{upper} is empty")
        return Bounds(lower, upper, _extension_marker(cursor))

    def _size(self, cursor: Cursor) -> Bounds:
        if cursor.peek().text == "(":
            constraint = cursor.group("(")
            if constraint.peek().text != "SIZE":
                raise constraint.unexpected("'SIZE'")
            bounds = self._size(constraint)
            # KPM writes (SIZE (0..n), ...), which its implementations take to mean (SIZE (0..n, ...)).
            return replace(bounds, extensible=_extension_marker(constraint) or bounds.extensible)
        first = cursor.peek()
        if not cursor.accept("SIZE"):
            return model.ANY_SIZE
        bounds = self._range(cursor.group("("))
        if (bounds.lower or 0) < 0:
            raise first.error("a size cannot be negative")
        return replace(bounds, lower=bounds.lower or 0)

    def _list(self, cursor: Cursor) -> Type:
        bounds = self._size(cursor)
        cursor.expect("OF")
        return model.ListOf(self._type(cursor), bounds)

    def _enumerated(self, cursor: Cursor) -> Type:
        parts, root_count, extensible = _components(cursor, may_be_empty=False)
        names = tuple(part.word("a name").text for part in parts)
        for part in parts:
            if part.peek().text == "(":
                raise part.peek().error("numbered enumerations are not supported; list the names in order")
            part.finish()
        return model.Enumerated(names, root_count, extensible)

    def _choice(self, cursor: Cursor) -> Type:
        parts, root_count, extensible = _components(cursor, may_be_empty=False)
        members = tuple(Member(part.word("a name").text, self.whole_type(part)) for part in parts)
        return model.Choice(members, root_count, extensible)

    def _sequence(self, cursor: Cursor) -> Type:
        parts, root_count, extensible = _components(cursor, may_be_empty=True)
        if parts and len(parts[0].tokens) > 2 and parts[0].tokens[2].text == ".":
            return self._published_field(parts)
        members = []
        for part in parts:
            members.append(Member(part.word("a name").text, self._type(part), part.accept("OPTIONAL")))
            if part.peek().text == "DEFAULT":
                raise part.peek().error("DEFAULT is not supported; use OPTIONAL")
            part.finish()
        return model.Sequence(tuple(members), root_count, extensible)

    def _published_field(self, parts: list[Cursor]) -> Field:
        """SEQUENCE {key CLASS.&key ({Set}), criticality CLASS.&criticality (...), value CLASS.&Type (...)}."""
        names = [part.take().text for part in parts]
        if names[1:] != ["criticality", "value"] or any(len(part.tokens) < 4 for part in parts):
            raise parts[0].peek().error("a SEQUENCE of class fields must be a key, 'criticality' and 'value'")
        key, criticality, value = (part.tokens[3].text for part in parts)
        object_class = ObjectClass(self.definitions, parts[0].take())
        parts[0].expect(".", key)
        key_type = self.whole_type(self.definitions.find(object_class.field_types[key]).cursor())
        if not isinstance(key_type, model.Primitive) or key_type.bounds not in (Bounds(0, 255), Bounds(0, 65535)):
            raise parts[0].peek().error(f"{names[0]} must be an INTEGER (0..255) or (0..65535)")
        rows = [
            Row(self.definitions.number(entry[key][0]), entry[key][0].text.removeprefix("id-"),
                entry[criticality][0].text, entry["&presence"][0].text if "&presence" in entry else "mandatory",
                self.whole_type(Cursor(entry[value], entry[key][0])))
            for entry in object_class.read_set(parts[0].group("(")) if value in entry
        ]
        if key_type.bounds.upper == _MAX_PROCEDURE_CODE:
            rows.sort(key=lambda row: row.id)
        return Field(names[0], key_type.bounds.upper or 0, tuple(rows))

    def _key(self, cursor: Cursor, limit: int, rows: list[Row]) -> int:
        token = cursor.take("a number")
        key = self.definitions.number(token)
        if not 0 <= key <= limit or any(row.id == key for row in rows):
            raise token.error(f"{key} is used twice, or is not in 0..{limit}")
        return key

    def _compact_ies(self, cursor: Cursor) -> Field:
        """{id name criticality presence [type], ...}; the type is the IE's namesake unless given."""
        rows: list[Row] = []
        for part in cursor.group("{").split(","):
            key, name = self._key(part, _MAX_IE_ID, rows), part.word("the IE's name")
            criticality, presence = part.one_of(model.CRITICALITIES), part.one_of(model.PRESENCES)
            value = self._reference(name, part) if part.done() else self.whole_type(part)
            rows.append(Row(key, name.text, criticality, presence, value))
        return Field("id", _MAX_IE_ID, tuple(rows))

    def _compact_procedures(self, outcome: str) -> Field:
        """Gathers one outcome's messages from every `name PROCEDURE ::= {code criticality, outcome Message, ...}`."""
        rows: list[Row] = []
        for name, definition in self.definitions.procedures.items():
            body = definition.cursor().group("{")
            code, criticality = self._key(body, _MAX_PROCEDURE_CODE, rows), body.one_of(model.CRITICALITIES)
            body.expect(",")
            for part in body.split(","):
                if part.one_of(model.OUTCOMES) == outcome:
                    rows.append(Row(code, name, criticality, "mandatory", self.whole_type(part)))
        return Field("procedureCode", _MAX_PROCEDURE_CODE, tuple(sorted(rows, key=lambda row: row.id)))


def _extension_marker(cursor: Cursor) -> bool:
    extensible = cursor.accept(",")
    if extensible:
        cursor.expect("...")
    cursor.finish()
    return extensible


def _components(cursor: Cursor, may_be_empty: bool) -> tuple[list[Cursor], int, bool]:
    """The entries of `{a, b, ..., c}`, how many are in the root, and whether there is an extension marker."""
    first = cursor.peek()
    parts: list[Cursor] = []
    root_count = None
    for part in cursor.group("{").split(","):
        name = part.peek()
        if name.text == "[[" or (name.text == "..." and root_count is not None):
            raise name.error("extension groups and second extension markers are not supported")
        if part.accept("..."):
            part.finish()
            root_count = len(parts)
        elif any(other.peek().text == name.text for other in parts):
            raise name.error(f"{name.text} is listed twice")
        else:
            parts.append(part)
    if not may_be_empty and (not parts or root_count == 0):
        raise first.error("at least one entry must precede the extension marker")
    return parts, len(parts) if root_count is None else root_count, root_count is not None
