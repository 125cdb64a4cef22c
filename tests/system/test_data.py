"""Shared data: the promises of <lyric/data.h>."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest

ENTRY_OVERHEAD = 64


def client(ric):
    app = ric.xapp()
    app.wait_data()
    return app


@pytest.fixture
def ric(idle_ric):
    """Shared data needs no other daemon."""
    idle_ric.start("db")
    return idle_ric


@pytest.fixture
def xapp(ric):
    return client(ric)


def entry(call):
    __tracebackhide__ = True
    [only] = call.succeeds().entries
    return only


def put_all(app, values, **more):
    for call in [app.put(key, value, **more) for key, value in values.items()]:
        call.succeeds()


def keys(call):
    return [found.key for found in call.succeeds().entries]


def pages(app, prefix=None, **more):
    found = [app.list(prefix, **more).succeeds()]
    while found[-1].more:
        found.append(app.list(prefix, after=found[-1].entries[-1].key, **more).succeeds())
    return [[each.key for each in page.entries] for page in found]


def restart(ric, app):
    ric.restart("db")
    app.wait_data()


def assert_refused(call, setting):
    __tracebackhide__ = True
    result = call.result()
    assert result.status == "refused" and setting in result.message, result


@pytest.mark.parametrize("wait", [False, True])
def test_what_one_xapp_puts_another_gets_lists_and_deletes(ric, xapp, wait):
    other = client(ric)
    assert other.get("key", wait=wait).result().status == "not-found"
    first = entry(xapp.put("key", "01", wait=wait))
    second = entry(xapp.put("key", "00FF00", wait=wait))
    assert 0 < first.version < second.version and second.value == ""

    stored = {"key": "key", "value": "00FF00", "version": second.version}
    assert entry(other.get("key", wait=wait)) == entry(other.list(wait=wait)) == stored
    other.delete("key", wait=wait).succeeds()
    assert xapp.get("key", wait=wait).result().status == xapp.delete("key", wait=wait).result().status == "not-found"
    assert entry(xapp.put("key", "", wait=wait)).version > second.version
    assert entry(other.get("key", wait=wait)).value == ""


def test_spaces_share_no_keys(xapp):
    put_all(xapp, {"bc": "01"}, space="a")
    put_all(xapp, {"c": "02", "bc": "03"}, space="ab")
    xapp.delete("bc", space="ab").succeeds()
    assert entry(xapp.get("bc", space="a")).value == "01"
    assert [keys(xapp.list(space=space)) for space in ("a", "ab", "A")] == [["bc"], ["c"], []]


def test_keys_are_bytes_to_sort_and_to_match(xapp):
    names = ["a", "A", "a%", "a_", "a*", "ab", "a\u00e9", "a\U0010ffff", "b", "'; DROP TABLE entries; --", "10", "9",
             "a" * 512]
    put_all(xapp, dict.fromkeys(names, "00"))
    for prefix in ("", "a", "a%", "a_", "a*", "'", "c", "a" * 512):
        assert keys(xapp.list(prefix)) == sorted((name for name in names if name.startswith(prefix)), key=str.encode)


def test_a_list_comes_in_pages(xapp):
    names = [f"k{number:04}" for number in range(1002)]
    put_all(xapp, dict.fromkeys(["j", *names, "l"], "00"))
    assert pages(xapp, "k") == [names[:1000], names[1000:]]
    assert pages(xapp, "k000", limit=5) == [names[:5], names[5:10]]
    assert keys(xapp.list("k", after="a", limit=1)) == ["k0000"]
    assert keys(xapp.list("k", after="k0004 is no key", limit=1)) == ["k0005"]
    assert keys(xapp.list("k", after="z")) == []


def test_a_page_of_large_values_ends_early(xapp):
    put_all(xapp, dict.fromkeys("abc", "00" * 600000))
    found = pages(xapp)
    assert len(found) > 1 and sum(found, []) == ["a", "b", "c"]


def test_a_conditional_write_needs_the_keys_version(xapp):
    absent = xapp.put("key", version=7).result()
    assert (absent.status, absent.entries) == ("conflict", [])
    version = entry(xapp.put("key", "01", version=0)).version
    for stale in (xapp.put("key", "02", version=0), xapp.put("key", "02", version=version + 1),
                  xapp.delete("key", version=version + 1)):
        result = stale.result()
        assert (result.status, result.entries) == ("conflict", [{"key": "key", "value": "01", "version": version}])

    xapp.delete("key", version=version).succeeds()
    xapp.put("key", "01", version=0).succeeds()
    assert xapp.put("key", "02", version=version).result().status == "conflict"


def test_compare_and_set_loses_no_increment_under_contention(ric, xapp):
    apps, increments = [client(ric) for _ in range(4)], 15
    start = entry(xapp.put("counter", "00")).version
    watch = xapp.watch_data()
    watch.snapshot()

    def count(app):
        """All begin from the same version, so all but one meet a conflict, however they are scheduled."""
        value, version, done, conflicts = 0, start, 0, 0
        while done < increments:
            result = app.put("counter", f"{value + 1:02X}", version=version).result()
            version = result.entries[0].version
            if result.status == "ok":
                value, done = value + 1, done + 1
            else:
                assert result.status == "conflict"
                value, conflicts = int(result.entries[0].value, 16), conflicts + 1
        return conflicts

    with ThreadPoolExecutor(len(apps)) as pool:
        assert sum(pool.map(count, apps)) >= len(apps) - 1
    total = len(apps) * increments
    assert [int(watch.event("put").entry.value, 16) for _ in range(total)] == list(range(1, total + 1))
    assert int(entry(xapp.get("counter")).value, 16) == total


def test_a_watch_has_a_snapshot_and_then_the_changes_of_its_keys(ric, xapp):
    writer = client(ric)
    put_all(writer, {"ue/1": "01", "ue/2": "02", "cell/1": "03"})
    watch = xapp.watch_data("ue/")
    assert watch.snapshot() == {"ue/1": "01", "ue/2": "02"}

    writer.put("cell/2").succeeds()
    writer.put("ue/3", space="other").succeeds()
    assert writer.put("ue/1", version=0).result().status == "conflict"
    version = entry(writer.put("ue/3", "04")).version
    xapp.delete("ue/1").succeeds()
    assert watch.event("put").entry == {"key": "ue/3", "value": "04", "version": version}
    assert watch.event("deleted").entry.key == "ue/1"

    assert xapp.ask("data_unwatch", handle=watch.handle).status == "ok"
    xapp.put("ue/4").succeeds()
    assert watch.unread() == []
    assert xapp.ask("data_unwatch", handle=watch.handle).status == "invalid"


def test_a_callback_may_end_its_watch(xapp):
    xapp.put("key").succeeds()
    leaving = xapp.prepare("data_unwatch")
    watch = xapp.watch_data(inside=leaving)
    assert leaving.returned().status == "ok"
    xapp.get("key").succeeds()
    assert [event.kind for event in watch.unread()] == ["snapshot"]


def test_after_a_gap_a_watch_has_a_new_snapshot(ric, xapp):
    writer = client(ric)
    put_all(writer, {"kept": "01", "changed": "02", "deleted": "03"})
    watch = xapp.watch_data()
    assert len(watch.snapshot()) == 3
    xapp.process.pause()
    restart(ric, writer)
    put_all(writer, {"changed": "04", "new": "05"})
    writer.delete("deleted").succeeds()
    xapp.process.resume()
    assert watch.snapshot() == {"kept": "01", "changed": "04", "new": "05"}
    writer.delete("kept")
    assert watch.event("deleted").entry.key == "kept"


def test_writes_during_a_long_snapshot_are_not_lost(ric, xapp):
    writer = client(ric)
    values = {f"{number:03}": "00" * 20000 for number in range(200)}
    put_all(writer, values)
    xapp.ask("dispatching", on=False)
    watch = xapp.watch_data()
    while not watch.unread():
        xapp.ask("dispatch", timeout_ms=-1)
    changes = {"000": "01", "199": "02", "0": "03", "2": "04"}
    put_all(writer, changes)
    for key in ("001", "198"):
        writer.delete(key).succeeds()
        del values[key]
    xapp.ask("dispatching", on=True)

    watch.event("snapshot")
    seen, current = {}, False
    while not current or seen != values | changes:
        event = watch.next("event")
        if event.kind == "put":
            seen[event.entry.key] = event.entry.value
        elif event.kind == "deleted":
            del seen[event.entry.key]
        else:
            assert event.kind == "current"
            current = True


def test_what_was_acknowledged_survives_sigkill_and_no_version_returns(ric, xapp):
    xapp.put("gone").succeeds()
    xapp.delete("gone").succeeds()
    writes = {f"k{number}": xapp.put(f"k{number}", f"{number:04X}") for number in range(300)}
    results = {"k0": writes.pop("k0").succeeds()}
    restart(ric, xapp)
    results |= {key: write.result_or_refusal() for key, write in writes.items()}
    assert {result.status for result in results.values()} <= {"ok", "unreachable"}

    stored = {found.key: found for found in xapp.list().succeeds().entries}
    assert "gone" not in stored
    for key, result in results.items():
        if result.status == "ok":
            assert stored[key] == {"key": key, "value": f"{int(key[1:]):04X}", "version": result.entries[0].version}

    newest = entry(xapp.put("newest")).version
    xapp.delete("newest").succeeds()
    restart(ric, xapp)
    assert entry(xapp.put("newest")).version > newest


def test_a_request_ends_as_unreachable_when_lyric_db_dies(ric, xapp):
    ric.daemons["db"].pause()
    write = xapp.put("key")
    assert write.returned().status == "ok"
    ric.kill("db")
    assert write.result().status == "unreachable"
    assert xapp.get("key").returned().status == "unreachable"


@pytest.mark.settings({"db.max_value": "1K"})
def test_a_value_over_the_limit_is_refused_and_the_old_one_stays(xapp):
    xapp.put("key", "01" * 1024).succeeds()
    assert_refused(xapp.put("key", "02" * 1025), "db.max_value")
    assert entry(xapp.get("key")).value == "01" * 1024


@pytest.mark.settings({"db.max_space": "1K"})
def test_a_full_space_takes_only_what_does_not_grow_it(ric, xapp):
    half = "00" * (512 - ENTRY_OVERHEAD - 1)
    put_all(xapp, {"a": half, "b": half})
    for _ in ("as written", "as loaded"):
        assert_refused(xapp.put("a", half + "00"), "db.max_space")
        assert_refused(xapp.put("c", ""), "db.max_space")
        xapp.put("a", half).succeeds()
        xapp.put("a", half, space="other").succeeds()
        restart(ric, xapp)
    xapp.delete("a").succeeds()
    xapp.put("c", half).succeeds()


@pytest.mark.settings({"db.max_spaces": 2})
def test_only_spaces_that_hold_a_key_count_towards_the_limit(ric, xapp):
    assert xapp.watch_data(space="c").snapshot() == {}
    for space in "ab":
        xapp.put("key", space=space).succeeds()
    assert_refused(xapp.put("key", space="c"), "db.max_spaces")
    restart(ric, xapp)
    assert_refused(xapp.put("key", space="c"), "db.max_spaces")
    xapp.put("more", space="b").succeeds()
    xapp.delete("key", space="a").succeeds()
    xapp.put("key", space="c").succeeds()


def test_lowered_limits_lose_nothing_and_let_a_space_shrink(ric, xapp):
    put_all(xapp, dict.fromkeys("abc", "00" * 2000))
    ric.configure({"db.max_value": "1K", "db.max_space": "1K"})
    restart(ric, xapp)
    assert entry(xapp.get("a")).value == "00" * 2000
    xapp.put("a", "00").succeeds()
    xapp.delete("b").succeeds()
    assert_refused(xapp.put("d"), "db.max_space")


def test_a_wrong_call_is_refused_with_a_reason(xapp):
    by_key = (xapp.get, xapp.put, xapp.delete)
    wrong = [call(key) for call, key in itertools.product(by_key, (None, "", "k" * 513))]
    wrong += [call("key", space=space) for call, space in
              itertools.product((*by_key, xapp.list, xapp.watch_data), (None, "", "two words", "s" * 65))]
    wrong += [xapp.list("k" * 513), xapp.list(after="k" * 513), xapp.list(limit=1001), xapp.watch_data("k" * 513)]
    for call in wrong:
        assert call.returned().status == "invalid" and call.returned().error and call.unread() == [], call.line
    assert keys(xapp.list()) == []
