"""The SDK's KPM layer and the monitor, against the simulator and against real nodes' bytes."""

import signal

import pytest
from support import e2ap
from support.environment import ROOT, real
from support.kpm import FLEXRIC, KPM_OID, SRSRAN, Subscriber, encode, indicate_srsran, real_node, simulated_gnb
from support.node import KPM, actions_of, function, gnb
from support.waiting import wait_for

THROUGHPUT = "DRB.UEThpDl,DRB.UEThpUl"


def distinct(report, field):
    return {sample[field] for sample in report["samples"]}


def test_the_monitor_is_at_most_40_lines():
    assert len((ROOT / "xapp-sdk/examples/kpm_monitor.c").read_text().splitlines()) <= 40


def test_the_monitor_starts_first_prints_measurements_and_stops_on_ctrl_c(idle_ric):
    monitor = idle_ric.spawn("monitor", "examples/kpm_monitor")
    idle_ric.start()
    monitor.wait_log(rf"^{simulated_gnb(idle_ric)} .* DRB\.UEThpDl +\d+\.\d\d$")
    monitor.stop(signal.SIGINT)
    wait_for(lambda: not idle_ric.subscriptions(), "its subscription to go")


@pytest.mark.parametrize("style, message_format, ues", [(1, 1, 0), (3, 2, 4), (4, 3, 4)])
def test_styles_give_flat_samples(ric, style, message_format, ues):
    app = Subscriber(ric, nodes=simulated_gnb(ric), metrics=THROUGHPUT, style=style, period_ms=100, granularity_ms=50)
    report = app.wait("report")
    assert (report["format"], report["flaw"]) == (message_format, "")
    assert distinct(report, "metric") == set(THROUGHPUT.split(","))
    assert len(distinct(report, "ue") - {""}) == ues
    assert distinct(report, "time") == {report["start"], report["start"] + 50000}
    assert len(report["samples"]) == 2 * 2 * max(ues, 1)


@pytest.mark.parametrize("count, style", [(1, 2), (2, 5)])
def test_ues_of_a_report_can_be_named_in_a_request(ric, count, style):
    app = Subscriber(ric, nodes=simulated_gnb(ric), metrics="DRB.UEThpDl", style=4, period_ms=50, follow=count)
    app.wait("subscribed", style=style)
    first, second = app.wait("report"), app.wait("report", 2)
    assert distinct(second, "ue") == {sample["ue"] for sample in first["samples"][:count]}
    wait_for(lambda: len(ric.subscriptions()) == 1, "the first subscription to go")


def test_samples_carry_their_labels_and_cell(ric):
    name = simulated_gnb(ric)
    cell = int(name.rsplit("_", 1)[1], 16) << 14 | 1
    report = Subscriber(ric, metrics="DRB.UEThpDl", labels="sst=1; sst=2,5qi=9", cell=cell, period_ms=50).wait("report")
    assert [(sample["labels"], sample["cell"]) for sample in report["samples"]] == [("sst=1", cell),
                                                                                    ("sst=2,5qi=9", cell)]


def test_flexric_is_asked_as_its_own_ric_asks(ric):
    setup, theirs, indication = map(e2ap.captured, ("E2SetupRequest-1", "RICsubscriptionRequest-1", "RICindication-1"))
    node = ric.node(functions=e2ap.items(setup["RANfunctionsAdded"]))
    app = Subscriber(ric)
    ours = node.admit()
    assert [action["ricActionDefinition"] for action in actions_of(ours)] == [
        action["ricActionDefinition"] for action in actions_of(theirs)]
    node.indicate(ours, indication["RICindicationMessage"], indication["RICindicationHeader"])
    assert len(distinct(app.wait("report"), "metric")) == 7


def test_mistakes_about_a_named_node_fail_at_once(ric):
    node = real_node(ric, SRSRAN)
    call = Subscriber(ric, nodes=node.name + "x").call
    assert not call["ok"] and f"did you mean {node.name}?" in call["message"]
    call = Subscriber(ric, nodes=node.name, metrics="DRB.UEThpUl,DRB.UEThpDL").call
    assert call["message"] == (f"{node.name} does not offer DRB.UEThpDL (did you mean DRB.UEThpDl?); "
                               f"see `lyric node {node.name}`")
    assert not call["ok"] and not node.unread()


def test_a_pattern_takes_later_nodes_with_the_metrics_that_each_has(ric):
    srsran = real_node(ric, SRSRAN)
    app = Subscriber(ric, nodes="gnb_*", metrics="DRB.UEThpDl,RRU.PrbAvailDl")
    without_kpm = ric.node(gnb(2))
    flexric = real_node(ric, FLEXRIC, 3)
    radisys = real_node(ric, "radisys-setup-request.kpm", 4)
    srsran.admit()
    flexric.admit()
    assert "2 metrics in style 1" in app.wait("subscribed", node=srsran.name)["message"]
    assert "1 metric in style 4" in app.wait("subscribed", node=flexric.name)["message"]
    assert "RRU.PrbAvailDl" in app.wait("missing", node=flexric.name)["message"]
    assert "does not decode" in app.wait("failed", node=radisys.name)["message"]
    assert without_kpm.name not in app.process.log


def test_a_report_that_does_not_decode_is_told_and_the_next_arrives(ric):
    node = real_node(ric, SRSRAN)
    app = Subscriber(ric)
    subscription = node.admit()
    node.indicate(subscription, real("srsran-kpm-indication-format3")[:40])
    indicate_srsran(node, subscription)
    assert node.name in app.wait("bad-report")["message"]
    assert distinct(app.wait("report"), "ue") == {"f1ap:0"}


def test_a_node_that_refused_is_asked_again_when_it_returns(ric):
    node = real_node(ric, SRSRAN)
    app = Subscriber(ric)
    node.answer(node.expect("RICsubscriptionRequest"), "RICsubscriptionFailure", {"Cause": {"misc": "unspecified"}})
    assert app.wait("failed")["cause"] == "unspecified"
    node.link.abort()
    ric.wait_node(node, connected=False)
    real_node(ric, SRSRAN).admit()
    app.wait("subscribed")


def test_a_node_that_refused_is_asked_again_though_it_stays(ric):
    node = real_node(ric, SRSRAN)
    app = Subscriber(ric)
    node.answer(node.expect("RICsubscriptionRequest"), "RICsubscriptionFailure", {"Cause": {"misc": "unspecified"}})
    app.wait("failed")
    indicate_srsran(node, node.admit())
    app.wait("report")
    assert len(ric.subscriptions()) == 1


def test_a_node_that_ended_the_subscription_is_asked_again(ric):
    node = real_node(ric, SRSRAN)
    app = Subscriber(ric)
    first = node.admit()
    app.wait("subscribed")
    node.send("RICsubscriptionDeleteRequired", {60: [{"ricRequestID": first["RICrequestID"], "ranFunctionID": KPM,
                                                      "cause": {"misc": "control-processing-overload"}}]})
    node.confirm_delete(first)
    assert app.wait("failed")["cause"] == "control-processing-overload"
    indicate_srsran(node, node.admit())
    app.wait("report")


def numbered_function(ric, revision, **ids):
    name = {f"ranFunction-{key}": "k" for key in ("ShortName", "E2SM-OID", "Description")}
    style = {f"ric-{key}-Type": 1
             for key in ("ReportStyle", "ActionFormat", "IndicationHeaderFormat", "IndicationMessageFormat")}
    style |= {"ric-ReportStyle-Name": "n",
              "measInfo-Action-List": [{"measName": metric, "measID": number} for metric, number in ids.items()]}
    return function(KPM, revision, KPM_OID,
                    encode(ric, "RANfunction-Description", {"ranFunction-Name": name, "ric-ReportStyle-List": [style]}))


def test_metric_ids_are_named_by_the_node_s_latest_definition(ric):
    ids = [9, 2, 5, 7, 2 ** 32 + 2]
    message = encode(ric, "IndicationMessage", {"indicationMessage-formats": {"indicationMessage-Format1": {
        "measData": [{"measRecord": [{"integer": 1} for _ in ids]}],
        "measInfoList": [{"measType": {"measID": number}, "labelInfoList": [{"measLabel": {"noLabel": "true"}}]}
                         for number in ids]}}})
    node = ric.node(functions=[numbered_function(ric, 1, A=9, B=2, C=5)])
    app = Subscriber(ric)
    subscription = node.admit()

    def names():
        number = len(app.lines("report")) + 1
        node.indicate(subscription, message)
        return [sample["metric"] for sample in app.wait("report", number)["samples"]]

    assert names() == ["A", "B", "C", "#7", "#4294967298"]
    node.send("RICserviceUpdate",
              {"TransactionID": 5, "RANfunctionsModified": [numbered_function(ric, 2, A=2, B=7, C=9)]})
    wait_for(lambda: names() == ["C", "A", "#5", "B", "#4294967298"], "the new names")


def test_reports_resume_after_a_restart_with_one_subscription(ric):
    node = real_node(ric, SRSRAN)
    app = Subscriber(ric)
    node.admit()
    app.wait("subscribed")
    node.link.abort()
    app.wait("interrupted")
    node = real_node(ric, SRSRAN)
    indicate_srsran(node, node.admit())
    app.wait("restored")
    app.wait("report")
    assert len(ric.subscriptions()) == 1 and len(app.lines("subscribed")) == 1


def test_closing_while_a_node_has_not_answered_is_clean(ric):
    node = real_node(ric, SRSRAN)
    app = Subscriber(ric)
    node.expect("RICsubscriptionRequest")
    app.process.stop()
    assert not app.lines("failed")
