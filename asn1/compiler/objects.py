"""Information object classes, objects and sets (X.681), in which the published E2AP lists procedures and IEs."""

from typing import Sequence

from .definitions import Definitions, skip_type
from .tokens import Cursor, Token

Object = dict[str, Sequence[Token]]


class ObjectClass:
    def __init__(self, definitions: Definitions, name: Token) -> None:
        self.definitions = definitions
        self.field_types: dict[str, Token] = {}
        self.defaults: Object = {}
        cursor = definitions.find(name).cursor()
        cursor.expect("CLASS")
        for part in cursor.group("{").split(","):
            field = part.take("a field").text
            self.field_types[field] = part.peek()
            if len(part.tokens) > 2 and part.tokens[-2].text == "DEFAULT":
                self.defaults[field] = part.tokens[-1:]
        cursor.expect("WITH", "SYNTAX")
        self.syntax = cursor.group("{")

    def read_set(self, cursor: Cursor) -> list[Object]:
        """The objects of `{a | {...} | OtherSet, ...}`, in order."""
        objects = []
        for part in cursor.group("{").split("|", ","):
            if part.accept("..."):
                continue
            if part.peek().text == "{":
                objects.append(self._read_object(part))
                continue
            name = part.word("an object or an object set")
            body = self.definitions.find(name).cursor()
            objects += self.read_set(body) if name.text[0].isupper() else [self._read_object(body)]
        return objects

    def _read_object(self, cursor: Cursor) -> Object:
        settings = dict(self.defaults)
        body = cursor.group("{")
        _match(Cursor(self.syntax.tokens, self.syntax.end), body, settings)
        body.finish()
        return settings


def _match(syntax: Cursor, body: Cursor, settings: Object) -> None:
    while not syntax.done():
        if syntax.peek().text == "[":
            clause = syntax.group("[")
            if clause.peek().text == body.peek().text:
                _match(clause, body, settings)
            continue
        word = syntax.take().text
        start = body.index
        if not word.startswith("&"):
            body.expect(word)
            continue
        if word[1].isupper():
            skip_type(body)
        else:
            body.take("a value")
        settings[word] = body.tokens[start:body.index]
