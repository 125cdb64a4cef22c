"""E2 Setup, the names of nodes, and the record that the RIC keeps of them."""

import pytest
from support.e2ap import items
from support.node import COMPONENT, PLMN, Identity, bit_string, function, gnb


def en_gnb(number, **more):
    identity = {"pLMN-Identity": PLMN, "gNB-ID": {"gNB-ID": bit_string(number, 22)}}
    return {"en-gNB": {"global-en-gNB-ID": identity, **more}}


def ng_enb(kind, number, bits, **more):
    identity = {"plmn-id": PLMN, "enb-id": {kind: bit_string(number, bits)["value"]}}
    return {"ng-eNB": {"global-ng-eNB-ID": identity, **more}}


def enb(kind, number, bits, plmn=PLMN):
    return {"eNB": {"global-eNB-ID": {"pLMN-Identity": plmn, "eNB-ID": {kind: bit_string(number, bits)["value"]}}}}


# Global E2 Node ID, name, type, ID, its bits, unit
KINDS = [
    (gnb(411).value, "gnb_001_001_00019b", "gnb", 411, 22, -1),
    (gnb(411, bits=32).value, "gnb_001_001_0000019b", "gnb", 411, 32, -1),
    (gnb(411, du=0).value, "gnbd_001_001_00019b_0", "gnb-du", 411, 22, 0),
    (gnb(411, du=2**36 - 1).value, "gnbd_001_001_00019b_fffffffff", "gnb-du", 411, 22, 2**36 - 1),
    (gnb(411, cu_up=26).value, "gnbc_001_001_00019b_1a", "gnb-cu-up", 411, 22, 26),
    ({"gNB": gnb(412, du=1).value["gNB"] | {"gNB-CU-UP-ID": 2}}, "gnb_001_001_00019c", "gnb", 412, 22, -1),
    (en_gnb(5), "en_gnb_001_001_000005", "en-gnb", 5, 22, -1),
    (en_gnb(6, **{"en-gNB-DU-ID": 3}), "en_gnb_001_001_000006", "en-gnb-du", 6, 22, 3),
    (en_gnb(7, **{"en-gNB-CU-UP-ID": 4}), "en_gnb_001_001_000007", "en-gnb-cu-up", 7, 22, 4),
    (ng_enb("enb-ID-macro", 0xABCDE, 20), "ng_enB_macro_001_001_0abcde", "ng-enb", 0xABCDE, 20, -1),
    (ng_enb("enb-ID-shortmacro", 9, 18), "ng_enB_shortmacro_001_001_000009", "ng-enb", 9, 18, -1),
    (ng_enb("enb-ID-longmacro", 9, 21), "ng_enB_longmacro_001_001_000009", "ng-enb", 9, 21, -1),
    (ng_enb("enb-ID-macro", 8, 20, **{"ngENB-DU-ID": 1}), "ng_enB_macro_001_001_000008", "ng-enb-du", 8, 20, 1),
    (enb("macro-eNB-ID", 9, 20), "enB_macro_001_001_000009", "enb", 9, 20, -1),
    (enb("home-eNB-ID", 9, 28), "enB_home_001_001_00000009", "enb", 9, 28, -1),
    (enb("short-Macro-eNB-ID", 9, 18), "enB_shortmacro_001_001_000009", "enb", 9, 18, -1),
    (enb("long-Macro-eNB-ID", 9, 21), "enB_longmacro_001_001_000009", "enb", 9, 21, -1),
]


def names_by_bits(xapp):
    return {node.id_bits: name for name, node in xapp.nodes().items()}


@pytest.mark.kernel
@pytest.mark.settings({"ric.plmn": "26242", "ric.id": 0xABCDE})
def test_the_response_names_the_ric_and_accepts_all_that_the_node_has(ric):
    du = COMPONENT | {"e2nodeComponentInterfaceType": "f1",
                      "e2nodeComponentID": {"e2nodeComponentInterfaceTypeF1": {"gNB-DU-ID": 7}}}
    response = ric.connect().set_up(transaction=201, functions=[function(2, revision=5), function(4095, revision=0)],
                                    components=[COMPONENT, du])

    assert (response.ids, response.stream, response.ppid) == ([49, 4, 9, 52], 0, 70)
    assert response["TransactionID"] == 201
    assert response["GlobalRIC-ID"] == {"pLMN-Identity": "62F224", "ric-ID": "ABCDE0"}
    assert items(response["RANfunctionsAccepted"]) == [{"ranFunctionID": 2, "ranFunctionRevision": 5},
                                                       {"ranFunctionID": 4095, "ranFunctionRevision": 0}]
    assert items(response["E2nodeComponentConfigAdditionAck"]) == [
        {"e2nodeComponentInterfaceType": component["e2nodeComponentInterfaceType"],
         "e2nodeComponentID": component["e2nodeComponentID"],
         "e2nodeComponentConfigurationAck": {"updateOutcome": "success"}} for component in (COMPONENT, du)]


def test_every_kind_of_node_is_set_up_and_named(ric):
    for value, name, *_ in KINDS:
        ric.node(Identity(value, name))

    seen = {name: (node.type, node.id, node.id_bits, node.unit_id) for name, node in ric.xapp().nodes().items()}
    assert seen == {name: tuple(facts) for _, name, *facts in KINDS}
    assert {name: node.state for name, node in ric.nodes().items()} == dict.fromkeys(seen, "connected")


def test_a_plmn_that_is_not_bcd_still_gives_a_name(ric):
    ric.node(Identity(enb("macro-eNB-ID", 1, 20, plmn=b"JKL".hex()), "enB_macro_a4b_4c4_000001"))
    assert list(ric.nodes()) == ["enB_macro_a4b_4c4_000001"]


def test_nodes_that_would_share_a_name_keep_distinct_ones_across_restarts(ric):
    first, second = gnb(411, bits=22), gnb(411, bits=24)
    ric.node(first)
    ric.node(second)
    names = names_by_bits(ric.xapp())
    assert names[22] == "gnb_001_001_00019b"
    assert names[24].startswith(names[22]) and names[24] != names[22]

    ric.restart()
    later = ric.node(second._replace(name=names[24]))
    xapp = ric.xapp()
    assert names_by_bits(xapp) == names
    assert not xapp.node(names[22]).connected
    xapp.round_trip(later)


@pytest.mark.kernel
def test_a_returning_node_replaces_its_old_association_at_once(ric, node, xapp):
    watch = xapp.watch()
    watch.event("connected")
    returned = ric.node(functions=[function(3), function(9)])

    node.wait_down()
    while [offered.id for offered in watch.next("event").node.functions] != [3, 9]:
        pass
    xapp.round_trip(returned)
    assert [(name, listed.state) for name, listed in ric.nodes().items()] == [(node.name, "connected")]
    assert [offered.id for offered in ric.get(f"/v1/nodes/{node.name}").functions] == [3, 9]


def test_a_repeated_request_on_one_association_is_answered_again(node, xapp):
    assert node.set_up(transaction=2)["TransactionID"] == 2
    xapp.wait_node(node)
    xapp.round_trip(node)


def test_nodes_and_their_functions_outlive_a_crash_of_every_daemon(ric):
    node = ric.node(functions=[function(7, revision=3, oid="1.2.3", definition="00FF00")])
    ric.restart()

    remembered = ric.xapp().wait_node(node, connected=False)
    assert remembered.functions == [{"id": 7, "revision": 3, "oid": "1.2.3", "definition": "00FF00"}]
    ric.wait_node(node, connected=False)


def test_a_node_stays_connected_while_e2mgr_restarts(ric, node):
    ric.restart("e2mgr")
    ric.wait_node(node)
    ric.xapp().round_trip(node)


def test_a_function_that_is_listed_twice_is_recorded_once(ric):
    response = ric.connect().set_up(functions=[function(2), function(2, revision=2), function(3)])
    assert [item["ranFunctionID"] for item in items(response["RANfunctionsAccepted"])] == [2, 3]
    assert [offered.id for offered in ric.xapp().node(gnb().name).functions] == [2, 3]


@pytest.mark.settings({"e2.max_nodes": 1})
def test_a_node_beyond_the_limit_gets_a_failure_and_a_known_one_may_return(ric, node):
    newcomer = ric.connect(gnb(2))
    newcomer.request_setup(transaction=9)
    assert newcomer.expect("E2setupFailure")["TransactionID"] == 9
    ric.node()
    assert list(ric.nodes()) == [node.name]


@pytest.mark.settings({"timers.setup_ms": 100})
def test_an_association_that_never_sets_up_is_closed(ric):
    ric.connect().wait_down()
    assert ric.nodes() == {}


@pytest.mark.parametrize("order", ["api submgr e2mgr e2term", "e2term e2mgr submgr api", "submgr e2term api e2mgr"])
def test_daemons_start_in_any_order_even_after_the_xapp_and_the_node(idle_ric, order):
    xapp = idle_ric.xapp()
    for name in order.split():
        idle_ric.start(name)
        if name == "e2term":
            node = idle_ric.connect()
            node.request_setup()

    node.expect("E2setupResponse")
    xapp.wait_connected()
    xapp.wait_node(node)
    subscription, request = xapp.subscribed(node)
    node.indicate(request, "01")
    assert subscription.indication().message == "01"
    idle_ric.wait_node(node)
