"""E2 Setup Failure (E2AP 8.3.1.3)."""

import pytest

from support.node import gnb

REFUSE_DUS = {"e2.refuse": "enB_*, gnbd_*"}


def failure_of(node):
    node.request_setup(transaction=33)
    failure = node.expect("E2setupFailure")
    assert (failure["TransactionID"], failure.stream) == (33, 0)
    return failure


@pytest.mark.kernel
@pytest.mark.settings(REFUSE_DUS)
def test_a_refused_node_is_told_to_wait_and_leaves_no_record(ric, xapp):
    failure = failure_of(ric.connect(gnb(du=1)))
    assert (failure.ids, failure["Cause"], failure["TimeToWait"]) == ([49, 1, 31], {"misc": "om-intervention"}, "v10s")
    welcome = ric.node()
    assert list(ric.nodes()) == list(xapp.nodes()) == [welcome.name]
    assert "e2.refuse" in ric.daemons["e2mgr"].log


@pytest.mark.parametrize("setting", ["none", "1s", "2s", "5s", "20s", "60s"])
def test_the_time_to_wait_is_a_setting(make_ric, setting):
    ric = make_ric(REFUSE_DUS | {"e2.time_to_wait": setting})
    ric.start("e2term", "e2mgr")
    failure = failure_of(ric.connect(gnb(du=1)))
    assert [ie["value"] for ie in failure.ies[2:]] == ([] if setting == "none" else [f"v{setting}"])


@pytest.mark.parametrize("address, port, information", [
    ("127.0.0.9", 36422, {"tnlAddress": {"value": "7F000009", "length": 32}, "tnlPort": "8E46"}),
    ("::1", None, {"tnlAddress": {"value": "00" * 15 + "01", "length": 128}, "tnlPort": "8E45"}),
])
def test_the_failure_may_name_another_address(make_ric, address, port, information):
    ric = make_ric(REFUSE_DUS | {"e2.redirect_address": address, "e2.redirect_port": port})
    ric.start("e2term", "e2mgr")
    assert failure_of(ric.connect(gnb(du=1)))["TNLinformation"] == information


@pytest.mark.kernel
def test_a_node_beyond_the_limit_is_sent_to_a_ric_that_takes_it(make_ric):
    spare = make_ric()
    full = make_ric({"e2.max_nodes": 1, "e2.time_to_wait": "1s", "e2.redirect_address": "127.0.0.1",
                     "e2.redirect_port": spare.settings["e2.port"]})
    for ric in (spare, full):
        ric.start("e2term", "e2mgr")
    full.node(gnb(1))
    failure = failure_of(full.connect(gnb(2)))
    assert failure["TimeToWait"] == "v1s"
    spare.connect(gnb(2), port=int(failure["TNLinformation"]["tnlPort"], 16)).set_up()


@pytest.mark.settings({"e2.max_nodes": 1})
def test_the_node_may_try_again_on_the_same_association(ric, node, xapp):
    waiting = ric.connect(gnb(2))
    failure_of(waiting)
    ric.order(node, "remove", force=True).ends()
    waiting.set_up()
    xapp.wait_node(waiting)
    xapp.round_trip(waiting)


@pytest.mark.settings(REFUSE_DUS | {"timers.setup_ms": 1000, "e2.time_to_wait": "none"})
def test_a_refused_association_is_not_kept_for_ever(ric):
    node = ric.connect(gnb(du=1))
    failure_of(node)
    node.wait_down()


def test_a_node_on_record_is_refused_too(ric, node):
    ric.stop("e2term", "e2mgr")
    ric.configure({"e2.refuse": node.name})
    ric.start("e2term", "e2mgr")
    failure_of(ric.connect())
    assert ric.show(node).state == "disconnected"
