"""Splits ASN.1 text into tokens that remember where they came from, and reads through them."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple, Sequence

_TOKEN = re.compile(
    r"""(?P<blank> \s+ | --.*?(?:--|$) | /\*(?s:.*?)\*/ )
      | (?P<token> ::= | \.\.\. | \.\. | \[\[ | \]\] | -?\d+ | &?[A-Za-z](?:-?[A-Za-z0-9])* | [{}()\[\],;:.|@] )
      | (?P<stray> . )""",
    re.VERBOSE | re.MULTILINE,
)
_CLOSERS = {"{": "}", "(": ")", "[": "]"}


class SchemaError(Exception):
    """A fault in a module. The text starts with the file and line."""


class Token(NamedTuple):
    text: str
    where: str

    def error(self, message: str) -> SchemaError:
        return SchemaError(f"{self.where}: {message}")

    @property
    def is_number(self) -> bool:
        return self.text.lstrip("-").isdigit()


def tokenize(path: Path) -> list[Token]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise SchemaError(f"{path}: {error.strerror}") from error
    # Outside comments a module is ASCII, so the code page of a comment does not matter.
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    text = re.sub(r"\r\n?", "\n", data.decode(encoding, errors="replace"))
    tokens = []
    line = 1
    for match in _TOKEN.finditer(text):
        if match.lastgroup == "stray":
            raise SchemaError(f"{path}:{line}: unexpected character {match[0]!r}")
        if match.lastgroup == "token":
            tokens.append(Token(match[0], f"{path}:{line}"))
        line += match[0].count("\n")
    if not tokens:
        raise SchemaError(f"{path}: the file holds no module")
    return tokens


class Cursor:
    """A position in a run of tokens. `origin` is blamed if the run is empty."""

    def __init__(self, tokens: Sequence[Token], origin: Token) -> None:
        self.tokens = tokens
        self.index = 0
        self.end = Token("", tokens[-1].where if tokens else origin.where)

    def peek(self) -> Token:
        return self.tokens[self.index] if self.index < len(self.tokens) else self.end

    def done(self) -> bool:
        return self.index >= len(self.tokens)

    def unexpected(self, wanted: str) -> SchemaError:
        return self.peek().error(f"expected {wanted}, found " + ("nothing" if self.done() else f"'{self.peek().text}'"))

    def take(self, wanted: str = "more text") -> Token:
        if self.done():
            raise self.unexpected(wanted)
        self.index += 1
        return self.tokens[self.index - 1]

    def accept(self, text: str) -> bool:
        found = self.peek().text == text
        self.index += found
        return found

    def expect(self, *texts: str) -> None:
        for text in texts:
            if not self.accept(text):
                raise self.unexpected(f"'{text}'")

    def one_of(self, texts: Sequence[str]) -> str:
        if self.peek().text not in texts:
            raise self.unexpected(" or ".join(texts))
        return self.take().text

    def word(self, wanted: str) -> Token:
        if not self.peek().text[:1].isalpha():
            raise self.unexpected(wanted)
        return self.take()

    def finish(self) -> None:
        if not self.done():
            raise self.unexpected("a comma or a closing bracket")

    def group(self, opener: str) -> "Cursor":
        """Takes a bracketed run, and returns a cursor over what is inside."""
        first = self.peek()
        self.expect(opener)
        start, depth = self.index, 1
        while depth:
            if self.done():
                raise first.error(f"this '{opener}' is never closed")
            text = self.take().text
            depth += (text == opener) - (text == _CLOSERS[opener])
        return Cursor(self.tokens[start:self.index - 1], first)

    def split(self, *separators: str) -> list["Cursor"]:
        """Takes the rest, cut at the separators that are outside brackets."""
        parts = []
        while not self.done():
            start = self.index
            while not self.done() and self.peek().text not in separators:
                if self.peek().text in _CLOSERS:
                    self.group(self.peek().text)
                else:
                    self.take()
            parts.append(Cursor(self.tokens[start:self.index], self.peek()))
            self.index += 1
        return parts
