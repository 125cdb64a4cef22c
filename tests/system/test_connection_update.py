"""E2 Connection Update (E2AP 8.3.6), and nodes with several associations (E2GAP 6.2)."""

import ipaddress

import pytest

from support.e2ap import items
from support.environment import TRANSPORT
from support.node import KPM, RC, gnb
from support.ric import FREE_PORT
from support.waiting import wait_for

HOME = "127.0.0.1"
UNAVAILABLE = {"transport": "transport-resource-unavailable"}

pytestmark = pytest.mark.settings({"e2.more_ports": FREE_PORT})


@pytest.fixture
def ports(ric):
    return ric.settings["e2.port"], ric.settings["e2.more_ports"]


def tnl(port, address=HOME):
    packed = ipaddress.ip_address(address).packed
    information = {"tnlAddress": {"value": packed.hex().upper(), "length": 8 * len(packed)}}
    return information | ({"tnlPort": f"{port:04X}"} if port else {})


def connection(port, usage, address=HOME):
    return {"tnlInformation": tnl(port, address), "tnlUsage": usage}


def endpoint(port, usage=None):
    return {"address": HOME, "port": port} | ({"usage": usage} if usage else {})


def join(ric, node, port=None, named=True, **options):
    """A further association of the node's."""
    further = ric.connect((node.identity, node.name), port=port, **options)
    further.send("E2nodeConfigurationUpdate", {"TransactionID": 4, "GlobalE2node-ID": node.identity if named else None})
    assert further.expect("E2nodeConfigurationUpdateAcknowledge")["TransactionID"] == 4
    return further


def acknowledge(ric, node, ies=None, **arguments):
    return ric.exchange(node, "connection-update", "E2connectionUpdate", "E2connectionUpdateAcknowledge", ies,
                        **arguments)


def add(ric, node, port, usage, **options):
    order = ric.order(node, "connection-update", add=[endpoint(port, usage)])
    request = node.expect("E2connectionUpdate")
    further = join(ric, node, port, **options)
    node.send("E2connectionUpdateAcknowledge",
              {"TransactionID": request["TransactionID"], "E2connectionSetup": [connection(port, usage)]})
    order.ends()
    ric.settle(node)
    return further


def usages(ric, node):
    """By the node's port."""
    return {int(each.peer.rsplit(":", 1)[1]): each.usage for each in ric.show(node).associations}


def wait_usages(ric, node, expected):
    wanted = {association.link.local_port: usage for association, usage in expected.items()}
    wait_for(lambda: usages(ric, node) == wanted, f"the usages {wanted}")


def subscribe_on_either(xapp, associations, **request):
    """The xApp's Call, the association that the RIC chose, and the admitted request."""
    subscription = xapp.subscribe(associations[0], **request)
    chosen, = wait_for(lambda: [each for each in associations if each.unread()], "a subscription request")
    admitted = chosen.admit()
    subscription.succeeds()
    return subscription, chosen, admitted


def one_on_each(xapp, associations):
    made = [subscribe_on_either(xapp, associations, trigger=f"{index:02X}") for index in range(len(associations))]
    bound = {chosen: (subscription, request) for subscription, chosen, request in made}
    assert set(bound) == set(associations)
    return bound


def leaves_on(association, subscription, request):
    leaving = subscription.unsubscribe()
    association.confirm_delete(request)
    leaving.succeeds()


@pytest.mark.kernel
def test_the_request_and_the_answer_carry_every_list(ric, node, ports):
    failed = {"tnlInformation": tnl(None, "::1"), "cause": UNAVAILABLE}
    request, answer = acknowledge(
        ric, node, {"E2connectionSetup": [connection(ports[1], "ric-service")], "E2connectionSetupFailed": [failed]},
        add=[endpoint(ports[1], "ric-service"), {"address": "::1"}], modify=[endpoint(ports[0], "both")],
        remove=[endpoint(9)])
    assert (request.ids, request.stream) == ([49, 44, 46, 45], 0)
    assert items(request[44]) == [connection(ports[1], "ric-service"), connection(None, "both", "::1")]
    assert (items(request[45]), items(request[46])) == ([connection(ports[0], "both")], [{"tnlInformation": tnl(9)}])
    assert answer.set_up == [endpoint(ports[1], "ric-service")]
    assert [(each.address, each.cause.name) for each in answer.failed] == [("::1", "transport-resource-unavailable")]


def test_an_update_may_be_empty(ric, node):
    request, answer = acknowledge(ric, node)
    assert (request.ids, answer) == ([49], {"result": "ok", "set_up": [], "failed": []})


def test_bad_arguments_send_nothing(ric, node):
    for arguments in ({"add": endpoint(1)}, {"add": [{"address": "ric.example"}]}, {"add": [endpoint(65536)]},
                      {"add": [endpoint("1")]}, {"add": [endpoint(1, "all")]}, {"add": [{"port": 1}]}, {"add": [7]},
                      {"add": [endpoint(1) | {"prot": 2}]}, {"remove": [endpoint(1, "both")]}, {"drop": []},
                      {"modify": [endpoint(port) for port in range(1, 34)]}):
        assert ric.order(node, "connection-update", **arguments).response().status == 400, arguments
    assert ric.order(node, "connection-update", add=[endpoint(1), endpoint(0)]).ends(400).detail == (
        "add[1]: port must be from 1 to 65535")
    ric.settle(node)


@pytest.mark.kernel
def test_a_failure_changes_nothing_and_its_time_to_wait_is_kept(ric, node, ports):
    second = add(ric, node, ports[1], "both")
    changes = {"modify": [endpoint(ports[0], "ric-service")], "remove": [endpoint(ports[1])]}
    for more in ({}, {"Cause": UNAVAILABLE}, {"Cause": UNAVAILABLE, "TimeToWait": "v60s"}):
        _, refusal = ric.exchange(node, "connection-update", "E2connectionUpdate", "E2connectionUpdateFailure", more,
                                  status=502, **changes)
    assert refusal.cause == {"group": "transport", "name": "transport-resource-unavailable"}
    ric.order(node, "connection-update", **changes).ends(429)
    assert usages(ric, node) == {node.link.local_port: "both", second.link.local_port: "both"}
    ric.exchange(node, "reset", "ResetRequest", "ResetResponse")


def test_it_may_be_tried_again_after_the_time_to_wait(ric, node):
    ric.exchange(node, "connection-update", "E2connectionUpdate", "E2connectionUpdateFailure", {"TimeToWait": "v1s"},
                 status=502)

    def retry():
        order = ric.order(node, "connection-update")
        wait_for(lambda: node.unread() or order.answered, "the request or a refusal")
        return order if node.unread() else not order.ends(429)

    order = wait_for(retry, "the time to wait to pass")
    node.send("E2connectionUpdateAcknowledge", {"TransactionID": node.expect("E2connectionUpdate")["TransactionID"]})
    order.ends(200)


@pytest.mark.settings({"timers.global_ms": 100})
def test_a_timeout_changes_nothing(ric, node, ports):
    second = join(ric, node, ports[1])
    order = ric.order(node, "connection-update", modify=[endpoint(ports[1], "ric-service")])
    node.expect("E2connectionUpdate")
    order.ends(504)
    assert usages(ric, node) == {node.link.local_port: "both", second.link.local_port: "both"}


@pytest.mark.kernel
@pytest.mark.parametrize("streams, service_stream", [(4, 1), (1, 0)])
def test_services_have_a_stream_of_their_own_if_there_is_one(ric, xapp, streams, service_stream):
    node = ric.connect(streams=streams)
    assert node.set_up().stream == 0
    xapp.wait_node(node)
    assert xapp.subscribed(node)[1].stream == service_stream
    xapp.control(node)
    assert node.expect("RICcontrolRequest").stream == service_stream
    assert acknowledge(ric, node)[0].stream == 0


@pytest.mark.kernel
def test_usage_decides_where_each_procedure_goes(ric, node, xapp, ports):
    second = add(ric, node, ports[1], "ric-service")
    acknowledge(ric, node, modify=[endpoint(ports[0], "support-function")])
    ric.settle(node)
    wait_usages(ric, node, {node: "support-function", second: "ric-service"})
    for trigger in ("01", "02"):
        subscription, request = xapp.subscribed(second, trigger=trigger)
    second.indicate(request, "01", stream=1)
    assert subscription.indication().message == "01"
    xapp.round_trip(second)

    acknowledge(ric, node, modify=[endpoint(ports[0], "ric-service"), endpoint(ports[1], "support-function")])
    ric.settle(node)
    wait_usages(ric, node, {node: "ric-service", second: "support-function"})
    acknowledge(ric, second)
    xapp.round_trip(node)
    leaves_on(node, subscription, request)


def test_load_status_is_service_signalling(ric, node, ports):
    second = add(ric, node, ports[1], "ric-service")
    acknowledge(ric, node, modify=[endpoint(ports[0], "support-function")])
    ric.settle(node)
    ric.order(node, "load")
    assert second.expect("RICserviceLoadStatusRequest").stream == 1


def test_an_association_may_join_after_the_acknowledgement_and_with_an_empty_update(ric, node, ports):
    acknowledge(ric, node, {"E2connectionSetup": [connection(ports[1], "ric-service")]},
                add=[endpoint(ports[1], "ric-service")])
    second = join(ric, node, ports[1], named=False)
    wait_usages(ric, node, {node: "both", second: "ric-service"})


@pytest.mark.parametrize("identity", [None, gnb(2).value], ids=["empty", "unknown"])
def test_an_association_of_no_known_node_is_refused(ric, node, identity):
    stranger = ric.connect()
    stranger.send("E2nodeConfigurationUpdate", {"TransactionID": 4, "GlobalE2node-ID": identity})
    assert stranger.expect("E2nodeConfigurationUpdateFailure")["TransactionID"] == 4
    assert (list(ric.nodes()), usages(ric, node)) == ([node.name], {node.link.local_port: "both"})


@pytest.mark.kernel
def test_subscriptions_are_spread_and_stay_bound(ric, node, xapp):
    second = join(ric, node)
    wait_usages(ric, node, {node: "both", second: "both"})
    bound = one_on_each(xapp, [node, second])
    for association in (second, node):
        subscription, request = bound[association]
        association.indicate(request, "01", stream=1)
        assert subscription.indication().message == "01"
        leaves_on(association, subscription, request)


@pytest.mark.kernel
@pytest.mark.parametrize("lost_index", [0, 1], ids=["first", "second"])
def test_all_fails_over_to_the_association_that_is_left(ric, node, xapp, lost_index):
    both = [node, join(ric, node)]
    bound = one_on_each(xapp, both)
    lost, left = both[lost_index], both[1 - lost_index]
    lost.link.abort()
    wait_usages(ric, node, {left: "both"})

    subscription, request = bound[lost]
    left.indicate(request, "01", stream=1)
    assert subscription.next("event", "indication").message == "01"
    leaves_on(left, subscription, request)
    xapp.round_trip(left)
    acknowledge(ric, left)

    left.link.abort()
    bound[left][0].event("interrupted")
    ric.wait_node(node, connected=False)


@pytest.mark.parametrize("usage", ["ric-service", "support-function"])
def test_the_only_association_left_serves_for_all(ric, node, xapp, ports, usage):
    second = add(ric, node, ports[1], usage)
    acknowledge(ric, node, remove=[endpoint(ports[0])])
    ric.settle(node)
    xapp.round_trip(second)
    acknowledge(ric, second)
    node.link.abort()
    assert xapp.subscribed(second)[1]["RANfunctionID"] == KPM


def test_an_association_that_the_node_gives_up_is_no_longer_used(ric, node, xapp, ports):
    second = join(ric, node)
    subscription, request = one_on_each(xapp, [node, second])[second]
    removal = {"tnlInformation": tnl(second.link.local_port), "tnlInformationRIC": tnl(ports[0])}
    node.send("E2nodeConfigurationUpdate", {"TransactionID": 5, "E2nodeTNLassociationRemoval": [removal]})
    node.expect("E2nodeConfigurationUpdateAcknowledge")
    leaves_on(node, subscription, request)
    for trigger in ("0A", "0B"):
        xapp.subscribed(node, function_id=RC, trigger=trigger)
    assert second.unread() == []


def test_the_node_may_name_it_without_its_own_port(ric, node, xapp, ports):
    second = join(ric, node, ports[1])
    removal = {"tnlInformation": tnl(None), "tnlInformationRIC": tnl(ports[0])}
    node.send("E2nodeConfigurationUpdate", {"TransactionID": 5, "E2nodeTNLassociationRemoval": [removal]})
    node.expect("E2nodeConfigurationUpdateAcknowledge")
    xapp.round_trip(second)
    acknowledge(ric, second)


def test_associations_and_bindings_outlive_the_managers(ric, node, xapp, ports):
    second = add(ric, node, ports[1], "ric-service")
    bound = one_on_each(xapp, [node, second])
    ric.restart("e2mgr", "submgr")
    wait_usages(ric, node, {node: "both", second: "ric-service"})
    xapp.wait_connected()
    acknowledge(ric, node)
    second.indicate(bound[second][1], "01")
    assert bound[second][0].indication().message == "01"


def test_a_new_setup_or_a_removal_ends_every_association(ric, node):
    second = join(ric, node)
    returned = ric.node()
    assert node.wait_down() and second.wait_down()
    further = join(ric, returned)
    ric.exchange(returned, "remove", "E2RemovalRequest", "E2RemovalResponse")
    assert returned.wait_down() and further.wait_down()


@pytest.mark.kernel
@pytest.mark.skipif(TRANSPORT != "kernel", reason="only the kernel's SCTP has multi-homing")
@pytest.mark.settings({"e2.address": "127.0.0.1,127.0.0.2", "e2.heartbeat_ms": 100})
def test_a_multi_homed_node_survives_the_loss_of_its_primary_path(ric, xapp):
    node = ric.connect(address="127.0.0.1,127.0.0.2")
    node.set_up()
    xapp.wait_node(node)
    subscription, request = xapp.subscribed(node)
    since = ric.show(node).since

    single_homed = ric.node(gnb(2))
    for each in (node, single_homed):
        each.link.lose_path("127.0.0.1")
    ric.wait_node(single_homed, connected=False)
    xapp.round_trip(node)
    node.indicate(request, "01")
    assert subscription.next("event", "indication").message == "01"
    assert (ric.show(node).state, ric.show(node).since) == ("connected", since)
