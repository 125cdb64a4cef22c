"""Drives tests/xapps/puppet. Requests and callbacks have the members of the SDK's structs, with bytes in hex."""

import itertools
import json
import subprocess
import threading

from .node import KPM, RC
from .waiting import Inbox, wait_for

SPACE = "tests"


class Record(dict):
    """A JSON object whose members are attributes too."""

    def __getattr__(self, name):
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"no {name} in {self!r:.500}") from None


def action(number=1, type="report", definition="AD", **more):
    return {"id": number, "type": type, "definition": definition, **more}


class Call:
    """One SDK call. Making it does not wait, so the test can play the node while a _wait form blocks."""

    def __init__(self, app, line):
        self.app = app
        self.line = line
        self._tag = line["tag"]
        self._returned = None

    def returned(self):
        """What the call itself gave: `status`, `error`, and whatever else the command adds."""
        __tracebackhide__ = True
        self._returned = self._returned or self.next("return")
        return self._returned

    @property
    def handle(self):
        return self.returned().handle

    def result(self):
        __tracebackhide__ = True
        returned = self.returned()
        if "result" in returned:
            return returned.result
        assert returned.status == "ok", f"the request was not started: {returned}"
        return self.next("result")

    def result_or_refusal(self):
        """The result or, if the request was not started, what the call returned."""
        return self.result() if self.returned().status == "ok" else self.returned()

    def succeeds(self):
        __tracebackhide__ = True
        result = self.result()
        assert result.status == "ok", result
        return result

    def indication(self):
        __tracebackhide__ = True
        return self.next("indication")

    def event(self, kind):
        """The subscription's or the watch's next event, which must be of that kind."""
        __tracebackhide__ = True
        event = self.next("event")
        assert event.kind == kind, event
        return event

    def snapshot(self):
        """A data watch's next events, which must be a whole snapshot, as {key: value}."""
        __tracebackhide__ = True
        self.event("snapshot")
        values = {}
        while (event := self.next("event")).kind != "current":
            assert event.kind == "put" and event.entry.key not in values, event
            values[event.entry.key] = event.entry.value
        return values

    def next(self, *kinds):
        """The next line of one of these kinds, or of any."""
        __tracebackhide__ = True
        return self.app.inbox.take(" or ".join(kinds) or "line",
                                   lambda line: line.tag == self._tag and (not kinds or line.line in kinds))

    def unread(self):
        """The callbacks that have run by now and that the test has not taken."""
        self.returned()
        self.app.ask("connected")
        return [line for line in self.app.inbox.waiting() if line.tag == self._tag]

    def unsubscribe(self, wait=False):
        return self.app.call("unsubscribe", handle=self.handle, wait=wait)

    def modify(self, **changes):
        """Asks for the subscription as it was first made, but for these members."""
        first = {key: value for key, value in self.line.items() if key not in ("command", "tag", "wait", "inside")}
        return self.app.call("modify", **{**first, "handle": self.handle, **changes})

    def suspend(self, *action_ids, wait=False):
        return self.app.call("suspend", handle=self.handle, action_ids=action_ids, wait=wait)

    def resume(self, *action_ids, wait=False):
        return self.app.call("resume", handle=self.handle, action_ids=action_ids, wait=wait)

    def unprovide(self):
        return self.app.ask("unprovide", handle=self.handle)


class XApp:
    """`node` is a test node or a name. wait=True chooses a call's _wait form."""

    def __init__(self, ric, name, program, **options):
        self.name = name
        self.inbox = Inbox(name)
        self.process = ric.spawn(name, program, name, ric.dir, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)
        self._tags = itertools.count(1)
        threading.Thread(target=self._read, daemon=True).start()
        self.opened = Call(self, {"tag": 0}).returned()

    def _read(self):
        with self.process.popen.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    self.inbox.put(json.loads(line, object_hook=Record))
        self.inbox.end("it has exited")

    def call(self, command, **arguments):
        call = self.prepare(command, **arguments)
        line = json.dumps(call.line, default=lambda value: value.line if isinstance(value, Call) else value.name)
        self.process.popen.stdin.write(line.encode() + b"\n")
        self.process.popen.stdin.flush()
        return call

    def prepare(self, command, **arguments):
        """A call to pass as `inside` to a subscription or a watch, whose first callback makes it, on their handle."""
        return Call(self, {"command": command, "tag": next(self._tags), **arguments})

    def ask(self, command, **arguments):
        return self.call(command, **arguments).returned()

    def nodes(self):
        return {node.name: node for node in self.ask("nodes").nodes}

    def node(self, node):
        return self.ask("node", node=node).node

    def wait_node(self, node, connected=True):
        return wait_for(lambda: (found := self.node(node)) and found.connected == connected and found,
                        f"{self.name} to see {getattr(node, 'name', node)} with connected={connected}")

    def wait_connected(self, connected=True):
        wait_for(lambda: self.ask("connected").connected == connected, f"{self.name} to have connected={connected}")

    def watch(self, **more):
        return self.call("watch", **more)

    def subscribe(self, node, function_id=KPM, trigger="7E", actions=(action(),), **more):
        """proposals=True gives "proposal" lines; accept=[action IDs] then accepts the changes of just these."""
        return self.call("subscribe", node=node, function_id=function_id, trigger=trigger, actions=actions, **more)

    def subscribed(self, node, **request):
        """Subscribes, and has the node admit it. Returns the xApp's Call and the node's RIC Subscription Request."""
        __tracebackhide__ = True
        subscription = self.subscribe(node, **request)
        assert request.get("wait") or subscription.returned().status == "ok", subscription.returned()
        admitted = node.admit()
        subscription.succeeds()
        return subscription, admitted

    def control(self, node, function_id=RC, header="C0", message="C1", **more):
        return self.call("control", node=node, function_id=function_id, header=header, message=message, **more)

    def release(self, node, resource):
        return self.ask("release", node=node, resource=resource)

    def after(self, delay_ms, **more):
        """The Call has a "time" line for each callback, as has that of `every`."""
        return self.call("after", delay_ms=delay_ms, **more)

    def every(self, period_ms, **more):
        return self.call("every", period_ms=period_ms, **more)

    def wait_timer(self, delay_ms):
        """For a test of something that must last: lets that much time pass on the clock that the RIC uses too."""
        self.after(delay_ms).next("time")

    def get(self, key, space=SPACE, **more):
        return self.call("data_get", space=space, key=key, **more)

    def put(self, key, value="DA", space=SPACE, **more):
        """version=N makes this conditional, and likewise `delete`."""
        return self.call("data_put", space=space, key=key, value=value, **more)

    def delete(self, key, space=SPACE, **more):
        return self.call("data_delete", space=space, key=key, **more)

    def list(self, prefix=None, space=SPACE, **more):
        return self.call("data_list", space=space, prefix=prefix, **more)

    def watch_data(self, prefix=None, space=SPACE, **more):
        return self.call("data_watch", space=space, prefix=prefix, **more)

    def wait_data(self):
        wait_for(lambda: self.list(limit=1).result_or_refusal().status == "ok", f"{self.name} to reach lyric-db")

    def query(self, node, function_id=RC, header="A0", definition="A1", **more):
        return self.call("query", node=node, function_id=function_id, header=header, definition=definition, **more)

    def provide(self, **more):
        """Becomes a provider of assistance. The Call then has "request" and "end" lines."""
        __tracebackhide__ = True
        provider = self.call("provide", **more)
        provider.succeeds()
        return provider

    def assist(self, request, header="B0", outcome="B1"):
        return self.ask("assist", id=request.id, header=header, outcome=outcome)

    def refuse_assistance(self, request, cause=None):
        return self.ask("refuse_assistance", id=request.id, cause=cause)

    def round_trip(self, node):
        """
        One query, answered. What the node sent before has then passed e2term, and what e2term had for the node before
        would have failed the expectation. That is how a test sees that nothing happened, without sleeping.
        """
        __tracebackhide__ = True
        query = self.query(node)
        node.answer(node.expect("RICqueryRequest"), "RICqueryResponse", {"RICqueryOutcome": "00"})
        query.succeeds()

    def close(self):
        """lyric_close, and exit. Callbacks that it ran can still be read."""
        self.call("close")
        assert self.process.wait() == 0
