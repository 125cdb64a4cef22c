"""What each profile lets Lyric send to a node, and the habits of real nodes that it copes with."""

import pytest
from support.node import KPM, RC, gnb, same_request
from support.subscriptions import delivers, nothing_else_was_asked
from support.waiting import wait_for
from support.xapp import action
from test_audit import respond
from test_errors import unknown_procedure
from test_modification import admitted, replaced

LATER_US = 2_000_000_000_000_000
AUDIT, LOAD = "RICsubscriptionAuditRequest", "RICserviceLoadStatusRequest"


def profile(name):
    return pytest.mark.settings({f"profile.{name}": "*"})


def node_with(ric, ppid, identity=gnb()):
    node = ric.connect(identity, ppid=ppid)
    node.set_up()
    for app in ric.xapps:
        app.wait_node(node)
    return node


def is_refused(call):
    result = call.result()
    return result.status == "refused" and "profile." in result.message


def is_forbidden(pending):
    return "profile." in pending.ends(409).detail


@pytest.mark.settings({"profile.cautious": "*_000001", "profile.standard": "*_000002,*_000001", "profile.v02": "*3",
                       "profile.v03": "*4", "profile.v05": "*5,*4", "profile.v07": "*6"})
def test_the_first_pattern_that_matches_decides_and_else_the_ppid(ric):
    expected = [(70, "cautious"), (0, "standard"), (70, "v02"), (70, "v03"), (70, "v05"), (0, "v07"), (0, "cautious"),
                (72, "standard")]
    nodes = [node_with(ric, ppid, gnb(number)) for number, (ppid, _) in enumerate(expected, 1)]
    assert [ric.wait_node(node).profile for node in nodes] == [name for _, name in expected]
    ric.restart("e2mgr")
    assert [ric.wait_node(node).profile for node in nodes] == [name for _, name in expected]


@pytest.mark.settings({"timers.audit_ms": 100, "profile.v07": "*2", "profile.v05": "*3"})
def test_only_a_v07_node_is_sent_anything_unasked(ric, xapp):
    quiet = [ric.node(gnb(1)), ric.node(gnb(3))]
    ric.restart("submgr")
    node = ric.node(gnb(2))
    names = []
    while names.count(AUDIT) < 3:
        message = node.receive()
        names.append(message.name)
        if message.name == AUDIT:
            node.send("RICsubscriptionAuditFailure", {29: message[29], "Cause": {"ricRequest": "unspecified"}})
    assert set(names) == {AUDIT, LOAD}
    assert [len(other.received) for other in quiet] == [1, 1]


@profile("v07")
@pytest.mark.settings({"timers.audit_ms": 0})
def test_a_v07_node_reports_its_load_and_is_audited_when_submgr_returns(ric, node, xapp):
    assert node.expect(LOAD)["RegistrationRequest"] == "start"
    subscription, request = xapp.subscribed(node)
    ric.restart("submgr")
    respond(node, node.expect(AUDIT), unknown=[request])
    again = node.admit()
    wait_for(lambda: ric.subscriptions()[0].state == "active")
    xapp.wait_connected()
    assert delivers(node, again, subscription)


@profile("v02")
def test_a_v02_node_is_spared_what_came_with_v03(node, xapp):
    for later in ({"start_us": LATER_US}, {"end_us": LATER_US}, {"actions": [action(execution_order=1)]}):
        assert is_refused(xapp.subscribe(node, **later)), later
    assert is_refused(xapp.query(node))
    subscription, old = xapp.subscribed(node, actions=[action(1), action(2, "insert")])
    assert is_refused(subscription.modify(end_us=LATER_US))
    replaced(node, old, subscription.modify(trigger="7F"))


@profile("v03")
def test_a_v03_node_is_sent_what_came_with_v03(node, xapp):
    xapp.round_trip(node)
    subscription, _ = xapp.subscribed(node, end_us=LATER_US, actions=[action(execution_order=1)])
    subscription.modify(trigger="7F")
    node.expect("RICsubscriptionModificationRequest")


@pytest.mark.parametrize("forbidden, allowed", [
    pytest.param(["audit", "load"], ("reset", "ResetRequest"), marks=profile("v02"), id="v02"),
    pytest.param(["audit", "load"], ("service-query", "RICserviceQuery"), marks=profile("v03"), id="v03"),
    pytest.param(["load"], ("audit", AUDIT), marks=profile("v05"), id="v05")])
def test_procedures_of_later_versions_are_refused(ric, node, xapp, forbidden, allowed):
    subscription, request = xapp.subscribed(node)
    assert is_refused(subscription.suspend())
    assert delivers(node, request, subscription)
    for verb in forbidden:
        assert is_forbidden(ric.order(node, verb)), verb
    pending = ric.order(node, allowed[0])
    node.expect(allowed[1])
    node.link.abort()
    pending.ends(409)


@pytest.mark.kernel
def test_a_cautious_node_is_sent_nothing_that_would_abort_it(ric, xapp):
    node = node_with(ric, 0)
    for fatal in ({"actions": [action(1), action(2)]}, {"actions": [action(type="insert")]},
                  {"actions": [action(type="policy")]}, {"start_us": LATER_US}, {"end_us": LATER_US}):
        assert is_refused(xapp.subscribe(node, **fatal)), fatal
    assert is_refused(xapp.control(node, no_ack=True)) and is_refused(xapp.query(node))
    for verb in ("reset", "remove", "service-query", "load", "audit"):
        assert is_forbidden(ric.order(node, verb)), verb
    assert is_forbidden(ric.order(node, "connection-update", add=[{"address": "127.0.0.1"}]))

    subscription, old = xapp.subscribed(node)
    assert old.ids == [29, 5, 30]
    assert is_refused(subscription.suspend()) and is_refused(subscription.modify(actions=[action(1), action(2)]))
    replaced(node, old, subscription.modify(trigger="7F"))
    xapp.control(node)
    assert node.expect("RICcontrolRequest")["RICcontrolAckRequest"] == "ack"


def test_a_cautious_node_never_gets_an_error_indication(ric, xapp):
    node = ric.connect(ppid=0)
    node.send_bytes(unknown_procedure("reject"))
    node.send("ResetRequest", {49: 1, 1: {"misc": "unspecified"}})
    assert node.set_up().ids == [49, 4, 9, 52]
    xapp.wait_node(node)
    node.send_bytes(unknown_procedure("reject"))
    node.send_bytes(b"\x00")
    assert xapp.control(node, timeout_ms=50).result().status == "timeout"
    node.expect("RICcontrolRequest")
    assert nothing_else_was_asked(node, xapp)


@profile("standard")
def test_the_setting_lifts_the_caution(ric, xapp):
    node = node_with(ric, 0)
    xapp.subscribed(node, actions=[action(1), action(2, "insert")])
    node.send_bytes(unknown_procedure("reject"))
    node.expect("ErrorIndication")


def test_a_node_that_returns_with_ppid_0_is_not_sent_what_its_predecessor_took(ric, node, xapp):
    subscription, _ = xapp.subscribed(node, actions=[action(1), action(2)])
    node.link.abort()
    subscription.event("interrupted")
    assert nothing_else_was_asked(node_with(ric, 0), xapp)


@pytest.fixture
def srsran(ric, xapp):
    node = ric.connect(gnb(411, du=0), ppid=72, streams=1)
    node.set_up()
    xapp.wait_node(node)
    return node


@pytest.mark.parametrize("listed", [[3, 0, 0], [3], [1, 0, 0]])
def test_srsran_admits_several_actions_with_a_wrong_list(srsran, xapp, listed):
    subscription = xapp.subscribe(srsran, actions=[action(1), action(2), action(3)])
    request = srsran.expect("RICsubscriptionRequest")
    srsran.answer(request, "RICsubscriptionResponse", {17: [{"ricActionID": number} for number in listed]})
    assert list(admitted(subscription.succeeds())) == [1, 2, 3]
    for number in (1, 2, 3):
        srsran.indicate(request, action=number)
        indication = subscription.indication()
        assert (indication.action_id, indication.sequence_number) == (number, -1)


def test_srsran_refuses_a_subscription_without_naming_the_function(srsran, xapp):
    subscription = xapp.subscribe(srsran, RC)
    request = srsran.expect("RICsubscriptionRequest")
    srsran.answer(request, "RICsubscriptionFailure", {"RANfunctionID": 0, "Cause": {"misc": "unspecified"}})
    result = subscription.result()
    assert (result.status, result.cause.group) == ("rejected", "misc")


def test_srsran_refuses_a_delete_without_naming_the_request(ric, srsran, xapp):
    subscription, _ = xapp.subscribed(srsran)
    leaving = subscription.unsubscribe()
    srsran.expect("RICsubscriptionDeleteRequest")
    srsran.send("RICsubscriptionDeleteFailure",
                {29: {"ricRequestorID": 0, "ricInstanceID": 0}, 5: 0, 1: {"misc": "unspecified"}})
    assert leaving.result().status == "rejected"
    assert ric.subscriptions() == []


def test_srsran_sends_one_more_indication_while_it_deletes(srsran, xapp):
    subscription, request = xapp.subscribed(srsran, function_id=KPM)
    leaving = subscription.unsubscribe()
    delete = srsran.expect("RICsubscriptionDeleteRequest")
    assert same_request(delete) == same_request(request)
    srsran.indicate(request)
    srsran.answer(delete, "RICsubscriptionDeleteResponse")
    srsran.indicate(request)
    leaving.succeeds()
    xapp.round_trip(srsran)
    assert subscription.unread() == []


@pytest.mark.settings({"timers.global_ms": 100, "timers.modify_ms": 100})
def test_srsran_keeps_its_association_through_all_that_it_does_not_answer(ric, srsran, xapp):
    """It never reconnects."""
    subscription, request = xapp.subscribed(srsran)
    for verb, name in [("reset", "ResetRequest"), ("service-query", "RICserviceQuery"), ("load", LOAD)]:
        ric.order(srsran, verb).ends(504)
        srsran.expect(name)
    assert delivers(srsran, request, subscription)
    change = subscription.modify(trigger="7F")
    srsran.expect("RICsubscriptionModificationRequest")
    assert delivers(srsran, replaced(srsran, request, change), subscription)
