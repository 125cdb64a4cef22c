"""RIC Assistance, Assistance Indication and Assistance Halt (8.2.11 to 8.2.13)."""

import pytest
from support.node import gnb

pytestmark = pytest.mark.settings({"timers.assist_ms": 60000})

RESPONSE, FAILURE, INDICATION = (f"RICassistance{kind}" for kind in ("Response", "Failure", "Indication"))
HEADER, OUTCOME, SN = 127, 129, 130
ENDLESS = -1


def request_id(number):
    """The node chooses it, so its halves need not be equal as in the RIC's own."""
    return {"ricRequestorID": 0, "ricInstanceID": number}


def ask(node, number=1, header="A0", updates=None):
    node.send("RICassistanceRequest", {29: request_id(number), HEADER: header, 128: "A1",
                                       131: None if updates is None else "true",
                                       132: None if updates == ENDLESS else updates})


def expect(node, name, number=1):
    message = node.expect(name)
    assert message[29] == request_id(number)
    return message


def halt(node, number=1):
    node.send("RICassistanceHalt", {29: request_id(number)})


def begun(node, provider, updates, number=1):
    """A request that has had its response."""
    ask(node, number, updates=updates)
    request = provider.next("request")
    assert request.updates == updates
    assert provider.app.assist(request).status == "ok"
    expect(node, RESPONSE, number)
    return request


@pytest.mark.kernel
@pytest.mark.parametrize("wait", [False, True])
def test_a_provider_answers_a_request_once(node, xapp, wait):
    provider = xapp.provide(wait=wait)
    ask(node)
    request = provider.next("request")
    assert (request.node, request.provider) == (node.name, provider.handle)
    assert (request.header, request.message, request.updates) == ("A0", "A1", 0)
    assert xapp.assist(request, "B0", "B1").status == "ok"
    response = expect(node, RESPONSE)
    assert (response[HEADER], response[OUTCOME]) == ("B0", "B1")
    assert xapp.assist(request).status == "cancelled"
    xapp.round_trip(node)
    assert provider.unread() == []
    begun(node, provider, 0)


@pytest.mark.kernel
def test_with_no_provider_the_node_gets_a_failure_at_once(node):
    ask(node)
    assert "Cause" in expect(node, FAILURE)


def test_a_refusal_carries_the_providers_cause(node, xapp):
    provider = xapp.provide()
    for given, sent in [({"group": "misc", "value": 2}, {"misc": "om-intervention"}),
                        ({"group": "serviceLayer", "service_layer": "5E"},
                         {"serviceLayer": {"serviceLayerCause": "5E"}}), (None, None)]:
        ask(node)
        request = provider.next("request")
        assert xapp.refuse_assistance(request, given).status == "ok"
        assert sent in (expect(node, FAILURE)["Cause"], None)
        assert xapp.assist(request).status == "cancelled"


def test_a_cause_that_does_not_exist_is_invalid_and_the_request_stays_open(node, xapp):
    provider = xapp.provide()
    ask(node)
    request = provider.next("request")
    for cause in ({"group": "misc", "value": 99}, {"group": 42}):
        assert xapp.refuse_assistance(request, cause).status == "invalid"
    xapp.assist(request)
    expect(node, RESPONSE)


@pytest.mark.settings({"timers.assist_ms": 100})
def test_a_silent_provider_is_answered_for(node, xapp):
    provider = xapp.provide()
    ask(node)
    request = provider.next("request")
    expect(node, FAILURE)
    end = provider.next("end")
    assert (end.id, end.why.status) == (request.id, "timeout")
    assert xapp.assist(request).status == "cancelled"
    xapp.round_trip(node)


@pytest.mark.settings({"e2.max_message": 4096})
def test_a_response_that_is_too_large_is_invalid_and_the_request_stays_open(node, xapp):
    provider = xapp.provide()
    ask(node)
    request = provider.next("request")
    assert xapp.assist(request, outcome=5000 * "B1").status == "invalid"
    xapp.assist(request)
    expect(node, RESPONSE)


@pytest.mark.kernel
def test_a_counted_series_ends_at_its_number(node, xapp):
    request = begun(node, xapp.provide(), 3)
    assert [xapp.assist(request, outcome=f"{n:02X}").status for n in range(4)] == ["ok", "ok", "ok", "cancelled"]
    updates = [expect(node, INDICATION) for _ in range(3)]
    assert [(update[SN], update[HEADER], update[OUTCOME]) for update in updates] == [
        (1, "B0", "00"), (2, "B0", "01"), (3, "B0", "02")]
    xapp.round_trip(node)


def test_a_number_without_the_update_ie_asks_for_no_updates(node, xapp):
    provider = xapp.provide()
    node.send("RICassistanceRequest", {29: request_id(1), HEADER: "A0", 128: "A1", 132: 5})
    assert provider.next("request").updates == 0


@pytest.mark.kernel
def test_an_open_series_goes_on_until_its_own_halt(ric, node, xapp):
    provider = xapp.provide()
    halted, going = begun(node, provider, ENDLESS, 1), begun(node, provider, ENDLESS, 2)
    halt(node, 9)
    halt(other := ric.node(gnb(2)), 2)
    xapp.round_trip(other)
    for number in range(1, 21):
        xapp.assist(halted)
        assert expect(node, INDICATION, 1)[SN] == number
    halt(node, 1)
    end = provider.next("end")
    assert (end.id, end.why.status) == (halted.id, "cancelled")
    assert (xapp.assist(halted).status, xapp.assist(going).status) == ("cancelled", "ok")
    assert expect(node, INDICATION, 2)[SN] == 1


def test_an_update_that_crosses_the_halt_is_not_sent(node, xapp):
    request = begun(node, xapp.provide(), ENDLESS)
    xapp.ask("dispatching", on=False)
    halt(node)
    node.send("RICserviceQuery", {"TransactionID": 1})
    node.expect("ErrorIndication")
    xapp.assist(request)
    xapp.ask("dispatching", on=True)
    xapp.round_trip(node)


def test_a_duplicate_id_fails_and_the_first_request_goes_on(node, xapp):
    provider = xapp.provide()
    request = begun(node, provider, ENDLESS)
    ask(node)
    assert expect(node, FAILURE)["Cause"] == {"ricRequest": "duplicate-ric-request-id"}
    xapp.assist(request)
    expect(node, INDICATION)
    assert provider.unread() == []


def test_the_longest_prefix_wins_then_the_oldest_among_those_for_the_node(ric, node, xapp):
    xapp.provide(nodes="enb*", header_prefix="A0B0C0")
    short, _ = xapp.provide(header_prefix="A0"), xapp.provide(header_prefix="A0")
    long = ric.xapp().provide(nodes="enb*,gnb_*", header_prefix="A0B0")
    for number, (header, provider) in enumerate([("A0B0C0", long), ("A0B1", short), ("A0", short)]):
        ask(node, number, header)
        assert provider.next("request").header == header
    ask(node, 7, "FF")
    expect(node, FAILURE, 7)


@pytest.mark.parametrize("how", ["unprovide", "close", "kill"])
def test_a_provider_that_leaves_fails_what_awaits_a_response(node, xapp, how):
    provider = xapp.provide()
    begun(node, provider, ENDLESS, 1)
    ask(node, 2)
    provider.next("request")
    {"unprovide": provider.unprovide, "close": xapp.close, "kill": xapp.process.kill}[how]()
    expect(node, FAILURE, 2)
    ask(node, 3)
    expect(node, FAILURE, 3)


@pytest.mark.parametrize("how", ["abort", "reset", "error"])
def test_the_provider_hears_when_the_node_has_dropped_the_request(node, xapp, how):
    provider = xapp.provide()
    request = begun(node, provider, ENDLESS)
    cause = {"misc": "unspecified"}
    {"abort": node.link.abort, "reset": lambda: node.send("ResetRequest", {"TransactionID": 2, "Cause": cause}),
     "error": lambda: node.send("ErrorIndication", {29: request_id(1), "Cause": cause})}[how]()
    end = provider.next("end")
    assert (end.id, end.why.status) == (request.id, "rejected" if how == "error" else "node-down")
    assert xapp.assist(request).status == "cancelled"


def test_the_role_outlives_e2term(ric, node, xapp):
    provider = xapp.provide()
    old = begun(node, provider, ENDLESS)
    ric.restart("e2term")
    assert provider.next("end").id == old.id
    node = ric.node()
    xapp.wait_connected()
    xapp.round_trip(node)
    assert begun(node, provider, ENDLESS).id != old.id
    assert xapp.assist(old).status == "cancelled"
