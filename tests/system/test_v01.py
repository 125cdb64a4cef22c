"""Nodes of E2AP v01.01 and v02.00. The v01 node speaks by the published module, not by ours."""

import pytest
from support import e2ap
from support.envelope import Envelope
from support.environment import real, shared, vectors
from support.node import KPM, RC, actions_of, function, gnb
from support.sctp import Datagram
from support.xapp import action

DU = {"e2nodeComponentType": "gNB-DU", "e2nodeComponentID": {"e2nodeComponentTypeGNB-DU": {"gNB-DU-ID": 7}}}
DU_CONFIGURATION = DU | {"e2nodeComponentConfigUpdate": {"gNBconfigUpdate": {"f1APconfigUpdate": "F1"}}}
DU_ACCEPTED = DU | {"e2nodeComponentConfigUpdateAck": {"updateOutcome": "success"}}


@pytest.fixture(scope="module")
def v01(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published") / "e2ap-v01.01"
    folder.mkdir()
    (folder / "all.asn").symlink_to(shared("asn1/e2ap-v01.01.asn"))
    return folder


@pytest.fixture
def old_node(ric, xapp, v01):
    node = ric.connect(gnb(du=7), schema=v01)
    node.send("E2setupRequest", {3: node.identity, 10: [function(KPM), function(RC)], 33: [DU_CONFIGURATION]})
    response = node.expect("E2setupResponse")
    assert response.ids == [4, 9, 35] and e2ap.items(response[35]) == [DU_ACCEPTED]
    xapp.wait_node(node)
    return node


def real_bytes(name):
    return bytes.fromhex(real(name))


def function_ids(ie_list):
    return [item["ranFunctionID"] for item in e2ap.items(ie_list)]


def set_up_from_capture(ric, xapp, v01, name, ppid):
    node = ric.connect(schema=v01, ppid=ppid)
    node.send_bytes(real_bytes(name))
    response = node.expect("E2setupResponse")
    node.name, = ric.nodes()
    xapp.wait_node(node)
    return node, response


def check_subscription_works(xapp, node, function_id):
    subscription, request = xapp.subscribed(node, function_id=function_id)
    assert request["RANfunctionID"] == function_id
    node.indicate(request, message="01", sn=9)
    assert subscription.indication().message == "01"
    ending = subscription.unsubscribe()
    node.confirm_delete(request)
    ending.succeeds()


@pytest.mark.kernel
def test_flexrics_setup_leads_to_a_working_subscription(ric, xapp, v01):
    node, response = set_up_from_capture(ric, xapp, v01, "flexric-2022-setup-request", ppid=0)
    setup = e2ap.protocol(v01).decode(Datagram(real_bytes("flexric-2022-setup-request"), 0, 0))
    offered = function_ids(setup["RANfunctionsAdded"])
    assert response.ids == [4, 9] and function_ids(response[9]) == offered and len(offered) == 6
    assert [known.id for known in xapp.node(node).functions] == sorted(offered)
    check_subscription_works(xapp, node, offered[0])


def test_oscs_setup_without_functions_leads_to_one_after_a_service_update(ric, xapp, v01):
    node, response = set_up_from_capture(ric, xapp, v01, "osc-v1-minimal-setup-request", ppid=70)
    assert response.ids == [4]
    watch = xapp.watch()
    watch.next("event")
    node.send("RICserviceUpdate", {10: [{"ranFunctionID": 5, "ranFunctionDefinition": "DE", "ranFunctionRevision": 2}],
                                   11: []})
    acknowledge = node.expect("RICserviceUpdateAcknowledge")
    assert acknowledge.ids == [9] and e2ap.items(acknowledge[9]) == [{"ranFunctionID": 5, "ranFunctionRevision": 2}]
    watch.next("event")
    assert [(known.id, known.oid) for known in xapp.node(node).functions] == [(5, "")]
    check_subscription_works(xapp, node, 5)


def test_oscs_response_and_indication_are_understood(old_node, xapp):
    subscription = xapp.subscribe(old_node, actions=[action(0)])
    request = Envelope.parse(old_node.expect("RICsubscriptionRequest").data)
    for name in ("osc-v1-subscription-response", "osc-v1-indication"):
        old_node.send_bytes(bytes(Envelope.parse(real_bytes(name)).patched(29, request[29]).patched(5, request[5])))
    subscription.succeeds()
    sent = vectors("real")["osc-v1-indication"]["value"]["initiatingMessage"]["value"]["protocolIEs"]
    assert [subscription.indication().message] == [ie["value"] for ie in sent if ie["id"] == 26]


def test_the_time_to_wait_keeps_its_meaning(old_node, xapp):
    xapp.subscribe(old_node, actions=[action(type="insert", subsequent="halt", time_to_wait_ms=10)])
    wanted, = actions_of(old_node.expect("RICsubscriptionRequest"))
    assert wanted["ricSubsequentAction"] == {"ricSubsequentActionType": "wait", "ricTimeToWait": "w10ms"}


@pytest.mark.parametrize("cause, group, name", [
    ({"ricRequest": "unspecified"}, "ricRequest", "unspecified"),
    ({"ricRequest": "duplicate-event"}, "ricRequest", "duplicate-event-trigger"),
    ({"misc": "hardware-failure"}, "misc", "hardware-failure"),
])
def test_a_refused_subscription_has_its_actions_cause(old_node, xapp, cause, group, name):
    subscription = xapp.subscribe(old_node)
    old_node.answer(old_node.expect("RICsubscriptionRequest"), "RICsubscriptionFailure",
                    {"RICactions-NotAdmitted": [{"ricActionID": 1, "cause": cause}]})
    result = subscription.result()
    assert (result.status, result.cause.group, result.cause.name) == ("rejected", group, name)


def test_a_control_succeeds_only_if_its_status_says_so(old_node, xapp):
    for answer, ies, status, cause in [
            ("RICcontrolAcknowledge", {24: "success"}, "ok", None),
            ("RICcontrolAcknowledge", {24: "failed"}, "rejected", "control-failed-to-execute"),
            ("RICcontrolAcknowledge", {24: "rejected"}, "rejected", "unspecified"),
            ("RICcontrolFailure", {1: {"protocol": "semantic-error"}}, "rejected", "semantic-error")]:
        control = xapp.control(old_node)
        request = old_node.expect("RICcontrolRequest")
        assert request["RICcontrolAckRequest"] == "ack"
        old_node.answer(request, answer, ies | {"RICcontrolOutcome": "0C"})
        result = control.result()
        assert (result.status, result.cause and result.cause.name, result.outcome) == (status, cause, "0C")


def test_what_v01_lacks_fails_at_once_and_is_not_sent(old_node, xapp):
    for request in (xapp.query(old_node), xapp.subscribe(old_node, end_us=4 * 10**15)):
        result = request.result()
        assert result.status == "refused" and "v01" in result.message
    check_subscription_works(xapp, old_node, KPM)


def test_a_reset_is_answered_and_the_subscription_returns(old_node, xapp):
    subscription, _ = xapp.subscribed(old_node)
    old_node.send("ResetRequest", {"Cause": {"misc": "om-intervention"}})
    assert old_node.expect("ResetResponse").ids == []
    old_node.indicate(old_node.admit(), message="02")
    assert subscription.indication().message == "02"


def test_a_configuration_update_is_acknowledged_by_component(old_node):
    unit = {"e2nodeComponentType": "gNB-CU-UP",
            "e2nodeComponentID": {"e2nodeComponentTypeGNB-CU-UP": {"gNB-CU-UP-ID": 3}}}
    new = unit | {"e2nodeComponentConfigUpdate": {"gNBconfigUpdate": {"e1APconfigUpdate": "E1"}}}
    old_node.send("E2nodeConfigurationUpdate", {33: [DU_CONFIGURATION, new]})
    assert e2ap.items(old_node.expect("E2nodeConfigurationUpdateAcknowledge")[35]) == [DU_ACCEPTED, DU_ACCEPTED | unit]


def test_errors_are_reported_in_v01(old_node):
    old_node.send_bytes(bytes.fromhex("00030005000001"))
    error = old_node.expect("ErrorIndication")
    assert (error.ids, error["Cause"]) == ([1, 2], {"protocol": "transfer-syntax-error"})


@pytest.mark.parametrize("list_id, item_id", [(60, 61), (50, 51)])
def test_delete_required_is_taken_in_the_forms_of_v02_00(node, xapp, list_id, item_id):
    _, request = xapp.subscribed(node)
    item = e2ap.protocol().codec.encode("RICsubscription-withCause-Item", {
        "ricRequestID": request["RICrequestID"], "ranFunctionID": KPM, "cause": {"misc": "unspecified"}})
    node.send("RICsubscriptionDeleteRequired",
              [(list_id, e2ap.Raw(bytes([1, 0, item_id, 0x40, len(item)]) + item), "ignore")])
    node.confirm_delete(request)
