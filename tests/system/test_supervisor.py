"""`lyric up` and `lyric demo`."""

import os
import re
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from support import usage
from support.environment import BUILD
from support.ric import DAEMONS
from support.waiting import wait_for


def up(ric, *arguments, command="up", **options):
    supervisor = ric.spawn(command, "bin/lyric", command, *arguments, **options)
    supervisor.wait_ready()
    return supervisor


def status_field(pid, name):
    """None once the process is gone."""
    try:
        return re.search(rf"^{name}:\s+(\S+)", Path(f"/proc/{pid}/status").read_text(), re.MULTILINE)[1]
    except OSError:
        return None


def alive(pid):
    return usage.living_parent(pid) is not None


def children(parent):
    pids = [int(entry) for entry in os.listdir("/proc") if entry.isdigit()]
    return {status_field(pid, "Name"): pid for pid in pids if status_field(pid, "PPid") == str(parent.pid)}


def pid_files(ric):
    return sorted(path.stem for path in (ric.dir / "run").glob("*.pid"))


def pid_of(ric, daemon):
    return int((ric.dir / f"run/{daemon}.pid").read_text() or 0)


def serves(ric):
    try:
        return ric.http("GET", "/v1/health").status == 200
    except ConnectionError:
        return False


@pytest.mark.kernel
def test_serves_once_it_says_ready(idle_ric):
    port = idle_ric.settings["api.port"] = idle_ric.ports.take()
    supervisor = up(idle_ric, "--set", f"api.port={port}", stdout=subprocess.PIPE)
    line = supervisor.popen.stdout.readline().decode()
    assert "ready" in line and f"127.0.0.1:{idle_ric.settings['e2.port']}" in line
    assert f"dashboard on http://127.0.0.1:{port}/," in line
    assert serves(idle_ric)
    assert idle_ric.node().name in idle_ric.nodes()
    supervisor.stop()
    assert supervisor.popen.stdout.read() == b""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_stops_everything(idle_ric, number):
    supervisor = up(idle_ric, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    started = children(supervisor)
    assert started == {f"lyric-{name}": pid_of(idle_ric, name) for name in DAEMONS}
    supervisor.stop(number)
    assert not any(map(alive, started.values()))
    assert pid_files(idle_ric) == [] and "did not stop cleanly" not in supervisor.log


def test_nohup_is_respected_and_an_ignored_sigint_is_not(idle_ric):
    supervisor = up(idle_ric, preexec_fn=lambda: [signal.signal(number, signal.SIG_IGN)
                                                  for number in (signal.SIGHUP, signal.SIGINT, signal.SIGCHLD)])
    supervisor.send_signal(signal.SIGHUP)
    os.kill(pid_of(idle_ric, "submgr"), signal.SIGKILL)
    supervisor.wait_log("submgr ended .*restarting")
    wait_for(lambda: serves(idle_ric), "submgr to return")
    supervisor.stop(signal.SIGINT)


def test_children_die_with_a_killed_supervisor_and_the_next_starts(idle_ric):
    supervisor = up(idle_ric)
    started = children(supervisor).values()
    assert len(started) == len(DAEMONS)
    supervisor.kill()
    wait_for(lambda: not any(map(alive, started)), "the daemons to die")
    up(idle_ric)
    assert serves(idle_ric)


def test_a_daemon_that_will_not_stop_is_killed(idle_ric):
    supervisor = up(idle_ric)
    stuck = pid_of(idle_ric, "e2mgr")
    os.kill(stuck, signal.SIGSTOP)
    wait_for(lambda: status_field(stuck, "State") == "T", "e2mgr to be stopped")
    supervisor.stop()
    assert not alive(stuck) and "e2mgr has not stopped" in supervisor.log


def test_restarts_only_the_daemon_that_died(idle_ric):
    supervisor = up(idle_ric)
    for name in DAEMONS:
        before = children(supervisor)
        os.kill(before[f"lyric-{name}"], signal.SIGKILL)
        supervisor.wait_log(rf"{name} ended \(signal 9")
        wait_for(lambda: serves(idle_ric), f"{name} to return")
        after = children(supervisor)
        assert [program for program in before if after[program] != before[program]] == [f"lyric-{name}"]
    assert supervisor.log.count("is ready") == 1


def test_backs_off_while_a_daemon_keeps_dying(idle_ric):
    supervisor = up(idle_ric)
    idle_ric.configure({"no.such": 1})
    os.kill(pid_of(idle_ric, "submgr"), signal.SIGKILL)
    supervisor.wait_log("restarting it in 400 ms")
    assert re.findall(r"restarting it in (\d+) ms", supervisor.log)[:3] == ["100", "200", "400"]
    idle_ric.configure({"no.such": None})
    wait_for(lambda: serves(idle_ric), "submgr to return")


def test_a_second_up_is_refused_and_harms_nothing(idle_ric):
    first = up(idle_ric)
    before = children(first)
    second = idle_ric.lyric("up", status=1)
    assert second.stdout == "" and f"running on {idle_ric.dir}" in second.stderr
    assert children(first) == before and pid_of(idle_ric, "lyric") == first.pid and serves(idle_ric)


@pytest.mark.parametrize("setting, kind, daemon", [("api.port", socket.SOCK_STREAM, "api"),
                                                   ("e2.port", socket.SOCK_DGRAM, "e2term")])
def test_a_port_in_use_stops_everything(idle_ric, setting, kind, daemon):
    with socket.socket(socket.AF_INET, kind) as holder:
        holder.bind(("127.0.0.1", idle_ric.settings[setting]))
        done = idle_ric.lyric("up", "--set", "e2.transport=udp", status=1)
    assert done.stdout == "" and f"{daemon} could not start" in done.stderr
    assert str(idle_ric.settings[setting]) in done.stderr and "in use" in done.stderr
    assert set(pid_files(idle_ric)) <= {daemon}


def test_a_damaged_database_stops_everything_and_is_kept(idle_ric):
    up(idle_ric).stop()
    database, = (path for path in idle_ric.dir.glob("submgr.*") if "-" not in path.name)
    damage = b"not a database" * 100
    database.write_bytes(damage)
    done = idle_ric.lyric("up", status=1)
    assert done.stdout == "" and str(database) in done.stderr and "submgr could not start" in done.stderr
    assert database.read_bytes() == damage


def test_a_bad_setting_starts_nothing(idle_ric):
    done = idle_ric.lyric("up", "--set", "e2.port=0", status=2)
    assert "e2.port cannot be '0'" in done.stderr and not (idle_ric.dir / "run").exists()


def test_a_missing_program_is_named(idle_ric):
    alone = idle_ric.spawn("up", shutil.copy(BUILD / "bin/lyric", idle_ric.scratch), "up")
    assert alone.wait() == 1
    assert f"cannot run {idle_ric.scratch}/lyric-e2mgr" in alone.log


@pytest.mark.kernel
def test_demo_prints_measurements_until_ctrl_c(idle_ric):
    demo = up(idle_ric, command="demo", start_new_session=True)
    demo.wait_log(r"DRB\.UEThpDl")
    wait_for(lambda: [node.state for node in idle_ric.nodes().values()].count("connected") >= 3, "the nodes")
    started = children(demo)
    assert {"lyric-e2sim", "kpm_monitor"} < started.keys()
    os.killpg(demo.pid, signal.SIGINT)
    assert demo.wait() == 0
    assert not any(map(alive, started.values())) and "did not stop cleanly" not in demo.log


def test_demo_ends_by_itself_and_leaves_no_files(idle_ric):
    home = idle_ric.scratch / "home"
    home.mkdir()
    environment = {"LYRIC_DIR": "", "HOME": str(home), "XDG_STATE_HOME": str(home), "TMPDIR": str(home)}
    demo = up(idle_ric, "--duration", "0.3", "--config", idle_ric.dir / "lyric.ini", command="demo",
              environment=environment)
    assert demo.wait() == 0
    assert f"files in {home}/lyric-demo." in demo.log and list(home.iterdir()) == []


def test_demo_fails_if_its_simulator_dies(idle_ric):
    demo = up(idle_ric, command="demo")
    os.kill(wait_for(lambda: children(demo).get("lyric-e2sim"), "the simulator"), signal.SIGKILL)
    assert demo.wait() == 1
    assert "e2sim ended (signal 9" in demo.log and pid_files(idle_ric) == []
