"""Clause 10 and Error Indication (8.3.3). The clause numbers in this file are those of 3GPP TS 36.413."""

import time

import pytest
from support.e2ap import Raw, protocol
from support.node import COMPONENT, KPM, function, gnb, same_request
from support.subscriptions import delivers
from support.waiting import wait_for

strict = pytest.mark.settings({"e2.strict": "yes"})

ERROR = "ErrorIndication"
REJECT, NOTIFY = "abstract-syntax-error-reject", "abstract-syntax-error-ignore-and-notify"
FALSELY_CONSTRUCTED = "abstract-syntax-error-falsely-constructed-message"
WRONG_STATE = "message-not-compatible-with-receiver-state"
CRITICALITIES = ("reject", "ignore", "notify")
UNKNOWN_IE = 999
SETUP = [(49, 7), (3, gnb().value), (10, [function(KPM)]), (50, [COMPONENT])]
RESET = [(49, 7), (1, {"misc": "unspecified"})]


def unknown_ie(criticality):
    return UNKNOWN_IE, Raw(b"\x01\x02"), criticality


def unknown_procedure(criticality, outcome=0):
    return bytes([outcome << 5, 200, CRITICALITIES.index(criticality) << 6, 3, 0, 0, 0])


def indication(request):
    return [*same_request(request).items(), (15, 1), (28, "report"), (25, "48"), (26, "4D")]


def expect(node, name, cause):
    message = node.expect(name)
    assert message["Cause"] == {"protocol": cause}
    return message


def procedure_of(error):
    diagnostics = error["CriticalityDiagnostics"]
    return diagnostics["procedureCode"], diagnostics["triggeringMessage"], diagnostics["procedureCriticality"]


def ies_of(message):
    return [(item["iE-ID"], item["iECriticality"], item["typeOfError"])
            for item in message["CriticalityDiagnostics"]["iEsCriticalityDiagnostics"]]


@pytest.mark.kernel
def test_a_transfer_syntax_error_is_indicated_and_harms_nothing(node, xapp):
    """10.2"""
    subscription, request = xapp.subscribed(node)
    whole = protocol().encode("RICindication", indication(request))
    for broken in (whole[:1], whole[:4], whole[:-1]):
        node.send_bytes(broken)
        expect(node, ERROR, "transfer-syntax-error")
    assert delivers(node, request, subscription)


@pytest.mark.kernel
def test_an_unknown_procedure_is_handled_by_its_criticality(node, xapp):
    """10.3.4.1"""
    for outcome, message in enumerate(["initiating-message", "successful-outcome", "unsuccessfull-outcome"]):
        for criticality in CRITICALITIES:
            node.send_bytes(unknown_procedure(criticality, outcome))
        assert procedure_of(expect(node, ERROR, REJECT)) == (200, message, "reject")
        assert procedure_of(expect(node, ERROR, NOTIFY)) == (200, message, "notify")
    xapp.round_trip(node)


def test_an_unknown_type_of_message_is_indicated(node):
    """10.3.4.1A"""
    node.send_bytes(bytes([0x80, 1, 0]))
    assert "protocol" in node.expect(ERROR)["Cause"]


@pytest.mark.parametrize("ies, finding", [(SETUP + [unknown_ie("reject")], (UNKNOWN_IE, "reject", "not-understood")),
                                          (SETUP[:1] + SETUP[2:], (3, "reject", "missing"))])
def test_a_request_is_rejected_by_its_failure_message(ric, ies, finding):
    """10.3.4.2 and 10.3.5"""
    node = ric.connect()
    node.send("E2setupRequest", ies)
    failure = expect(node, "E2setupFailure", REJECT)
    assert (failure["TransactionID"], ies_of(failure)) == (7, [finding])
    assert ric.nodes() == {}
    node.set_up()


def test_a_request_that_lacks_what_its_failure_needs_gets_an_error_indication(ric):
    node = ric.connect()
    node.send("E2setupRequest", SETUP[1:])
    error = expect(node, ERROR, REJECT)
    assert (procedure_of(error), ies_of(error)) == ((1, "initiating-message", "reject"), [(49, "reject", "missing")])


def test_a_request_without_a_failure_message_is_rejected_by_error_indication(node, xapp):
    subscription, request = xapp.subscribed(node)
    node.send("ResetRequest", RESET + [unknown_ie("reject")])
    error = expect(node, ERROR, REJECT)
    assert (error["TransactionID"], procedure_of(error)) == (7, (3, "initiating-message", "reject"))
    assert delivers(node, request, subscription)
    assert subscription.unread() == []


@pytest.mark.kernel
def test_an_unknown_ie_in_an_indication_is_handled_by_its_criticality(node, xapp):
    subscription, request = xapp.subscribed(node)
    for criticality, cause, delivered in [("reject", REJECT, 0), ("notify", NOTIFY, 1), ("ignore", None, 1)]:
        node.send("RICindication", indication(request) + [unknown_ie(criticality)])
        if cause:
            error = expect(node, ERROR, cause)
            assert same_request(error) == same_request(request)
            assert procedure_of(error) == (5, "initiating-message", "ignore")
            assert ies_of(error) == [(UNKNOWN_IE, criticality, "not-understood")]
        xapp.round_trip(node)
        assert [subscription.indication().message for _ in subscription.unread()] == delivered * ["4D"]


def test_every_missing_and_unknown_ie_is_reported(node, xapp):
    _, request = xapp.subscribed(node)
    node.send("RICindication", indication(request)[:4] + [unknown_ie("notify"), (998, Raw(b"\0"), "ignore")])
    assert sorted(ies_of(expect(node, ERROR, REJECT))) == [
        (25, "reject", "missing"), (26, "reject", "missing"), (UNKNOWN_IE, "notify", "not-understood")]


def test_a_missing_ie_that_may_be_ignored_is(node):
    node.send("ResetRequest", RESET[:1])
    assert node.expect("ResetResponse").ids == [49]


@pytest.mark.parametrize("name, ies, response", [("ResetRequest", RESET, "ResetResponse"),
                                                 ("E2RemovalRequest", RESET[:1], "E2RemovalResponse")])
def test_an_ie_to_notify_of_is_reported_in_the_response(node, name, ies, response):
    node.send(name, ies + [unknown_ie("notify")])
    assert ies_of(node.expect(response)) == [(UNKNOWN_IE, "notify", "not-understood")]


def test_an_ie_to_notify_of_is_indicated_if_the_response_has_no_room(ric):
    node = ric.connect()
    node.send("E2setupRequest", SETUP + [unknown_ie("notify")])
    assert ies_of(expect(node, ERROR, NOTIFY)) == [(UNKNOWN_IE, "notify", "not-understood")]
    node.expect("E2setupResponse")


@pytest.mark.parametrize("extra, status, cause", [
    ([unknown_ie("reject")], "bad-answer", None), ([unknown_ie("notify")], "ok", NOTIFY),
    ([unknown_ie("ignore")], "ok", None), ([(5, 3)], "bad-answer", None)], ids=[*CRITICALITIES[::2], "ignore", "twice"])
def test_a_faulty_response_ends_its_procedure_locally(node, xapp, extra, status, cause):
    control = xapp.control(node)
    node.send("RICcontrolAcknowledge", [*same_request(node.expect("RICcontrolRequest")).items(), *extra])
    assert control.result().status == status
    if cause:
        assert procedure_of(expect(node, ERROR, cause)) == (4, "successful-outcome", "reject")
    xapp.round_trip(node)


def test_a_repeated_ie_is_falsely_constructed(ric, node, xapp):
    """10.3.6"""
    subscription, request = xapp.subscribed(node)
    node.send("RICindication", indication(request) + [(26, "4E")])
    expect(node, ERROR, FALSELY_CONSTRUCTED)
    assert delivers(node, request, subscription)
    node.send("E2setupRequest", SETUP[:1] + SETUP)
    expect(node, "E2setupFailure", FALSELY_CONSTRUCTED)


SLOPPY = pytest.mark.parametrize("ies", [SETUP[::-1], [(49, 7, "ignore")] + SETUP[1:]], ids=["order", "criticality"])


@SLOPPY
def test_wrong_order_and_criticality_are_accepted(ric, ies):
    node = ric.connect()
    node.send("E2setupRequest", ies, criticality="ignore")
    node.expect("E2setupResponse")


@strict
@SLOPPY
def test_strict_refuses_wrong_order_and_criticality(ric, ies):
    node = ric.connect()
    node.send("E2setupRequest", ies)
    expect(node, "E2setupFailure", FALSELY_CONSTRUCTED)
    node.send("E2setupRequest", SETUP + [unknown_ie("ignore")])
    node.expect("E2setupResponse")


@strict
def test_strict_refuses_a_procedures_wrong_criticality(ric):
    node = ric.connect()
    node.send("E2setupRequest", SETUP, criticality="ignore")
    expect(node, "E2setupFailure", FALSELY_CONSTRUCTED)


@pytest.mark.parametrize("accepted", [True, pytest.param(False, marks=strict)])
def test_indications_and_responses_out_of_order(node, xapp, accepted):
    subscription, request = xapp.subscribed(node)
    node.send("RICindication", indication(request)[::-1])
    if not accepted:
        expect(node, ERROR, FALSELY_CONSTRUCTED)
    control = xapp.control(node)
    node.send("RICcontrolAcknowledge", [*same_request(node.expect("RICcontrolRequest")).items()][::-1])
    assert control.result().status == ("ok" if accepted else "bad-answer")
    assert len(subscription.unread()) == accepted


@pytest.mark.kernel
def test_a_first_message_that_is_not_a_setup_is_a_logical_error(ric):
    """10.4"""
    node = ric.connect()
    node.send("ResetRequest", RESET)
    assert procedure_of(expect(node, ERROR, WRONG_STATE))[:2] == (3, "initiating-message")
    node.send("RICserviceUpdate", {49: 8, 10: [function(KPM)]})
    assert expect(node, "RICserviceUpdateFailure", WRONG_STATE)["TransactionID"] == 8
    node.set_up()


def test_a_message_that_only_a_ric_sends_is_a_logical_error(node):
    node.send("RICserviceQuery", {49: 8})
    assert procedure_of(expect(node, ERROR, WRONG_STATE))[0] == 6
    node.send("RICsubscriptionDeleteRequest", {29: {"ricRequestorID": 1, "ricInstanceID": 1}, 5: KPM})
    expect(node, "RICsubscriptionDeleteFailure", WRONG_STATE)


def test_a_response_that_nothing_awaits_is_not_answered(node, xapp):
    for number in (9, 60000):
        stray = {"RICrequestID": {"ricRequestorID": number, "ricInstanceID": number}, "RANfunctionID": KPM}
        for name in ("RICcontrolAcknowledge", "RICsubscriptionDeleteResponse", "RICsubscriptionModificationResponse"):
            node.send(name, stray)
    node.send("ResetResponse", {49: 8})
    xapp.subscribed(node)
    xapp.round_trip(node)


@pytest.mark.parametrize("place", ["IE", "diagnostics"])
@pytest.mark.parametrize("start", ["control", "query", "subscribe"])
def test_an_error_indication_ends_the_request_that_it_names_and_no_other(node, xapp, start, place):
    bystander = xapp.control(node)
    untouched = node.expect("RICcontrolRequest")
    call = getattr(xapp, start)(node)
    named = node.receive()["RICrequestID"]
    cause = {"protocol": "semantic-error"}
    node.send(ERROR, {29: named, 1: cause} if place == "IE" else {1: cause, 2: {"ricRequestorID": named}})
    result = call.result()
    assert (result.status, result.cause.name) == ("rejected", "semantic-error")
    node.answer(untouched, "RICcontrolAcknowledge")
    bystander.succeeds()


def test_an_error_indication_ends_the_transaction_that_it_names(ric, node):
    pending = ric.order(node, "reset")
    node.send(ERROR, {49: node.expect("ResetRequest")[49], 1: {"protocol": "semantic-error"}})
    assert pending.ends(502).cause.name == "semantic-error"


@pytest.mark.parametrize("mode", ["lenient", pytest.param("strict", marks=strict)])
def test_an_error_indication_is_never_answered_with_another(ric, xapp, mode):
    """10.5"""
    cause = (1, {"protocol": "unspecified"})

    def complain():
        for ies in ([], [cause], [cause, cause], [cause, (49, 1)], [unknown_ie("reject")], [unknown_ie("notify")]):
            node.send(ERROR, ies)
        node.send_bytes(protocol().encode(ERROR, [cause])[:-1])

    node = ric.connect()
    complain()
    node.set_up()
    xapp.wait_node(node)
    complain()
    xapp.round_trip(node)


def test_error_indications_are_limited_per_association_and_failures_are_not(ric, node):
    other = ric.node(gnb(2))
    began = time.monotonic()
    for _ in range(200):
        node.send_bytes(unknown_procedure("reject"))
    node.send("E2setupRequest", SETUP[:1])
    count = 0
    while (message := node.receive()).name == ERROR:
        count += 1
    assert message.name == "E2setupFailure"
    assert 20 <= count <= 21 + 10 * (time.monotonic() - began)
    other.send_bytes(unknown_procedure("reject"))
    other.expect(ERROR)

    def answered_again():
        node.send_bytes(unknown_procedure("reject"))
        return node.unread()

    assert wait_for(answered_again)[0].name == ERROR
