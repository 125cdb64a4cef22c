"""What operators see and do over REST: functions, controls, subscriptions, xApps, claims, metrics and logs."""

import json
import re
import subprocess

import jsonschema
import pytest

from support import openapi
from support.node import KPM, RC, actions_of, function, gnb, same_request
from support.rest import metrics, problem
from support.waiting import wait_for
from support.xapp import action
from test_state_control import confirm

CAUSE = {"Cause": {"ricRequest": "action-not-supported"}}


def wish(node, /, **changes):
    return {"node": node.name, "function": KPM, "trigger": "7E", "actions": [action()]} | changes


def create(ric, node, **changes):
    order = ric.send_http("POST", "/v1/subscriptions", wish(node, **changes))
    request = node.admit()
    response = order.response()
    assert (response.status, response.headers["Location"]) == (201, f"/v1/subscriptions/{response.json.id}")
    return response.headers["Location"], request


def test_the_document_is_served_and_its_check_bites(ric):
    served = ric.get("/v1/openapi.json")
    assert served["info"].pop("version") == ric.get("/v1/health/api").release
    assert served == openapi.DOCUMENT
    for kind, name in re.findall(r'"#/components/(\w+)/(\w+)"', json.dumps(served)):
        assert name in served["components"][kind]
    for schema in served["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)

    real = ric.http("GET", "/v1/stats")
    for body in ({}, real.json | {"colour": 1}, real.json | {"sent": "1"}):
        with pytest.raises(AssertionError, match="differs"):
            openapi.check("GET", "/v1/stats", real._replace(body=json.dumps(body)))
    with pytest.raises(AssertionError, match="is not in"):
        openapi.check("GET", "/v1/stats", real._replace(status=201))


def test_functions_are_decoded_and_nodes_filtered(ric):
    ric.simulator("--gnbs", 1)
    simulated, = wait_for(lambda: ric.get("/v1/nodes"), "the simulated node")
    models = {each.model: each.decoded for each in ric.show(simulated).functions if each.model}
    assert (models["kpm"].name, models["rc"].name, models["rc"].version) == ("ORAN-E2SM-KPM", "ORAN-E2SM-RC", 1)
    assert models["kpm"].styles[0].style == 1 and "DRB.UEThpDl" in models["kpm"].styles[0].metrics
    quota, = (each for each in models["rc"].styles if (each.service, each.style) == ("control", 2))
    assert quota.action == 6 and quota.parameters[0].members

    du = ric.node(gnb(9, du=1), functions=[function(70, oid="1.3.6.1.4.1.53148.1.2.2.2"), function(71, oid="1.2")])
    broken, unknown = ric.show(du).functions
    assert broken.model == "kpm" and "does not decode" in broken.decode_error and "decoded" not in broken
    assert unknown.model is None and unknown.keys().isdisjoint({"decoded", "decode_error"})
    wait_for(lambda: (counters := ric.show(du).counters) and counters.sent == 1, "the setup to be counted")
    du.link.abort()
    ric.wait_node(du, connected=False)
    assert ric.show(du).counters is None

    for query, names in {"state=connected": [simulated], "state=disconnected": [du], "type=gnb-*": [du],
                         "function=70": [du], "name=x,gnb_*": [simulated], "function=70&type=gnb": []}.items():
        assert [each.name for each in ric.get(f"/v1/nodes?{query}")] == [each.name for each in names], query
    for query in ("state=up", "state=*", "function=4096"):
        problem(ric.http("GET", f"/v1/nodes?{query}"), 400)


def test_control_and_query(ric, node):
    control = {"function": RC, "header": "0xc0 0x01", "message": "c1:C2"}
    for changes, words in (({"function": "3"}, "function does not fit"), ({"function": 2 ** 32 + RC}, "0 to 4095"),
                           ({"header": "abc"}, "header is not hex"), ({"timeout_ms": -1}, "timeout_ms"),
                           ({"ack": 1}, "ack does not fit"), ({"colour": 1}, "colour")):
        assert words in ric.order(node, "control", **control | changes).ends(400).detail
    assert ric.get("/v1/xapps") == [], "the API became an xApp with no need"

    orders = [ric.order(node, "control", **control, call_process_id="ca11") for _ in range(3)]
    for _ in orders:
        request = node.expect("RICcontrolRequest")
        assert [request[ie] for ie in (5, 20, 22, 23, 21)] == [RC, "CA11", "C001", "C1C2", "ack"]
        node.answer(request, "RICcontrolAcknowledge", {"RICcontrolOutcome": "0C"})
    assert [order.ends() for order in orders] == [{"result": "ok", "outcome": "0C"}] * 3

    order = ric.order(node, "control", **control)
    node.answer(node.expect("RICcontrolRequest"), "RICcontrolFailure", CAUSE | {"RICcontrolOutcome": "0D"})
    failed = order.ends(502)
    assert (failed.cause, failed.outcome) == ({"group": "ricRequest", "name": "action-not-supported"}, "0D")
    assert ric.order(node, "control", **control, ack=False).ends() == {"result": "ok"}
    assert node.expect("RICcontrolRequest")[21] == "noAck"
    assert ric.order(node, "control", **control, timeout_ms=1).ends(504).result == "timeout"
    node.expect("RICcontrolRequest")
    node.expect("ErrorIndication")
    assert ric.order(node, "control", **control | {"function": 9}).ends(404).result == "unknown-function"
    assert node.name in ric.order(node.name + "0", "control", **control).ends(404).detail
    stats = ric.get("/v1/stats")
    assert (stats.controls, stats.sent, stats.received, stats.indications) == (6, 8, 5, 0)

    query = {"function": KPM, "header": "a0", "definition": "a1"}
    order = ric.order(node, "query", **query)
    request = node.expect("RICqueryRequest")
    assert [request[ie] for ie in (5, 95, 96)] == [KPM, "A0", "A1"]
    node.answer(request, "RICqueryResponse", {"RICqueryOutcome": "0E"})
    assert order.ends().outcome == "0E"

    order = ric.order(node, "query", **query)
    node.expect("RICqueryRequest")
    ric.kill("e2term")
    assert order.ends(503).daemon == "e2term"
    for response in (ric.order(node, "query", **query).response(), ric.http("GET", "/v1/stats"),
                     ric.http("GET", "/v1/claims"), ric.http("GET", f"/v1/nodes/{node.name}/kpm")):
        assert problem(response, 503).daemon == "e2term"
    assert ric.show(node).counters is None
    assert ric.get("/v1/xapps/lyric-api").channel is None


def test_an_operators_subscription_from_creation_to_deletion(ric, node):
    path, request = create(ric, node, trigger="0x7e", actions=[action(1), action(2, definition="be ef")])
    assert [each["ricActionDefinition"] for each in actions_of(request)] == ["AD", "BEEF"]
    node.indicate(request, "0102")
    wait_for(lambda: ric.get(path).counters == {"indications": 1, "bytes": 3, "dropped": 0}, "the counters")
    shown = ric.get(path)
    assert (shown.state, shown.operator, shown.xapps, shown.last_failure) == ("active", True, [], None)
    again = wish(node, function=float(KPM), actions=[action(1.0, " Report "), action(2, definition="BEEF")])
    assert ric.send_http("POST", "/v1/subscriptions", again).ends(200).id == shown.id

    for verb, body, state in (("suspend", None, "suspended"), ("resume", {"actions": [2]}, "active")):
        order = ric.send_http("POST", f"{path}/{verb}", body)
        confirm(node, node.expect("RICsubscriptionStateControlRequest"))
        assert order.ends().state == state
    assert [each.suspended for each in ric.get(path).actions] == [True, False]
    problem(ric.http("POST", f"{path}/suspend", {"actions": [3]}), 400)
    order = ric.send_http("POST", f"{path}/resume")
    confirm(node, node.expect("RICsubscriptionStateControlRequest"))
    assert [each.suspended for each in order.ends().actions] == [False, False]

    order = ric.send_http("PATCH", path, {"trigger": "7F"})
    node.answer(node.expect("RICsubscriptionModificationRequest"), "RICsubscriptionModificationFailure", CAUSE)
    assert order.ends(502).cause.name == "action-not-supported" and ric.get(path).trigger == "7E"
    order = ric.send_http("PATCH", path, {"trigger": "7F"})
    node.answer(node.expect("RICsubscriptionModificationRequest"), "RICsubscriptionModificationResponse")
    assert (order.ends().trigger, ric.get(path).trigger) == ("7F", "7F")

    order = ric.send_http("DELETE", path)
    node.confirm_delete(request)
    assert order.ends() == {"result": "ok", "remains": False}
    for method, rest in (("GET", ""), ("PATCH", ""), ("DELETE", ""), ("POST", "/resume"), ("GET", "/indications")):
        assert "no subscription" in problem(ric.http(method, path + rest), 404).detail


def test_an_operators_subscription_outlasts_restarts_and_leases(make_ric):
    ric = make_ric({"xapp.lease_ms": 100})
    ric.start()
    path, _ = create(ric, ric.node())
    ric.restart()
    assert ric.get(path).state == "waiting"
    ric.xapp().wait_timer(300)
    ric.node().admit()
    wait_for(lambda: ric.get(path).state == "active", "the subscription's return")


def test_a_subscription_that_cannot_be_made_leaves_nothing(ric, node):
    for changes, status, words in (({"node": node.name + "0"}, 404, node.name), ({"function": 9}, 404, "function 9"),
                                   ({"function": 2.5}, 400, "function does not fit"),
                                   ({"trigger": "xy"}, 400, "trigger is not hex"), ({"actions": []}, 400, "1 to 16"),
                                   ({"actions": [action(type="reports")]}, 400, "actions[0]: type"),
                                   ({"actions": [action(), action()]}, 400, "action"), ({"end_us": 1}, 400, "end")):
        assert words in problem(ric.http("POST", "/v1/subscriptions", wish(node, **changes)), status).detail
    order = ric.send_http("POST", "/v1/subscriptions", wish(node))
    node.answer(node.expect("RICsubscriptionRequest"), "RICsubscriptionFailure", CAUSE)
    assert order.ends(502).cause.name == "action-not-supported"
    order = ric.send_http("POST", "/v1/subscriptions", wish(node))
    node.expect("RICsubscriptionRequest")
    node.link.abort()
    assert order.ends(409).result == "node-down"
    assert ric.subscriptions() == []


def test_a_subscription_that_is_shared_with_an_xapp(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    shared = ric.send_http("POST", "/v1/subscriptions", wish(node)).ends(201)
    assert shared.operator and [each.name for each in shared.xapps] == [xapp.name]
    for query, count in {f"node={node.name}": 1, "node=x*": 0, "xapp=puppet*": 1, "xapp=x": 0, "state=active": 1,
                         "state=failing": 0, f"function={KPM}": 1, f"function={RC}": 0}.items():
        assert len(ric.get(f"/v1/subscriptions?{query}")) == count, query

    path = f"/v1/subscriptions/{shared.id}"
    order = ric.send_http("PATCH", path, {"trigger": "7F"})
    own = node.admit()
    moved = order.ends()
    assert moved.id != shared.id and (moved.trigger, moved.xapps) == ("7F", []) and not ric.get(path).operator
    assert same_request(own) != same_request(request)
    ric.send_http("POST", "/v1/subscriptions", wish(node)).ends(201)
    assert ric.send_http("DELETE", path).ends().remains

    for method, rest in (("PATCH", ""), ("POST", "/suspend")):
        assert xapp.name in problem(ric.http(method, path + rest), 409).detail
    assert not ric.send_http("DELETE", path).ends().remains
    node.confirm_delete(request)
    assert "operator" in subscription.event("ended").detail.message


def test_xapps_their_claims_and_eviction(ric, node):
    first, second, _ = ric.xapp("first"), ric.xapp("twin"), ric.xapp("twin")
    _, request = first.subscribed(node)
    for app in (first, second):
        app.control(node, no_ack=True, resource=app.name, priority=4, hold_ms=600000).succeeds()
        node.expect("RICcontrolRequest")
    assert [each.name for each in ric.get("/v1/xapps?name=t*")] == ["twin", "twin"]
    listed, = ric.get("/v1/xapps?limit=1")
    shown = ric.get(f"/v1/xapps/{listed.id}")
    assert (shown.name, shown.subscription_ids) == ("first", [ric.subscriptions()[0].id])
    assert (shown.channel.xapp, shown.channel.claims) == ("first", 1)
    assert [(each.node, each.resource, each.priority) for each in shown.claims] == [(node.name, "first", 4)]
    for query, holders in {"": ["first", "twin"], "xapp=twin": ["twin"], f"xapp={shown.tag}": ["first"],
                           "node=x": [], "limit=1": ["first"]}.items():
        assert [each.xapp for each in ric.get(f"/v1/claims?{query}")] == holders
    assert "2 xApps" in problem(ric.http("DELETE", "/v1/xapps/twin"), 409).detail
    assert "did you mean first?" in problem(ric.http("GET", "/v1/xapps/firs"), 404).detail

    assert ric.send_http("DELETE", "/v1/xapps/first").ends() == {"result": "ok"}
    node.confirm_delete(request)
    assert first.process.wait() and "evicted" in first.process.log
    wait_for(lambda: [each.xapp for each in ric.get("/v1/claims")] == ["twin"], "its claim to go")
    assert [each.name for each in ric.get("/v1/xapps")] == ["twin", "twin"]


def test_metrics(ric, node, xapp):
    def use(target):
        _, request = xapp.subscribed(target)
        target.indicate(request)
        xapp.round_trip(target)
        ric.show(target)
        problem(ric.http("GET", f"/v1/{target.name}"), 404)

    use(node)
    metrics(ric)
    before = metrics(ric)
    for number in range(2, 6):
        use(ric.node(gnb(number)))
    after = metrics(ric)
    assert after.keys() == before.keys()
    expected = {'lyric_nodes{state="connected"}': 5, 'lyric_subscriptions{state="active"}': 5,
                'lyric_e2_messages_total{direction="in",procedure="RICindication",outcome="initiating"}': 5,
                'lyric_request_duration_seconds_bucket{procedure="RICquery",le="+Inf"}': 5,
                'lyric_subscription_duration_seconds_count{procedure="RICsubscription"}': 5,
                'lyric_api_requests_total{method="GET",route="/v1/nodes/{name}",code="200"}': 5,
                'lyric_api_requests_total{method="none",route="none",code="404"}': 5,
                'lyric_daemon_up{daemon="submgr"}': 1}
    assert {series: after.get(series) for series in expected} == expected
    check = subprocess.run(["promtool", "check", "metrics"], input=ric.http("GET", "/metrics").body,
                           capture_output=True)
    assert (check.returncode, check.stdout + check.stderr) == (0, b"")

    ric.kill("submgr")
    left = metrics(ric)
    assert (left['lyric_daemon_up{daemon="submgr"}'], left['lyric_nodes{state="connected"}']) == (0, 5)
    assert 'lyric_subscriptions{state="active"}' not in left


@pytest.mark.settings({"log.format": "json"})
def test_logs_in_json_give_reasons_and_are_limited(ric, node):
    def lines(daemon):
        return ric.daemons[daemon].json_lines()

    assert all(line["program"] == name for name in ric.daemons for line in lines(name))
    wait_for(lambda: any(line["subject"] == node.name and "connected" in line["message"] for line in lines("e2mgr")))
    reason = ric.order(node, "reset", cause='"\\\n\x1b').ends(400).detail
    assert {key: lines("api")[-1][key] for key in ("level", "subject", "message")} == {
        "level": "info", "subject": node.name,
        "message": f"refused POST /v1/nodes/{node.name}/reset from 127.0.0.1 with 400: {reason}"}

    def flood():
        sent.extend(ric.http("GET", "/v0") for _ in range(20))
        return len(told()) < len(sent)

    def told():
        return [line for line in lines("api") if "/v0" in line["message"]]

    def is_all_accounted_for():
        sent.append(ric.http("GET", "/v0"))
        return sum(1 + line.get("suppressed", 0) for line in told()) == len(sent)

    sent = []
    wait_for(flood, "lines to be suppressed")
    ric.http("GET", "/v1/nodes", None, {"Host": "ric.example"})
    assert lines("api")[-1]["level"] == "warning" and "ric.example" in lines("api")[-1]["message"]
    wait_for(is_all_accounted_for, "the count of suppressed lines")
