"""docs/conformance.md agrees with the schema, the sources and the tests."""

import re

from support.e2ap import protocol
from support.environment import ROOT

PAGE = (ROOT / "docs/conformance.md").read_text()


def test_every_procedure_of_the_schema_has_one_row_with_an_owner_and_tests():
    codec = protocol().codec
    codes = [row.id for row in codec.resolve(codec.resolve("E2AP-PDU").members[0].type).rows]
    rows = [line.strip("| ").split(" | ") for line in PAGE.splitlines() if re.match(r"\| \d+ \|", line)]
    assert sorted(int(row[0]) for row in rows) == sorted(codes)
    for _, name, clause, owner, how, tests in rows:
        assert clause.startswith("8.") and how and "`test_" in tests, name
        assert all((ROOT / daemon / "main.c").exists() for daemon in owner.split(", ")), name


def test_every_test_file_that_is_named_exists():
    named = set(re.findall(r"`(test_\w+\.py)`", PAGE))
    assert named and named - {path.name for path in (ROOT / "tests/system").iterdir()} == set()


def test_every_call_and_setting_that_is_named_exists():
    header = (ROOT / "xapp-sdk/include/lyric/xapp.h").read_text()
    calls = re.findall(r"`(lyric_\w+)`", PAGE)
    assert calls and [call for call in calls if f" {call}(" not in header] == []
    table = (ROOT / "common/settings.c").read_text()
    settings = re.findall(r"`(?:e2|timers|xapp|profile)\.([a-z0-9_]+)[`=]", PAGE)
    assert settings and [key for key in settings if not re.search(rf"\b{key}\b", table)] == []
