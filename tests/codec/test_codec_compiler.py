"""The schema compiler: our modules equal the published ones, and a bad module gets a clear error."""

import subprocess
import sys

import pytest

from asn1.compiler.model import Reference
from asn1.compiler.parser import load_schema
from support.environment import ROOT, shared

COMMON, KPM, RC = "e2sm-common-v03.01", "e2sm-kpm-v03.00", "e2sm-rc-v01.03"
KPM2, RC5 = "e2sm-kpm-v02.03", "e2sm-rc-v05.00"
USES = {KPM: [COMMON], KPM2: [COMMON], RC: [COMMON], RC5: [COMMON, RC], "e2ap-v01.01": ["e2ap-v07.00"]}


def own_modules(name):
    return sorted((ROOT / "asn1" / "schemas" / name).glob("*.asn"))


def published_modules(name):
    return [shared(f"asn1/{name}.asn")]


def load(name, modules):
    return load_schema("x", modules(name), [load(used, modules) for used in USES.get(name, [])])


def without_aliases(types):
    def resolve(definition):
        is_alias = isinstance(definition, Reference) and definition.name in types
        return resolve(types[definition.name]) if is_alias else definition

    return {name: resolve(definition) for name, definition in types.items()}


def check_borrowing(ours, borrowed, published):
    assert ours and without_aliases(ours | borrowed) == without_aliases(published)
    # A borrowed type gets its parts from the lender, so one that we define anew must not be among them.
    assert not [name for name in ours if repr(Reference(name)) in repr(borrowed)]


@pytest.mark.parametrize("name", sorted({path.name for path in (ROOT / "asn1" / "schemas").iterdir()} - {KPM2, RC5}))
def test_our_modules_define_the_published_types(name):
    ours, published = load(name, own_modules), load(name, published_modules)
    borrowed = {name: schema.types[name] for name, schema in ours.imports.items() if name not in published.imports}
    check_borrowing(ours.types, borrowed, published.types)


def test_kpm_v02_is_v03_with_another_header():
    ours = load(KPM2, own_modules).types
    rest = {name: definition for name, definition in load(KPM, own_modules).types.items() if name not in ours}
    check_borrowing(ours, rest, load(KPM2, published_modules).types)


def test_our_part_of_rc_v05_is_as_published():
    published = load_schema("x", published_modules(RC5) + published_modules("e2sm-common-v05.00")).types
    own = load(RC5, own_modules).types
    ours = without_aliases(load(RC, own_modules).types | own)
    assert set(own) >= {name for name in published if "Query" in name}
    assert {name: ours[name] for name in own} == {name: published[name] for name in own}


def test_the_comparison_sees_what_changed_between_versions():
    ours, older = load("e2ap-v07.00", own_modules).types, load("e2ap-v02.03", published_modules).types
    changed = {name for name in older if older[name] != ours[name]}
    assert changed >= {"InitiatingMessage", "RICsubscriptionRequest", "CauseRICrequest", "E2nodeComponentInterfaceE1"}


def compile_module(folder, body):
    path = folder / "test.asn"
    path.write_text(f"Test DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n{body}\nEND\n")
    command = [sys.executable, "-B", "-m", "asn1.compiler", "t", path, "--output", folder / "schema"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_the_output_is_clean_c(tmp_path):
    done = compile_module(tmp_path, """
        Tree ::= SEQUENCE { default BOOLEAN, left Tree OPTIONAL, leaves SEQUENCE OF Leaf, ..., name UTF8String }
        Leaf ::= CHOICE { none NULL, weight REAL, tree Tree, ... }""")
    assert (done.returncode, done.stderr) == (0, "")
    assert "t_tree *left;" in (tmp_path / "schema" / "t.h").read_text()
    subprocess.run(["cc", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-I", ROOT, "-I", tmp_path,
                    tmp_path / "schema" / "t.c"], check=True)


@pytest.mark.parametrize("body, message", [
    ("A ::= B", "B is not defined"),
    ("A ::= NULL A ::= NULL", "A is already defined at"),
    ("A ::= B B ::= A", "is defined in terms of itself"),
    ("A ::= SEQUENCE { a A }", "A always contains itself"),
    ("A ::= INTEGER (5..1)", "the range 5..1 is empty"),
    ("A ::= INTEGER (0..18446744073709551615)", "does not fit a signed 64-bit integer"),
    ("A ::= OCTET STRING (SIZE (-1..4))", "a size cannot be negative"),
    ("A ::= SET { a NULL }", "SET is not supported"),
    ("A ::= SEQUENCE { a BOOLEAN DEFAULT TRUE }", "DEFAULT is not supported"),
    ("A ::= SEQUENCE { a NULL, ..., [[ b NULL ]] }", "extension groups"),
    ("A ::= SEQUENCE { a NULL, a NULL }", "a is listed twice"),
    ("A ::= SEQUENCE { a NULL", "never closed"),
    ("A ::= ENUMERATED { a (1) }", "numbered enumerations are not supported"),
    ("A ::= CHOICE { ... }", "at least one entry"),
    ("A ::= MESSAGE { 1 B reject optional, 1 B reject optional } B ::= NULL", "1 is used twice"),
    ("A-b ::= BOOLEAN A-B ::= BOOLEAN", "both need the C name t_a_b"),
    ("A ::= SEQUENCE { %s }" % ", ".join(f"m{n} NULL OPTIONAL" for n in range(65)), "more than 64 OPTIONAL members"),
])
def test_errors_give_the_place_and_the_cause(tmp_path, body, message):
    done = compile_module(tmp_path, body)
    assert done.returncode == 1 and done.stderr.startswith(f"{tmp_path}/test.asn:2: ") and message in done.stderr
    assert not (tmp_path / "schema").exists()
