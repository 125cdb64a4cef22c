"""Runs the simulation that the C files here make: the daemons' logic and the SDK, on a virtual clock."""
import re
import subprocess

import pytest

from support.environment import BUILD

PROGRAM = BUILD / "tests" / "simulation"
PARTS = 4
PLAIN_SEEDS = 1000
SANITIZED_SEEDS = 160
# A change to the models or to the daemons' messages may give a seed another story, which then shows nothing.
RARE_STORIES = {
    "the_node_goes_down_after_an_unanswered_modification": (23117, 44865, 66638, 72612, 77214),
    "a_broken_link_of_e2term_is_read_after_its_successor": (34074, 39337),
    "a_proposal_is_confirmed_during_a_reset_that_the_node_ignores": (43644, 70108),
    "a_deletion_is_lost_with_a_link": (102894,),
    "e2mgr_dies_between_two_resets": (81036,),
    "a_node_is_reset_removed_and_back_in_one_instant": (44991,),
    "the_result_of_a_partial_modification_is_lost": (9146, 22051, 69924, 74009),
    "a_suspended_action_is_removed_while_a_replacement_brings_it_back": (11172,),
}


def simulate(*options):
    done = subprocess.run([PROGRAM, *map(str, options)], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("part", range(PARTS))
def test_nodes_end_up_holding_what_the_xapps_want(part):
    seeds = (SANITIZED_SEEDS if b"__asan_init" in PROGRAM.read_bytes() else PLAIN_SEEDS) // PARTS
    summary = simulate("--first", 1 + part * seeds, "--seeds", seeds)
    counts = {name: int(number) for number, name in re.findall(r"(\d+) (\w+)", summary)}
    assert counts["passed"] == seeds
    assert all(counts[name] > seeds for name in ("kills", "broken", "requests", "probes")), summary


@pytest.mark.parametrize("story", RARE_STORIES)
def test_a_rare_story(story):
    for seed in RARE_STORIES[story]:
        assert simulate("--first", seed).startswith("1 passed, 0 failed")


def test_a_seed_has_one_trace_alone_or_after_others_and_with_or_without_a_log():
    def traces(*options):
        return dict(re.findall(r"^seed (\d+): trace (\w+)$", simulate("--traces", *options), re.MULTILINE))

    together = traces("--seeds", 12)
    assert len(set(together.values())) == 12
    assert traces("--seeds", 12, "--jobs", 3) == together
    assert traces("--first", 12, "--log") == {"12": together["12"]}


def test_request_ids_transaction_ids_and_sequence_numbers_wrap():
    assert simulate("--scene", "wrap").startswith("1 passed, 0 failed")


def test_subscriptions_return_within_2_s_of_the_setup_that_follows_a_death_of_e2term():
    assert simulate("--scene", "return", "--seeds", 10).startswith("10 passed, 0 failed")


def test_all_nodes_together_have_32_mib_held_and_floods_leave_room_for_a_quiet_one():
    assert simulate("--scene", "full-hold").startswith("1 passed, 0 failed")


def test_an_xapp_whose_requests_time_out_leaves_request_ids_for_another():
    assert simulate("--scene", "timeouts").startswith("1 passed, 0 failed")


def test_an_association_cannot_put_off_its_setup_by_keeping_e2mgr_busy():
    assert simulate("--scene", "chatter", "--seeds", 10).startswith("10 passed, 0 failed")
