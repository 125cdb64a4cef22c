"""The two promises. A failure here is mended in the product, never in a release's folder."""

import contextlib

import pytest
from support import bus
from support.installation import SANITIZED, plain_round_only

from . import abi, dialogue, schema, stored, surface
from .releases import RELEASES, assert_none, losses, read


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def test_a_release_is_recorded():
    assert RELEASES


def test_its_databases_open_whole_and_their_subscriptions_reach_the_node(release, idle_ric):
    recorded = read(release, "stored")
    stored.open_databases(release, idle_ric)
    then, app = recorded["answers"], idle_ric.xapp()
    assert_none(losses(then, stored.answers(idle_ric, app, then["http"], then["commands"], then["data"])))
    assert app.put("new").succeeds().entries[0].version > recorded["last_version"]
    assert_none(losses(recorded["requests"], stored.requests_to(idle_ric, recorded["node"], recorded["message_count"])))


def test_its_subscriptions_go_on_at_a_node_that_has_stayed(release, idle_ric):
    stored.unpack(release, idle_ric)
    name, epoch, held = stored.held_by_node(idle_ric)
    messages = stored.resumption(idle_ric, name, epoch)
    assert {value["requestID"]: value["subscription"] for kind, value in messages if kind == "route"} == held
    # An audit has an ID of its own.
    assert not [value for kind, value in messages if kind == "order" and value["requestID"] in held]


@plain_round_only
def test_its_functions_types_and_constants_remain(release):
    assert_none(losses(read(release, "abi")["names"], abi.present()["names"]))


@plain_round_only
def test_its_structs_keep_their_layout(release):
    recorded, now = read(release, "abi"), abi.present()
    if recorded["architecture"] != now["architecture"]:
        pytest.skip(f"the layouts of {release.name} are those of {recorded['architecture']}")
    assert_none(f"{name} is gone" for name in recorded["structs"].keys() - now["structs"].keys())
    assert_none(fault for name, old in recorded["structs"].items()
                for fault in abi.layout_faults(name, old, now["structs"][name]))


def test_its_frames_decode_to_the_same_values(release):
    recorded = read(release, "bus")
    assert bus.GREETING.hex() == recorded["greeting"]
    for each in recorded["samples"] + [step for step in recorded["steps"] if "frame" in step]:
        assert bus.codec().decode(each.get("type", "Message"), bytes.fromhex(each["frame"])) == each["value"]


def test_its_types_have_grown_only_after_their_extension_markers(release):
    assert_none(losses(read(release, "schema"), schema.present()))


def test_its_sdk_gets_the_answers_that_it_needs(release, idle_ric):
    recorded = read(release, "bus")
    node = dialogue.begin(idle_ric, recorded["settings"])
    with contextlib.ExitStack() as stack:
        links = {daemon: stack.enter_context(bus.Link(idle_ric, daemon)) for daemon in dialogue.DAEMONS}
        replay = dialogue.Replay(idle_ric, node, links)
        for step in recorded["steps"]:
            replay.play(step)


def test_its_settings_remain_and_take_its_defaults(release, idle_ric):
    recorded = read(release, "settings")
    assert_none(losses(recorded, surface.settings(), surface.is_as_wide))
    idle_ric.configure({name: setting["default"] for name, setting in recorded.items()})
    # Every daemon checks the whole file, and this one opens no port.
    idle_ric.start("db")


@pytest.mark.skipif(SANITIZED, reason="the plain round reads the same help, and starts each command far sooner")
def test_its_commands_and_flags_remain(release):
    assert_none(losses(read(release, "commands"), surface.commands()))


def test_its_routes_remain(release, idle_ric):
    idle_ric.start("api")
    assert_none(losses(read(release, "api"), surface.routes(idle_ric)))
