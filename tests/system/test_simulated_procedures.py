"""Each procedure from end to end: lyric-e2sim, the RIC, and an xApp or an operator."""

import time

import pytest
from support.ric import FREE_PORT
from support.simulator import Simulator
from support.waiting import wait_for
from support.xapp import action

ECHO = 200
GNB = "gnb_001_001_000001"
EVERY_10_MS = "0A"
TWO = [action(1, definition="01"), action(2, definition="02")]

pytestmark = pytest.mark.settings({"e2.more_ports": FREE_PORT, "timers.assist_ms": 60000, "timers.decide_ms": 60000})


@pytest.fixture
def sim(ric, xapp):
    simulator = Simulator(ric)
    simulator.outcome("setup")
    xapp.wait_node(GNB)
    return simulator


def subscribed(xapp, actions=TWO, trigger=EVERY_10_MS, **more):
    subscription = xapp.subscribe(GNB, ECHO, trigger, actions, **more)
    subscription.succeeds()
    return subscription


def fresh(subscription, count=1):
    """The messages of the next indications that reach the RIC from now on."""
    now_us, messages = time.time() * 1e6, []
    while len(messages) < count:
        if (indication := subscription.indication()).received_us > now_us:
            messages.append(indication.message)
    return set(messages)


def held(sim):
    (subscription,) = sim.subscriptions()
    return subscription


def revisions(ric):
    return {function.id: function.revision for function in ric.show(GNB).functions}


def usages(ric):
    return sorted(association.usage for association in ric.show(GNB).associations)


def endpoint(ric, setting, **more):
    return {"address": "127.0.0.1", "port": ric.settings[setting], **more}


def test_a_modification_changes_the_subscription_in_place(sim, xapp):
    subscription = subscribed(xapp)
    before = held(sim)
    subscription.modify(trigger="14", actions=[action(2, definition="22"), action(3, definition="33")]).succeeds()
    after = held(sim)
    assert (after.id, after.period_ms) == (before.id, 20)
    assert fresh(subscription, 4) == {"22", "33"}
    assert subscription.modify(trigger="00").result().cause.name == "eventTriggerNotSupported"
    assert held(sim) == after


def test_the_xapp_decides_on_a_required_modification(sim, xapp):
    subscription = subscribed(xapp, TWO + [action(3, definition="03")], proposals=True, accept=[1])
    outcome = sim.run(f"modification-required {held(sim).id} remove 1 remove 2")
    assert [refusal.action for refusal in outcome.refused] == [2]
    assert fresh(subscription, 4) == {"02", "03"}
    sim.run(f"modification-required {held(sim).id} remove 2 remove 3", "failure")


def test_a_required_deletion_reaches_the_xapp(sim, xapp):
    subscription = subscribed(xapp)
    sim.do(f"delete-required {held(sim).id} hardware-failure")
    assert subscription.event("ended").detail.cause.name == "hardware-failure"
    wait_for(lambda: not sim.subscriptions(), "the deletion")


def test_a_subscription_is_deleted_at_its_end_time(sim, xapp):
    subscribed(xapp, end_us=int((time.time() + 2) * 1e6)).event("ended")
    wait_for(lambda: not sim.subscriptions(), "the deletion")


def test_an_audit_restores_what_is_forgotten_and_deletes_what_is_invented(ric, sim, xapp):
    subscription = subscribed(xapp)
    assert ric.order(GNB, "audit").ends().confirmed == 1
    sim.do(f"forget {held(sim).id}")
    sim.do("invent 900/901")
    found = ric.order(GNB, "audit").ends()
    assert (found.confirmed, found.restored, found.orphans) == (0, 1, 1)
    wait_for(lambda: [each.period_ms for each in sim.subscriptions()] == [10], "the repair")
    assert fresh(subscription, 2) == {"01", "02"}


def test_actions_are_suspended_and_resumed_at_the_node(sim, xapp):
    subscription = subscribed(xapp)
    subscription.suspend().succeeds()
    assert [each.suspended for each in held(sim).actions] == [True, True]
    subscription.resume(2).succeeds()
    assert [each.suspended for each in held(sim).actions] == [True, False]
    assert fresh(subscription, 4) == {"02"}
    sim.do("reject state-control")
    assert subscription.resume().result().status == "rejected"


def test_an_insert_holds_back_a_report_until_its_control(sim, xapp):
    subscription = subscribed(xapp, [action(1, "insert", subsequent="halt", time_to_wait_ms=60000), TWO[1]], "32")
    inserts = [subscription.indication() for _ in range(3)]
    assert {insert.action_id for insert in inserts} == {1}
    xapp.control(GNB, ECHO, call_process_id=inserts[1].call_process_id).succeeds()
    assert wait_for(lambda: (report := subscription.indication()).action_id == 2 and report).header == inserts[1].header


def test_an_overloaded_node_gets_no_new_subscription(ric, sim, xapp):
    ric.order(GNB, "load").ends()
    sim.do("load 99 overload")
    wait_for(lambda: ric.show(GNB).overloaded, "the overload")
    wait_for(lambda: xapp.subscribe(GNB, ECHO, "64").result().status == "busy", "a refusal")
    sim.do("load 20")
    wait_for(lambda: xapp.subscribe(GNB, ECHO, "65").result().status == "ok", "the recovery")
    ric.order(GNB, "load", request="stop").ends()


def test_assistance_is_refused_answered_counted_and_halted(sim, xapp):
    sim.run("assistance A0 A1", "failure")
    provider = xapp.provide()
    for updates in ("2", "open"):
        number = sim.do(f"assistance A0 A1 {updates}").request
        request = provider.next("request")
        assert (request.header, request.message) == ("A0", "A1")
        for outcome in ("00", "01", "02"):
            assert xapp.assist(request, "B0", outcome).status == "ok"
        assert sim.outcome("assistance").outcome == "00"
        seen = [sim.event("assistance-indication", request=number) for _ in range(2)]
        assert [(update.outcome, update.expected) for update in seen] == [("01", True), ("02", True)]
    sim.do("halt")
    wait_for(lambda: provider.next("end").id == request.id, "the halt")


@pytest.mark.parametrize("side", ["node", "ric"])
def test_subscriptions_return_after_a_reset(ric, sim, xapp, side):
    subscription = subscribed(xapp)
    sim.do("invent 900/901")
    sim.run("reset") if side == "node" else ric.order(GNB, "reset").ends()
    subscription.event("interrupted")
    subscription.event("restored")
    assert held(sim).period_ms == 10
    assert fresh(subscription, 2) == {"01", "02"}


@pytest.mark.parametrize("side", ["node", "ric"])
def test_a_removed_node_is_erased_and_may_come_back(ric, sim, side):
    sim.run("removal") if side == "node" else ric.order(GNB, "remove").ends()
    sim.event("removed")
    wait_for(lambda: not ric.nodes(), "the node to be erased")
    sim.do("connect")
    ric.wait_node(GNB)


def test_service_updates_reach_the_ric_and_its_subscribers(ric, sim, xapp):
    subscription = subscribed(xapp)
    for change in ("add 201", "modify 2", "delete 200"):
        sim.run(f"service-update {change}")
    assert revisions(ric) == {2: 2, 3: 1, 201: 1}
    assert subscription.next("event").detail.status == "unknown-function"
    wait_for(lambda: xapp.query(GNB, 201, definition="BEEF").result().outcome == "BEEF", "the new function")


def test_a_service_query_finds_what_changed_quietly(ric, sim):
    for change in ("add 201", "modify 2", "delete 200"):
        sim.do(f"service-update {change} quietly")
    assert revisions(ric) == {2: 1, 3: 1, 200: 1}
    ric.order(GNB, "service-query").ends()
    sim.outcome("service-update")
    assert revisions(ric) == {2: 2, 3: 1, 201: 1}


def test_components_are_added_modified_and_deleted(ric, sim):
    for change, count in (("", 1), ("add second", 2), ("modify second", 2), ("delete second", 1)):
        assert "refused" not in sim.run(f"configuration-update {change}")
        assert len(ric.show(GNB).components) == count
    sim.do("configuration-update modify second")
    assert "e2node-component-unknown" in str(sim.event("outcome", procedure="configuration-update"))


@pytest.mark.kernel
def test_services_move_to_an_added_association_and_back(ric, sim, xapp):
    ric.order(GNB, "connection-update", add=[endpoint(ric, "e2.more_ports", usage="ric-service")]).ends()
    ric.order(GNB, "connection-update", modify=[endpoint(ric, "e2.port", usage="support-function")]).ends()
    wait_for(lambda: usages(ric) == ["ric-service", "support-function"], "the usages")
    subscription = subscribed(xapp)
    assert held(sim).association == 2
    ric.order(GNB, "connection-update", remove=[endpoint(ric, "e2.more_ports")]).ends()
    wait_for(lambda: usages(ric) == ["both"], "one association")
    assert held(sim).association == 1
    assert fresh(subscription, 2) == {"01", "02"}


@pytest.mark.kernel
@pytest.mark.parametrize("how", ["drop", "remove"])
def test_a_node_outlives_its_first_association(ric, sim, xapp, how):
    subscription = subscribed(xapp)
    before = held(sim).id
    sim.do("association add")
    sim.event("association-up", association=2)
    sim.do(f"association {how} 1")
    sim.event("association-down", association=1)
    wait_for(lambda: usages(ric) == ["both"], "one association")
    assert fresh(subscription, 2) == {"01", "02"}
    assert (held(sim).id, held(sim).association) == (before, 2)
    ric.order(GNB, "service-query").ends()


def test_a_refused_node_goes_to_the_alternative_address(make_ric):
    spare = make_ric()
    first = make_ric({"e2.refuse": "*", "e2.time_to_wait": "none", "e2.redirect_address": "127.0.0.1",
                      "e2.redirect_port": spare.settings["e2.port"]})
    spare.start()
    first.start("e2term", "e2mgr")
    assert Simulator(first).outcome("setup", "failure").cause.name == "om-intervention"
    spare.wait_node(GNB)


@pytest.mark.parametrize("procedure, verb", [
    ("reset", "reset"), ("removal", "remove"), ("service-query", "service-query"), ("audit", "audit"),
    ("connection-update", "connection-update"), ("load-status", "load")])
def test_an_operator_hears_of_a_refusal(ric, sim, xapp, procedure, verb):
    subscribed(xapp)
    sim.do(f"reject {procedure} hardware-failure")
    assert "hardware-failure" in str(ric.order(GNB, verb).ends(502))


def test_options_make_a_node_reject_ignore_and_delay(ric, xapp):
    sim = Simulator(ric, "--reject", "subscription:function-resource-limit", "--silent", "control",
                    "--delay", "query:3600000")
    xapp.wait_node(GNB)
    assert xapp.subscribe(GNB, ECHO).result().cause.name == "function-resource-limit"
    assert xapp.control(GNB, ECHO, timeout_ms=50).result().status == "timeout"
    assert xapp.query(GNB, ECHO, timeout_ms=50).result().status == "timeout"
    sim.do("normal")
    sim.do("delay query 20")
    xapp.query(GNB, ECHO).succeeds()


def test_a_reset_aborts_a_delayed_control(sim, xapp):
    sim.do("trace")
    sim.do("delay control 3600000")
    control = xapp.control(GNB, ECHO)
    sim.event("received", message="RICcontrolRequest")
    sim.run("reset")
    assert control.result().status == "node-down"


def test_the_ric_logs_an_error_indication(ric, sim):
    sim.do("error-indication hardware-failure")
    ric.daemons["e2term"].wait_log("hardware-failure")


def test_ppid_0_gets_the_cautious_profile(ric):
    Simulator(ric, "--ppid", 0)
    assert ric.wait_node(GNB).profile == "cautious"


def test_commands_choose_their_nodes_and_survive_bad_lines(idle_ric):
    sim = Simulator(idle_ric, "--gnbs", 2)
    assert "longer than" in sim.send("x" * 200000).error
    assert "did you mean status" in sim.send("statu").error
    assert "not set up" in sim.send("reset").error
    sim.do(f"@{GNB} load 7")
    assert {node.node: node.load for node in sim.send("status").nodes} == {GNB: 7, "gnb_001_001_000002": 0}
    sim.process.popen.stdin.write(b"help")
    sim.process.popen.stdin.close()
    assert "halt [REQUEST]" in sim.event("reply").commands


def test_commands_need_a_pipe(idle_ric):
    simulator = idle_ric.simulator("--commands")
    assert simulator.wait() == 1 and "neither a pipe nor a terminal" in simulator.log
