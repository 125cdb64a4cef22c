"""`lyric doctor`."""

import json
import socket
import subprocess

import pytest
from support.environment import TRANSPORT
from support.ric import DAEMONS


def doctor(ric, *arguments, status, **settings):
    """{check: text} for each level. A setting's name has __ for its dot."""
    overrides = [f"--set={name.replace('__', '.')}={value}" for name, value in settings.items()]
    levels = {"ok": {}, "note": {}, "warning": {}, "fault": {}}
    for finding in json.loads(ric.lyric("doctor", "--json", *arguments, *overrides, status=status).stdout):
        levels[finding["level"]][finding["check"]] = finding["text"]
    return levels


def fault(ric, *arguments, **settings):
    text, = doctor(ric, *arguments, status=1, **settings)["fault"].values()
    return text


@pytest.mark.kernel
def test_before_the_start_while_running_and_with_a_daemon_gone(idle_ric, make_ric):
    ric = idle_ric
    found = doctor(ric, status=0)
    assert {"settings", "directory", "e2 port", "api port"} <= found["ok"].keys()
    assert "lyric up" in found["note"]["daemons"] and "e2.address=0.0.0.0" in found["note"]["e2 address"]
    assert "chosen" in found["ok" if TRANSPORT == "kernel" else "warning"][f"sctp {TRANSPORT}"]
    assert [path.name for path in ric.dir.iterdir()] == ["lyric.ini"]

    ric.start()
    assert doctor(ric, status=0)["ok"].keys() >= set(DAEMONS)
    rival = make_ric({name: ric.settings[name] for name in ("e2.port", "api.port")})
    faults = doctor(rival, status=1)["fault"]
    assert faults.keys() == {"e2 port", "api port"} and all("the port is in use" in text for text in faults.values())

    ric.kill("db")
    ric.daemons["api"].pause()
    faults = doctor(ric, status=1)["fault"]
    assert faults.keys() == {"db", "api"} and f"kill -9 {ric.daemons['api'].pid}" in faults["api"]
    done = ric.lyric("doctor", status=1)
    assert "\nfault    db           is not running" in done.stdout and "2 faults" in done.stderr


@pytest.mark.kernel
def test_a_transport_that_the_host_lacks(idle_ric):
    try:
        socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP).close()
    except OSError:
        assert "modprobe sctp" in fault(idle_ric, e2__transport="kernel")
    else:
        assert "use the kernel transport" in fault(idle_ric, e2__transport="raw")


def test_settings_and_the_directory(idle_ric):
    ric = idle_ric
    ini = ric.dir / "lyric.ini"
    assert "can be created" in doctor(ric, "--dir", ric.dir / "a/b", "--config", ini, status=0)["ok"]["directory"]
    assert f"{ini} is not a directory" in fault(ric, "--dir", ini / "below", "--config", ini)
    (ric.dir / "run").mkdir()
    (ric.dir / "run").chmod(0o755)
    assert "chmod 700" in doctor(ric, status=0)["warning"]["directory"]
    ini.write_text("[api]\nprot = 1\n")
    assert "lyric.ini:2: there is no setting api.prot (did you mean api.port?)" in fault(ric)


def test_the_files_that_settings_name(idle_ric):
    ric = idle_ric
    assert "set api.token_file" in fault(ric, api__address="0.0.0.0")
    assert "change api.token_file" in fault(ric, api__token_file="tokens")
    assert "change access.file" in fault(ric, access__file="rules")
    tokens = ric.dir / "tokens"
    tokens.write_text("ops admin short\n")
    tokens.chmod(0o644)
    assert "openssl rand" in fault(ric, api__token_file="tokens")
    tokens.write_text(f"ops admin {'a' * 64}\n")
    assert "chmod 600" in doctor(ric, status=0, api__token_file="tokens")["warning"]["api files"]

    for name in ("one", "two"):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                        "-subj", "/CN=localhost", "-keyout", f"{name}.key", "-out", f"{name}.pem"],
                       cwd=ric.dir, capture_output=True, check=True)
    assert "both" in fault(ric, api__tls_certificate="one.pem")
    assert "do not match" in fault(ric, api__tls_certificate="one.pem", api__tls_key="two.key")
    assert "api tls" in doctor(ric, status=0, api__tls_certificate="one.pem", api__tls_key="one.key")["ok"]

    ric.configure({"api.tls_certificate": "one.pem", "api.tls_key": "one.key"})
    ric.spawn("up", "bin/lyric", "up").wait_log(f"dashboard on https://127.0.0.1:{ric.settings['api.port']}/,")
