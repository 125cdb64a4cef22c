"""Server-sent events."""

import socket

import pytest

from support.node import RC
from support.rest import Stream, metrics, problem
from support.simulator import Simulator
from support.waiting import wait_for

MAX_STREAMS = 64


def wait_streams(ric, count):
    wait_for(lambda: metrics(ric)["lyric_api_streams"] == count, f"{count} streams")


def test_events_are_told_live_and_across_a_daemons_restart(ric):
    live = Stream(ric, "/v1/events").opened()
    node = ric.node()
    event = live.next("event")
    assert (event.daemon, event.type, event.subject) == ("e2mgr", "node.connected", node.name)
    late = Stream(ric, "/v1/events").opened()
    assert Stream(ric, "/v1/events?recent=true").next("event") == event

    ric.kill("submgr")
    assert late.next("event").items() >= {"type": "daemon.down", "subject": "submgr"}.items()
    assert "submgr is not running" in Stream(ric, "/v1/events").next("event").text
    ric.start("submgr")
    xapp = ric.xapp()
    xapp.subscribed(node)
    assert [(each.type, each.subject) for each in (late.next("event") for _ in range(3))] == [
        ("daemon.up", "submgr"), ("xapp.connected", xapp.name), ("subscription.active", node.name)]
    ric.kill("e2term", "e2mgr", "submgr", "db")
    assert "is not running" in problem(ric.http("GET", "/v1/events"), 503).detail
    ric.stop("api")


def test_streams_are_bounded_kept_alive_and_freed_when_their_clients_leave(ric):
    streams = [Stream(ric, "/v1/events").opened() for _ in range(MAX_STREAMS)]
    assert "64 streams" in problem(ric.http("GET", "/v1/events"), 429).detail
    for stream in streams[1:]:
        stream.close()
    assert ric.get("/v1/nodes") == []
    wait_streams(ric, 1)
    assert ric.http("HEAD", "/v1/events").status == 200
    wait_streams(ric, 1)
    assert [streams[0].block() for _ in range(2)] == [": keep-alive\n"] * 2


def test_indications_are_copied_until_the_subscription_ends(ric, node, xapp):
    subscription, request = xapp.subscribed(node, function_id=RC)
    _, other = xapp.subscribed(node)
    path = f"/v1/subscriptions/{ric.subscriptions()[0].id}/indications"
    stream = Stream(ric, path).opened()
    node.indicate(other, "00")
    node.indicate(request, "01", "02", sn=7)
    copy = stream.next("indication")
    assert (copy.node, copy.function, copy.header, copy.message, copy.sn) == (node.name, RC, "02", "01", 7)
    assert "kpm" not in copy and subscription.indication().message == "01"
    subscription.unsubscribe()
    node.confirm_delete(request)
    assert "no subscription" in stream.ends()

    path = f"/v1/subscriptions/{ric.subscriptions()[0].id}/indications"
    stream = Stream(ric, path).opened()
    ric.kill("e2term")
    assert "e2term" in stream.ends()
    assert problem(ric.http("GET", path), 503).daemon == "e2term"
    wait_streams(ric, 0)


def test_a_slow_client_is_told_how_many_it_missed(ric, node):
    order = ric.send_http("POST", "/v1/subscriptions", {"node": node.name, "function": RC, "trigger": "00",
                                                        "actions": [{"id": 1, "type": "report"}]})
    request = node.admit()
    stream = Stream(ric, f"/v1/subscriptions/{order.ends(201).id}/indications").opened()
    stream.request.connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 256 * 1024)
    sent = 0
    while not metrics(ric)["lyric_api_stream_dropped_total"]:
        assert sent < 1000
        for sent in range(sent + 1, sent + 21):
            node.indicate(request, "AB" * 16000, sn=sent)

    accounted = dropped = 0
    while accounted < sent:
        name, data = stream.read()
        accounted += data.get("dropped", 1)
        dropped += data.get("dropped", 0)
        assert name == "dropped" or data.sn == accounted
    assert accounted == sent and dropped == metrics(ric)["lyric_api_stream_dropped_total"]


@pytest.fixture
def simulated(ric):
    """The simulator, and the path of its node."""
    simulator = Simulator(ric, "--gnbs", 1, "--ues", 2)
    node, = wait_for(lambda: ric.get("/v1/nodes?state=connected"), "the simulated node")
    return simulator, f"/v1/nodes/{node.name}"


def test_kpm_is_subscribed_to_while_the_stream_is_open(ric, simulated):
    simulator, node = simulated
    for query, words in {"metrics=DRB.UEThpDL": "did you mean DRB.UEThpDl?", "period_ms=1": "10 to 3600000",
                         "style=6": "1 to 5", "style=2": "style 2"}.items():
        assert words in problem(ric.http("GET", f"{node}/kpm?{query}"), 400).detail
    for name in ("*", "nobody", "a,b"):
        problem(ric.http("GET", f"/v1/nodes/{name}/kpm"), 404)

    whole = Stream(ric, f"{node}/kpm?metrics=DRB.UEThpDl,DRB.UEThpUl&period_ms=100&style=")
    report = whole.next("report")
    assert node.endswith(report.node) and [each.metric for each in report.samples] == ["DRB.UEThpDl", "DRB.UEThpUl"]
    assert all(each.value > 0 and "ue" not in each for each in report.samples)
    copies = Stream(ric, f"/v1/subscriptions/{ric.subscriptions()[0].id}/indications")
    copy = copies.next("indication")
    assert whole.until("report", time=copy.received).samples == copy.kpm.samples
    per_ue = Stream(ric, f"{node}/kpm?metrics=DRB.UEThpDl&period_ms=100&style=4")
    assert len({each.ue for each in per_ue.next("report").samples}) == 2
    per_ue.close()
    wait_for(lambda: len(simulator.subscriptions()) == 1, "the node to lose the subscription")

    ric.send_http("POST", f"{node}/reset").ends()
    assert [whole.until("notice").type for _ in range(2)] == ["interrupted", "restored"]
    whole.next("report")
    ric.stop("api")
    wait_for(lambda: not simulator.subscriptions(), "the subscription to go with the API")


def test_the_api_recovers_from_its_own_eviction(ric, simulated):
    path = f"{simulated[1]}/kpm?period_ms=100"
    stream = Stream(ric, path).opened()
    ric.send_http("DELETE", "/v1/xapps/lyric-api").ends()
    assert "evicted" in stream.ends()
    assert Stream(ric, path).next("report").samples
    ric.kill("submgr")
    assert problem(ric.http("GET", path), 503).daemon == "submgr"
