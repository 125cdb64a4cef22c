"""A core, two e2terms and two xApps, each in a network namespace of its own, cut apart and joined again."""

import contextlib
import functools
import json

import pytest

from support.bus import Link
from support.environment import BUILD
from support.hosts import host_settings, listen, make_certificates, terms, wait_terms, xapp_environment
from support.installation import SANITIZED
from support.namespace import Namespace
from support.node import gnb
from support.simulator import Simulator
from support.waiting import wait_for
from support.xapp import action

pytestmark = pytest.mark.skipif(SANITIZED, reason="is for the plain build, since it waits for links to fall silent")

ECHO = 200
# Both e2terms have this address, as they would behind a load balancer. The node's route decides which one it reaches.
SERVICE = "198.51.100.1"


class Network:
    """Every host has a port on one bridge."""

    def __init__(self, make_ric, stack):
        self.make_ric, self.stack = make_ric, stack
        self.switch = stack.enter_context(Namespace("--net"))
        self.switch.run("ip", "link", "add", "switch", "up", "type", "bridge")
        self.count = 0

    def host(self, settings=None):
        self.count += 1
        host = self.make_ric(settings)
        host.space = self.stack.enter_context(Namespace("--net"))
        host.address, host.port = f"192.0.2.{self.count}", f"port{self.count}"
        host.spawn = functools.partial(host.space.spawn, host)
        self.switch.run("ip", "link", "add", host.port, "up", "type", "veth", "peer", "wire", "netns", host.space.pid)
        self.join(host)
        host.space.run("ip", "address", "add", f"{host.address}/24", "dev", "wire")
        for device in ("lo", "wire"):
            host.space.run("ip", "link", "set", device, "up")
        return host

    def join(self, host):
        self.switch.run("ip", "link", "set", host.port, "master", "switch")

    def cut(self, host):
        """Its packets vanish, and nobody is told."""
        self.switch.run("ip", "link", "set", host.port, "nomaster")


@pytest.fixture
def network(make_ric):
    with contextlib.ExitStack() as stack:
        yield Network(make_ric, stack)


def start(host, *names):
    """A daemon's notice that it is ready cannot leave its namespace, but its last socket can be seen."""
    listen(host, host.address)
    for name in names:
        host.daemons[name] = host.spawn(name, f"bin/lyric-{name}")
    wait_for(lambda: all((host.dir / f"run/{name}.admin.sock").exists() for name in names), "the daemons' sockets")


def flows(subscription):
    for _ in range(len([line for line in subscription.unread() if line.line == "indication"]) + 3):
        subscription.indication()


def has_node(edge, name):
    with Link(edge, "e2term", "admin") as link:
        link.send("command", {"verb": "counters", "target": name, "arguments": b""})
        return link.receive()[1]["status"] == 200


def inside(host, *arguments):
    return json.loads(host.space.run(BUILD / "bin/lyric", "--dir", host.dir, *arguments, "--json"))


def test_an_e2term_and_an_xapp_are_cut_off_and_return(network, tmp_path):
    keys = make_certificates(tmp_path, "host:ric", "xapp:app")
    core = network.host(host_settings(keys / "ric"))
    start(core, "e2mgr", "submgr", "db")
    # So that the e2term that is cut off still has the association when it returns.
    e2 = {"e2.address": SERVICE, "e2.port": 36421, "e2.heartbeat_ms": 600000}
    first, second = edges = [
        network.host(host_settings(keys / "ric") | e2 | {"bus.core": core.settings["bus.listen"], "e2.name": name})
        for name in ("first", "second")]
    for edge in edges:
        edge.space.run("ip", "address", "add", SERVICE, "dev", "lo")
        start(edge, "e2term")
    wait_terms(core, "first", "second")

    radio = network.host(e2)
    radio.space.run("ip", "route", "add", SERVICE, "via", first.address)
    simulator, name = Simulator(radio, "--ues", 1), gnb().name
    near, far = network.host(), network.host()
    watcher, wanderer = apps = [host.xapp(environment=xapp_environment(core, keys / "app")) for host in (near, far)]
    for app in apps:
        app.wait_node(name)
    watched, wandering = subscriptions = [app.subscribe(name, ECHO, "14", [action()]) for app in apps]
    for subscription in subscriptions:
        subscription.succeeds()
        flows(subscription)
    assert terms(core)["first"]["nodes"] == 1

    network.cut(first)
    network.cut(far)
    wait_terms(core, "second")
    core.daemons["e2mgr"].wait_log("first has ended: the peer has fallen silent")
    watched.event("interrupted")
    wandering.event("interrupted")
    wanderer.wait_connected(False)
    assert wanderer.control(name, ECHO).result_or_refusal().status == "unreachable"

    simulator.event("lost")
    radio.space.run("ip", "route", "replace", SERVICE, "via", second.address)
    watched.event("restored")
    flows(watched)
    watcher.control(name, ECHO).succeeds()
    assert inside(core, "node", name)["counters"]["controls"] == 1
    assert has_node(first, name)

    network.join(first)
    network.join(far)
    wait_terms(core, "first", "second")
    core.daemons["e2mgr"].wait_log("closing its association at first: it has moved")
    wait_for(lambda: not has_node(first, name), "the stale association to be closed")
    assert {each: term["nodes"] for each, term in terms(core).items()} == {"first": 0, "second": 1}
    wandering.event("restored")
    wanderer.wait_node(name)
    for subscription in subscriptions:
        flows(subscription)
        subscription.app.control(name, ECHO).succeeds()
    assert [line for line in watched.unread() if line.line == "event"] == []
    assert len(simulator.subscriptions()) == 1
