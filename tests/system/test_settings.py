"""Settings: their reference, the file as people write it, and what overrides what."""

import re

import pytest

from support.environment import ROOT


def port_served(ric, *arguments, environment=None):
    api = ric.spawn("api", "bin/lyric-api", *arguments, environment=environment)
    api.wait_ready()
    api.stop()
    return int(re.search(r"serving HTTP on \S+ port (\d+)", api.log)[1])


def refusal(ric, *arguments, environment=None):
    api = ric.spawn("api", "bin/lyric-api", *arguments, environment=environment)
    assert api.wait() == 2
    return api.log


def test_the_reference_page_has_the_programs_table(idle_ric):
    page = (ROOT / "docs/settings.md").read_text()
    assert page.split("## Reference\n\n")[1] == idle_ric.lyric("settings", "--markdown").stdout


def test_a_command_that_only_asks_names_a_faulty_setting_and_goes_on(ric, node):
    done = ric.lyric("nodes", "--set", "api.prot=1")
    assert node.name in done.stdout and done.stderr.count("there is no setting api.prot") == 1


def test_every_listed_default_is_accepted(idle_ric):
    defaults = re.findall(r"^\S+ = .*", idle_ric.lyric("settings").stdout, re.MULTILINE)
    assert {"e2.port = 36421", "api.port = 8080", "e2.address = 127.0.0.1", "api.address = 127.0.0.1"} < set(defaults)
    (idle_ric.dir / "lyric.ini").write_text("\n".join(defaults))
    port = idle_ric.ports.take()
    assert port_served(idle_ric, f"--set=api.port={port}") == port


@pytest.mark.parametrize("text", [
    "[api]\nport=PORT",
    "\ufeff[api]\nport = PORT\n",
    "\ufeff  [api]\nport = PORT\n",
    "\ufeff# ours\r\n[api]\r\nport = PORT\r\n",
    "[api]\rport = PORT\r",
    "  [ api ]  \n\taddress = 127.0.0.1\n    port\t=  PORT  \n\n",
    '; déjà vu\n[API]\nPort = "PORT" # the usual one is taken\n',
    "api.port = PORT\n",
    "[api]\n\u00a0\u00a0port\u00a0=\u00a0PORT\u00a0\n",
])
def test_the_file_as_people_write_it(idle_ric, text):
    port = idle_ric.ports.take()
    (idle_ric.dir / "lyric.ini").write_bytes(text.replace("PORT", str(port)).encode())
    assert port_served(idle_ric) == port


@pytest.mark.parametrize("content, line, words", [
    (b"[api]\n\nprot = 1\n", 3, "there is no setting api.prot (did you mean api.port?)"),
    (b"\xef\xbb\xbf[e2]\r\n\r\nport = 65536\r\n", 3, "e2.port cannot be '65536'; it takes 1 to 65535"),
    (b"[e2]\nport =\n", 2, "e2.port cannot be ''"),
    (b"[e2]\nport = 80 80\n", 2, "e2.port cannot be '80 80'"),
    (b"[e2]\nmax_message = 9M\n", 2, "e2.max_message cannot be '9M'; it takes 1K to 8M bytes"),
    (b"[e2]\ntransport = tcp\n", 2, "e2.transport cannot be 'tcp'; it takes auto, kernel, raw, udp"),
    (b"[e2]\naddress = localhost\n", 2, "e2.address cannot be 'localhost'"),
    ("[e2]\nrefuse = “enb_*”\n".encode(), 2, "e2.refuse cannot be '???enb_*???'; it has a character beyond"),
    (b"[e2]\nport = 1\n[log]\n[e2]\nport = 2\n", 5, "e2.port is already set on line 2"),
    (b"[e2\nport = 1\n", 1, "expected [section] or key = value"),
    (b"[e2]\nport\n", 2, "expected [section] or key = value"),
    (b"\n#" + b"x" * 2000, 2, "the line is longer than"),
    ("[e2]\nport = 1\n".encode("utf-16"), 1, "this is not UTF-8 text"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_an_error_has_the_file_the_line_and_the_cause(idle_ric, content, line, words):
    path = idle_ric.dir / "lyric.ini"
    path.write_bytes(content)
    assert f"{path}:{line}: {words}" in refusal(idle_ric)


def test_a_files_name_need_not_be_ascii(idle_ric):
    (idle_ric.dir / "règles.ini").touch()
    assert port_served(idle_ric, "--set", "access.file=règles.ini")


@pytest.mark.parametrize("gap", ["\t", "\u00a0"])
def test_any_blank_may_stand_between_patterns(idle_ric, gap):
    idle_ric.configure({"e2.refuse": f"enb_*,{gap}gnb_*"})
    idle_ric.start("e2term", "e2mgr")
    node = idle_ric.connect()
    node.request_setup()
    node.expect("E2setupFailure")


def test_set_overrides_the_environment_which_overrides_the_file(idle_ric):
    named, inherited, given = (idle_ric.ports.take() for _ in range(3))
    other = idle_ric.scratch / "other.ini"
    other.write_text(f"[api]\nport = {named}\n")
    environment = {"LYRIC_API_PORT": str(inherited)}
    assert port_served(idle_ric) == idle_ric.settings["api.port"]
    assert port_served(idle_ric, "--config", other) == named
    assert port_served(idle_ric, environment={"LYRIC_CONFIG": str(other)}) == named
    assert port_served(idle_ric, "--config", other, environment=environment) == inherited
    assert port_served(idle_ric, "--set", f"api.port={given}", environment=environment) == given


def test_an_error_elsewhere_names_its_source(idle_ric):
    assert "LYRIC_E2_PORT: e2.port cannot be 'x'" in refusal(idle_ric, environment={"LYRIC_E2_PORT": "x"})
    assert "LYRIC_E2_ADRESS is no setting (did you mean LYRIC_E2_ADDRESS?)" in refusal(
        idle_ric, environment={"LYRIC_E2_ADRESS": "::"})
    assert "--set: there is no setting e2.prot" in refusal(idle_ric, "--set", "e2.prot=1")
    assert "expected section.key=value" in refusal(idle_ric, "--set", "e2.port")
    assert f"cannot read {idle_ric.dir}/none.ini" in refusal(idle_ric, "--config", idle_ric.dir / "none.ini")
    assert "Is a directory" in refusal(idle_ric, "--config", idle_ric.dir)
