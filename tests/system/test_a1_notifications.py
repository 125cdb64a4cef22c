"""Status notifications. Every destination is a server of the test's own, on loopback."""

import ssl
import subprocess
from pathlib import Path

import pytest
from support.a1 import ENFORCED, OTHER, SCOPE, STATEMENT, PolicyType, Receiver, Registration, refusal
from support.waiting import wait_for


@pytest.fixture
def receiver():
    with Receiver() as server:
        yield server


@pytest.fixture
def bystander():
    """It is the proxy in lyric-db's environment, and the destination that is not allowed. Nothing may reach it."""
    with Receiver() as server:
        yield server
    assert server.connections == 0


@pytest.fixture
def qos(idle_ric, receiver, bystander, monkeypatch):
    for name in ("http_proxy", "https_proxy", "all_proxy"):
        monkeypatch.setenv(name, bystander.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    idle_ric.configure({"a1.notify_hosts": receiver.address, "a1.notify_attempts": 3, "a1.notify_retry_ms": 1,
                        "xapp.lease_ms": 3600000})
    idle_ric.start("db", "api")
    return PolicyType(idle_ric).created()


def enforcer(qos, notify, policies=("p",)):
    for policy in policies:
        qos.put(policy, {}, notify)
    registration = Registration(qos.ric.xapp())
    registration.catch_up()
    return registration


def test_changes_are_posted_in_order_and_the_newest_wins(qos, receiver):
    maps = Path(f"/proc/{qos.ric.daemons['db'].pid}/maps")
    xapp = enforcer(qos, receiver.url + "/status?policy=p%201")
    assert "libcurl" not in maps.read_text()
    xapp.report("p")
    held = receiver.next()
    assert (held.path, held.headers["Content-Type"]) == ("/status?policy=p%201", "application/json")
    assert held.json == ENFORCED
    assert "libcurl" in maps.read_text()
    xapp.report("p", "scope")
    xapp.report("p", "statement")
    qos.wait_status("p", STATEMENT)
    held.answer()
    assert receiver.next().answer(200, "\r\na body") == STATEMENT
    assert qos.wait_notification("p", "delivered")["attempts"] == 1

    # What is unanswered at a stop is sent again, and a restart alone changes no status.
    xapp.report("p", "scope")
    held = receiver.next()
    qos.ric.stop("db")
    held.hang_up()
    qos.ric.start("db")
    assert receiver.next().answer() == SCOPE and xapp.catch_up() == []
    qos.put("p", {}, receiver.url + "/moved")
    xapp.app.process.kill()
    last = receiver.next()
    assert (last.path, last.answer()) == ("/moved", OTHER)
    qos.wait_notification("p", "delivered")
    assert receiver.connections == 5
    qos.put("p", {})
    assert "notification" not in qos.show("p")


def test_retries_are_bounded_and_redirects_are_not_followed(qos, receiver, bystander):
    xapp = enforcer(qos, receiver.url)
    xapp.report("p")
    receiver.next().hang_up()
    assert [receiver.next().answer(status) for status in (503, 204)] == [ENFORCED] * 2
    assert qos.wait_notification("p", "delivered")["attempts"] == 3

    for enforcement, statuses in [("scope", (500, 429, 502)), ("enforced", (404,)), ("scope", (307,))]:
        xapp.report("p", enforcement)
        for status in statuses:
            receiver.next().answer(status, f"Location: {bystander.url}/\r\n")
        failed = qos.wait_notification("p", "failed")
        assert (failed["attempts"], failed["outcome"]) == (len(statuses), f"HTTP status {statuses[-1]}")
    assert receiver.connections == 8
    qos.ric.daemons["db"].wait_log("policy p is not delivered, after attempt 3: HTTP status 502")


def test_a_retry_waits_and_a_new_status_does_not(qos, receiver):
    qos.ric.configure({"a1.notify_retry_ms": 600000})
    qos.ric.restart("db")
    xapp = enforcer(qos, receiver.url)
    xapp.report("p")
    receiver.next().answer(503)
    wait_for(lambda: qos.show("p")["notification"]["attempts"] == 1, "the first attempt to end")
    metrics = qos.ric.http("GET", "/metrics").body.decode().splitlines()
    assert {'lyric_a1_policies{status="enforced"} 1', "lyric_a1_notifications_pending 1",
            'lyric_a1_notification_attempts_total{outcome="retried"} 1'} <= set(metrics)
    xapp.report("p", "scope")
    assert receiver.next().answer() == SCOPE


def test_a_certificate_that_is_not_trusted_gets_no_status(qos, receiver, tmp_path):
    pem = tmp_path / "server.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=127.0.0.1",
                    "-keyout", pem, "-out", pem], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    receiver.socket = context.wrap_socket(receiver.socket, server_side=True)
    qos.ric.configure({"a1.notify_attempts": 1})
    qos.ric.restart("db")
    enforcer(qos, f"https://{receiver.address}/").report("p")
    assert "certificate" in qos.wait_notification("p", "failed")["outcome"]
    assert receiver.inbox.waiting() == []


def test_a_silent_server_times_out_and_holds_up_no_other(qos, receiver):
    with Receiver() as silent:
        qos.ric.configure({"a1.notify_hosts": "127.0.0.1", "a1.notify_attempts": 1})
        qos.ric.restart("db")
        qos.put("heard", {}, receiver.url)
        ignored = [f"p{number}" for number in range(40)]
        xapp = enforcer(qos, silent.url, ignored)
        for policy in [*ignored, "heard"]:
            xapp.report(policy)
        assert receiver.next().answer() == ENFORCED
        assert qos.show(ignored[-1])["notification"]["state"] == "pending"
        assert "Timeout" in qos.wait_notification("p0", "failed")["outcome"]
        qos.ric.stop("db")


def test_destinations_that_are_refused_get_nothing(qos, receiver, bystander):
    allowed, other = receiver.address, bystander.address
    for url, words in [(f"http://{other}/", f"{other} is not among a1.notify_hosts"), (f"https://{other}", "among"),
                       (f"ftp://{allowed}/", "http://"), (other, "http://"), ("", "http://"), ("http://", "HOST"),
                       (f"http://{allowed}@{other}/", "user name"), (f"http://{allowed}#@{other}/", "HOST"),
                       (f"http://{allowed}\\@{other}/", "backslash"), (f"http://{allowed}99999/", "PORT"),
                       (f"http://{allowed}/a b", "space"), (f"http://{allowed}/\r\nX: y", "ASCII"),
                       (f"http://{allowed}/{'x' * 256}", "255")]:
        assert words in refusal(qos.offer("p", {}, url)), url
    assert qos.ric.get(f"{qos.path}/policies") == []

    # The list also holds for a policy that was put while it was wider.
    qos.ric.configure({"a1.notify_hosts": "127.0.0.*"})
    qos.ric.restart("db")
    qos.put("p", {}, bystander.url)
    qos.ric.configure({"a1.notify_hosts": allowed})
    qos.ric.restart("db")
    enforcer(qos, None, ()).report("p")
    assert "a1.notify_hosts" in qos.wait_notification("p", "failed")["outcome"]
    assert receiver.connections == 0
