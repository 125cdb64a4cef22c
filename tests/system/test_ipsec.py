"""E2 in IPsec tunnels, with strongSwan running from the files of deploy/ipsec/ in network namespaces."""

import contextlib
import json
import os
import re
import shutil
import socket
import struct
import subprocess
from pathlib import Path

import pytest

from support.environment import ROOT, TRANSPORT
from support.installation import SANITIZED
from support.namespace import Namespace, require, tool
from support.waiting import wait_for
from support.xapp import action

DEPLOY = ROOT / "deploy/ipsec"
RIC_OUTER, RIC_INNER = "192.0.2.1", "10.200.0.1"
MARKER = b"only the two ends may read this"
ECHO = 200

# The raw transport sends real SCTP packets, on a kernel with or without SCTP.
pytestmark = [pytest.mark.settings({"e2.transport": "raw", "e2.address": RIC_INNER}),
              pytest.mark.skipif(SANITIZED, reason="is for the plain build, since the tunnel is the same in each")]

# ESP is in user space, which works on any kernel, except in the kernel round. The log goes to standard error.
ESP_PLUGIN = "" if TRANSPORT == "kernel" else "kernel-libipsec"
DAEMON_SETTINGS = """
include e2.conf
charon-systemd {
    load = random nonce openssl pem pkcs1 pkcs8 x509 pubkey revocation constraints kdf hmac drbg \
%s kernel-netlink socket-default vici
    journal { default = -1 }
    filelog { stderr { default = 1 } }
}
""" % ESP_PLUGIN


class Host:
    def __init__(self, ric, space, name, inner):
        self.ric, self.space, self.name, self.run = ric, space, name, space.run
        self.daemon = None
        for folder in ("/run", "/etc/swanctl", "/etc/strongswan.d"):
            self.run("mount", "-t", "tmpfs", "tmpfs", folder)
        self.run("sh", "-c", "cd /proc/sys/net; [ ! -d ipv6 ] || echo 1 > ipv6/conf/default/disable_ipv6")
        self.run("ip", "link", "set", "lo", "up")
        self.run("ip", "address", "add", inner, "dev", "lo")

    def install(self, role, credentials, changes=None, guarded=True):
        """The files as they are, where their comments put them. `changes` are those that node.conf asks for."""
        swanctl = self.space.path("/etc/swanctl")
        shutil.copytree(credentials, swanctl, dirs_exist_ok=True)
        (swanctl / "swanctl.conf").write_text("include conf.d/*.conf\n")
        (swanctl / "conf.d").mkdir(exist_ok=True)
        shutil.copy(DEPLOY / "common.conf", swanctl / "conf.d")
        text = (DEPLOY / f"{role}.conf").read_text()
        for old, new in (changes or {}).items():
            text = text.replace(old, new)
        (swanctl / f"conf.d/{role}.conf").write_text(text)
        shutil.copy(DEPLOY / "strongswan.conf", self.space.path("/etc/strongswan.d/e2.conf"))
        self.space.path("/etc/strongswan.d/test.conf").write_text(DAEMON_SETTINGS)
        if guarded:
            self.guard()

    def guard(self):
        self.run("nft", "-f", DEPLOY / "guard.nft")

    def dropped(self):
        return sum(map(int, re.findall(r"counter packets (\d+)", self.run("nft", "list", "table", "lyric_e2"))))

    def start(self):
        self.daemon = self.space.spawn(self.ric, f"charon-{self.name}", tool("charon-systemd"),
                                       environment={"STRONGSWAN_CONF": "/etc/strongswan.d/test.conf"})
        self.daemon.wait_log("spawning .* worker threads")
        self.daemon.awaits_signals = True
        self.run("swanctl", "--load-all")

    def tunnels(self):
        """{the peer's identity: (IKE's SPI, ESP's inbound SPI, the listing)}, of those that are up and settled."""
        found = {}
        for listing in re.split(r"\n(?=\S)", self.run("swanctl", "--list-sas")):
            ike = re.search(r"ESTABLISHED, IKEv2, (\w+)_i.*\n.*\n  remote '(.*)'", listing)
            esp = re.search(r"INSTALLED, TUNNEL.*\n.*\n +in +(\w+)", listing)
            if ike and esp:
                found[ike[2]] = ike[1], esp[1], listing
        return found

    def wait_tunnel(self, peer):
        return wait_for(lambda: self.tunnels().get(f"{peer}.e2.example"), f"{self.name}'s tunnel to {peer}")


class Capture:
    """
    What the two ends send on a link. Arriving frames will not do: the kernel shows ESP's contents as one more of them.
    It keeps the frames until they are read, and counts any loss.
    """

    def __init__(self):
        self.taps = []

    def watch(self, host, device):
        all_protocols = 3
        tap = host.space.call(socket.socket, socket.AF_PACKET, socket.SOCK_RAW | socket.SOCK_NONBLOCK, 0)
        tap.setsockopt(socket.SOL_SOCKET, 33, 64 << 20)  # SO_RCVBUFFORCE
        tap.bind((device, all_protocols))
        self.taps.append(tap)
        return tap

    def take(self):
        """The frames since the last call."""
        frames = []
        for tap in self.taps:
            with contextlib.suppress(BlockingIOError):
                while True:
                    frame, (_, _, kind, *_) = tap.recvfrom(65536)
                    if kind == socket.PACKET_OUTGOING:
                        frames.append(frame)
            _, lost = struct.unpack("II", tap.getsockopt(263, 6, 8))  # SOL_PACKET, PACKET_STATISTICS
            assert not lost
        return frames


def dissect(frame):
    """What a frame carries, and ESP's SPI."""
    if frame[12:14] != b"\x08\x00":
        return "ARP" if frame[12:14] == b"\x08\x06" else frame[12:14].hex(), None
    protocol, payload = frame[23], frame[14 + 4 * (frame[14] & 15):]
    if protocol == socket.IPPROTO_ESP:
        return "ESP", payload[:4].hex()
    ports, body = struct.unpack("!HH", payload[:4]), payload[8:]
    if protocol != socket.IPPROTO_UDP or ports not in ((500, 500), (4500, 4500)):
        return {socket.IPPROTO_SCTP: "SCTP", socket.IPPROTO_ICMP: "ICMP"}.get(protocol, f"IP {protocol}"), None
    if ports == (500, 500) or body[:4] == bytes(4) or body == b"\xff":
        return "IKE", None
    return "ESP", body[:4].hex()


def kinds(frames):
    return {dissect(frame)[0] for frame in frames} - {"ARP"}


def marked(frames):
    return [frame for frame in frames if MARKER in frame]


class Network:
    """The RIC's host, with Lyric running, and a veth pair to each node's. Default routes lead over the link."""

    def __init__(self, ric, stack):
        self.ric, self.stack = ric, stack
        self.centre = self._host("ric", RIC_INNER)
        self.centre.space.spawn(ric, "up", "bin/lyric", "up").wait_log("is ready")

    def _host(self, name, inner):
        return Host(self.ric, self.stack.enter_context(Namespace("--net", "--mount")), name, inner)

    def add_node(self, number):
        host, outer, port = self._host(f"node-{number}", f"10.200.1.{number}"), f"192.0.2.1{number}", f"to{number}"
        self.centre.run("ip", "link", "add", port, "type", "veth", "peer", "name", "wire", "netns", host.space.pid)
        host.capture = Capture()
        for end, device, own, peer in ((self.centre, port, RIC_OUTER, outer), (host, "wire", outer, RIC_OUTER)):
            end.run("ip", "address", "add", own, "peer", peer, "dev", device)
            end.run("ip", "link", "set", device, "up")
            end.run("ip", "route", "add", "default", "via", peer, "metric", number)
            self.stack.enter_context(host.capture.watch(end, device))
        return host

    def certificates(self, authority, *names):
        folder = self.ric.scratch / authority
        subprocess.run([DEPLOY / "make-test-certificates", folder, *(f"{name}.e2.example" for name in names)],
                       check=True, stdout=subprocess.DEVNULL)
        return [folder / f"{name}.e2.example" for name in names]

    def simulate(self, host, number):
        host.space.spawn(self.ric, "e2sim", "bin/lyric-e2sim", "--first-id", number, "--ues", 1)
        return f"gnb_001_001_{number:06x}"

    def connected(self):
        nodes = json.loads(self.ric.lyric("nodes", "--json").stdout)
        return {node["name"] for node in nodes if node["state"] == "connected"}

    def subscribe(self, name):
        """The node echoes the marker every 20 ms."""
        wait_for(lambda: name in self.connected(), f"{name} to set up")
        app = self.ric.xapp()
        app.wait_connected()
        app.wait_node(name)
        subscription = app.subscribe(name, ECHO, "14", [action(definition=MARKER.hex().upper())])
        subscription.succeeds()
        subscription.numbers = []
        return subscription


def flows(subscription):
    """New indications come, and none has been lost since the first."""
    for _ in range(len(subscription.unread()) + 5):
        indication = subscription.next("indication", "event")
        assert bytes.fromhex(indication.message) == MARKER
        subscription.numbers.append(indication.sequence_number)
    first = subscription.numbers[0]
    assert subscription.numbers == list(range(first, first + len(subscription.numbers)))


@pytest.fixture
def network(idle_ric):
    tool("charon-systemd")
    require(Path("/etc/swanctl").is_dir(), "swanctl")
    require(not ESP_PLUGIN or os.access("/dev/net/tun", os.W_OK), "/dev/net/tun")
    with contextlib.ExitStack() as stack:
        yield Network(idle_ric, stack)


def test_without_a_tunnel_the_marker_is_on_the_link_until_the_guard_is_loaded(network):
    node = network.add_node(1)
    name = network.simulate(node, 1)
    subscription = network.subscribe(name)
    flows(subscription)
    frames = node.capture.take()
    assert "SCTP" in kinds(frames) and len(marked(frames)) >= 5

    # A node without the guard still sends, and the RIC's neither takes that in nor answers.
    network.centre.guard()
    subscription.app.control(name, ECHO)
    wait_for(lambda: len(re.findall(r"packets [1-9]", network.centre.run("nft", "list", "ruleset"))) == 2,
             "the RIC's guard to drop packets of both directions")


def test_two_nodes_work_through_tunnels_across_rekeying_and_nothing_is_clear_on_the_link(network):
    ric, first, second = network.centre, network.add_node(1), network.add_node(2)
    credentials = network.certificates("ca", "ric", "node-1", "node-2")
    ric.install("ric", credentials[0])
    first.install("node", credentials[1])
    second.install("node", credentials[2], {"node-1": "node-2", "10.200.1.1": "10.200.1.2"})
    for host in (ric, first, second):
        host.start()
    ike, esp, listing = first.wait_tunnel("ric")
    assert "AES_GCM_16-256/PRF_HMAC_SHA2_384/ECP_384" in listing and "ESP:AES_GCM_16-256" in listing
    assert "remote 10.200.1.2/32" in ric.wait_tunnel("node-2")[2]
    subscriptions = [network.subscribe(network.simulate(host, number)) for number, host in ((1, first), (2, second))]
    flows(subscriptions[0])

    first.run("swanctl", "--rekey", "--child", "e2")
    _, new_esp, listing = wait_for(lambda: (now := first.wait_tunnel("ric"))[1] != esp and now, "new keys for ESP")
    assert "ESP:AES_GCM_16-256/ECP_384" in listing
    flows(subscriptions[0])
    ric.run("swanctl", "--rekey", "--ike", "node-1")
    wait_for(lambda: first.wait_tunnel("ric")[0] != ike, "new keys for IKE")
    for subscription in subscriptions:
        flows(subscription)
    frames = first.capture.take()
    assert {esp, new_esp} <= {dissect(frame)[1] for frame in frames}
    for seen in (frames, second.capture.take()):
        assert kinds(seen) == {"IKE", "ESP"} and not marked(seen)

    # The default route would now carry the association on. ICMP is for IKE and ESP that meet a closed port.
    before = first.dropped()
    first.daemon.stop()
    wait_for(lambda: first.dropped() > before, "the guard to drop clear SCTP")
    first.start()
    flows(subscriptions[0])
    frames = first.capture.take()
    assert kinds(frames) - {"ICMP"} == {"IKE", "ESP"} and not marked(frames)


@pytest.mark.kernel
@pytest.mark.skipif(TRANSPORT != "kernel", reason="is for the kernel round")
@pytest.mark.settings({"e2.transport": "kernel"})
def test_with_the_kernels_esp_and_sctp_a_node_on_its_inner_address_leaves_nothing_clear(network):
    """Without the guard, which the test kernel cannot load, and which would hide a leak."""
    ric, host = network.centre, network.add_node(1)
    for end, role, credentials in zip((ric, host), ("ric", "node"), network.certificates("ca", "ric", "node-1")):
        end.install(role, credentials, guarded=False)
        end.start()
    esp = host.wait_tunnel("ric")[1]
    assert f"spi 0x{esp}" in host.run("ip", "xfrm", "state")
    node = host.space.call(network.ric.connect, source="10.200.1.1")
    node.set_up()
    app = network.ric.xapp()
    app.wait_connected()
    app.wait_node(node)
    subscription = app.subscribe(node)
    request = node.admit()
    subscription.succeeds()

    host.run("swanctl", "--rekey", "--child", "e2")
    new_esp = wait_for(lambda: (now := host.wait_tunnel("ric")[1]) != esp and now, "new keys for ESP")
    node.indicate(request, MARKER.hex().upper())
    assert bytes.fromhex(subscription.next("indication").message) == MARKER
    app.control(node, message=MARKER.hex().upper())
    assert bytes.fromhex(node.expect("RICcontrolRequest")["RICcontrolMessage"]) == MARKER
    frames = host.capture.take()
    assert {esp, new_esp} <= {dissect(frame)[1] for frame in frames}
    assert kinds(frames) == {"IKE", "ESP"} and not marked(frames)


def test_a_node_finds_that_the_ric_has_lost_the_tunnel_and_makes_another(network):
    ric, node = network.centre, network.add_node(1)
    for host, role, credentials in zip((ric, node), ("ric", "node"), network.certificates("ca", "ric", "node-1")):
        host.install(role, credentials)
    # Sooner than the files have it, which is after 23 s.
    node.space.path("/etc/swanctl/conf.d/sooner.conf").write_text("e2-defaults { dpd_delay = 1s }\n")
    node.space.path("/etc/strongswan.d/test.conf").write_text(DAEMON_SETTINGS + "charon { retransmit_tries = 1 }\n")
    ric.start()
    node.start()
    ike = node.wait_tunnel("ric")[0]
    ric.daemon.kill()
    ric.start()
    node.daemon.wait_log(r"sending DPD request[\s\S]*giving up after")
    assert ric.wait_tunnel("node-1")[0] != ike
    flows(network.subscribe(network.simulate(node, 1)))


def test_a_certificate_of_another_ca_or_the_address_of_another_node_gets_no_tunnel(network):
    ric, node = network.centre, network.add_node(1)
    own, other_node = network.certificates("ca", "ric", "node-2")
    stranger, = network.certificates("other-ca", "node-1")
    shutil.copy(own / "x509ca/e2-ca.pem", stranger / "x509ca")
    ric.install("ric", own)
    ric.start()
    for credentials, changes, refusal in ((stranger, {}, "AUTHENTICATION_FAILED"),
                                          (other_node, {"node-1": "node-2"}, "TS_UNACCEPTABLE")):
        node.install("node", credentials, changes)
        node.start()
        node.daemon.wait_log(f"received {refusal} notify")
        assert not ric.tunnels() and not node.tunnels()
        node.daemon.stop()
    assert "no trusted ECDSA public key found for 'node-1.e2.example'" in ric.daemon.log
    network.simulate(node, 1)
    wait_for(node.dropped, "the guard to drop the node's INIT")
    assert kinds(node.capture.take()) - {"ICMP"} == {"IKE"} and not network.connected()
