"""Finds the assignments of a module without interpreting them, since any of them may use a later one."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Sequence

from .tokens import Cursor, Token, tokenize


@dataclass(frozen=True)
class Definition:
    """`name {parameters} governor ::= body`. Only values, objects and object sets have a governor."""

    name: Token
    parameters: tuple[str, ...]
    governor: Token | None
    body: Sequence[Token]

    def cursor(self) -> Cursor:
        return Cursor(self.body, self.name)

    @property
    def is_type(self) -> bool:
        return not self.governor and not self.parameters and self.body[0].text != "CLASS"


@dataclass
class Definitions:
    by_name: dict[str, Definition] = field(default_factory=dict)
    procedures: dict[str, Definition] = field(default_factory=dict)
    imported: dict[str, Token] = field(default_factory=dict)

    def find(self, name: Token) -> Definition:
        if name.text not in self.by_name:
            raise name.error(f"{name.text} is not defined; define it, or name it in IMPORTS")
        return self.by_name[name.text]

    def number(self, token: Token) -> int:
        """The value of a literal or of a named constant."""
        value = token if token.is_number else self.find(token).body[0]
        if not value.is_number:
            raise token.error(f"{token.text} is not a number")
        if not -2**63 <= int(value.text) < 2**63:
            raise token.error(f"{value.text} does not fit a signed 64-bit integer")
        return int(value.text)

    def read(self, path: Path) -> None:
        tokens = tokenize(path)
        cursor = Cursor(tokens, tokens[0])
        while not cursor.done():
            self._read_module(cursor)

    def _read_module(self, cursor: Cursor) -> None:
        cursor.word("a module's name")
        if cursor.peek().text == "{":
            cursor.group("{")
        cursor.expect("DEFINITIONS", "AUTOMATIC", "TAGS", "::=", "BEGIN")
        if cursor.accept("EXPORTS"):
            while not cursor.accept(";"):
                cursor.take("';'")
        if cursor.accept("IMPORTS"):
            self._read_imports(cursor)
        while not cursor.accept("END"):
            definition = _read_definition(cursor)
            # A procedure may share its name with its message.
            is_procedure = definition.governor is not None and definition.governor.text == "PROCEDURE"
            earlier = (self.procedures if is_procedure else self.by_name).setdefault(definition.name.text, definition)
            if earlier is not definition:
                raise definition.name.error(f"{definition.name.text} is already defined at {earlier.name.where}")

    def _read_imports(self, cursor: Cursor) -> None:
        while not cursor.accept(";"):
            if cursor.accept("FROM"):
                cursor.word("a module's name")
            elif cursor.peek().text == "{":
                cursor.group("{")
            elif not cursor.accept(","):
                name = cursor.word("an imported name or ';'")
                self.imported[name.text] = name


def _read_definition(cursor: Cursor) -> Definition:
    name = cursor.word("a definition or END")
    parameters: tuple[str, ...] = ()
    if cursor.peek().text == "{":
        parameters = tuple(part.tokens[-1].text for part in cursor.group("{").split(",") if part.tokens)
    governor = None if cursor.peek().text == "::=" else cursor.word("'::='")
    cursor.expect("::=")
    start = cursor.index
    if governor is None:
        skip_type(cursor)
    elif cursor.peek().text == "{":
        cursor.group("{")
    else:
        cursor.take("a value")
    return Definition(name, parameters, governor, cursor.tokens[start:cursor.index])


def skip_type(cursor: Cursor) -> None:
    if cursor.word("a type").text in ("OCTET", "BIT", "OBJECT"):
        cursor.take()
    while True:
        if cursor.peek().text in ("{", "("):
            cursor.group(cursor.peek().text)
        elif cursor.accept(".") or cursor.accept("WITH"):
            cursor.take()
        elif cursor.accept("OF"):
            return skip_type(cursor)
        elif not cursor.accept("SIZE"):
            return None
