"""Writes a manual page, or the commented settings file, from what the programs say about themselves.

Usage: manuals.py FOLDER_OF_PROGRAMS lyric.ini | lyric.ini.5 | PROGRAM.SECTION
"""

import itertools
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

# Where the text of an option starts, if its name leaves room. It may then be only one space away.
TEXT_COLUMN = 21

ABOUT_SETTINGS = (
    "Each program reads its settings when it starts. The variable LYRIC_SECTION_KEY overrides the file, and the option "
    "--set section.key=value overrides both. `lyric doctor` checks them.")


class Setting(NamedTuple):
    section: str
    key: str
    default: str
    takes: str
    meaning: str


def output_of(program: Path, *arguments: str) -> str:
    return subprocess.run([program, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


def settings_by_section(lyric: Path) -> Iterator[tuple[str, Iterator[Setting]]]:
    rows = re.findall(r"^\| `(\w+)\.(\w+)` \| (.*) \| (.*) \| (.*) \|$", output_of(lyric, "settings", "--markdown"),
                      re.MULTILINE)
    return itertools.groupby(map(Setting._make, rows), lambda setting: setting.section)


def settings_file(lyric: Path) -> Iterator[str]:
    def comment(text: str) -> list[str]:
        return textwrap.wrap(text, 100, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)

    yield from comment(f"Lyric's settings, each with its default. {ABOUT_SETTINGS}")
    yield from comment("`systemctl restart lyric.target` applies them, and drops every E2 node.")
    for section, settings in settings_by_section(lyric):
        yield f"\n[{section}]"
        for setting in settings:
            yield ""
            yield from comment(f"{setting.meaning}. Takes: {setting.takes}.")
            yield f"#{setting.key} = {setting.default}".rstrip()


def roff(text: str) -> str:
    """So that it shows, and can be pasted, as it was printed."""
    escapes = {"\\": r"\e", "-": r"\-", "'": r"\(aq", "^": r"\(ha", "~": r"\(ti"}
    text = "".join(escapes.get(character, character) for character in text)
    return r"\&" + re.sub(r"`(.*?)`", r"\\fB\1\\fR", text)


def verbatim(lines: list[str]) -> list[str]:
    """A remark beside an example goes above it, since a page is narrower than the help."""
    shown = []
    for line in textwrap.dedent("\n".join(lines)).splitlines():
        example = re.fullmatch(r"(lyric.*?)   +(.*)", line)
        shown += [f"# {example[2]}", example[1]] if example else [line]
    return [".RS 4", *(f"{roff(line)}\n.br" for line in shown), ".RE"]


def split_row(line: str) -> tuple[str, str]:
    if "  " not in line.strip() and re.match(r" [a-z]", line[TEXT_COLUMN - 1:]):
        return line[:TEXT_COLUMN].strip(), line[TEXT_COLUMN:]
    term, _, text = line.strip().partition("  ")
    return term, text.strip()


def rows(lines: list[str]) -> Iterator[str]:
    for line in lines:
        if line.startswith("   "):
            yield roff(line.strip())
        else:
            term, text = split_row(line)
            yield f".TP\n\\fB{roff(term)}\\fR"
            if text:
                yield roff(text)


def body(paragraphs: list[str]) -> Iterator[str]:
    """A paragraph of help is prose, or indented rows, or a title with such rows."""
    for paragraph in paragraphs:
        prose = [line for line in paragraph.splitlines() if not line.startswith(" ")]
        indented = [line for line in paragraph.splitlines() if line.startswith(" ")]
        if prose and prose != ["Options:"]:
            yield ".PP"
            yield from (".br\n" * line.startswith("Example:") + roff(line) for line in prose)
        yield from verbatim(indented) if prose == ["Examples:"] else rows(indented)


class Help(NamedTuple):
    usage: list[str]
    paragraphs: list[str]

    @classmethod
    def parse(cls, text: str) -> "Help":
        lines = text.removeprefix("Usage:").splitlines()
        usage = list(itertools.takewhile(lambda line: line.startswith(" "), lines))
        return cls([line.strip() for line in usage], "\n".join(lines[len(usage):]).split("\n\n"))

    def synopsis(self) -> str:
        return "\n.br\n".join(f"\\fB{roff(line)}\\fR" for line in self.usage)


def commands(lyric: Path, groups: list[str], overview: str) -> Iterator[str]:
    shared = set(overview.splitlines())
    for title, *listed in map(str.splitlines, groups):
        yield f".SH {title.rstrip(':').upper()}"
        for name in (line.split()[0] for line in listed):
            lines = output_of(lyric, name, "--help").splitlines()
            examples = lines.index("Examples:") if "Examples:" in lines else len(lines)
            own = [line for line in lines[:examples] if not line or line not in shared] + lines[examples:]
            page = Help.parse("\n".join(own))
            yield from (f".SS {roff(name)}", page.synopsis(), *body(page.paragraphs))


def program_page(program: Path) -> Iterator[str]:
    text = output_of(program, "--help")
    page = Help.parse(text)
    summary = re.split(r"[.:]\s", page.paragraphs[0] + "\n")[0].removeprefix("Lyric, ")
    yield f".SH NAME\n{program.name} \\- {summary[0].lower()}{summary[1:]}"
    yield from (".SH SYNOPSIS", page.synopsis(), ".SH DESCRIPTION")
    groups = [part for part in page.paragraphs if re.match(r"(?!Examples).*:\n  [a-z]", part)]
    yield from body([part for part in page.paragraphs if part not in groups])
    yield from commands(program, groups, text)


def settings_page(lyric: Path) -> Iterator[str]:
    yield ".SH NAME\nlyric.ini \\- settings of the Lyric Near-RT RIC\n.SH DESCRIPTION"
    yield roff(f"The file has lines `key = value` below titles such as `[e2]`. {ABOUT_SETTINGS}")
    for section, settings in settings_by_section(lyric):
        yield f".SS [{section}]"
        for setting in settings:
            yield f".TP\n\\fB{roff(setting.key)}\\fR{roff(setting.default and ' = ' + setting.default)}"
            yield roff(f"{setting.meaning}. Takes: {setting.takes}.")


def manual_page(lyric: Path, file: str) -> Iterator[str]:
    name, _, section = file.rpartition(".")
    # No hyphenation or justification, which would tear names and options apart.
    yield f'.TH {name.upper()} {section} "" "{output_of(lyric, "--version").strip()}" Lyric\n.nh\n.ad l'
    yield from settings_page(lyric) if section == "5" else program_page(lyric.with_name(name))
    others = [("lyric", "1"), ("lyric-e2sim", "1"), ("lyric.ini", "5")]
    yield ".SH SEE ALSO"
    yield ",\n".join(f".BR {roff(other)} ({number})" for other, number in others if other != name)


def main() -> None:
    lyric, file = Path(sys.argv[1]).absolute() / "lyric", sys.argv[2]
    print(*(settings_file(lyric) if file == "lyric.ini" else manual_page(lyric, file)), sep="\n")


if __name__ == "__main__":
    main()
