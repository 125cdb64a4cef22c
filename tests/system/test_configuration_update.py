"""E2 Node Configuration Update of components (E2AP 8.3.5). Its part in associations is in test_connection_update.py."""

import pytest

from support.e2ap import items
from support.node import gnb

UNKNOWN = {"updateOutcome": "failure", "failureCause": {"e2Node": "e2node-component-unknown"}}
SUCCESS = {"updateOutcome": "success"}


def amf(name):
    return {"e2nodeComponentInterfaceType": "ng",
            "e2nodeComponentID": {"e2nodeComponentInterfaceTypeNG": {"amf-name": name}}}


def configured(name, request):
    parts = {"e2nodeComponentRequestPart": request, "e2nodeComponentResponsePart": "0B"}
    return amf(name) | {"e2nodeComponentConfiguration": parts}


def acknowledged(name, outcome=SUCCESS):
    return amf(name) | {"e2nodeComponentConfigurationAck": outcome}


def update(node, added=None, updated=None, removed=None, identity=None, answer="E2nodeConfigurationUpdateAcknowledge"):
    node.send("E2nodeConfigurationUpdate", {
        "TransactionID": 6, "GlobalE2node-ID": identity, "E2nodeComponentConfigAddition": added,
        "E2nodeComponentConfigUpdate": updated, "E2nodeComponentConfigRemoval": removed})
    message = node.expect(answer)
    assert (message["TransactionID"], message.stream) == (6, 0)
    return message


def components(ric, node):
    return sorted((each.id.e2nodeComponentInterfaceTypeNG["amf-name"], each.request)
                  for each in ric.show(node).components)


@pytest.mark.kernel
def test_components_are_added_updated_and_removed_durably(ric):
    node = ric.node(components=[configured("a", "01"), configured("b", "02")])
    answer = update(node, [configured("c", "03")], [configured("a", "11")], [amf("b")], node.identity)
    assert answer.ids == [49, 52, 35, 56]
    assert [items(answer[ie]) for ie in (52, 35, 56)] == [[acknowledged("c")], [acknowledged("a")], [acknowledged("b")]]
    ric.restart("e2mgr")
    assert components(ric, node) == [("a", "11"), ("c", "03")]


def test_an_empty_update_is_acknowledged_and_disturbs_nothing(ric, node, xapp):
    subscription, request = xapp.subscribed(node)
    assert update(node).ids == [49]
    assert components(ric, node) == [("amf1", "0A")]
    node.indicate(request, "01")
    assert subscription.next("event", "indication").message == "01"


@pytest.mark.kernel
def test_an_undeclared_component_fails_alone(ric, node):
    answer = update(node, updated=[configured("x", "01"), configured("amf1", "02")], removed=[amf("y")])
    assert items(answer["E2nodeComponentConfigUpdateAck"]) == [acknowledged("x", UNKNOWN), acknowledged("amf1")]
    assert items(answer["E2nodeComponentConfigRemovalAck"]) == [acknowledged("y", UNKNOWN)]
    assert components(ric, node) == [("amf1", "02")]


def test_adding_a_component_again_replaces_it(ric, node):
    assert items(update(node, [configured("amf1", "05")])[52]) == [acknowledged("amf1")]
    assert components(ric, node) == [("amf1", "05")]


def test_the_last_component_may_be_removed(ric, node):
    update(node, removed=[amf("amf1")])
    ric.restart("e2mgr")
    assert components(ric, node) == []


def test_a_node_has_at_most_1024_components(ric, node):
    answer = update(node, [configured(f"n{number}", "01") for number in range(1024)])
    outcomes = [item["e2nodeComponentConfigurationAck"]["updateOutcome"] for item in items(answer[52])]
    assert outcomes == ["success"] * 1023 + ["failure"]
    assert len(components(ric, node)) == 1024


def test_a_setup_replaces_what_updates_have_added(ric, node):
    update(node, [configured("b", "02")])
    node.set_up(components=[configured("c", "03")])
    assert components(ric, node) == [("c", "03")]


def test_another_nodes_identity_fails_and_changes_neither(ric, node):
    other = ric.node(gnb(2))
    update(node, [configured("b", "02")], identity=other.identity, answer="E2nodeConfigurationUpdateFailure")
    assert components(ric, node) == components(ric, other) == [("amf1", "0A")]
    ric.settle(node)
    ric.settle(other)
