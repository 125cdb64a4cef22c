"""Backup and restore; a full disk; databases that must be refused; a second instance."""

import contextlib
import functools
import itertools
import json
import os
import re
import shutil
import sqlite3
import stat
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.environment import BUILD
from support.namespace import Namespace, require, tool
from support.node import KPM, gnb
from support.ric import DAEMONS
from support.waiting import wait_for

DATABASES = {"e2mgr": "e2mgr.db", "submgr": "submgr.db", "db": "data.db"}
BACKUP = {*DATABASES.values(), "lyric.ini", "SHA256SUMS"}
PAGE = 4096
NOBODY = 65534


def contents(folder):
    """But for SQLite's shared memory, which holds no data."""
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file() and path.suffix != ".db-shm"}


def names(folder):
    return {path.name for path in folder.iterdir()}


def stored(app):
    app.wait_data()
    return {entry.key: entry.value for entry in app.list(limit=1000).succeeds().entries}


def subscribe_as_operator(ric, node, trigger):
    order = ric.send_http("POST", "/v1/subscriptions", {"node": node.name, "function": KPM, "trigger": trigger,
                                                        "actions": [{"id": 1, "type": "report", "definition": "AD"}]})
    node.admit()
    assert order.response().status in (200, 201)


def trigger_of(request):
    return request["RICsubscriptionDetails"]["ricEventTriggerDefinition"]


def fill(ric):
    """Something in each database. Returns the xApp."""
    ric.start()
    subscribe_as_operator(ric, ric.node(), "01")
    app = ric.xapp()
    app.wait_data()
    app.put("key", "C0FFEE" * 3000).succeeds()
    return app


def test_a_backup_under_writes_brings_back_names_subscriptions_and_data(ric, make_ric):
    short, long = gnb(411, bits=22), gnb(411, bits=24)
    long = long._replace(name=short.name + "-2")
    ric.node(short)
    node = ric.node(long)
    subscribe_as_operator(ric, node, "01")
    app = ric.xapp()
    app.wait_data()
    acknowledged, enough = [], threading.Event()

    def write():
        """Round n writes n under each key in turn, so at any moment the values fall by at most one."""
        for count in itertools.takewhile(lambda _: not enough.is_set(), itertools.count(1)):
            for call in [app.put(f"key-{key:02}", f"{count:08X}" * 200) for key in range(20)]:
                call.succeeds()
            ric.connect(gnb(1000 + count)).set_up()
            acknowledged.append(count)

    with ThreadPoolExecutor(1) as thread:
        writer = thread.submit(write)
        try:
            for attempt in range(3):
                seen = len(acknowledged)
                before = wait_for(lambda: acknowledged[seen:] or writer.done() and writer.result())[-1]
                backup = ric.scratch / f"backup-{attempt}"
                ric.lyric("backup", f"{backup}/")
        finally:
            enough.set()
        writer.result()
    assert names(backup) == BACKUP and not list(ric.scratch.glob("*partial*"))
    assert {stat.S_IMODE(path.stat().st_mode) for path in (backup, *backup.iterdir())} == {0o700, 0o600}
    subprocess.run(["sha256sum", "--check", "--quiet", "--strict", "SHA256SUMS"], cwd=backup, check=True)

    # The node moves on: another subscription, and a later epoch.
    subscribe_as_operator(ric, node, "02")
    ric.node(gnb(2))
    app.put("later").succeeds()
    assert "stop the RIC first" in ric.lyric("restore", backup, "--replace", status=1).stderr
    ric.kill()
    old, kept = contents(ric.dir), contents(backup)
    assert "--replace" in ric.lyric("restore", backup, status=1).stderr and contents(ric.dir) == old
    done = ric.lyric("restore", "--replace", backup)
    aside, = ric.dir.glob("replaced-*")
    assert str(aside) in done.stdout and contents(backup) == kept
    assert contents(aside) == {name: data for name, data in old.items() if not name.endswith(".log")}

    ric.start()
    assert {short.name, long.name, gnb(1000 + before).name} <= ric.nodes().keys() and gnb(2).name not in ric.nodes()
    assert {each.state for each in ric.nodes().values()} == {"disconnected"}
    node = ric.node(long)
    assert trigger_of(node.admit()) == "01"
    app.round_trip(node)
    assert [each.node for each in ric.subscriptions()] == [long.name]
    data = stored(app)
    counts = [int(value[:8], 16) for value in data.values()]
    assert list(data) == [f"key-{key:02}" for key in range(20)]
    assert counts == sorted(counts, reverse=True) and counts[0] - 1 <= counts[-1] and counts[-1] >= before

    # A directory that does not exist yet.
    elsewhere = make_ric()
    shutil.rmtree(elsewhere.dir)
    elsewhere.lyric("restore", backup)
    assert contents(elsewhere.dir) == {name: data for name, data in kept.items() if name != "SHA256SUMS"}


def flip(path, at):
    data = bytearray(path.read_bytes())
    data[at] ^= 1
    path.write_bytes(data)


def test_backup_and_restore_refuse_and_leave_nothing_behind(idle_ric):
    ric, backup, spoilt = idle_ric, idle_ric.scratch / "backup", idle_ric.scratch / "spoilt"
    assert "has no database" in ric.lyric("backup", backup, status=1).stderr and not backup.exists()
    assert "is missing" in ric.lyric("backup", status=2).stderr
    assert "that `lyric backup` made" in ric.lyric("restore", backup, status=1).stderr
    fill(ric)
    ric.kill()
    before = contents(ric.dir)
    ric.lyric("backup", backup)
    assert contents(ric.dir) == before and b"\xC0\xFF\xEE" * 100 in (backup / "data.db").read_bytes()
    spoilt.mkdir()
    for taken in (backup, spoilt, backup / "data.db"):
        assert "never overwrites" in ric.lyric("backup", taken, status=1).stderr

    def reseal(_):
        os.truncate(spoilt / "e2mgr.db", 2 * PAGE)
        subprocess.run("sha256sum *.db lyric.ini > SHA256SUMS", shell=True, cwd=spoilt, check=True)

    for name, spoil in (("data.db", lambda path: flip(path, path.read_bytes().index(b"\xC0\xFF\xEE"))),
                        ("submgr.db", os.unlink), ("e2mgr.db", lambda path: os.truncate(path, PAGE)),
                        ("lyric.ini", lambda path: flip(path, 0)), ("SHA256SUMS", lambda path: os.truncate(path, 0)),
                        ("e2mgr.db", reseal)):
        shutil.copytree(backup, spoilt, dirs_exist_ok=True)
        spoil(spoilt / name)
        error = ric.lyric("restore", spoilt, "--replace", status=1).stderr
        assert "is damaged" in error and name in error
        assert contents(ric.dir) == before and [path.name for path in ric.dir.iterdir() if path.is_dir()] == ["run"]

    # What a restore leaves if it is killed between two files.
    (ric.dir / "restore.unfinished").touch()
    (ric.dir / "data.db").unlink()
    assert "has not finished" in refusal(ric, "db") and "has not finished" in ric.lyric("up", status=1).stderr
    ric.lyric("restore", backup, "--replace")
    ric.start(*DATABASES)
    ric.stop()

    os.truncate(ric.dir / "submgr.db", 2 * PAGE)
    assert "submgr.db is damaged" in ric.lyric("backup", ric.scratch / "new", status=1).stderr
    assert not list(ric.scratch.glob("new*"))


def test_root_leaves_only_files_that_the_daemons_user_owns(idle_ric):
    require(os.geteuid() == 0, "root")
    ric, backup = idle_ric, idle_ric.scratch / "backup"
    ric.start(*DATABASES)
    ric.kill("db")
    ric.stop()
    (ric.dir / "data.db-shm").unlink()
    shutil.rmtree(ric.dir / "run")
    ric.scratch.chmod(0o711)
    for path in (ric.dir, *ric.dir.iterdir()):
        os.chown(path, NOBODY, NOBODY)
    ric.lyric("backup", backup)
    ric.lyric("restore", backup, "--replace")
    assert {(path.stat().st_uid, path.stat().st_gid) for path in ric.dir.rglob("*")} == {(NOBODY, NOBODY)}
    assert {path.stat().st_uid for path in (backup, *backup.iterdir())} == {0}


def refusal(ric, daemon):
    """What a daemon says that must not start. Root runs it without the power to ignore permissions."""
    powerless = [tool("setpriv"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    process = ric.spawn(daemon, *powerless, BUILD / f"bin/lyric-{daemon}")
    assert process.wait() == 1, process.log
    return process.log


def execute(path, sql):
    """Leaves the change in the log, as a program that crashed would."""
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.executescript(sql)
        left = {file: file.read_bytes() for file in path.parent.glob(path.name + "*")}
    for file, data in left.items():
        file.write_bytes(data)


def make_foreign(path):
    path.unlink()
    execute(path, "PRAGMA journal_mode = WAL; CREATE TABLE notes (text); PRAGMA user_version = 7")


def overwrite_pages(path):
    data = path.read_bytes()
    path.write_bytes(data[:PAGE] + b"\x55" * (len(data) - PAGE))


# How the daemon had ended, what then happens to its file, and what it says.
MISHAPS = [
    ("stopped", lambda path: path.chmod(0o400), "is read-only"),
    ("killed", lambda path: path.chmod(0o400), "is read-only"),
    ("killed", lambda path: path.with_suffix(".db-wal").chmod(0o400), "is read-only"),
    ("stopped", overwrite_pages, "is damaged"),
    ("killed", lambda path: flip(path, 0), "is damaged"),
    ("stopped", lambda path: os.truncate(path, 0), "is damaged"),
    ("killed", lambda path: os.truncate(path, 0), "is damaged"),
    ("stopped", lambda path: os.truncate(path, 2 * PAGE), "is damaged"),
    ("stopped", lambda path: os.truncate(path, path.stat().st_size - 1), "is damaged"),
    ("killed", os.unlink, "is missing"),
    ("stopped", make_foreign, "is not Lyric's"),
    ("stopped", lambda path: execute(path, "PRAGMA user_version = 1000"), "from a later release"),
]


def test_an_unsound_database_is_refused_and_every_byte_stays(idle_ric):
    ric = idle_ric
    fill(ric)
    ric.kill()
    ended = {"killed": contents(ric.dir)}
    ric.start(*DATABASES)
    ric.stop()
    ended["stopped"] = contents(ric.dir)
    for (daemon, name), (number, (ending, mishap, words)) in itertools.product(DATABASES.items(), enumerate(MISHAPS)):
        for path in ric.dir.glob("*.db*"):
            path.unlink()
        for file, data in ended[ending].items():
            (ric.dir / file).write_bytes(data)
        mishap(ric.dir / name)
        before = contents(ric.dir)
        said = refusal(ric, daemon)
        assert str(ric.dir / name) in said and words in said, (number, said)
        assert contents(ric.dir) == before, (daemon, number)


def test_more_functions_than_were_counted_are_damage(idle_ric):
    ric, path = idle_ric, idle_ric.dir / "e2mgr.db"
    fill(ric)
    ric.stop()
    # A name that is stored as bytes is no match to SQLite, and reads as the same text.
    execute(path, "ALTER TABLE functions RENAME TO old; CREATE TABLE functions AS"
                  " SELECT CAST(node AS BLOB) AS node, position, id, revision, oid, definition FROM old")
    assert f"{path} is damaged" in refusal(ric, "e2mgr")


def test_an_index_that_has_lost_a_key_is_damage(idle_ric):
    ric, path = idle_ric, idle_ric.dir / "data.db"
    fill(ric)
    ric.stop()
    with contextlib.closing(sqlite3.connect(path)) as connection:
        page, = connection.execute("SELECT rootpage FROM sqlite_schema WHERE name LIKE '%index_entries%'").fetchone()
    flip(path, path.read_bytes().rindex(b"key", (page - 1) * PAGE, page * PAGE))
    assert f"{path} is damaged" in ric.lyric("backup", ric.scratch / "backup", status=1).stderr
    assert f"{path} is damaged" in refusal(ric, "db")


def test_a_second_daemon_on_the_directory_is_refused_and_harms_nothing(idle_ric):
    ric = idle_ric
    app = fill(ric)
    node, = ric.test_nodes
    sockets = {path: path.stat().st_ino for path in (ric.dir / "run").iterdir()}
    for daemon in DAEMONS:
        assert f"another {daemon} is running on {ric.dir}" in refusal(ric, daemon)
        assert int((ric.dir / f"run/{daemon}.pid").read_text()) == ric.daemons[daemon].pid
    assert "is running on" in ric.lyric("up", status=1).stderr
    assert sockets == {path: path.stat().st_ino for path in (ric.dir / "run").iterdir()}
    newcomer = ric.xapp()
    newcomer.subscribed(node)
    assert stored(newcomer) == stored(app) == {"key": "C0FFEE" * 3000}


class Disk:
    """A small tmpfs on the RIC's directory, which only the programs that the RIC spawns from now on can see."""

    def __init__(self, ric, space):
        self.space, self.dir = space, space.path(ric.dir)
        space.run("mount", "-t", "tmpfs", "-o", "size=4m,mode=700", "tmpfs", ric.dir)
        shutil.copy(ric.dir / "lyric.ini", self.dir)
        ric.spawn = functools.partial(space.spawn, ric)

    def fill(self):
        with open(self.dir / "filler", "ab", buffering=0) as filler, pytest.raises(OSError, match="No space"):
            while True:
                filler.write(bytes(PAGE))

    def make_room(self):
        (self.dir / "filler").unlink()


@pytest.fixture
def disk(idle_ric):
    with Namespace("--mount") as space:
        yield Disk(idle_ric, space)


def up(ric):
    supervisor = ric.spawn("up", "bin/lyric", "up")
    supervisor.wait_ready()
    return supervisor


def test_on_a_full_disk_traffic_goes_on_and_all_recovers_with_room(idle_ric, disk):
    ric = idle_ric
    supervisor = up(ric)
    node, app = ric.node(), ric.xapp()
    app.wait_connected()
    app.wait_node(node)
    app.wait_data()
    subscription, request = app.subscribed(node)
    app.put("before", "01").succeeds()

    disk.fill()
    newcomer = ric.connect(gnb(2))
    newcomer.request_setup()
    waiting = app.subscribe(node, trigger="7F")
    assert app.put("during", "02").result().status == "unreachable"
    for name in DATABASES.values():
        supervisor.wait_log(rf"{name}: .*disk.*free space")
    supervisor.wait_log(r"e2mgr ended again .* in 400 ms")
    pauses = re.findall(r"e2mgr ended again .* in (\d+) ms", supervisor.log)
    assert pauses[:3] == ["100", "200", "400"]

    node.indicate(request, "AA")
    assert subscription.indication().message == "AA"
    control = app.control(node)
    node.answer(node.expect("RICcontrolRequest"), "RICcontrolAcknowledge")
    control.succeeds()
    assert newcomer.unread() == []
    full = ric.spawn("backup", "bin/lyric", "backup", ric.dir / "backup")
    assert full.wait() == 1 and "free space" in full.log and not list(disk.dir.glob("backup*"))

    disk.make_room()
    newcomer.expect("E2setupResponse")
    assert trigger_of(node.admit()) == "7F"
    waiting.succeeds()
    app.wait_data()
    app.put("after", "03").succeeds()
    assert stored(app) == {"after": "03", "before": "01"}
    node.indicate(request, "BB")
    assert subscription.indication().message == "BB"
    app.round_trip(node)
    assert ric.nodes().keys() == {node.name, newcomer.name} and len(ric.subscriptions()) == 2


def test_up_on_a_full_disk_waits_for_room(idle_ric, disk):
    ric = idle_ric
    for run in range(2):
        disk.fill()
        before = contents(disk.dir)
        for daemon in DATABASES:
            assert "No space left" in refusal(ric, daemon)
        stopped, supervisor = (ric.spawn("up", "bin/lyric", "up") for _ in range(2))
        for each in (stopped, supervisor):
            each.wait_log("the disk of .* is full")
        stopped.stop()
        assert contents(disk.dir) == before
        disk.make_room()
        supervisor.wait_ready()
        ric.node(gnb(1 + run))
        assert len(ric.nodes()) == 1 + run
        supervisor.stop()


def test_a_first_start_that_runs_out_of_room_anywhere_leaves_files_that_the_next_accepts(idle_ric, disk):
    ric = idle_ric
    for (daemon, name), pages in itertools.product(DATABASES.items(), (1, 2, 3, 6, 12)):
        for path in (*disk.dir.glob("*.db*"), *disk.dir.glob("run/*")):
            path.unlink()
        disk.fill()
        os.truncate(disk.dir / "filler", (disk.dir / "filler").stat().st_size - pages * PAGE)
        assert re.search(rf"{name}.*free space", refusal(ric, daemon)), pages
        disk.make_room()
        ric.start(daemon)
        ric.stop()


def test_a_full_disk_leaves_no_half_line_in_the_audit_log(idle_ric, disk):
    ric, log = idle_ric, disk.dir / "audit.log"
    ric.start("api")
    log.write_text(json.dumps("x" * (PAGE - 20)) + "\n")
    disk.fill()
    ric.http("DELETE", "/v1/xapps/lost")
    disk.make_room()
    ric.http("DELETE", "/v1/xapps/kept")
    assert [json.loads(line)["target"] for line in log.read_text().splitlines()[1:]] == ["/v1/xapps/kept"] * 2
    assert len(re.findall(r"No space left.*/v1/xapps/lost", ric.daemons["api"].log)) == 2


def test_a_read_only_mount_is_named(idle_ric, disk):
    up(idle_ric).stop()
    disk.space.run("mount", "-o", "remount,ro", idle_ric.dir)
    for daemon in DATABASES:
        assert "Read-only file system" in refusal(idle_ric, daemon)
