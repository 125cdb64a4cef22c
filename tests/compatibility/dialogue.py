"""
A release's SDK at work, as steps in the order in which they happened. Each has `from` and `to`: the SDK and a daemon
with a frame and its value, the node and the RIC with an E2AP message, or an operator with an HTTP request.
"""

import contextlib
import socket
import threading
from types import SimpleNamespace

from asn1.compiler import model
from support import bus
from support.a1 import PolicyType, Registration
from support.e2ap import protocol
from support.node import RC
from support.sctp import Datagram
from support.waiting import wait_for
from support.xapp import XApp, action

from .releases import assert_none, losses, write
from .stored import STATE_CONTROL, confirm_suspension

DAEMONS = ("e2term", "e2mgr", "submgr", "db")
SETTINGS = {"e2.name": "term", "e2.max_message": "1M", "timers.control_ms": 300000, "timers.query_ms": 300000,
            "timers.assist_ms": 60000, "timers.decide_ms": 60000}
AMONG_DAEMONS = {"termHello", "nodeUp", "nodeDown", "received", "taken", "order", "route", "evict", "drain", "command",
                 "answer"}
# It takes an overload to bring this one about.
UNPROVOKED = [{"dropped": {"handle": 1, "count": 70000}}]
# Words for people, and what depends on the clock or the host.
FREE = {"text", "reason", "receivedUs", "place", "e2Port"}
# The RIC picks these, and its peers only compare them or send them back.
PICKED = {"epoch", "id", "version", "ricRequestorID", "ricInstanceID"}
CAUSE = {"ricRequest": "function-resource-limit"}


def begin(ric, settings):
    ric.configure(settings)
    ric.start()
    return ric.node()


class Tap:
    """Sockets that pass an xApp's links on to the daemons. A frame is noted before anybody can act on it."""

    def __init__(self, ric, steps):
        self.ric, self.steps, self.dir = ric, steps, ric.scratch / "tap"
        (self.dir / "run").mkdir(parents=True)
        for daemon in DAEMONS:
            listener = socket.create_server(str(self.dir / f"run/{daemon}.xapp.sock"), family=socket.AF_UNIX)
            threading.Thread(target=self._serve, args=(listener, daemon), daemon=True).start()

    def _serve(self, listener, daemon):
        with listener, listener.accept()[0] as near, socket.socket(socket.AF_UNIX) as far:
            far.connect(str(self.ric.dir / f"run/{daemon}.xapp.sock"))
            back = threading.Thread(target=self._copy, args=(far, near, daemon, "sdk"), daemon=True)
            back.start()
            self._copy(near, far, "sdk", daemon)
            back.join()

    def _copy(self, source, sink, sender, receiver):
        with contextlib.suppress(OSError), source.makefile("rb") as stream:
            sink.sendall(stream.read(len(bus.GREETING)))
            while length := stream.read(4):
                data = stream.read(int.from_bytes(length, "big"))
                self.steps.append({"from": sender, "to": receiver, **sample("Message", data)})
                sink.sendall(length + data)
            sink.shutdown(socket.SHUT_WR)


def sample(kind, data):
    return {"frame": data.hex(), "value": bus.codec().decode(kind, data)}


def ies_of(message):
    return {str(ie["id"]): ie["value"] for ie in message.ies}


def tap_node(node, steps):
    send_bytes, receive = node.send_bytes, node.receive

    def noting_send(data, *more):
        message = protocol().decode(Datagram(data, 0, 0))
        steps.append({"from": "node", "to": "ric", "name": message.name, "value": ies_of(message)})
        send_bytes(data, *more)

    def noting_receive(*what):
        message = receive(*what)
        steps.append({"from": "ric", "to": "node", "name": message.name, "value": ies_of(message)})
        return message

    node.send_bytes, node.receive = noting_send, noting_receive


def play_subscriptions(app, node):
    subscription, request = app.subscribed(node, actions=[action(1), action(2), action(3)], proposals=True, accept=[3])
    node.indicate(request, sn=7)
    subscription.indication()
    change = subscription.modify(trigger="7F")
    node.answer(node.expect("RICsubscriptionModificationRequest"), "RICsubscriptionModificationResponse")
    change.succeeds()
    change = subscription.suspend(2)
    confirm_suspension(node, node.expect(STATE_CONTROL))
    change.succeeds()
    node.answer(request, "RICsubscriptionModificationRequired", {85: [{"ricActionID": 3, "cause": CAUSE}]})
    node.expect("RICsubscriptionModificationConfirm")
    subscription.event("modified")
    end = subscription.unsubscribe()
    node.confirm_delete(request)
    end.succeeds()


def play_requests(app, node):
    control = app.control(node, function_id=RC, call_process_id="CA", resource="cell/1", priority=5, hold_ms=60000)
    node.answer(node.expect("RICcontrolRequest"), "RICcontrolAcknowledge", {"RICcontrolOutcome": "0C"})
    control.succeeds()
    app.release(node, "cell/1")
    control = app.control(node)
    node.answer(node.expect("RICcontrolRequest"), "RICcontrolFailure", {"Cause": CAUSE})
    assert control.result().status == "rejected"

    provider = app.provide(header_prefix="A0")
    ids = [{29: {"ricRequestorID": 0, "ricInstanceID": number}} for number in (40001, 40002)]
    node.send("RICassistanceRequest", ids[0] | {127: "A0", 128: "A1", 131: "true"})
    app.assist(provider.next("request"))
    node.expect("RICassistanceResponse")
    node.send("RICassistanceHalt", ids[0])
    provider.next("end")
    node.send("RICassistanceRequest", ids[1] | {127: "A0", 128: "A2"})
    app.refuse_assistance(provider.next("request"))
    node.expect("RICassistanceFailure")
    provider.unprovide()
    app.round_trip(node)


def play_data(app, operate):
    watch = app.watch_data("k")
    watch.snapshot()
    version = app.put("key").succeeds().entries[0].version
    assert app.put("key", version=0).result().status == "conflict"
    app.get("key").succeeds()
    app.list("k", limit=5).succeeds()
    app.delete("key", version=version).succeeds()
    app.ask("data_unwatch", handle=watch.handle)

    path = PolicyType(None).path
    operate("PUT", path, {"policySchema": True})
    registration = Registration(app)
    registration.catch_up()
    operate("PUT", f"{path}/policies/p", {"level": 1})
    registration.event("put")
    registration.report("p", "scope", "no such cell")
    assert app.get("key").result().status == "not-found"
    operate("GET", f"{path}/policies/p/status")


def samples():
    """Every value of the bus's own enumerations, and the messages that the dialogue lacks."""
    codec = bus.codec()
    values = [(name, word) for name, kind in codec.types.items()
              if isinstance(kind, model.Enumerated) and name not in protocol().codec.types for word in kind.names]
    values += [("Message", value) for value in UNPROVOKED]
    return [{"type": kind, **sample(kind, codec.encode(kind, value))} for kind, value in values]


def record(release, ric):
    node, steps = begin(ric, SETTINGS), []

    def operate(method, path, body=None):
        step = {"from": "operator", "to": "api", "request": [method, path, body]}
        steps.append(step)
        response = ric.http(method, path, body)
        assert response.status < 300, response
        step |= {"status": response.status, "value": response.json if method == "GET" else {}}

    tap_node(node, steps)
    app = XApp(SimpleNamespace(spawn=ric.spawn, dir=Tap(ric, steps).dir), "recorded", "xapps/puppet")
    app.wait_connected()
    app.wait_data()
    play_subscriptions(app, node)
    play_requests(app, node)
    play_data(app, operate)
    operate("DELETE", f"/v1/nodes/{node.name}?force=true")
    wait_for(lambda: not app.nodes(), "the node to be gone")
    app.close()

    seen = {kind for value in [step["value"] for step in steps if "frame" in step] + UNPROVOKED for kind in value}
    missing = {member.name for member in bus.codec().resolve("Message").members} - AMONG_DAEMONS - seen
    assert not missing, f"the dialogue has no {missing}; add them to it, or to AMONG_DAEMONS"
    write(release, "bus", {"greeting": bus.GREETING.hex(), "settings": SETTINGS, "steps": steps, "samples": samples()})


class Replay:
    """Plays the SDK, the node and the operator. The RIC may say more than it did, and pick other numbers."""

    def __init__(self, ric, node, links):
        self.ric, self.node, self.links = ric, node, links
        self.picked = {}
        self.unread = {daemon: [] for daemon in links}

    @staticmethod
    def _name(peer, key, number):
        """Only epochs pass from one daemon's link to another's."""
        return None if key == "epoch" else peer, key, number

    def _losses(self, peer, recorded, now):
        picked = dict(self.picked)

        def same(key, old, new):
            if key in PICKED and isinstance(old, int) and old:
                return picked.setdefault(self._name(peer, key, old), new) == new
            return key in FREE

        found = list(losses(recorded, now, same))
        if not found:
            self.picked = picked
        return found

    def _updated(self, peer, value, key=None):
        if isinstance(value, dict):
            return {name: self._updated(peer, item, "version" if name == "ifVersion" else name)
                    for name, item in value.items()}
        if isinstance(value, list):
            return [self._updated(peer, item) for item in value]
        return self.picked.get(self._name(peer, key, value), value)

    def _send(self, daemon, step):
        value = self._updated(daemon, step["value"])
        data = bytes.fromhex(step["frame"]) if value == step["value"] else bus.codec().encode("Message", value)
        self.links[daemon].socket.sendall(len(data).to_bytes(4, "big") + data)

    def _expect(self, daemon, recorded):
        unread = self.unread[daemon]
        while (found := next((now for now in unread if not self._losses(daemon, recorded, now)), None)) is None:
            message = None
            with contextlib.suppress(TimeoutError):
                message = self.links[daemon].receive()
            assert message, f"{daemon} did not send {recorded}, but {unread}"
            unread.append(dict([message]))
        unread.remove(found)

    def play(self, step):
        if step["from"] == "sdk":
            self._send(step["to"], step)
        elif step["to"] == "sdk":
            self._expect(step["from"], step["value"])
        elif step["from"] == "node":
            self.node.send(step["name"], {int(ie): item for ie, item in self._updated("node", step["value"]).items()})
        elif step["to"] == "node":
            assert_none(self._losses("node", step["value"], ies_of(self.node.expect(step["name"]))))
        else:
            response = self.ric.http(*step["request"])
            assert response.status == step["status"], response
            assert_none(losses(step["value"], response.json if step["value"] else {}))
