"""Real nodes' captured bytes, sent as they are but for the RIC Request ID. Nothing here uses a schema."""

import pytest
from support.bits import Reader
from support.envelope import SUCCESSFUL, Envelope
from support.environment import real, vectors

pytestmark = pytest.mark.kernel

E2_SETUP = 1
FUNCTION_ID, ACCEPTED, CONTROL_HEADER, CONTROL_MESSAGE, INDICATION_HEADER, INDICATION_MESSAGE = 5, 9, 22, 23, 25, 26
REQUEST_ID, DETAILS, CONTROL_OUTCOME, TRANSACTION_ID, COMPONENTS_ACK = 29, 30, 32, 49, 52
FLEXRIC_PPID = 0
FLEXRIC_NODE = "gnb_505_001_00000001"


def captured(file, name):
    return Envelope.parse(bytes.fromhex(vectors(file)[name]["hex"]))


def dialogue(name):
    return captured("flexric-dialogue", name)


def outline(pdu):
    return pdu.outcome, pdu.procedure, pdu.criticality, [(ie.id, ie.criticality) for ie in pdu.ies]


def octet_string(contents):
    return Reader(contents).counted().hex().upper()


def accepted_functions(contents):
    reader, functions = Reader(contents), []
    for _ in range(reader.bits(8) + 1):
        reader.bits(24)
        functions.append(int.from_bytes(reader.counted()[1:3], "big"))
    return functions


def trigger_and_action(details):
    """Of a subscription with a single REPORT action that has a definition."""
    reader = Reader(details)
    reader.bits(8)
    trigger = reader.counted().hex().upper()
    assert reader.bits(8) == 0
    reader.bits(24)
    item = reader.counted()
    assert (item[0], item[2]) == (0x40, 0)
    return trigger, {"id": item[1], "type": "report", "definition": octet_string(item[3:])}


@pytest.mark.parametrize("name, ppid, node_name, functions", [
    ("flexric-v3-setup-request", FLEXRIC_PPID, FLEXRIC_NODE, [2, 3]),
    ("srsran-4g-setup-request", 70, "gnb_505_001_00000001", [147]),
    ("radisys-setup-request", 70, "gnb_311_048_000000", [1, 2]),
])
def test_a_real_node_is_set_up(ric, xapp, name, ppid, node_name, functions):
    node = ric.connect(ppid=ppid)
    node.send_bytes(bytes.fromhex(real(name)))

    response = Envelope.parse(node.receive_bytes())
    assert (response.outcome, response.procedure) == (SUCCESSFUL, E2_SETUP)
    assert outline(response) == outline(dialogue("E2SetupResponse-1"))
    assert response[TRANSACTION_ID] == captured("real", name)[TRANSACTION_ID]
    assert accepted_functions(response[ACCEPTED]) == functions
    assert [function.id for function in xapp.wait_node(node_name).functions] == functions


class Replay:
    """Plays the node's lines, and has the xApp ask for what FlexRIC's RIC asked."""

    def __init__(self, node, xapp):
        self.node, self.xapp = node, xapp
        self.our_ids = {}
        self.calls = {}

    def ric_sends(self, theirs):
        ours = Envelope.parse(self.node.receive_bytes())
        assert outline(ours) == outline(theirs)
        if theirs.procedure != E2_SETUP:
            assert self.our_ids.setdefault(theirs[REQUEST_ID], ours[REQUEST_ID]) == ours[REQUEST_ID]
        return ours

    def node_sends(self, pdu):
        self.node.send_bytes(pdu.patched(REQUEST_ID, self.our_ids[pdu[REQUEST_ID]]))
        return self.calls[pdu[REQUEST_ID]]

    def E2SetupRequest(self, pdu):
        self.node.send_bytes(pdu)

    def E2SetupResponse(self, pdu):
        ours = self.ric_sends(pdu)
        assert (ours[TRANSACTION_ID], ours[COMPONENTS_ACK]) == (pdu[TRANSACTION_ID], pdu[COMPONENTS_ACK])
        assert accepted_functions(ours[ACCEPTED]) == accepted_functions(pdu[ACCEPTED])
        self.xapp.wait_node(FLEXRIC_NODE)

    def RICsubscriptionRequest(self, pdu):
        trigger, action = trigger_and_action(pdu[DETAILS])
        function_id = int.from_bytes(pdu[FUNCTION_ID], "big")
        self.calls[pdu[REQUEST_ID]] = self.xapp.subscribe(FLEXRIC_NODE, function_id, trigger, [action])
        ours = self.ric_sends(pdu)
        assert (ours[FUNCTION_ID], trigger_and_action(ours[DETAILS])) == (pdu[FUNCTION_ID], (trigger, action))

    def RICsubscriptionResponse(self, pdu):
        assert self.node_sends(pdu).succeeds().admissions == [{"action_id": 0, "admitted": True, "cause": None}]

    def RICindication(self, pdu):
        indication = self.node_sends(pdu).indication()
        assert (indication.node, indication.function_id, indication.action_id) == (FLEXRIC_NODE, 2, 0)
        assert indication.header == octet_string(pdu[INDICATION_HEADER])
        assert indication.message == octet_string(pdu[INDICATION_MESSAGE])

    def RICsubscriptionDeleteRequest(self, pdu):
        self.calls[pdu[REQUEST_ID]] = self.calls[pdu[REQUEST_ID]].unsubscribe()
        assert self.ric_sends(pdu).patched(REQUEST_ID, pdu[REQUEST_ID]) == pdu

    def RICsubscriptionDeleteResponse(self, pdu):
        self.node_sends(pdu).succeeds()

    def RICcontrolRequest(self, pdu):
        self.calls[pdu[REQUEST_ID]] = self.xapp.control(
            FLEXRIC_NODE, int.from_bytes(pdu[FUNCTION_ID], "big"), octet_string(pdu[CONTROL_HEADER]),
            octet_string(pdu[CONTROL_MESSAGE]))
        assert self.ric_sends(pdu).patched(REQUEST_ID, pdu[REQUEST_ID]) == pdu

    def RICcontrolAcknowledge(self, pdu):
        assert self.node_sends(pdu).succeeds().outcome == octet_string(pdu[CONTROL_OUTCOME])


def test_flexrics_whole_dialogue(ric, xapp):
    lines = vectors("flexric-dialogue")
    assert sum(name.startswith("RICindication") for name in lines) == 4
    replay = Replay(ric.connect(ppid=FLEXRIC_PPID), xapp)

    for name, line in lines.items():
        assert bytes(dialogue(name)) == bytes.fromhex(line["hex"])
        getattr(replay, name.split("-")[0])(dialogue(name))

    # Anything more, such as an Error Indication, would abort that node.
    assert len(replay.node.received) == sum(line["from"] == "ric" for line in lines.values())
    assert ric.subscriptions() == []
