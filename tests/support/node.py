"""An E2 node whose every message the test decides. Payloads are upper-case hex, as in the vectors."""

from typing import NamedTuple

from . import e2ap, sctp, witness
from .waiting import Inbox, wait_for

E2AP_PPID = 70
KPM, RC = 2, 3
PLMN = "00F110"
COMPONENT = {
    "e2nodeComponentInterfaceType": "ng",
    "e2nodeComponentID": {"e2nodeComponentInterfaceTypeNG": {"amf-name": "amf1"}},
    "e2nodeComponentConfiguration": {"e2nodeComponentRequestPart": "0A", "e2nodeComponentResponsePart": "0B"},
}


class Identity(NamedTuple):
    """A Global E2 Node ID, and the name that the RIC should give it."""

    value: dict
    name: str


def bit_string(number, length):
    return {"value": (number << -length % 8).to_bytes((length + 7) // 8, "big").hex().upper(), "length": length}


def gnb(number=1, bits=22, du=None, cu_up=None):
    value = {"global-gNB-ID": {"plmn-id": PLMN, "gnb-id": {"gnb-ID": bit_string(number, bits)}}}
    name = f"_001_001_{number:0{(bits + 7) // 8 * 2}x}"
    if du is not None:
        return Identity({"gNB": value | {"gNB-DU-ID": du}}, f"gnbd{name}_{du:x}")
    if cu_up is not None:
        return Identity({"gNB": value | {"gNB-CU-UP-ID": cu_up}}, f"gnbc{name}_{cu_up:x}")
    return Identity({"gNB": value}, f"gnb{name}")


def function(number, revision=1, oid=None, definition="DEF0"):
    return {"ranFunctionID": number, "ranFunctionDefinition": definition, "ranFunctionRevision": revision,
            "ranFunctionOID": oid or f"1.3.6.1.4.1.53148.1.1.2.{number}"}


def actions_of(request):
    return e2ap.items(request["RICsubscriptionDetails"]["ricAction-ToBeSetup-List"])


def same_request(request):
    """The IEs that tie an answer or an indication to `request`."""
    return {"RICrequestID": request["RICrequestID"], "RANfunctionID": request["RANfunctionID"]}


class Node:
    """`link` is the SCTP association; `received` is every datagram that the RIC has sent, read by the test or not."""

    def __init__(self, address, port, identity=gnb(), schema=e2ap.LATEST, ppid=E2AP_PPID, streams=4, source=None):
        self.identity, self.name = identity
        self.schema = schema
        self.ppid = ppid
        self.received = []
        self._inbox = Inbox(self.name)
        self.link = sctp.Association(address, port, self._arrived, self._ended, streams, source)

    def _arrived(self, datagram):
        """All that comes from the RIC passes here."""
        self.received.append(datagram)
        witness.record(self.schema, datagram.data)
        self._inbox.put(datagram)

    def _ended(self, how):
        self._inbox.end(f"its association ended ({how})")

    def send_bytes(self, data, stream=0, ppid=None):
        self.link.send(bytes(data), stream, self.ppid if ppid is None else ppid)

    def send(self, name, ies, criticality=None, stream=0, ppid=None):
        """See Protocol.encode for `ies`."""
        self.send_bytes(e2ap.protocol(self.schema).encode(name, ies, criticality), stream, ppid)

    def receive_bytes(self):
        __tracebackhide__ = True
        return self._inbox.take("message").data

    def receive(self, what="message"):
        __tracebackhide__ = True
        return e2ap.protocol(self.schema).decode(self._inbox.take(what))

    def expect(self, name):
        """The very next message, which must be a `name`. So expecting a later one shows that nothing came between."""
        __tracebackhide__ = True
        message = self.receive(name)
        assert message.name == name, f"{self.name} expected {name}, and got {message!r}"
        return message

    def unread(self):
        return [e2ap.protocol(self.schema).decode(datagram) for datagram in self._inbox.waiting()]

    def wait_down(self):
        """Waits for the RIC to end the association, and returns "shutdown" or "abort"."""
        return wait_for(lambda: self.link.down, f"the end of {self.name}'s association")

    def request_setup(self, functions=(function(KPM), function(RC)), components=(COMPONENT,), transaction=1):
        self.send("E2setupRequest", {"TransactionID": transaction, "GlobalE2node-ID": self.identity,
                                     "RANfunctionsAdded": functions, "E2nodeComponentConfigAddition": components})

    def set_up(self, **contents):
        self.request_setup(**contents)
        return self.expect("E2setupResponse")

    def answer(self, request, name, ies=None, **options):
        self.send(name, same_request(request) | (ies or {}), **options)

    def admit(self, request=None, refused=None):
        """Admits a subscription request, by default the next message, but for `refused`: {action ID: cause}."""
        __tracebackhide__ = True
        request, refused = request or self.expect("RICsubscriptionRequest"), refused or {}
        wanted = [action["ricActionID"] for action in actions_of(request)]
        not_admitted = [{"ricActionID": action, "cause": cause} for action, cause in refused.items()]
        self.answer(request, "RICsubscriptionResponse", {
            "RICactions-Admitted": [{"ricActionID": action} for action in wanted if action not in refused],
            "RICactions-NotAdmitted": not_admitted or None,
        })
        return request

    def confirm_delete(self, subscription):
        """The next message must delete `subscription`, a RIC Subscription Request."""
        __tracebackhide__ = True
        request = self.expect("RICsubscriptionDeleteRequest")
        assert same_request(request) == same_request(subscription)
        self.answer(request, "RICsubscriptionDeleteResponse")

    def indicate(self, subscription, message="4D", header="48", action=1, sn=None, type="report", call_process_id=None,
                 **options):
        self.answer(subscription, "RICindication", {
            "RICactionID": action, "RICindicationSN": sn, "RICindicationType": type, "RICindicationHeader": header,
            "RICindicationMessage": message, "RICcallProcessID": call_process_id}, **options)
