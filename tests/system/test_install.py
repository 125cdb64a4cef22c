"""`make install`, and what a user builds against it outside the checkout."""

import os
import re
import shutil
from pathlib import Path

import pytest
from support.environment import BUILD, ROOT, TRANSPORT
from support.installation import make, plain_round_only, run
from support.node import function, gnb
from support.ric import DAEMONS

pytestmark = plain_round_only

NOBODY = 65534
STRICT = ("-Wall", "-Wextra", "-Werror", "-pedantic-errors")
OPENS_AN_XAPP = """
#include <lyric/xapp.h>
int main(void)
{
    lyric_xapp *app;
    if (lyric_open(&app, "probe", NULL) != LYRIC_OK)
        return 1;
    lyric_close(app);
    return 0;
}
"""


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    make("install", f"PREFIX={folder}")
    return folder


def search_path(prefix):
    return {"PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}


def flags(prefix, *options):
    return run("pkg-config", *options, "lyric-xapp", environment=search_path(prefix)).split()


def files(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def test_a_staged_installation_names_only_its_prefix_and_uninstalls_only_its_own(tmp_path):
    stage = tmp_path / "a user's stage"
    prefix, where = stage / "usr", (f"DESTDIR={stage}", "PREFIX=/usr")
    for _ in ("first", "over itself"):
        make("install", *where)
    assert {path.name for path in (prefix / "bin").iterdir()} == {
        "lyric", "lyric-e2sim", *(f"lyric-{name}" for name in DAEMONS)}
    programs = {path.name for path in (prefix / "bin").iterdir()}
    assert {page.stem for page in prefix.glob("share/man/man?/*")} == programs | {"lyric.ini"}
    assert {path.name for path in prefix.glob("share/bash-completion/completions/*") if path.is_file()} == programs
    assert files(prefix / "include") == files(ROOT / "xapp-sdk/include")
    release = run(prefix / "bin/lyric", "--version").split()[-1]
    assert (prefix / "lib/liblyric-xapp.so").resolve() == prefix / f"lib/liblyric-xapp.so.{release}"
    assert "[liblyric-xapp.so.0]" in run("readelf", "--dynamic", prefix / "lib/liblyric-xapp.so.0")
    assert flags(prefix, "--modversion") == [release] and flags(prefix, "--variable=prefix") == ["/usr"]
    assert flags(prefix, "--libs") == ["-llyric-xapp"]

    (prefix / "share/lyric/examples/mine.c").touch()
    for _ in ("first", "with nothing to remove"):
        make("uninstall", *where)
    assert files(stage) == {"usr/share/lyric/examples/mine.c"}
    assert [path for path in stage.rglob("*") if path.name in ("lyric", "own_model")] == [prefix / "share/lyric"]


@pytest.mark.parametrize("wrong", ["relative", "/two words", "/a,b"])
def test_a_prefix_that_pkg_config_cannot_carry_is_refused(tmp_path, wrong):
    assert f"PREFIX cannot be '{wrong}'" in make("install", f"DESTDIR={tmp_path}/", f"PREFIX={wrong}", status=2)
    assert list(tmp_path.iterdir()) == []


def test_the_libraries_offer_only_lyric_names(prefix):
    for option, library in [("--dynamic", "liblyric-xapp.so"), ("--extern-only", "liblyric-xapp.a")]:
        names = run("nm", "--format=just-symbols", "--defined-only", option, prefix / "lib" / library).split()
        assert "lyric_open" in names and [name for name in names if not name.startswith("lyric_")] == []


@pytest.mark.parametrize("compiler", [("cc", "-xc", "-std=c11"), ("g++", "-xc++", "-std=c++11")], ids=["C11", "C++11"])
def test_each_header_stands_alone_and_its_functions_link(prefix, tmp_path, idle_ric, compiler):
    headers = sorted((prefix / "include/lyric").iterdir())
    for header in headers:
        run(*compiler, *STRICT, *flags(prefix, "--cflags"), "-fsyntax-only", "-",
            input=f"#include <lyric/{header.name}>")

    declared = re.findall(r"^LYRIC_API [^(]*?(\w+)\(", "".join(map(Path.read_text, headers)), re.MULTILINE)
    table = f"void (*all[])(void) = {{{', '.join(f'(void (*)(void)){name}' for name in declared)}}};"
    run(*compiler, *STRICT, "-o", tmp_path / "probe", "-", *flags(prefix, "--cflags", "--libs"),
        input=OPENS_AN_XAPP + table)
    run(tmp_path / "probe", environment={"LYRIC_DIR": str(idle_ric.dir)})


def test_the_private_libraries_are_enough_for_the_static_one(prefix, tmp_path, idle_ric):
    libraries = [flag.replace("-llyric-xapp", "-l:liblyric-xapp.a") for flag in flags(prefix, "--static", "--libs")]
    run("cc", "-xc", "-o", tmp_path / "probe", "-", *flags(prefix, "--cflags"), *libraries, input=OPENS_AN_XAPP)
    assert "liblyric" not in run("readelf", "--dynamic", tmp_path / "probe")
    run(tmp_path / "probe", environment={"LYRIC_DIR": str(idle_ric.dir)})


def test_the_demo_needs_nothing_of_the_checkout(prefix, idle_ric):
    demo = idle_ric.spawn("demo", prefix / "bin/lyric", "demo", cwd=idle_ric.scratch)
    demo.wait_log(r"DRB\.UEThpDl")
    family = [demo.pid, *Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split()]
    mapped = {Path(name) for pid in family for name in re.findall(r" (/.*)", Path(f"/proc/{pid}/maps").read_text())}
    assert {prefix / "libexec/lyric/kpm_monitor", (prefix / "lib/liblyric-xapp.so").resolve()} < mapped
    assert [path for path in mapped if path.is_relative_to(ROOT) or path.is_relative_to(BUILD)] == []


@pytest.mark.kernel
def test_the_demo_needs_no_root(idle_ric):
    ric, user = idle_ric, {}
    for folder in "bin", "lib", "libexec":
        shutil.copytree(BUILD / folder, ric.scratch / folder, symlinks=True)
    if os.geteuid() == 0:
        user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        for path in (ric.scratch, *ric.scratch.rglob("*")):
            os.chown(path, NOBODY, NOBODY, follow_symlinks=False)
    demo = ric.spawn("demo", ric.scratch / "bin/lyric", "demo", cwd=ric.scratch, **user)
    demo.wait_log(r"DRB\.UEThpDl")
    assert f"{TRANSPORT} transport" in demo.log
    assert re.search(r"^CapEff:\s0+$", Path(f"/proc/{demo.pid}/status").read_text(), re.MULTILINE)


def test_the_examples_build_from_a_copy(prefix, tmp_path, ric):
    copy = shutil.copytree(prefix / "share/lyric/examples", tmp_path / "examples")
    assert "warning" not in run("make", "-C", copy, environment=search_path(prefix))
    assert all((copy / source.stem).exists() for source in (ROOT / "xapp-sdk/examples").glob("*.c"))
    ric.simulator()
    ric.spawn("monitor", copy / "kpm_monitor").wait_log(r"DRB\.UEThpDl")


def test_an_xapp_brings_its_own_service_model(prefix, tmp_path, ric):
    copy = shutil.copytree(prefix / "share/lyric/examples/own_model", tmp_path / "own_model")
    run("make", "-C", copy, "CFLAGS=-Wall -Wextra -Werror", environment=search_path(prefix))
    for wrong in (["n", "41"], ["n", "3x"], ["", "0"], ["n" * 33, "0"], ["n"]):
        assert "usage" in run(copy / "own_model", "node", *wrong, status=2)

    # In bits: no extension (1), the length less 1 (5), each character (7), the power plus 30 (7), and padding.
    a_at_minus_3, bc_at_40 = "0209B0", "061438C0"
    node = ric.node(gnb(7), functions=[function(200)])
    program = ric.spawn("own_model", copy / "own_model", node.name, "A", "-3")
    control = node.expect("RICcontrolRequest")
    assert control["RICcontrolMessage"] == a_at_minus_3
    node.answer(control, "RICcontrolAcknowledge", {"RICcontrolOutcome": bc_at_40})
    request = node.admit()
    assert request["RICsubscriptionDetails"]["ricEventTriggerDefinition"] == "0064"
    for message in (bc_at_40, "7F", a_at_minus_3):
        node.indicate(request, message)
    node.confirm_delete(request)
    assert program.wait() == 0
    assert program.log.splitlines() == [
        "set: BC at 40 dBm", "report: BC at 40 dBm", "report: 1 bytes that are no Beacon", "report: A at -3 dBm"]

    ric.simulator()
    ric.wait_node(gnb())
    program = ric.spawn("own_model", copy / "own_model", gnb().name, "north", "23")
    assert program.wait() == 0
    assert program.log.splitlines() == ["set: north at 23 dBm", *3 * ["report: north at 23 dBm"]]
