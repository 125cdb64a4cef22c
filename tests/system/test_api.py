"""The REST API."""

import contextlib
import http.client
import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

from support import usage
from support.bus import Link
from support.node import KPM, RC, function, gnb
from support.rest import problem
from support.waiting import PATIENCE, wait_for

MAX_CONNECTIONS = 256


@pytest.fixture
def api(idle_ric):
    """With no other daemon."""
    idle_ric.start("api")
    return idle_ric


def connect(ric):
    return socket.create_connection(("127.0.0.1", ric.settings["api.port"]), PATIENCE)


def status_line(ric, request):
    with connect(ric) as client:
        client.sendall(request)
        return client.makefile("rb").readline()


def pages(ric, path):
    while path:
        response = ric.http("GET", path)
        assert response.status == 200, response
        yield response.json
        link = response.headers["Link"]
        path = link and re.fullmatch(r'<(.+)>; rel="next"', link)[1]


def test_health_lists_every_daemon(ric):
    health = ric.get("/v1/health")
    assert health.status == "ok"
    assert {name: (daemon.status, daemon.pid) for name, daemon in health.daemons.items()} == {
        name: ("ok", ric.daemons[name].pid) for name in ("e2term", "e2mgr", "submgr", "db")}
    assert {name: ric.get(f"/v1/health/{name}").pid for name in ric.daemons} == {
        name: daemon.pid for name, daemon in ric.daemons.items()}
    assert "no daemon" in problem(ric.http("GET", "/v1/health/e2sim"), 404).detail


def test_a_daemon_that_is_down_is_named_and_the_rest_works(ric):
    ric.kill("submgr")
    health = problem(ric.http("GET", "/v1/health"), 503)
    assert health.detail == "down: submgr"
    assert {name: daemon.status for name, daemon in health.daemons.items()} == {
        "e2term": "ok", "e2mgr": "ok", "submgr": "down", "db": "ok"}
    assert "submgr is not running" in problem(ric.http("GET", "/v1/subscriptions"), 503).detail
    assert problem(ric.http("GET", "/v1/health/submgr"), 503).daemon == "submgr"
    wait_for(lambda: problem(ric.http("GET", "/v1/ready"), 503).detail == "not ready: e2term, submgr")
    assert ric.get("/v1/nodes") == []
    ric.start("submgr")
    wait_for(lambda: ric.http("GET", "/v1/ready").status == 200, "readiness")
    assert ric.get("/v1/health").status == "ok"


def test_a_hung_daemon_holds_up_only_those_who_need_it(ric):
    ric.daemons["submgr"].pause()
    with connect(ric) as waiting:
        waiting.sendall(b"GET /v1/subscriptions HTTP/1.0\r\n\r\n")
        assert ric.get("/v1/nodes") == []
        assert problem(ric.http("GET", "/v1/health"), 503).daemons.submgr.detail == "submgr does not answer"
        ric.daemons["submgr"].resume()
        assert waiting.makefile("rb").read().endswith(b"\r\n\r\n[]\n")


@pytest.mark.parametrize("client_stays", [True, False])
def test_stops_cleanly_while_requests_wait(ric, client_stays):
    ric.daemons["submgr"].pause()
    with connect(ric) as first, connect(ric) as second:
        first.sendall(b"GET /v1/subscriptions HTTP/1.0\r\n\r\n")
        second.sendall(b"GET /v1/health HTTP/1.0\r\n\r\n")
        if not client_stays:
            first.close()
        assert ric.get("/v1/nodes") == []
        ric.stop("api")


@pytest.mark.kernel
def test_shows_a_node(ric):
    du = ric.node(gnb(411, du=7), functions=[function(KPM, revision=4, oid="1.2.3"), function(RC, oid="1.2.4")])
    listed, = ric.get("/v1/nodes")
    expected = {"name": "gnbd_001_001_00019b_7", "state": "connected", "type": "gnb-du", "plmn": "00101", "id": 411,
                "id_bits": 22, "unit_id": 7}
    assert {key: listed[key] for key in expected} == expected
    assert [(each.id, each.revision, each.oid) for each in listed.functions] == [(KPM, 4, "1.2.3"), (RC, 1, "1.2.4")]
    assert listed.associations[0].local == f"127.0.0.1:{ric.settings['e2.port']}"
    assert datetime.fromisoformat(listed.since).tzinfo
    shown = ric.get(f"/v1/nodes/{du.name}")
    assert {key: shown[key] for key in expected} == expected

    du.link.abort()
    wait_for(lambda: ric.get(f"/v1/nodes/{du.name}").state == "disconnected", "the node to be disconnected")


def test_an_unknown_node_is_not_found(ric, node):
    assert node.name in problem(ric.http("GET", f"/v1/nodes/{node.name}0"), 404).detail
    for name in (f"{node.name}%00", "%FF%FE", "%22%0D%0AX:%20y", "x" * 5000, f"{node.name}/more"):
        problem(ric.http("GET", f"/v1/nodes/{name}"), 404)


def test_lists_are_paged(ric, xapp):
    nodes = [ric.node(gnb(number)) for number in range(1, 6)]
    assert [[each.name for each in page] for page in pages(ric, "/v1/nodes?limit=2")] == [
        [node.name for node in nodes[start:start + 2]] for start in (0, 2, 4)]
    assert [len(page) for page in pages(ric, "/v1/nodes?limit=5")] == [5]

    for node in nodes[:3]:
        xapp.subscribed(node)
    found = [[each.node for each in page] for page in pages(ric, "/v1/subscriptions?limit=2")]
    assert list(map(len, found)) == [2, 1] and sorted(sum(found, [])) == [node.name for node in nodes[:3]]


def test_a_page_of_large_items_ends_before_an_answers_limit(idle_ric):
    idle_ric.start("submgr")
    report = {"id": 19, "criticality": "ignore", "value": {"ricActionID": 1, "ricActionType": "report"}}
    with Link(idle_ric, "submgr") as link:
        link.hello()
        for handle in range(1, 14):
            details = {"ricEventTriggerDefinition": bytes([handle]) * 1000000, "ricAction-ToBeSetup-List": [report]}
            link.send("want", {"handle": handle, "spec": {"node": "absent", "function": KPM, "details": details},
                               "established": True, "suspended": b""})
            assert link.receive()[0] == "wantState"
        assert idle_ric.lyric("subscriptions").stdout.count("absent") == 13


def test_a_bad_query_is_explained(ric):
    for query, words in {"limit=0": "1 to 10000", "limit=many": "1 to 10000", "limit=1%002": "1 to 10000",
                         "limit": "needs a value", "limit=1&limit=2": "twice", "limt=1": "did you mean limit?",
                         "%FF=1": "no parameter", "after=" + "x" * 3000: "at most 2047"}.items():
        assert words in problem(ric.http("GET", f"/v1/nodes?{query}"), 400).detail, query


def test_an_unknown_path_gets_a_hint(api):
    assert "did you mean /v1/nodes?" in problem(api.http("GET", "/v1/node"), 404).detail
    for path in ("/v1", "/v1/nodes//", "/v1/healthy", "/%FF"):
        problem(api.http("GET", path), 404)


def test_other_methods_are_not_allowed(api):
    for method, body in (("POST", {"a": 1}), ("DELETE", None), ("PUT", b"x" * 100000)):
        response = api.http(method, "/v1/nodes", body)
        problem(response, 405)
        assert response.headers["Allow"] == "GET, HEAD"


def test_head_is_get_without_the_body_on_one_connection(ric):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", ric.settings["api.port"], PATIENCE)) as client:
        client.connect()
        first_socket = client.sock
        for method, body in (("HEAD", b""), ("GET", b"[]\n"), ("HEAD", b"")):
            client.request(method, "/v1/nodes/")
            response = client.getresponse()
            assert (response.status, response.headers["Content-Length"], response.read()) == (200, "3", body)
            assert response.headers["Content-Type"] == "application/json"
        assert client.sock is first_socket


def test_oversized_requests_are_refused_at_once(api):
    assert b" 413 " in status_line(api, b"POST /v1/nodes HTTP/1.0\r\nContent-Length: 1048577\r\n\r\n")
    with connect(api) as client:
        client.sendall(b"POST /v1/subscriptions HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n" +
                       (b"10000\r\n" + b" " * 0x10000 + b"\r\n") * 40)
        head, body = client.makefile("rb").read().split(b"\r\n\r\n")
        assert b" 413 " in head and json.loads(body)["status"] == 413
    assert b" 431 " in status_line(api, b"GET /v1/nodes HTTP/1.0\r\nX: " + b"x" * 33000 + b"\r\n\r\n")
    problem(api.http("GET", "/v0"), 404)


def test_a_connection_over_the_limit_takes_the_place_of_the_longest_idle(api):
    def is_served(client):
        client.sendall(b"HEAD /v0 HTTP/1.1\r\nHost: localhost\r\n\r\n")
        return b" 404 " in client.recv(4096)

    with contextlib.ExitStack() as stack:
        idle = [stack.enter_context(connect(api)) for _ in range(MAX_CONNECTIONS)]
        assert all(map(is_served, idle))
        extra = stack.enter_context(connect(api))
        extra.sendall(b"HEAD /v0 HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert b" 404 " in extra.recv(4096) and idle[0].recv(1) == b""
        api.daemons["api"].wait_log("256 connections are open, so the slowest is closed")
        assert is_served(idle[1])


def test_an_idle_connection_is_closed(api):
    with connect(api) as client:
        client.settimeout(2 * PATIENCE)
        client.sendall(b"GET /v1/hea")
        assert client.recv(1) == b""


def test_many_at_once(ric, node):
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(lambda _: ric.get(f"/v1/nodes/{node.name}").name, range(100))) == [node.name] * 100


def test_a_restart_takes_the_port_again(api):
    with connect(api) as lingering:
        lingering.sendall(b"HEAD /v0 HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert b" 404 " in lingering.recv(4096)
        api.restart("api")
    problem(api.http("GET", "/v0"), 404)


def test_listens_on_ipv6(make_ric):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this host has no IPv6 loopback")
    ric = make_ric({"api.address": "::1"})
    ric.start("api")
    problem(ric.http("GET", "/v0"), 404)
    with pytest.raises(ConnectionRefusedError):
        connect(ric)


@pytest.mark.parametrize("verb", ["reset", "remove", "service-query", "connection-update", "audit", "load"])
def test_a_procedure_needs_a_known_node_known_members_and_post(ric, node, verb):
    assert node.name in problem(ric.http("POST", f"/v1/nodes/{node.name}0/{verb}"), 404).detail
    assert "colour" in problem(ric.http("POST", f"/v1/nodes/{node.name}/{verb}", {"colour": 1}), 400).detail
    response = ric.http("GET", f"/v1/nodes/{node.name}/{verb}")
    assert (response.status, response.headers["Allow"]) == (405, "POST")
    ric.settle(node)


def test_a_body_is_read_as_people_write_it(ric, node):
    bom = "\ufeff".encode()
    for body, cause in ((b"", "om-intervention"), (bom + b" \r\n", "om-intervention"), (b"{}", "om-intervention"),
                        (bom + b' {\r\n\t"cause" : "unspecified"\r\n}\r\n', "unspecified"),
                        (b" " * 500000 + b'{"cause":"hardware-failure"}', "hardware-failure")):
        order = ric.send_http("POST", f"/v1/nodes/{node.name}/reset", body)
        request = node.expect("ResetRequest")
        node.send("ResetResponse", {"TransactionID": request["TransactionID"]})
        assert (order.ends(), request["Cause"]) == ({"result": "ok"}, {"misc": cause})


def test_a_request_that_waits_for_its_daemon_keeps_no_parsed_body(idle_ric):
    ric, body = idle_ric, {"a": [{}] * 50000}
    ric.start("db", "api")
    pid = ric.daemons["api"].pid
    problem(ric.http("PUT", "/A1-P/v2/policytypes/a", body), 400)
    before = usage.peak_memory(pid)
    ric.daemons["db"].pause()
    for _ in range(8):
        ric.send_http("PUT", "/A1-P/v2/policytypes/a", body)
    wait_for(lambda: (ric.dir / "audit.log").read_text().count('"program":"api"') >= 2 + 8, "all to be taken")
    ric.get("/v1/health/api")
    assert usage.is_sanitized(pid) or usage.peak_memory(pid) - before < 24 * usage.MIB
    ric.daemons["db"].resume()


def test_a_bad_body_is_explained(api):
    for body, words in {b'{"a":1,"a":2}': "duplicate", b'{}\n x': "line 2, column 2", b"{}{}": "end of file expected",
                        b"[]": "must be a JSON object", b"null": "must be a JSON object", b"a=1": "not valid JSON",
                        b'{"a":': "not valid JSON", b'{"a":"\xff"}': "not valid JSON", b"\0": "not valid JSON",
                        b'{"a":"\\u0000"}': "not valid JSON", "{}".encode("utf-16"): "not valid JSON",
                        b'{"a":' * 33 + b"1" + b"}" * 33: "deeper than 32", b"[" * 100000: "deeper than 32"}.items():
        assert words in problem(api.http("POST", "/v1/nodes/a/reset", body), 400).detail, body[:40]
    problem(api.http("POST", "/v1/nodes/a/reset", b'{"a":' * 32 + b"1" + b"}" * 32), 503)


def test_force_is_said_once_and_clearly(api):
    assert "true or false" in problem(api.http("DELETE", "/v1/nodes/a?force=1"), 400).detail
    assert "twice" in problem(api.http("DELETE", "/v1/nodes/a?force=true", {"force": False}), 400).detail
    assert "no parameter" in problem(api.http("POST", "/v1/nodes/a/reset?force=true"), 400).detail


def test_the_api_outwaits_the_procedures_timer(make_ric):
    ric = make_ric({"timers.global_ms": 5500})
    ric.start()
    problem(ric.order(ric.node(), "reset").response(), 504)


def test_a_procedure_outlives_its_client_and_the_api(ric, node):
    order = ric.order(node, "remove")
    request = node.expect("E2RemovalRequest")
    order.connection.close()
    ric.stop("api")
    node.send("E2RemovalResponse", {"TransactionID": request["TransactionID"]})
    node.wait_down()


def test_on_loopback_a_foreign_host_or_origin_is_refused(ric, node):
    own = f"127.0.0.1:{ric.settings['api.port']}"
    hosts = ("ric.example", "localhost.example", "127.0.0.1.example", "127.0.0.1:x", "[::1", "[::1]x", "192.0.2.1", "")
    origins = ("http://ric.example", "null", "http://127.0.0.1:1", f"http://{own}.example", f"https://{own}", "")
    for name, value in [("Host", host) for host in hosts] + [("Origin", origin) for origin in origins]:
        for method, query in (("GET", ""), ("DELETE", "?force=true")):
            assert name in problem(ric.http(method, f"/v1/nodes/{node.name}{query}", None, {name: value}), 403).detail
    for destination, status in (("image", 403), ("iframe", 403), ("document", 200)):
        headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": destination}
        assert ric.http("GET", "/v1/nodes", None, headers).status == status
    assert b" 403 " in status_line(ric, b"GET /v1/nodes HTTP/1.0\r\nHost: localhost\r\nhost: ric.example\r\n\r\n")

    for host in (own, "LocalHost", "localhost:9000", "[::1]:9000", "127.0.0.2"):
        headers = {"Host": host, "Origin": f"http://{host}"}
        assert ric.http("GET", f"/v1/nodes/{node.name}", None, headers).json.state == "connected"
