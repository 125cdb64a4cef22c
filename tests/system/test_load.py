"""RIC Service Load Status (E2AP 8.2.8) and Load Update (8.2.9)."""

import pytest

from support.e2ap import items
from support.node import KPM, RC, gnb
from support.waiting import wait_for

NODE_ID = 77
CALM = {"loadStatus": "notoverload", "loadEstimate": 20}
OVERLOAD = {"loadStatus": "overload", "loadEstimate": 99}


def identities(request):
    return {"RICloadMeasurementID": request["RICloadMeasurementID"], "E2nodeLoadMeasurementID": NODE_ID}


def asked_functions(request):
    return [item["ranFunctionID"] for item in items(request[111])] if 111 in request else []


def confirm(node, request, functions=None):
    confirmed = [{"ranFunctionID": number, "ranFunctionLoadConfirm": "true"}
                 for number in functions or asked_functions(request)]
    node.send("RICserviceLoadStatusResponse", identities(request) | {"RANfunctionLoadConfirm-List": confirmed or None})


def agree(ric, node, confirmed=None, **arguments):
    """Returns the node's request and the API's JSON."""
    order = ric.order(node, "load", **arguments)
    request = node.expect("RICserviceLoadStatusRequest")
    confirm(node, request, confirmed)
    return request, order.ends()


def whole(load, function=KPM):
    return {"ranFunctionID": function, "ranFunctionLoadInformation": load}


def report(ric, node, request, *functions):
    node.send("RICserviceLoadUpdate", identities(request) | {"RANfunctionLoad-List": functions})
    ric.settle(node)


@pytest.fixture
def started(ric, node):
    """The request that has started the node's reports."""
    return agree(ric, node)[0]


@pytest.mark.kernel
def test_reports_are_started_and_shown(ric, node):
    assert ric.show(node).load == {"reporting": False, "updated": None, "functions": []}
    request, answer = agree(ric, node, confirmed=[KPM])
    assert (request.ids, request.stream) == ([117, 112, 111, 113], 1)
    assert (request["RegistrationRequest"], request["ReportingPeriodicity"]) == ("start", "ms1000")
    assert [(item["ranFunctionID"], item["ranFunctionLoadRequest"]) for item in items(request[111])] == [
        (KPM, "true"), (RC, "true")]
    assert answer == {"result": "ok", "functions": [KPM]}

    report(ric, node, request, whole(CALM))
    shown = ric.show(node)
    assert (shown.load.reporting, shown.load.functions, shown.overloaded) == (True, [whole(CALM)], False)
    assert shown.load.updated >= shown.since


def test_add_and_stop_name_the_measurement(ric, node):
    first, _ = agree(ric, node, functions=[KPM], period_ms=5000)
    assert (asked_functions(first), first["ReportingPeriodicity"]) == ([KPM], "ms5000")
    added, answer = agree(ric, node, request="add", functions=[RC])
    assert (added["RegistrationRequest"], asked_functions(added), answer.functions) == ("add", [RC], [RC])
    stop, _ = agree(ric, node, request="stop")
    assert (stop["RegistrationRequest"], stop.ids) == ("stop", [117, 105, 112])
    for request in (added, stop):
        assert (request[117], request[105]) == (first[117], NODE_ID)
    assert not ric.show(node).load.reporting


def test_a_single_report_has_no_period(ric, node):
    request, _ = agree(ric, node, period_ms=0)
    assert "ReportingPeriodicity" not in request
    report(ric, node, request, whole(CALM))
    assert ric.show(node).load.functions == [whole(CALM)]
    assert agree(ric, node)[0]["RegistrationRequest"] == "start"


def test_bad_arguments_and_orders_out_of_turn_send_nothing(ric, node):
    for arguments in ({"period_ms": 700}, {"period_ms": "1000"}, {"request": "pause"}, {"functions": KPM},
                      {"functions": [99]}, {"functions": ["2"]}, {"period": 1000}):
        assert ric.order(node, "load", **arguments).response().status == 400, arguments
    for request in ("add", "stop"):
        ric.order(node, "load", request=request).ends(409)
    ric.settle(node)


@pytest.mark.kernel
def test_a_failure_is_passed_on(ric, node):
    order = ric.order(node, "load")
    request = node.expect("RICserviceLoadStatusRequest")
    ric.order(node, "load").ends(409)
    node.send("RICserviceLoadStatusFailure", identities(request) | {"Cause": {"ricService": "ric-resource-limit"}})
    assert order.ends(502).cause.name == "ric-resource-limit"
    assert not ric.show(node).load.reporting
    agree(ric, node)


@pytest.mark.settings({"timers.global_ms": 100})
def test_a_silent_node_times_out(ric, node):
    order = ric.order(node, "load")
    node.expect("RICserviceLoadStatusRequest")
    order.ends(504)
    assert not ric.show(node).load.reporting


@pytest.mark.kernel
def test_an_overloaded_node_gets_no_new_subscriptions_until_it_recovers(ric, node, xapp, started):
    other = ric.node(gnb(2))
    subscription, request = xapp.subscribed(node)
    report(ric, node, started, whole(OVERLOAD), whole(CALM, RC))
    assert {name: each.overloaded for name, each in ric.nodes().items()} == {node.name: True, other.name: False}

    refusal = xapp.subscribe(node, trigger="02").result()
    assert refusal.status == "busy" and "overload" in refusal.message and node.name in refusal.message
    sharer = ric.xapp().subscribe(node)
    sharer.succeeds()
    node.indicate(request, "01")
    assert subscription.indication().message == sharer.indication().message == "01"
    xapp.round_trip(node)
    xapp.subscribed(other)

    report(ric, node, started, whole(CALM), whole(CALM, RC))
    assert not ric.show(node).overloaded
    xapp.subscribed(node, trigger="02")


def test_overload_counts_at_every_level(ric, node, started):
    subscription = {"ricRequestID": {"ricRequestorID": 1, "ricInstanceID": 2}}
    for load, overloaded in ((OVERLOAD, True), (CALM, False), ({"loadEstimate": 100}, False)):
        action = {"ricActionID": 1, "ricActionLoadInformation": load}
        for part in (*({"ricServiceLoadInformation": {f"ricService{service}LoadInformation": load}}
                       for service in ("Report", "Insert", "Control", "Policy", "Query")),
                     {"ricSubscriptionLoad-list": [subscription | {"ricSubscriptionLoadInformation": load}]},
                     {"ricSubscriptionLoad-list": [subscription | {"ricActionLoad-list": [action]}]}):
            report(ric, node, started, {"ranFunctionID": KPM} | part)
            assert ric.show(node).overloaded == overloaded, part


@pytest.mark.parametrize("ending", ["stop", "reset", "setup"])
def test_overload_ends_with_the_reports(ric, node, xapp, started, ending):
    report(ric, node, started, whole(OVERLOAD))
    if ending == "stop":
        agree(ric, node, request="stop")
    elif ending == "reset":
        ric.exchange(node, "reset", "ResetRequest", "ResetResponse")
    else:
        node.set_up()
    shown = ric.show(node)
    assert (shown.overloaded, shown.load.reporting) == (False, False)
    xapp.subscribed(node)


@pytest.mark.settings({"timers.load_ms": 1000})
def test_overload_ends_when_the_report_is_old(ric, node, xapp, started):
    wait_for(lambda: report(ric, node, started, whole(OVERLOAD)) or ric.show(node).overloaded, "the overload")
    wait_for(lambda: not ric.show(node).overloaded, "the report to expire")
    xapp.subscribed(node)


def test_overload_does_not_stick_when_e2mgr_restarts(ric, node, xapp, started):
    report(ric, node, started, whole(OVERLOAD))
    ric.restart("e2mgr")
    assert not ric.wait_node(node).overloaded
    xapp.subscribed(node)


def test_the_v07_profile_starts_reports_unasked(make_ric):
    ric = make_ric({"profile.v07": gnb(1).name})
    ric.start()
    modern, plain = ric.node(gnb(1)), ric.node(gnb(2))
    request = modern.expect("RICserviceLoadStatusRequest")
    confirm(modern, request)
    report(ric, modern, request, whole(CALM))
    assert ric.show(modern).load.functions == [whole(CALM)]
    ric.settle(plain)


def test_the_node_page_shows_each_part(ric, node, started):
    action = {"ricActionID": 5, "ricActionLoadInformation": {"loadEstimate": 7}}
    report(ric, node, started, whole(CALM) | {
        "ricServiceLoadInformation": {"ricServiceQueryLoadInformation": OVERLOAD},
        "ricSubscriptionLoad-list": [{"ricRequestID": {"ricRequestorID": 3, "ricInstanceID": 4},
                                      "ricSubscriptionLoadInformation": CALM, "ricActionLoad-list": [action]}]})
    lines = [" ".join(line.split()) for line in ric.lyric("node", node.name).stdout.splitlines()]
    assert {"Overloaded yes", "Load reports yes"} <= set(lines)
    assert lines[lines.index("Load:") + 2:] == ["2 all notoverload 20", "2 query overload 99",
                                                "2 subscription 3/4 notoverload 20", "2 subscription 3/4 action 5 - 7"]
