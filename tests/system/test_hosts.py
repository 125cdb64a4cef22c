"""Several hosts, all on loopback: who gets onto the bus, two e2terms, and draining one."""

import itertools
import json
import re
import socket
import ssl
import subprocess

import pytest

from support.bus import GREETING, Link
from support.hosts import MANAGERS, host_settings, listen, make_certificates, terms, wait_terms, xapp_environment
from support.node import KPM, gnb
from support.rest import Stream, metrics, problem
from support.simulator import Simulator
from support.waiting import PATIENCE, wait_for
from support.xapp import XApp, action

E2MGR_FOR_TERMS, SUBMGR_FOR_TERMS, E2MGR_FOR_XAPPS, E2TERM_FOR_XAPPS, E2TERM_FOR_OPERATORS = 0, 1, 2, 5, 6
ECHO = 200
TOKEN = "remote-0123456789abcdef"
LONG = bytes(range(251)).hex().upper() * 200  # several TLS records
REFUSAL = "does not accept the other's certificate"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = make_certificates(tmp_path_factory.mktemp("keys"), "host:core", "host:edge", "xapp:app")
    make_certificates(folder / "other", "host:stranger")
    return folder


@pytest.fixture
def make_edge(make_ric, keys):
    def make(core, name):
        return listen(make_ric(host_settings(keys / "edge") | {"bus.core": core.settings["bus.listen"],
                                                               "e2.name": name}))
    return make


@pytest.fixture
def core(make_ric, keys):
    """Not started."""
    return listen(make_ric(host_settings(keys / "core")))


def remote_xapp(core, keys, name="remote", **environment):
    app = XApp(core, name, "xapps/puppet", environment=xapp_environment(core, keys / "app") | environment)
    core.xapps += [app] if app.opened.status == "ok" else []
    return app


def is_greeted(port, keys, folder):
    context = ssl.create_default_context(cafile=keys / "ca.pem")
    if folder:
        context.load_cert_chain(keys / folder / "bus.pem", keys / folder / "bus.key")
    with socket.create_connection(("127.0.0.1", port), PATIENCE) as plain:
        try:
            with context.wrap_socket(plain, server_hostname="lyric") as link:
                return link.recv(len(GREETING)) == GREETING
        except (ssl.SSLError, ConnectionError):
            return False


def faults(host, *options, check="bus"):
    findings = json.loads(host.lyric("doctor", "--json", *options, status=None).stdout)
    return " ".join(each["text"] for each in findings if each["level"] == "fault" and each["check"].startswith(check))


def test_only_the_right_certificate_opens_a_port_and_rules_need_a_token(core, keys, make_edge):
    rules = core.dir / "access.ini"
    rules.touch(mode=0o600)
    core.configure({"access.file": "access.ini"})
    core.start()
    for daemon, offset, admitted in (("e2mgr", E2MGR_FOR_TERMS, {"edge"}), ("submgr", SUBMGR_FOR_TERMS, {"edge"}),
                                     ("e2term", E2TERM_FOR_OPERATORS, {"edge"}),
                                     ("e2mgr", E2MGR_FOR_XAPPS, {"edge", "app"}),
                                     ("e2term", E2TERM_FOR_XAPPS, {"edge", "app"})):
        port, tried = core.bus_port + offset, {None, "other/stranger", "app", "edge"}
        assert {folder for folder in tried if is_greeted(port, keys, folder)} == admitted
        wait_for(lambda: len(re.findall(f":{port}: .*{REFUSAL}", core.daemons[daemon].log)) == len(tried - admitted),
                 f"{daemon} to log each refusal")

    # The xApp checks the RIC too, and either side's refusal is told.
    stranger = {f"LYRIC_BUS_{name}": str(keys / "other/stranger" / file)
                for name, file in (("CERTIFICATE", "bus.pem"), ("KEY", "bus.key"), ("CA", "ca.pem"))}
    for names in (["LYRIC_BUS_CA"], ["LYRIC_BUS_CERTIFICATE", "LYRIC_BUS_KEY"]):
        refused = remote_xapp(core, keys, **{name: stranger[name] for name in names})
        assert refused.opened.status == "refused" and REFUSAL in refused.opened.error
        refused.process.wait()

    node = core.node()
    app = remote_xapp(core, keys)
    app.wait_node(node)
    app.round_trip(node)
    app.wait_data()
    rules.write_text(f"[xapp monitor]\ntoken = {TOKEN}\nsubscribe = *\n")
    core.lyric("reload")
    app.wait_connected(False)
    app.close()
    refused = remote_xapp(core, keys)
    assert refused.opened.status == "refused" and "LYRIC_TOKEN" in refused.opened.error
    refused.process.wait()
    monitor = remote_xapp(core, keys, LYRIC_TOKEN=TOKEN)
    monitor.wait_node(node)
    subscription, request = monitor.subscribed(node)
    node.indicate(request, "01")
    assert subscription.indication().message == "01"
    assert monitor.control(node).result().status == "refused"
    assert '"who":"another host","action":"connect"' in (core.dir / "refusals.log").read_text()

    # To an e2term on another host, `lyric` is one more xApp.
    edge = make_edge(core, "edge")
    edge.configure({"access.file": rules})
    edge.start("e2term")
    wait_terms(core, "e2term", "edge")
    distant = edge.connect(gnb(2))
    distant.set_up()
    monitor.wait_node(distant)
    query = ["query", distant.name, "--function", 3, "--header", "A0", "--definition", "A1"]
    assert "LYRIC_TOKEN" in core.lyric(*query, status=3).stderr
    asking = core.spawn("query", "bin/lyric", *query, environment={"LYRIC_TOKEN": TOKEN})
    distant.answer(distant.expect("RICqueryRequest"), "RICqueryResponse", {"RICqueryOutcome": "0D"})
    assert asking.wait() == 0


def test_an_e2term_whose_rules_differ_from_the_cores_is_named(core, make_edge):
    def write_rules(host, text):
        (host.dir / "access.ini").touch(mode=0o600)
        (host.dir / "access.ini").write_text(text)
        host.configure({"access.file": "access.ini"})

    def reload(status):
        done = core.lyric("reload", status=status)
        assert TOKEN not in done.stderr
        return done.stderr

    monitor = f"[xapp monitor]\ntoken = {TOKEN}\nsubscribe = gnb_*, enb_*\n"
    other = "[xapp other]\nuser = 12345\n"
    write_rules(core, monitor + other + "[node gnb_*]\n")
    core.start()
    alike, forgetful = make_edge(core, "alike"), make_edge(core, "forgetful")
    write_rules(alike, "; The same to an e2term.\n" + other + monitor.replace(", ", ","))
    alike.start("e2term")
    forgetful.start("e2term")
    wait_terms(core, "e2term", "alike", "forgetful")
    for told in (faults(core, check="access"), reload(1)):
        assert re.search("forgetful has no .xapp. rules.*access.file.*restart", told) and "alike" not in told
    forgetful.stop()
    wait_terms(core, "e2term", "alike")
    assert not faults(core, check="access") and not reload(0)

    for old, new in ((TOKEN, TOKEN + "0"), ("enb_*", "enb_1"), ("subscribe", "control"), ("monitor", "watcher")):
        write_rules(alike, other + monitor.replace(old, new))
        assert re.search("alike has other .xapp. rules than the core.*lyric reload", reload(1))

    # A faulty file there does not keep the core from reading its own.
    write_rules(alike, "nonsense")
    write_rules(core, other)
    assert "alike: " in reload(2)
    with Link(core, "submgr") as link:
        link.send("hello", {"session": b"s" * 16, "name": "monitor", "token": TOKEN.encode()})
        assert link.receive()[0] == "goodbye"


def test_faulty_bus_settings_stop_a_daemon_and_the_doctor_names_them(core, keys, make_ric):
    assert not faults(core)
    everywhere = f"tcp://0.0.0.0:{core.bus_port}"
    for settings, fault in (({"bus.listen": everywhere, "bus.advertise": "tcp://127.0.0.1"}, "bus.allow_plain"),
                            ({"bus.key": "absent.key"}, "cannot read"), ({"bus.ca": ""}, "needs all of"),
                            ({"bus.listen": "", "bus.core": core.settings["bus.listen"]}, "set bus.listen")):
        options = [f"--set={name}={value}" for name, value in settings.items()]
        assert fault in faults(core, *options)
        daemon = core.spawn("e2term", "bin/lyric-e2term", *options)
        assert daemon.wait() == 1 and fault in daemon.log
    for settings, fault in (({"bus.key": keys / "edge/bus.key"}, "its own bus.key"),
                            ({"bus.ca": keys / "other/ca.pem"}, "has not signed"),
                            ({"bus.xapp_ca": keys / "ca.pem"}, "can pass for a daemon"),
                            ({"bus.ca": keys / "xapp-ca.pem", "bus.certificate": keys / "app/bus.pem",
                              "bus.key": keys / "app/bus.key"}, "lacks the DNS name")):
        assert fault in faults(core, *(f"--set={name}={value}" for name, value in settings.items()))
    # An authority below the daemons' signs for daemons too.
    subprocess.run(["openssl", "req", "-config", "/dev/null", "-x509", "-key", "xapp-ca.key", "-subj", "/CN=below",
                    "-CA", "ca.pem", "-CAkey", "ca.key", "-out", core.dir / "below.pem"], cwd=keys, check=True)
    assert "can pass for a daemon" in faults(core, "--set=bus.xapp_ca=below.pem")
    assert not faults(core, f"--set=bus.listen={everywhere}", "--set=bus.allow_plain=yes")
    with pytest.raises(subprocess.CalledProcessError):
        make_certificates(keys, "host:core")

    # On loopback plain TCP needs no asking. `lyric up` with a core runs only an e2term, and the core needs none.
    plain = listen(make_ric(), scheme="tcp")
    plain.start(*MANAGERS)
    assert "e2term" in problem(plain.http("GET", "/v1/ready"), 503).detail
    edge = listen(make_ric({"bus.core": plain.settings["bus.listen"], "e2.name": "edge"}), scheme="tcp")
    edge.spawn("up", "bin/lyric", "up").wait_log("is ready.*for the core at tcp://")
    assert [each["name"] for each in json.loads(edge.lyric("status", "--json").stdout)["daemons"]] == ["e2term"]
    assert "runs on the core" in edge.lyric("nodes", status=3).stderr
    wait_for(lambda: plain.http("GET", "/v1/ready").status == 200, "the core to be ready")
    assert "pid" not in plain.get("/v1/health").daemons.e2term
    plain.lyric("status")
    assert "runs on other hosts" in plain.lyric("doctor").stdout


def pages(core, path):
    while path:
        response = core.http("GET", path)
        yield response.json
        path = (link := response.headers["Link"]) and re.match("<(.*)>", link)[1]


def test_xapps_and_operators_reach_the_nodes_of_two_e2terms(core, keys, make_edge):
    core.start()
    events = Stream(core, "/v1/events").opened()
    edge = make_edge(core, "edge")
    edge.start("e2term")
    wait_terms(core, "e2term", "edge")
    nodes = [core.node(gnb(1)), edge.node(gnb(2))]
    assert [core.wait_node(node).term for node in nodes] == ["e2term", "edge"]
    assert [(term.name, term.local, term.nodes) for term in core.get("/v1/terms")] == [("e2term", True, 1),
                                                                                       ("edge", False, 1)]
    trace = core.spawn("trace", "bin/lyric", "trace")
    trace.wait_log("following")
    bare = core.xapp("bare")
    bare.wait_node(nodes[0])
    assert "LYRIC_BUS_CERTIFICATE" in bare.control(nodes[1]).result_or_refusal().error
    bare.close()
    near = core.xapp("near", environment=xapp_environment(core, keys / "app") | {"LYRIC_BUS_CORE": ""})
    for app in (near, remote_xapp(core, keys, "far")):
        for node in nodes:
            app.wait_node(node)
        provider = app.provide()
        for node in nodes:
            subscription, request = app.subscribed(node, trigger=app.name.encode().hex().upper())
            node.indicate(request, LONG)
            assert subscription.indication().message == LONG
            for number in (1, 2):
                control = app.control(node, resource=f"{app.name}-{number}", hold_ms=600000)
                node.answer(node.expect("RICcontrolRequest"), "RICcontrolAcknowledge", {"RICcontrolOutcome": "0C"})
                assert control.succeeds().outcome == "0C"
            app.round_trip(node)
            node.send("RICassistanceRequest", {29: {"ricRequestorID": 0, "ricInstanceID": 1}, 127: "A0", 128: "A1"})
        for plea in [provider.next("request"), provider.next("request")]:
            app.assist(plea, outcome=plea.node[-2:])
        assert [node.expect("RICassistanceResponse")[129] for node in nodes] == ["01", "02"]
        provider.unprovide()
        for node in nodes:
            app.round_trip(node)
    for node in nodes:
        assert app.control(node, resource="near-1").result().holder == "near"
        trace.wait_log(f"{node.name}.*RICindication")
        assert core.show(node).counters.indications == 2

    claims = {(node.name, f"{name}-{number}") for node in nodes for name in ("near", "far") for number in (1, 2)}
    for limit in (1, 3, 5, 8):
        listed = list(pages(core, f"/v1/claims?limit={limit}"))
        assert sorted((claim.node, claim.resource) for page in listed for claim in page) == sorted(claims)
        assert all(0 < len(page) <= limit for page in listed)
    problem(core.http("GET", "/v1/claims?after=7"), 400)
    for far in (core.get("/v1/xapps/far"), json.loads(core.lyric("xapp", "far", "--json").stdout)):
        assert (far["channel"]["indications"], len(far["claims"])) == (2, 4)
    stats, series = core.get("/v1/stats"), metrics(core)
    assert (stats.indications, stats.controls, series["lyric_claims"]) == (4, 8, 8)
    assert series['lyric_request_duration_seconds_count{procedure="RICcontrol"}'] == 8

    # The API's xApp has the host's certificate.
    order = core.order(nodes[1], "query", function=3, header="A0", definition="A1")
    nodes[1].answer(nodes[1].expect("RICqueryRequest"), "RICqueryResponse", {"RICqueryOutcome": "0D"})
    assert order.ends().outcome == "0D"
    core.lyric("reload")
    assert "read again" in edge.daemons["e2term"].log

    edge.daemons["e2term"].pause()
    asked = [core.send_http("GET", path) for path in ("/v1/stats", "/v1/claims", "/metrics", "/v1/health")]
    assert re.search("edge (does not answer|is out of reach)", core.lyric("reload", status=3).stderr)
    stats, listed, scraped, health = (request.response() for request in asked)
    edge.daemons["e2term"].resume()
    assert (stats.json.indications, stats.json.silent, health.json.daemons.e2term.silent) == (2, ["edge"], ["edge"])
    assert (len(listed.json), listed.headers["Lyric-Silent"]) == (4, "edge")
    assert b'lyric_e2term_up{term="edge"} 0' in scraped.body

    wait_for(lambda: core.get("/v1/stats").indications == 4, "edge to answer again")
    events.until("event", type="node.connected", subject=nodes[1].name)
    core.kill("e2mgr")
    assert core.get("/v1/stats").indications == 2
    app.wait_node(nodes[1])
    app.round_trip(nodes[1])


def test_a_node_keeps_its_handles_at_another_e2term_and_the_old_one_cannot_speak_for_it(core, keys, make_edge):
    core.start(*MANAGERS)
    first, second = make_edge(core, "first"), make_edge(core, "second")
    first.start("e2term")
    second.start("e2term")
    wait_terms(core, "first", "second")
    old = first.node()
    app = remote_xapp(core, keys)
    app.wait_node(old)
    subscription, stale = app.subscribed(old)

    # The old e2term hears of the move only after its node has spoken once more.
    first.daemons["e2term"].pause()
    old.indicate(stale, "BAD0")
    new = second.node()
    request = new.admit()
    subscription.event("interrupted")
    subscription.event("restored")
    wait_for(lambda: core.wait_node(new).term == "second", "e2mgr to tell of the move")
    app.round_trip(new)
    first.daemons["e2term"].resume()
    old.wait_down()
    witness = first.node(gnb(2))
    app.wait_node(witness)
    app.round_trip(witness)
    new.indicate(request, "600D")
    assert subscription.indication().message == "600D"
    assert core.wait_node(new).term == "second"

    trace = core.spawn("trace", "bin/lyric", "trace")
    trace.wait_log("following")
    second.kill("e2term")
    trace.wait_log("second is away")
    subscription.event("interrupted")
    app.wait_node(new, connected=False)
    app.round_trip(witness)
    back = first.node()
    request = back.admit()
    subscription.event("restored")
    back.indicate(request, "0B")
    assert subscription.indication().message == "0B"
    app.round_trip(back)
    assert {name: term["nodes"] for name, term in terms(core).items()} == {"first": 2}

    # A stream finds an e2term that returns.
    second.start("e2term")
    late = second.node(gnb(3))
    wait_for(lambda: core.settle(late) or late.name in trace.log, "the trace to show the second e2term again")


def test_a_drain_moves_the_nodes_that_can_move_with_their_subscriptions(core, keys, make_edge):
    core.start()
    assert "nowhere to go" in core.lyric("drain", "e2term", status=5).stderr
    assert "lyric terms" in core.lyric("drain", "absent", status=4).stderr
    core.lyric("drain", "e2term", "--undo", "--keep", status=2)
    edge = make_edge(core, "edge")
    edge.start("e2term")
    wait_terms(core, "e2term", "edge")
    problem(core.http("POST", "/v1/terms/e2term/drain", {"to": "absent"}), 409)
    simulator = Simulator(core, "--gnbs", 3, "--ues", 1)
    app = remote_xapp(core, keys)
    names = [gnb(number).name for number in (1, 2, 3)]
    for name in names:
        app.wait_node(name)
    subscriptions = [app.subscribe(name, ECHO, "14", [action()]) for name in names]
    for subscription in subscriptions:
        subscription.succeeds()
    stuck = core.node(gnb(9))
    kept, request = app.subscribed(stuck)
    simulator.do("trace")

    def refuse_to_move():
        update = stuck.expect("E2connectionUpdate")
        stuck.send("E2connectionUpdateFailure", {"TransactionID": update["TransactionID"]})

    drain = core.send_http("POST", "/v1/terms/e2term/drain", {"keep": True})
    refuse_to_move()
    assert drain.ends() == {"result": "ok", "moved": 3, "closed": 0, "kept": 1}
    assert [(term.state, term.nodes) for term in core.get("/v1/terms")] == [("draining", 1), ("serving", 3)]
    for name, subscription in zip(names, subscriptions):
        wait_for(lambda: (counters := core.show(name).counters) and counters.indications > 3, "indications at edge")
        for _ in range(len([line for line in subscription.unread() if line.line == "indication"]) + 2):
            subscription.indication()
        app.control(name, ECHO).succeeds()
    simulator.do("status")
    heard = {line.get("message") or line.event for line in simulator.inbox.waiting()}
    assert "E2connectionUpdate" in heard
    assert not heard & {"RICsubscriptionRequest", "RICsubscriptionDeleteRequest", "lost"}
    stuck.indicate(request, "0A")
    assert kept.indication().message == "0A"

    late = core.connect(gnb(10))
    late.request_setup()
    assert late.expect("E2setupFailure")["TNLinformation"] == {
        "tnlAddress": {"value": "7F000001", "length": 32}, "tnlPort": f"{edge.settings['e2.port']:04X}"}

    drain = core.spawn("drain", "bin/lyric", "drain", "e2term", "--to", "ed*")
    refuse_to_move()
    assert drain.wait() == 0 and re.search(r"Nodes moved:? +0\nNodes closed:? +1\n", drain.log)
    stuck.wait_down()
    stuck = edge.node(gnb(9))
    stuck.admit()
    kept.event("interrupted")
    kept.event("restored")

    core.lyric("drain", "e2term", "--undo")
    wait_for(lambda: terms(core)["e2term"]["state"] == "serving", "e2term to serve")
    drain = core.send_http("POST", "/v1/terms/edge/drain")
    refuse_to_move()
    assert drain.ends() == {"result": "ok", "moved": 3, "closed": 1, "kept": 0}
    assert core.send_http("POST", "/v1/terms/edge/undrain").ends() == {"result": "ok"}
    wait_for(lambda: terms(core)["edge"]["state"] == "serving", "edge to serve")


def test_a_drain_heeds_time_to_wait_and_awaits_a_node_that_answers_before_it_moves(core, keys, make_edge):
    core.start()
    edge = make_edge(core, "edge")
    edge.start("e2term")
    wait_terms(core, "e2term", "edge")
    prompt, unwilling = core.node(gnb(1)), core.node(gnb(2))
    app = remote_xapp(core, keys)
    app.wait_node(prompt)
    subscription, request = app.subscribed(prompt)
    core.exchange(unwilling, "connection-update", "E2connectionUpdate", "E2connectionUpdateFailure",
                  {"TimeToWait": "v60s"}, status=502)

    drain = core.send_http("POST", "/v1/terms/e2term/drain")
    update = prompt.expect("E2connectionUpdate")
    core.settle(unwilling)
    prompt.send("E2connectionUpdateAcknowledge", {"TransactionID": update["TransactionID"]})
    core.settle(prompt)
    problem(core.order(prompt, "connection-update").response(), 409)
    moved = edge.connect(gnb(1))
    moved.send("E2nodeConfigurationUpdate", {"TransactionID": 4, "GlobalE2node-ID": moved.identity})
    moved.expect("E2nodeConfigurationUpdateAcknowledge")
    assert drain.ends() == {"result": "ok", "moved": 1, "closed": 1, "kept": 0}
    wait_for(lambda: core.show(moved).counters.subscriptions, "the route to be at edge")
    moved.indicate(request, "0A")
    assert subscription.indication().message == "0A"


def test_no_node_is_sent_from_the_network_to_an_e2term_on_loopback(core, make_edge):
    core.start()
    edge, other = make_edge(core, "edge"), make_edge(core, "other")
    edge.configure({"e2.advertise": "192.0.2.2"})
    edge.start("e2term")
    wait_terms(core, "e2term", "edge")
    assert "nowhere to go" in core.lyric("drain", "edge", status=5).stderr
    other.configure({"e2.advertise": "192.0.2.3"})
    other.start("e2term")
    wait_terms(core, "e2term", "edge", "other")
    core.lyric("drain", "edge")
    for number in (1, 2):
        late = edge.connect(gnb(number))
        late.request_setup()
        assert late.expect("E2setupFailure")["TNLinformation"]["tnlAddress"]["value"] == "C0000203"


def test_an_old_e2term_does_not_get_a_node_back_while_the_new_one_is_away(core, keys, make_edge):
    core.start(*MANAGERS)
    edge = make_edge(core, "edge")
    edge.start("e2term")
    node = edge.node()
    app = remote_xapp(core, keys)
    app.wait_node(node)
    app.subscribed(node)
    edge.kill("e2term")
    context = {"name": node.name, "epoch": 1, "functions": [{"ranFunctionID": KPM, "ranFunctionRevision": 1}],
               "profile": {"version": 7, "cautious": False}, "overloaded": False}
    for manager, closings in (("e2mgr", ["it has moved to another e2term"]), ("submgr", [])):
        core.daemons[manager].wait_log("the link with edge has ended")
        with Link(core, manager, "term") as old:
            old.send("termHello", {"name": "old", "isLocal": False, "place": "", "e2Address": "", "e2Port": 0,
                                   "isDraining": False})
            old.send("nodeUp", {"context": context, "associations": [], "resetting": False})
            old.send("received", {"sequence": 1, "epoch": 0, "peer": "", "ppid": 0, "isV01": False, "pdu": b""})
            said = itertools.takewhile(lambda message: message[0] != "taken", iter(old.receive, None))
            assert [value["effect"].get("close") for kind, value in said if kind == "order"] == closings
