"""Each test overloads the RIC in one way, beside a node and an xApp whose numbered traffic must go on with no loss."""

import contextlib
import resource
import socket
import time

import pytest

from chaos.traffic import Traffic
from support import bus, e2ap, usage
from support.node import KPM, RC, function, gnb
from support.rest import Stream, metrics
from support.usage import MIB
from support.waiting import PATIENCE, wait_for

ECHO = 200
XAPP_QUEUE, ROOM_FOR_RESULTS, LINK_QUEUE, SEND_QUEUE = 8 * MIB, 32 * MIB, 64 * MIB, 2 * MIB
PACED_QUEUE = 16 * MIB
MAX_PENDING, MAX_CONNECTIONS, MAX_STREAMS = 4096, 256, 64
# Read buffers, the allocator's own needs, and code that runs for the first time.
SLACK = 6 * MIB

pytestmark = pytest.mark.settings({"e2.max_retransmits": 100})


@pytest.fixture
def bystander(ric):
    traffic = Traffic(ric, nodes=1, xapps=1, first_id=5000)
    traffic.start()
    yield traffic
    traffic.wait_progress("writes", "subscribed")
    traffic.settle()
    traffic.assert_undisturbed()


@contextlib.contextmanager
def growth_within(ric, **bounds):
    """Of these daemons' peak memory. ASan keeps what is freed, so its round has no bound."""
    pids = {daemon: ric.daemons[daemon].pid for daemon in bounds}
    before = {daemon: usage.peak_memory(pid) for daemon, pid in pids.items()}
    yield
    for daemon, pid in pids.items():
        grown = usage.peak_memory(pid) - before[daemon]
        print(f"{daemon} has grown by {grown / MIB:.1f} MiB")
        assert usage.is_sanitized(pid) or grown <= bounds[daemon] + SLACK, f"{daemon} has grown by {grown}"


def dropped(ric, reason):
    return metrics(ric)[f'lyric_dropped_total{{reason="{reason}"}}']


def encoded(name, ies):
    return e2ap.protocol(e2ap.LATEST).encode(name, ies, None)


def tally(subscription, sent):
    """The sequence numbers that were delivered, and how many were reported as dropped."""
    numbers, lost = [], 0
    while len(numbers) + lost < sent:
        line = subscription.next()
        numbers += [line.sequence_number] if line.line == "indication" else []
        lost += line.get("dropped", 0)
    return numbers, lost


@pytest.mark.parametrize("slowness", ["stopped", "slow"])
def test_an_xapp_that_falls_behind_costs_bounded_memory_and_is_told_each_loss(ric, bystander, node, xapp, slowness):
    sent = 40
    first, request = xapp.subscribed(node)
    # Each indication waits once for each handle: 77 MB in all.
    handles, sharing = [xapp.subscribe(node) for _ in range(63)], ric.xapp().subscribe(node)
    for subscription in (*handles, sharing):
        subscription.succeeds()
    xapp.ask("dispatching", on=False)
    if slowness == "stopped":
        xapp.process.pause()
    with growth_within(ric, e2term=3 * XAPP_QUEUE):
        for sn in range(sent):
            node.indicate(request, bytes(30000), sn=sn)
            assert sharing.next().sequence_number == sn
            if slowness == "slow":
                xapp.ask("dispatching", on=True)
                xapp.ask("dispatching", on=False)
        bystander.wait_flow()
    xapp.process.resume()
    xapp.ask("dispatching", on=True)

    tallies = [tally(subscription, sent) for subscription in (first, *handles)]
    assert all(len(numbers) + lost == sent and numbers == sorted(set(numbers)) for numbers, lost in tallies)
    assert sum(lost for _, lost in tallies) == dropped(ric, "slow_xapp") > 0


FLOODS = {
    "e2term": (XAPP_QUEUE + ROOM_FOR_RESULTS, "query", {
        "target": {"request": 1, "node": "n" * 64, "function": RC, "timeoutMs": 0}, "header": b"", "definition": b""}),
    "submgr": (LINK_QUEUE, "suspend", {"request": 1, "handle": 1, "suspended": b""}),
}


@pytest.mark.parametrize("daemon", FLOODS)
def test_an_xapp_that_floods_requests_and_never_reads_loses_its_link(ric, bystander, daemon):
    bound, kind, request = FLOODS[daemon]
    burst = bus.frame(kind, request) * 10000
    with growth_within(ric, **{daemon: bound}), bus.Link(ric, daemon) as link:
        link.hello()
        with pytest.raises(ConnectionError):
            for count in range(1000):
                link.socket.sendall(burst)
                if count % 32 == 0:
                    bystander.wait_progress("indications", "writes")


def test_an_xapp_that_asks_db_for_much_gets_all_as_it_reads(ric, bystander, xapp):
    count, size = 150, 1000000
    xapp.wait_data()
    xapp.put("large", "00" * size).succeeds()
    get = {"request": 1, "operation": "get", "space": "tests", "key": b"large", "value": b"", "after": b"", "limit": 0}
    with growth_within(ric, db=3 * PACED_QUEUE), bus.Link(ric, "db") as link:
        link.hello()
        # Later bursts show whether what the earlier ones freed has stayed with the process.
        for _ in range(5):
            link.socket.sendall(bus.frame("dataRequest", get) * count)
            bystander.wait_progress("indications", "writes")
            assert all(len(link.receive_frame()) > size for _ in range(count))


def test_an_xapp_that_floods_a_node_with_requests_leaves_room_for_the_controls_of_another(ric, bystander):
    target = {"request": 1, "node": bystander.nodes.names[0], "function": ECHO, "timeoutMs": 0}
    burst = bus.frame("query", {"target": target, "header": b"H", "definition": b"D"}) * (MAX_PENDING + 1)
    bystander.nodes.do("silent query")
    with bus.Link(ric, "e2term") as link:
        link.hello()
        link.socket.sendall(burst)
        assert link.receive()[1]["outcome"]["status"] == "busy"
        bystander.wait_flow()


def fill_send_queue(ric, node, *sizes):
    """As a new xApp. Returns how many of its controls were taken."""
    target = {"request": 1, "node": node.name, "function": RC, "timeoutMs": 0}
    taken = 0
    with bus.Link(ric, "e2term") as link:
        link.hello()
        for size in sizes:
            control = bus.frame("control", {"target": target, "ack": False, "header": b"H", "message": bytes(size)})
            link.socket.sendall(control)
            while (status := link.receive()[1]["outcome"]["status"]) == "ok":
                taken += 1
                assert taken < 500, "nothing bounds what waits for the node"
                link.socket.sendall(control)
            assert status == "busy"
    return taken


@pytest.mark.settings({"e2.send_queue": "256K"})
def test_an_xapp_that_fills_a_send_queue_leaves_room_for_other_xapps_and_the_managers(ric, node, xapp):
    # Each time, the xApp takes most of its share of 4 KiB.
    for trigger in "01", "02":
        node.link.stop_reading()
        ahead = fill_send_queue(ric, node, 30000, 1000)
        xapp.control(node, message="C1" * 3000, no_ack=True).succeeds()
        # Enough xApps to use up all shares.
        behind = sum(fill_send_queue(ric, node, 1000) for _ in range(16))
        routes = ric.show(node).counters.subscriptions
        subscription = xapp.subscribe(node, trigger=trigger * 8000)
        wait_for(lambda: len(ric.show(node).counters.subscriptions) > len(routes), "the request to follow its route")

        node.link.read_on()
        arrived = [node.expect("RICcontrolRequest")["RICcontrolMessage"] for _ in range(ahead + 1 + behind)]
        assert arrived[ahead] == "C1" * 3000
        node.admit()
        subscription.succeeds()


@pytest.mark.settings({"xapp.subscription_bytes": "10K"})
def test_the_size_of_an_xapps_subscriptions_is_bounded_even_when_they_grow(ric, node, xapp):
    large, request = xapp.subscribed(node, trigger="01" * 4000)
    growing, _ = xapp.subscribed(node, trigger="02")
    ric.xapp().subscribed(node, trigger="03" * 4000)
    growing.modify(trigger="03" * 4000).succeeds()
    node.answer(node.expect("RICsubscriptionDeleteRequest"), "RICsubscriptionDeleteResponse")
    for refused in (xapp.subscribe(node, trigger="04" * 4000), large.modify(trigger="05" * 4000)):
        result = refused.result()
        assert result.status == "busy" and "xapp.subscription_bytes" in result.message

    large.unsubscribe()
    node.confirm_delete(request)
    xapp.subscribed(node, trigger="04" * 4000)


def wants(node, triggers, size=4, established=False):
    """Frames for handles from 1000 on. One is encoded and then patched, which is far quicker."""
    actions = [{"id": 19, "criticality": "ignore", "value": {"ricActionID": 1, "ricActionType": "report"}}]
    details = {"ricEventTriggerDefinition": b"mark".ljust(size, b".").hex(), "ricAction-ToBeSetup-List": actions}
    frame = bus.frame("want", {"handle": 0x7777, "established": established, "suspended": "",
                               "spec": {"node": node.name, "function": KPM, "details": details}})
    return b"".join(frame.replace(b"\x77\x77", handle.to_bytes(2, "big"), 1).replace(b"mark", b"%04d" % trigger, 1)
                    for handle, trigger in enumerate(triggers, 1000))


def assert_uninterrupted(xapp, node, subscription):
    xapp.subscribed(node, trigger="FEED")
    assert subscription.unread() == []


def test_thousands_of_equal_subscriptions_interrupt_no_other_xapp(ric, node, xapp):
    subscription, _ = xapp.subscribed(node)
    crowded = ric.node(gnb(2))
    with bus.Link(ric, "submgr") as link:
        link.hello()
        link.socket.sendall(wants(crowded, range(8)))
        for _ in range(8):
            crowded.admit()
        for _ in range(8):
            assert link.receive()[1]["phase"] == "active"
        link.socket.sendall(wants(crowded, [*range(8)] * 1024 + [0]))
        states = [link.receive()[1] for _ in range(8 * 1024 + 1)]
        link.send("goodbye", {"reason": "", "evicted": False})
        link.kinds_until_closed()
    assert_uninterrupted(xapp, node, subscription)
    assert [state["outcome"]["status"] for state in states if state["phase"] != "active"] == ["busy"]


@pytest.mark.settings({"e2.max_message": "8M"})
def test_large_subscriptions_that_return_at_once_interrupt_no_other_xapp(ric, node, xapp):
    subscription, _ = xapp.subscribed(node)
    with bus.Link(ric, "submgr") as link:
        link.hello()
        link.socket.sendall(wants(gnb(2), range(11), size=7 * MIB, established=True))
        for _ in range(11):
            assert link.receive()[1]["phase"] == "interrupted"
        ric.node(gnb(2))
        assert_uninterrupted(xapp, node, subscription)


def test_a_node_that_floods_indications_starves_no_other(ric, bystander):
    flooder = ric.simulator("--gnbs", 1)
    name = ric.wait_node(gnb(1).name).name
    actions = [{"id": number, "type": "report", "definition": "00" * 100} for number in range(16)]
    with growth_within(ric, e2term=0):
        # They ask for 512,000 indications a second.
        for number in range(32):
            ric.send_http("POST", "/v1/subscriptions", {"node": name, "function": ECHO, "trigger": "01", "actions": [
                *actions[1:], {"id": 0, "type": "report", "definition": f"{number:02X}"}]})
        series = 'lyric_e2_messages_total{direction="in",procedure="RICindication",outcome="initiating"}'
        wait_for(lambda: metrics(ric)[series] > 30000, "the flood", timeout=3 * PATIENCE)
        bystander.wait_progress("writes", "subscribed")
        bystander.settle()
    flooder.kill()


@pytest.mark.parametrize("managers", ["up", "down"])
def test_a_node_that_floods_garbage_and_requests_and_never_reads_starves_no_other(ric, bystander, node, xapp, managers):
    rounds = 3000
    unknown = {"RICrequestID": {"ricRequestorID": 9, "ricInstanceID": 9}, "RANfunctionID": KPM}
    flood = [b"\xff" * 50, encoded("RICsubscriptionDeleteResponse", unknown),
             encoded("RICserviceUpdate", {"TransactionID": 1, "RANfunctionsModified": [function(KPM, 2)]})]
    node.link.stop_reading()
    if managers == "down":
        ric.kill("e2mgr", "submgr")
    with growth_within(ric, **dict.fromkeys(ric.daemons, 0) | {"e2term": SEND_QUEUE + 5 * MIB}):
        wait_for(lambda: xapp.control(node, message="00" * 100000, no_ack=True).result().status == "busy",
                 "the node's queue to be full")
        for count in range(rounds):
            for data in flood:
                node.send_bytes(data)
            if count % 1000 == 0:
                bystander.wait_flow()
        node.link.flush()
        bystander.wait_flow()
    if managers == "down":
        ric.start("e2mgr", "submgr")
        assert dropped(ric, "manager_away") > rounds
    wait_for(lambda: dropped(ric, "malformed") == rounds, "all the garbage to be counted")
    assert all(process.log.count("\n") < rounds / 3 for process in ric.daemons.values()), "the flood fills a log"


def test_a_storm_of_1000_setups_is_served_and_starves_nobody(ric, bystander):
    count, per_node = 1000, 32 * 1024

    def all_are_connected():
        bystander.wait_flow()
        return metrics(ric)['lyric_nodes{state="connected"}'] == count + 1

    series = len(metrics(ric))
    with growth_within(ric, **dict.fromkeys(("e2term", "e2mgr", "submgr"), count * per_node)):
        storm = ric.simulator("--gnbs", count, "--ues", 1)
        wait_for(all_are_connected, "every node to be set up", timeout=3 * PATIENCE)
    assert len(metrics(ric)) < series + 10, "only the bystander's first message of a kind adds a series"
    storm.stop()


@pytest.mark.settings({"timers.setup_ms": 1000, "e2.max_associations": 21})
def test_associations_that_never_set_up_give_their_places_back(ric, bystander):
    strangers = [ric.connect(gnb(number)) for number in range(20)]
    chatter = encoded("ErrorIndication", {"Cause": {"misc": "unspecified"}})

    def all_are_closed():
        for stranger in strangers[::2]:
            with contextlib.suppress(OSError):
                stranger.send_bytes(chatter)
        return all(stranger.link.down for stranger in strangers)

    wait_for(all_are_closed, "the associations to time out")
    ric.simulator("--gnbs", 20)
    wait_for(lambda: len(ric.nodes()) == 21, "other nodes to take their places")


@contextlib.contextmanager
def no_descriptors(ric):
    """No daemon can open another, and none may spin meanwhile."""
    pids = {daemon: process.pid for daemon, process in ric.daemons.items()}
    limits = resource.prlimit(pids["api"], resource.RLIMIT_NOFILE)
    for pid in pids.values():
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    began_s, used_s = time.monotonic(), {daemon: usage.cpu_seconds(pid) for daemon, pid in pids.items()}
    try:
        yield
        shares = {daemon: (usage.cpu_seconds(pid) - used_s[daemon]) / (time.monotonic() - began_s)
                  for daemon, pid in pids.items()}
        # A busy machine can only lower these.
        assert max(shares.values()) < 0.5, shares
    finally:
        for pid in pids.values():
            resource.prlimit(pid, resource.RLIMIT_NOFILE, limits)


@pytest.mark.parametrize("with_stream", [False, pytest.param(True, marks=pytest.mark.kernel)],
                         ids=["api idle", "api streaming"])
def test_daemons_without_descriptors_serve_on_do_not_spin_and_take_newcomers_later(ric, bystander, xapp, with_stream):
    if with_stream:
        Stream(ric, "/v1/events").opened()
    with no_descriptors(ric):
        request = ric.send_http("GET", "/v1/health")
        node = ric.connect()
        node.request_setup()
        newcomer = ric.spawn("newcomer", "bin/lyric", "nodes")
        late = Traffic(ric, nodes=1, xapps=1, first_id=6000, prefix="late")
        xapp.wait_timer(1000)
        bystander.wait_progress("indications", "writes", "subscribed")
    assert request.response().status in (200, 503)
    newcomer.wait()
    node.expect("E2setupResponse")
    late.start()
    late.wait_progress("writes")
    wait_for(lambda: ric.http("GET", "/v1/health").status == 200, "every daemon to answer")


SLOW_STARTS = {
    "headers": b"GET /v1/nodes HTTP/1.1\r\nHost: localhost\r\nX-Slow: ",
    "body": b"POST /v1/subscriptions HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000\r\n\r\n",
}


def slow_client(ric, stack, start):
    client = stack.enter_context(socket.create_connection(("127.0.0.1", ric.settings["api.port"]), PATIENCE))
    client.sendall(start)
    return client


def trickle(clients):
    """Sends each one more octet, so that none is idle. Returns how many are still open."""
    still_open = 0
    for client in clients:
        with contextlib.suppress(ConnectionError):
            still_open += client.send(b"x")
    return still_open


@pytest.mark.parametrize("slow_part", SLOW_STARTS)
def test_more_slow_http_clients_than_the_limit_make_way_for_a_quick_one(ric, bystander, slow_part):
    with growth_within(ric, api=MAX_CONNECTIONS * 32 * 1024), contextlib.ExitStack() as stack:
        clients = [slow_client(ric, stack, SLOW_STARTS[slow_part]) for _ in range(MAX_CONNECTIONS + 50)]
        request = ric.send_http("GET", "/v1/nodes")
        wait_for(lambda: trickle(clients) and request.answered, "the quick client's turn")
        assert len(request.ends()) == 1
        bystander.wait_flow()


def test_a_request_that_trickles_in_is_cut_off_and_a_stream_is_not(ric):
    events = Stream(ric, "/v1/events").opened()
    whole = b"HEAD /v0 HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with contextlib.ExitStack() as stack:
        clients = [slow_client(ric, stack, earlier + start) for start in SLOW_STARTS.values()
                   for earlier in (b"", whole)]
        wait_for(lambda: not trickle(clients), "the slow clients to be cut off", timeout=2 * PATIENCE)
    events.until("event", type="node.connected", subject=ric.node().name)


def test_event_streams_that_nobody_reads_cost_bounded_memory(ric, bystander, node, xapp):
    subscription, request = xapp.subscribed(node)
    path = f"/v1/subscriptions/{ric.listed(f'/v1/subscriptions?node={node.name}')[0].id}/indications"
    streams = [Stream(ric, path).opened() for _ in range(MAX_STREAMS // 8)]
    with growth_within(ric, api=len(streams) * 2 * MIB, e2term=len(streams) * 2 * MIB):
        for sn in range(1000):
            node.indicate(request, bytes(30000), sn=sn)
            assert subscription.indication().sequence_number == sn
            if sn % 20 == 0 and metrics(ric)["lyric_api_stream_dropped_total"] > 50 * len(streams):
                break
        else:
            pytest.fail("nothing bounds what waits for the clients")
        bystander.wait_flow()
