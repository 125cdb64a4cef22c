"""The SDK's RC layer, against the test node and the simulator."""

import json

import pytest
from support import e2ap
from support.environment import real
from support.node import PLMN, RC, actions_of, function, gnb
from support.simulator import Simulator
from support.waiting import wait_for

ACK, V5 = "RICcontrolAcknowledge", "e2sm-rc-v05.00"
FORMS = pytest.mark.parametrize("form", ["async", "wait"])
DU_UE = {"gNB-DU-UEID": {"gNB-CU-UE-F1AP-ID": 1}}


class Caller:
    def __init__(self, ric, node, *words):
        self.process = ric.spawn("rc", "xapps/rc", node.name, *words)

    def lines(self, kind):
        return [line for line in self.process.json_lines() if line["kind"] == kind]

    def wait(self, kind="result", number=1):
        return wait_for(lambda: self.lines(kind)[number - 1:], kind)[0]


def encode(ric, type_name, value, schema="e2sm-rc-v01.03"):
    return ric.lyric("encode", "--schema", schema, "--type", type_name, json.dumps(value)).stdout.strip()


def in_format(ric, type_name, number, value, **options):
    name = type_name[0].lower() + type_name[1:]
    return encode(ric, type_name, {f"ric-{name}-formats": {f"{name}-Format{number}": value}}, **options)


def decode(ric, type_name, payload, schema="e2sm-rc-v01.03"):
    """The contents of its format."""
    value = json.loads(ric.lyric("decode", "--schema", schema, "--type", type_name, payload).stdout)
    formats, = [part for name, part in value.items() if name.endswith("-formats")]
    return next(iter(formats.values()))


def integer(number, value):
    return {"ranParameter-ID": number,
            "ranParameter-valueType": {"ranP-Choice-ElementFalse": {"ranParameter-value": {"valueInt": value}}}}


def named(*numbers):
    return [{"ranParameter-ID": number, "ranParameter-name": f"P{number}"} for number in numbers]


def item(prefix, number, key="Type"):
    return {f"{prefix}-{key}": number, f"{prefix}-Name": f"N{number}"}


def style(service, number, formats, **more):
    numbers = {f"ric-{name}Format-Type": 1 for name in formats.split()}
    trigger = {"ric-SupportedEventTriggerStyle-Type": 2} if service in ("Report", "Insert", "Policy") else {}
    lists = {name.replace("_", "-"): value for name, value in more.items()}
    return item(f"ric-{service}Style", number) | numbers | trigger | lists


def control_style(number, action, parameters):
    actions = [item("ric-ControlAction", action, "ID") | {"ran-ControlActionParameters-List": parameters}]
    return style("Control", number, "ControlHeader ControlMessage ControlOutcome", ric_ControlAction_List=actions)


STYLES = {
    "EventTrigger": [style("EventTrigger", number, "EventTrigger") for number in (2, 4)],
    "Report": [style("Report", 4, "ReportAction IndicationHeader IndicationMessage",
                     ran_ReportParameters_List=named(202, 203))],
    "Insert": [style("Insert", 3, "ActionDefinition IndicationHeader IndicationMessage CallProcessID",
                     ric_InsertIndication_List=[item("ric-InsertIndication", 1, "ID")
                                                | {"ran-InsertIndicationParameters-List": named(1)}])],
    "Control": [control_style(2, 6, named(1, 2, 3, *range(5, 14))), control_style(3, 1, named(1, 2, 3, 4))],
    "Policy": [style("Policy", 3, "", ric_PolicyAction_List=[item("ric-PolicyAction", 1, "ID")
                                                             | {"ric-ActionDefinitionFormat-Type": 2}])],
    "Query": [style("Query", 2, "QueryHeader QueryDefinition QueryOutcome", ran_QueryParameters_List=named(8))],
}


def node_with(ric, definition):
    return ric.node(gnb(du=0), functions=[function(RC, definition=definition)])


@pytest.fixture
def du(ric):
    definition = {f"ranFunctionDefinition-{name}": {f"ric-{name}Style-List": styles} for name, styles in STYLES.items()}
    definition["ranFunctionDefinition-EventTrigger"]["ran-CallProcessTypes-List"] = [
        item("callProcessType", 3, "ID") | {"callProcessBreakpoints-List": [item("callProcessBreakpoint", 1, "ID")]}]
    definition["ranFunction-Name"] = {f"ranFunction-{key}": "RC" for key in ("ShortName", "E2SM-OID", "Description")}
    return node_with(ric, encode(ric, "RANFunctionDefinition", definition, V5))


@FORMS
def test_a_handover_has_the_bytes_that_srsran_takes(ric, du, form):
    app = Caller(ric, du, "handover", form)
    request = du.expect("RICcontrolRequest")
    assert [request[ie] for ie in (22, 23, 21)] == [real("srsran-test-control-handover.header"),
                                                    real("srsran-test-control-handover.message"), "ack"]
    du.answer(request, "RICcontrolFailure", {"Cause": {"misc": "unspecified"}})
    assert app.wait()["status"] == "rejected"


@FORMS
def test_a_quota_claims_its_slice_and_its_outcome_is_read(ric, du, form):
    app = Caller(ric, du, "quota", "hold", form)
    request = du.expect("RICcontrolRequest")
    assert decode(ric, "ControlHeader", request[22]) == {"ueID": DU_UE, "ric-Style-Type": 2, "ric-ControlAction-ID": 6}
    outcome = {"ranP-List": [{"ranParameter-ID": 12, "ranParameter-value": {"valueInt": 60}}]}
    du.answer(request, ACK, {"RICcontrolOutcome": in_format(ric, "ControlOutcome", 1, outcome)})
    assert app.wait()["items"] == [[None, 0, [[12, 60]]]]
    rival = Caller(ric, du, "quota", form).wait()
    assert rival["status"] == "conflict" and "rc/slice/00101/1/0000ab" in rival["message"]


def test_flexric_is_sent_only_what_it_offers(ric):
    setup = e2ap.captured("E2SetupRequest-1")
    node = ric.node(functions=e2ap.items(setup["RANfunctionsAdded"]))
    for app in [Caller(ric, node, call, "wait") for call in ("quota", "handover", "insert", "policy", "query")]:
        assert app.wait()["status"] == "invalid" and f"{node.name} does not offer RC's" in app.wait()["message"]
    app = Caller(ric, node, "flows")
    node.answer(node.expect("RICcontrolRequest"), ACK)
    assert app.wait()["status"] == "ok"


def test_a_definition_that_does_not_decode_leaves_the_node_usable(ric, xapp):
    node = node_with(ric, real("radisys-setup-request.rc"))
    assert "definition that does not decode" in Caller(ric, node, "handover").wait()["message"]
    raw = xapp.control(node)
    node.answer(node.expect("RICcontrolRequest"), ACK)
    raw.succeeds()
    xapp.subscribed(node, function_id=RC)
    Caller(ric, node, "handover", "unchecked")
    assert node.expect("RICcontrolRequest")[23] == real("srsran-test-control-handover.message")


def indicate_state(ric, node, subscription):
    message = {"ueParameter-List": [{"ueID": DU_UE, "ranP-List": [integer(202, 2)]}]}
    node.indicate(subscription, in_format(ric, "IndicationMessage", 2, message),
                  in_format(ric, "IndicationHeader", 1, {"ric-eventTriggerCondition-ID": 1}))


@FORMS
def test_a_report_is_decoded_until_the_node_ends_it(ric, du, form):
    app = Caller(ric, du, "report", form)
    request = du.admit()
    action, = actions_of(request)
    assert decode(ric, "ActionDefinition", action["ricActionDefinition"]) == {
        "ranP-ToBeReported-List": [{"ranParameter-ID": 202}, {"ranParameter-ID": 203}]}
    assert (app.wait()["status"], app.wait()["own_handle"]) == ("ok", True)
    du.indicate(request, "20")
    indicate_state(ric, du, request)
    assert "does not decode" in app.wait("indication")["flaw"]
    assert app.wait("indication", 2) == {"kind": "indication", "ids": [4, 0, 1], "ue": "f1ap:1", "flaw": "",
                                         "items": [["f1ap:1", 0, [[202, 2]]]]}
    du.send("RICsubscriptionDeleteRequired", {60: [{"ricRequestID": request["RICrequestID"], "ranFunctionID": RC,
                                                    "cause": {"misc": "unspecified"}}]})
    assert app.wait("event") == {"kind": "event", "ended": True, "own_handle": True}


@FORMS
def test_a_subscription_may_fail_or_be_left_inside_its_callback(ric, du, form):
    app = Caller(ric, du, "policy", form)
    du.answer(du.expect("RICsubscriptionRequest"), "RICsubscriptionFailure", {"Cause": {"misc": "unspecified"}})
    assert app.wait()["status"] == "rejected"
    app = Caller(ric, du, "report", "once", form)
    request = du.admit()
    indicate_state(ric, du, request)
    du.confirm_delete(request)
    assert app.wait("indication")["items"] == [["f1ap:1", 0, [[202, 2]]]]


@pytest.mark.parametrize("answer, decision, target", [("accept", "accept", "19B10"), ("redirect", "accept", "19B20"),
                                                      ("reject", "reject", None)])
def test_an_insert_is_answered(ric, du, answer, decision, target):
    app = Caller(ric, du, "insert", answer)
    request = du.admit()
    assert actions_of(request)[0]["ricActionType"] == "insert"
    assert decode(ric, "EventTrigger", request["RICsubscriptionDetails"]["ricEventTriggerDefinition"]) == {
        "ric-callProcessType-ID": 3, "ric-callProcessBreakpoint-ID": 1}
    handover = real("srsran-test-control-handover.message")
    asked = {"ranP-Requested-List": decode(ric, "ControlMessage", handover)["ranP-List"]}
    header = {"ueID": DU_UE, "ric-InsertStyle-Type": 3, "ric-InsertIndication-ID": 1}
    du.indicate(request, in_format(ric, "IndicationMessage", 5, asked), in_format(ric, "IndicationHeader", 2, header),
                type="insert", call_process_id="000001")
    control = du.expect("RICcontrolRequest")
    assert decode(ric, "ControlHeader", control[22]) == {
        "ueID": DU_UE, "ric-Style-Type": 3, "ric-ControlAction-ID": 1, "ric-ControlDecision": decision}
    assert (control[20], control[23]) == ("000001", handover.replace("19B10", target) if target else "000000")
    du.answer(control, ACK)
    assert app.wait("answer")["status"] == "ok"


def test_a_policy_has_its_action_and_condition(ric, du):
    app = Caller(ric, du, "policy")
    action, = actions_of(du.admit())
    test = {"ranParameter-TestCondition": {"ranP-Choice-comparison": "lessthan"},
            "ranParameter-Value": {"valueInt": -100}}
    assert action["ricActionType"] == "policy"
    assert decode(ric, "ActionDefinition", action["ricActionDefinition"])["ric-PolicyConditions-List"] == [{
        "ric-PolicyAction": {"ric-PolicyAction-ID": 1, "ranParameters-List": [integer(1, 3)]},
        "ric-PolicyConditionDefinition": [{"ranParameter-ID": 9,
                                           "ranParameter-Type": {"ranP-Choice-ElementFalse": test}}]}]
    assert app.wait()["status"] == "ok"


@FORMS
def test_a_query_gives_items_or_says_that_its_outcome_is_bad(ric, du, form):
    app = Caller(ric, du, "query", "one", form)
    request = du.expect("RICqueryRequest")
    only, = decode(ric, "QueryHeader", request["RICqueryHeader"], V5)["associatedUEInfo"]["associatedUEInfo-List"]
    assert only["ueType"]["ueType-Choice-Individual"]["ueID"]["gNB-UEID"]["guami"]["pLMNIdentity"] == PLMN
    assert decode(ric, "QueryDefinition", request["RICqueryDefinition"], V5) == {"ranP-List": [{"ranParameter-ID": 8}]}
    outcome = {"ueInfo-List": [{"ueID": DU_UE, "ranP-List": [integer(8, 42)]}]}
    du.answer(request, "RICqueryResponse", {"RICqueryOutcome": in_format(ric, "QueryOutcome", 2, outcome, schema=V5)})
    assert app.wait()["items"] == [["f1ap:1", 0, [[8, 42]]]]

    app = Caller(ric, du, "query", form)
    du.answer(du.expect("RICqueryRequest"), "RICqueryResponse", {"RICqueryOutcome": "00"})
    assert app.wait()["status"] != "ok" and "query outcome does not decode" in app.wait()["message"]


@pytest.mark.parametrize("kind, name", [("--gnbs", "amf-ngap:1"), ("--enbs", "mme-s1ap:1")])
def test_the_simulator_moves_a_ue_reports_it_and_answers_queries(ric, kind, name):
    sim = Simulator(ric, kind, 1, "--ues", 3)
    node = ric.wait_node(*wait_for(ric.nodes, "the simulated node"))
    app = Caller(ric, node, "move", "wait")
    assert app.wait()["status"] == "ok", app.wait()
    assert (app.wait("indication")["ue"], app.wait("indication")["flaw"]) == (name, "")
    assert [ue.cell for ue in sim.do("radio").ues] == [2, 1, 1]
    assert [dict(values)[3] for _, _, values in Caller(ric, node, "query", "cells").wait()["items"]] == [2, 1]
    absent = Caller(ric, node, "query", "one").wait()
    assert (absent["status"], absent["items"]) == ("ok", [])
