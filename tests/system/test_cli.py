"""The `lyric` command: its command line, `nodes` and `subscribe`."""

import fcntl
import json
import re
import select
import signal
import subprocess
from datetime import datetime

import pytest

from support.e2ap import items
from support.node import KPM, actions_of, gnb
from support.waiting import PATIENCE, wait_for

PROCEDURES = ("reset", "remove", "service-query", "connection-update", "audit", "load")
COMMANDS = {"up", "demo", "status", "doctor", "settings", "kpm", "events", "trace", "nodes", "node", "control", "query",
            *PROCEDURES, "subscriptions", "subscription", "subscribe", "xapps", "xapp", "evict", "claims", "decode",
            "encode"}
CONTROL = ("control", "a", "--function", 3, "--header", "00")
SUBSCRIBE = ("subscribe", "--node", gnb().name, "--function", KPM, "--trigger", "7E")
REPORT = ("--action", "1:report:AD")


def subscribed(ric, node, *arguments, **options):
    """The process, and the request that the node has admitted."""
    process = ric.spawn("subscribe", "bin/lyric", *SUBSCRIBE, *arguments, stdout=subprocess.PIPE, bufsize=0, **options)
    request = node.admit()
    process.wait_log("subscribed to function")
    return process, request


def wait_output(process):
    assert select.select([process.popen.stdout], [], [], PATIENCE)[0], "nothing was printed"


def next_line(process):
    wait_output(process)
    return process.popen.stdout.readline().decode()


def leaves(process, node, request, number=signal.SIGTERM):
    if number:
        process.send_signal(number)
    node.confirm_delete(request)
    assert process.wait() == 0


def test_help_names_every_command_and_each_has_examples(idle_ric):
    overview = idle_ric.lyric("--help").stdout
    named = re.findall(r"^  (\w[\w-]*)  +[A-Z]", overview, re.MULTILINE)
    assert COMMANDS <= set(named) and "\nNodes:\n  nodes " in overview
    for command in named:
        text = idle_ric.lyric(command, "--help").stdout
        assert text.startswith(f"Usage: lyric {command}") and f"lyric {command}" in text.split("Example")[1]
        assert max(map(len, (overview + text).splitlines())) <= 120
        assert idle_ric.lyric("help", command).stdout == text


def test_version(idle_ric):
    assert re.fullmatch(r"lyric \d+\.\d+\.\d+\n", idle_ric.lyric("--version").stdout)


@pytest.mark.parametrize("arguments, words", [
    ((), "Usage: lyric COMMAND"),
    (("rest",), "did you mean reset?"),
    (("node",), "the node's name is missing"),
    (("reset", "--json"), "the node's name is missing"),
    (("remove", ""), "the node's name is missing"),
    (("remove", "a", "--force", "b"), "unexpected argument 'b'"),
    (("load", "a", "--add", "--stop"), "--add or --stop only once"),
    (("load", "a", "--function", 4096), "0 to 4095"),
    (("load", "a", "--period", "1s"), "--period cannot be '1s'"),
    (("connection-update", "a"), "at least one --add"),
    (("connection-update", "a", "--add", "127.0.0.1:65536"), "1 to 65535"),
    (("connection-update", "a", "--remove", "[::1"), "[ADDRESS]:PORT"),
    (("nodes", "--jsno"), "did you mean --json?"),
    (("nodes", "--json=yes"), "--json takes no value"),
    (("nodes", "extra"), "unexpected argument 'extra'"),
    (("nodes", "--dir"), "--dir needs a value"),
    (("up", "-x"), "unknown option 'x'"),
    (("demo", "--duration"), "--duration needs a value"),
    *((("demo", "--duration", text), f"--duration cannot be '{text}'") for text in ("0", "-1", "nan", "5s", "", "1e9")),
    (("subscribe",), "--node is missing"),
    (SUBSCRIBE[:3], "--function is missing"),
    (SUBSCRIBE[:5], "--trigger is missing"),
    (SUBSCRIBE, "--action is missing"),
    ((*SUBSCRIBE, *REPORT, "--function", 3), "once each"),
    ((*SUBSCRIBE[:4], 4096, *SUBSCRIBE[5:], *REPORT), "0 to 4095"),
    ((*SUBSCRIBE[:6], "7G", *REPORT), "--trigger: "),
    ((*SUBSCRIBE, "--action", "1"), "ID:TYPE:HEX"),
    ((*SUBSCRIBE, "--action", "256:report:AD"), "0 to 255"),
    ((*SUBSCRIBE, "--action", "1:tell:AD"), "report, insert or policy"),
    ((*SUBSCRIBE, "--action", "1:report:ABC"), "--action: "),
    ((*SUBSCRIBE, *REPORT, *REPORT), "two actions have the ID 1"),
    ((*SUBSCRIBE, *(f"--action={number}:report" for number in range(17))), "at most 16 actions"),
    ((*SUBSCRIBE, "--then", "halt:5"), "follow the --action"),
    ((*SUBSCRIBE, *REPORT, "--then", "halt"), "continue:MS or halt:MS"),
    ((*SUBSCRIBE, *REPORT, "--end", "2030-02-31T12:00:00Z"), "--end cannot be"),
    (("nodes", "--name", "a", "--name", "b"), "--name only once"),
    (("subscription",), "ID is missing"),
    (("subscription", "delet", 1), "did you mean delete?"),
    (("subscription", "modify", 1), "give --trigger"),
    (("subscription", "create", *SUBSCRIBE[1:]), "--action is missing"),
    (("evict",), "ID or name is missing"),
    (CONTROL, "--message is missing"),
    ((*CONTROL, "--message", "0G"), "--message: "),
    ((*CONTROL, "--header", "01"), "only once"),
    (("query", *CONTROL[1:]), "--definition is missing"),
    (("kpm", "--json"), "the node's name is missing"),
    (("kpm", "a", "--count", 0), "--count cannot be '0'"),
    (("trace", "--pcap", "-", "--json"), "neither --decode nor --json"),
])
def test_a_bad_command_line_is_explained(idle_ric, arguments, words):
    done = idle_ric.lyric(*arguments, status=2)
    assert words in done.stderr and done.stdout == ""


@pytest.mark.parametrize("arguments", [
    ("nodes",), ("node", "a"), ("reset", "a"), (*SUBSCRIBE, *REPORT), ("subscriptions",), ("subscription", "follow", 1),
    ("xapp", 1), ("claims",), ("events",), ("trace",), ("kpm", "a"), ("kpm", "*"), (*CONTROL, "--message", "00")])
def test_no_ric_is_exit_code_3(idle_ric, arguments):
    done = idle_ric.lyric(*arguments, status=3)
    assert "lyric up" in done.stderr and done.stdout == ""


def test_output_that_cannot_be_written_is_a_failure(idle_ric):
    with open("/dev/full", "w") as full:
        process = idle_ric.spawn("settings", "bin/lyric", "settings", stdout=full)
    assert process.wait() == 1 and "cannot write the output" in process.log


def test_shared_options_stand_anywhere(ric, node, make_ric):
    elsewhere = make_ric()
    for arguments in (("--dir", ric.dir, "nodes"), ("nodes", "--dir", ric.dir), ("nodes", f"--dir={ric.dir}")):
        assert node.name in elsewhere.lyric(*arguments).stdout


def test_nodes_as_a_table_and_as_json(ric):
    assert json.loads(ric.lyric("nodes", "--json").stdout) == []
    ric.node(gnb(1))
    ric.node(gnb(411, du=12))
    assert json.loads(ric.lyric("nodes", "--json").stdout) == ric.get("/v1/nodes")

    lines = ric.lyric("nodes").stdout.splitlines()
    assert len({tuple(cell.start() for cell in re.finditer(r"\S+", line)) for line in lines}) == 1
    rows = [dict(zip(lines[0].split(), line.split())) for line in lines[1:]]
    assert [[row[heading] for heading in ("NAME", "STATE", "ID", "UNIT", "FUNCTIONS")] for row in rows] == [
        ["gnb_001_001_000001", "connected", "1", "-", "2,3"],
        ["gnbd_001_001_00019b_c", "connected", "411", "12", "2,3"]]
    assert [row["PROFILE"] for row in rows] == ["standard"] * 2

    def matching(*filters):
        return [node["name"] for node in json.loads(ric.lyric("nodes", "--json", *filters).stdout)]

    assert matching("--type", "gnb-du") == matching("--name", "gnbd_*", "--function", 2) == [gnb(411, du=12).name]
    assert matching("--state", "disconnected") == matching("--function", 9) == []
    assert "connected, disconnected" in ric.lyric("nodes", "--state", "up", status=2).stderr


def test_nodes_follows_the_pages(ric):
    count = 1001
    ric.simulator("--gnbs", count)
    wait_for(lambda: len(ric.get("/v1/nodes?limit=10000")) == count, "the nodes")
    assert "Link" in ric.http("GET", "/v1/nodes").headers
    names = [node["name"] for node in json.loads(ric.lyric("nodes", "--json").stdout)]
    assert len(set(names)) == len(names) == count


@pytest.mark.kernel
def test_subscribe_prints_json(ric, node):
    process, request = subscribed(ric, node, *REPORT, "--action", "2:INSERT:0x0a:0B", "--action=3:policy", "--json")
    assert request["RICsubscriptionDetails"]["ricEventTriggerDefinition"] == "7E"
    assert [(each["ricActionID"], each["ricActionType"], each.get("ricActionDefinition"))
            for each in actions_of(request)] == [(1, "report", "AD"), (2, "insert", "0A0B"), (3, "policy", None)]

    node.indicate(request, message="00FF" * 5000, header="")
    report = json.loads(next_line(process))
    assert datetime.fromisoformat(report.pop("received")).tzinfo
    assert report == {"node": node.name, "function": KPM, "action": 1, "type": "report", "sn": None, "header": "",
                      "message": "00FF" * 5000, "call_process_id": None}
    node.indicate(request, action=2, type="insert", sn=0, call_process_id="C0DE")
    insert = json.loads(next_line(process))
    assert (insert["action"], insert["type"], insert["sn"], insert["call_process_id"]) == (2, "insert", 0, "C0DE")
    leaves(process, node, request)
    assert process.popen.stdout.read() == b""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_subscribe_leaves_on_a_signal_that_was_ignored(ric, node, number):
    process, request = subscribed(ric, node, *REPORT, preexec_fn=lambda: signal.signal(number, signal.SIG_IGN))
    node.indicate(request, sn=7)
    assert next_line(process).startswith(f"node={node.name} function=2 action=1 type=report sn=7 header=48 message=4D ")
    leaves(process, node, request, number)
    assert ric.subscriptions() == []


def test_subscribe_leaves_when_nobody_reads(ric, node):
    process, request = subscribed(ric, node, *REPORT)
    process.popen.stdout.close()
    leaves(process, node, request, None)


def test_subscribe_leaves_on_a_signal_while_its_reader_stalls(ric, node):
    process, request = subscribed(ric, node, *REPORT)
    capacity = fcntl.fcntl(process.popen.stdout, fcntl.F_SETPIPE_SZ, 4096)
    node.indicate(request, message="AB" * capacity)
    wait_output(process)
    leaves(process, node, request)


def test_subscribe_does_not_wait_for_ever_on_a_silent_node(ric, node):
    process, _ = subscribed(ric, node, *REPORT)
    process.stop()
    node.expect("RICsubscriptionDeleteRequest")


def test_subscribe_tells_of_refused_actions_and_of_events(ric, node):
    process = ric.spawn("subscribe", "bin/lyric", *SUBSCRIBE, *REPORT, "--action", "2:report")
    node.admit(refused={2: {"ricRequest": "action-not-supported"}})
    process.wait_log("action 2 was not admitted: action-not-supported")
    node.link.abort()
    process.wait_log("the subscription is interrupted")
    returned = ric.node()
    request = returned.admit()
    process.wait_log("the subscription is restored")
    leaves(process, returned, request)


def test_subscribe_fails_with_the_nodes_cause(ric, node):
    process = ric.spawn("subscribe", "bin/lyric", *SUBSCRIBE, *REPORT)
    node.answer(node.expect("RICsubscriptionRequest"), "RICsubscriptionFailure",
                {"Cause": {"ricRequest": "action-not-supported"}})
    assert process.wait() == 1 and "action-not-supported" in process.log


def test_subscribe_fails_for_what_does_not_exist(ric, node):
    mistyped = ric.lyric("subscribe", "--node", node.name + "0", *SUBSCRIBE[3:], *REPORT, status=4)
    assert f"did you mean {node.name}?" in mistyped.stderr
    assert "function 9" in ric.lyric(*SUBSCRIBE[:4], 9, *SUBSCRIBE[5:], *REPORT, status=4).stderr


def started(ric, *arguments):
    return ric.spawn(arguments[0], "bin/lyric", *arguments, stdout=subprocess.PIPE)


def output_of(process, status=0):
    """Its lines, with single spaces."""
    assert process.wait() == status, process.log
    return [" ".join(line.decode().split()) for line in process.popen.stdout]


def reply(node, request, answer, ies=None):
    message = node.expect(request)
    node.send(answer, {"TransactionID": message["TransactionID"]} | (ies or {}))
    return message


def test_node_as_a_page_and_as_json(ric):
    du = ric.node(gnb(411, du=12))
    ric.settle(du)
    assert json.loads(ric.lyric("node", "--json", du.name).stdout) == ric.show(du)
    lines = output_of(started(ric, "node", du.name))
    assert {f"Name {du.name}", "State connected", "ID 411", "ID bits 22", "Unit 12", "Profile standard",
            "Overloaded no", f"127.0.0.1:{du.link.local_port} 127.0.0.1:{ric.settings['e2.port']} 4 both",
            "Controls 0", "2 1 1.3.6.1.4.1.53148.1.1.2.2 -",
            'ng {"e2nodeComponentInterfaceTypeNG":{"amf-name":"amf1"}}'} <= set(lines)


@pytest.mark.parametrize("command", ["node", *PROCEDURES])
def test_an_unknown_node_is_exit_code_4(ric, node, command):
    more = ("--remove", "::1") if command == "connection-update" else ()
    done = ric.lyric(command, f"{node.name}0", *more, status=4)
    assert f"did you mean {node.name}?" in done.stderr and done.stdout == ""


def test_reset(ric, node):
    process = started(ric, "reset", "--cause", "hardware-failure", node.name)
    request = node.expect("ResetRequest")
    assert request["Cause"] == {"misc": "hardware-failure"}
    ric.lyric("reset", node.name, status=5)
    node.send("ResetResponse", {"TransactionID": request["TransactionID"]})
    assert output_of(process) == [f"{node.name} is reset"]
    assert "cause" in ric.lyric("reset", node.name, "--cause", "boredom", status=2).stderr


@pytest.mark.settings({"timers.global_ms": 100})
def test_a_silent_node_is_exit_code_6(ric, node):
    assert node.name in ric.lyric("service-query", node.name, status=6).stderr


def test_the_wait_lasts_as_long_as_the_daemon_lives(ric, node, make_ric):
    """Whatever timers the command itself sees. Five seconds are what a daemon has for an ordinary answer."""
    process = started(ric, "reset", node.name, "--set", "timers.global_ms=10")
    request = node.expect("ResetRequest")
    other = make_ric()
    other.start("e2mgr")
    other.daemons["e2mgr"].pause()
    assert "e2mgr does not answer" in other.lyric("nodes", status=3).stderr
    node.send("ResetResponse", {"TransactionID": request["TransactionID"]})
    assert output_of(process) == [f"{node.name} is reset"]


def test_an_interrupted_procedure_is_a_failure(ric, node):
    process = started(ric, "reset", node.name)
    node.expect("ResetRequest")
    process.send_signal(signal.SIGINT)
    assert output_of(process, 1) == [] and "interrupted" in process.log


def test_remove(ric, node):
    process = started(ric, "remove", node.name, "--json")
    reply(node, "E2RemovalRequest", "E2RemovalFailure", {"Cause": {"misc": "hardware-failure"}})
    assert json.loads("".join(output_of(process, 1)))["cause"] == {"group": "misc", "name": "hardware-failure"}
    assert "hardware-failure" in process.log
    assert ric.lyric("remove", node.name, "--force").stdout == f"{node.name} is removed\n"
    assert ric.nodes() == {}


def test_service_query(ric, node):
    process = started(ric, "service-query", node.name)
    deleted = [{"ranFunctionID": KPM, "ranFunctionRevision": 1}]
    reply(node, "RICserviceQuery", "RICserviceUpdate", {"RANfunctionsDeleted": deleted})
    assert output_of(process) == ["ID REVISION OID", "3 1 1.3.6.1.4.1.53148.1.1.2.3"]


def test_connection_update(ric, node):
    process = started(ric, "connection-update", node.name, "--add", "127.0.0.1:258,ric-service", "--add", "[::1]:259",
                      "--modify", "127.0.0.2,support-function", "--remove", "::1")
    request = node.expect("E2connectionUpdate")
    sent = [item for ie in (44, 45, 46) for item in items(request[ie])]
    assert [(item["tnlInformation"]["tnlAddress"]["value"].lstrip("0"), item["tnlInformation"].get("tnlPort"),
             item.get("tnlUsage")) for item in sent] == [
        ("7F000001", "0102", "ric-service"), ("1", "0103", "both"), ("7F000002", None, "support-function"),
        ("1", None, None)]
    failed = {"tnlInformation": sent[1]["tnlInformation"], "cause": {"transport": "unspecified"}}
    node.send("E2connectionUpdateAcknowledge", {"TransactionID": request["TransactionID"],
                                                "E2connectionSetup": sent[:1], "E2connectionSetupFailed": [failed]})
    assert output_of(process, 1)[2:] == ["Set up:", "ADDRESS PORT USAGE", "127.0.0.1 258 ric-service", "",
                                         "Failed:", "ADDRESS PORT CAUSE", "::1 259 unspecified"]


def test_audit(ric, node):
    process = started(ric, "audit", node.name)
    request = node.expect("RICsubscriptionAuditRequest")
    node.send("RICsubscriptionAuditResponse", {"RICrequestID": request["RICrequestID"]})
    assert output_of(process) == ["Confirmed 0", "Made again 0", "Orphans deleted 0"]


def test_load(ric, node):
    for options, registration, function in ((("--period", 500, "--function", 2), "start", 2),
                                            (("--add", "--function", 3), "add", 3), (("--stop",), "stop", None)):
        process = started(ric, "load", node.name, *options)
        request = node.expect("RICserviceLoadStatusRequest")
        assert request["RegistrationRequest"] == registration
        assert registration != "start" or request["ReportingPeriodicity"] == "ms500"
        confirmed = function and [{"ranFunctionID": item["ranFunctionID"]} for item in items(request[111])]
        node.send("RICserviceLoadStatusResponse", {117: request[117], 105: 1, 109: confirmed})
        assert output_of(process)[1:] == ([f"Functions {function}"] if function else [])
