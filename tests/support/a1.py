"""The Non-RT RIC's side of A1: a client of the routes, and a server for the notifications."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote

from .waiting import PATIENCE, Inbox, wait_for

TYPES = "/A1-P/v2/policytypes"
ENFORCED = {"enforceStatus": "ENFORCED"}
OTHER, SCOPE, STATEMENT = ({"enforceStatus": "NOT_ENFORCED", "enforceReason": reason}
                           for reason in ("OTHER_REASON", "SCOPE_NOT_APPLICABLE", "STATEMENT_NOT_APPLICABLE"))


def refusal(response, status=400):
    __tracebackhide__ = True
    assert (response.status, response.headers["Content-Type"]) == (status, "application/problem+json"), response
    return response.json.detail


class PolicyType:
    def __init__(self, ric, name="qos"):
        self.ric = ric
        self.name = name
        self.path = f"{TYPES}/{name}"

    def define(self, schema=True, **more):
        return self.ric.http("PUT", self.path, {"policySchema": schema, **more})

    def created(self, schema=True):
        __tracebackhide__ = True
        response = self.define(schema)
        assert response.status == 201, (schema, response)
        return self

    def offer(self, policy, document, notify=None):
        query = "" if notify is None else "?notificationDestination=" + quote(notify, safe="")
        return self.ric.http("PUT", f"{self.path}/policies/{policy}{query}", document)

    def put(self, policy, document, notify=None):
        __tracebackhide__ = True
        response = self.offer(policy, document, notify)
        assert response.status in (200, 201), response

    def delete(self, policy):
        assert self.ric.http("DELETE", f"{self.path}/policies/{policy}").status == 204

    def status(self, policy):
        return self.ric.get(f"{self.path}/policies/{policy}/status")

    def wait_status(self, policy, status):
        __tracebackhide__ = True
        wait_for(lambda: self.status(policy) == status, f"{policy} to have the status {status}")

    def show(self, policy):
        return json.loads(self.ric.lyric("policy", self.name, policy, "--json").stdout)

    def wait_notification(self, policy, state):
        __tracebackhide__ = True
        return wait_for(lambda: (found := self.show(policy)["notification"])["state"] == state and found,
                        f"the notification of {policy} to be {state}")


class Registration:
    """Of a puppet, for a policy type."""

    def __init__(self, app, name="qos", **more):
        self.app = app
        self.call = app.call("policy_register", type=name, **more)
        self.event = self.call.event

    def catch_up(self):
        """The events before the next "current", as (kind, ID, document)."""
        events = []
        while (event := self.call.next("event")).kind != "current":
            events.append((event.kind, event.id, event.json and json.loads(event.json)))
        return events

    def report(self, policy, enforcement="enforced", detail=None):
        return self.app.ask("policy_report", handle=self.call.handle, id=policy, enforcement=enforcement,
                            detail=detail).status


class Notification(BaseHTTPRequestHandler):
    """Waits for the test to answer it."""

    def do_POST(self):
        self.json = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self._answered = threading.Event()
        self.server.inbox.put(self)
        self._answered.wait(PATIENCE)

    def answer(self, status=204, headers=""):
        self.wfile.write(f"HTTP/1.0 {status} Test\r\n{headers}\r\n".encode())
        self.hang_up()
        return self.json

    def hang_up(self):
        self._answered.set()


class Receiver(ThreadingHTTPServer):
    """On loopback. It counts connections, whatever comes over them."""

    request_queue_size = 64

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Notification)
        self.inbox = Inbox("the receiver of notifications")
        self.connections = 0
        self.address = f"127.0.0.1:{self.server_port}"
        self.url = f"http://{self.address}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def verify_request(self, request, client_address):
        self.connections += 1
        return True

    def next(self):
        __tracebackhide__ = True
        return self.inbox.take("notification")

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()
