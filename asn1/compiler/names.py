"""C names for ASN.1 names. Capitals alone do not mark the words (RICrequestID, AMFName), so acronyms are listed."""

import re

_ACRONYMS = (
    "AMF ARFCN ARP CGI CP CU DU E1AP E2 E2AP E2SM ENB EUTRA F1AP GNB ID IE IEs KPM MME NG NGAP NR OID PCI PLMN QCI "
    "QoS RAN RANP RIC RRC S1AP SUL TNL UE UP W1AP X2AP XnAP"
).split()
# Spellings that no rule splits well.
_RESPELLED = {
    "GlobalgNB": "Global-GNB",
    "GlobalenGNB": "Global-En-GNB",
    "GlobalngeNB": "Global-Ng-ENB",
    "ENGNB": "En-GNB",
    "RANParameter": "RAN-Parameter",
    "e2node": "E2-node",
    "fiveGC": "five-gc",
    "GoB": "Gob",
    "BFmode": "Bf-mode",
    "Formatversion": "FormatVersion",
    "QCImax": "QCI-max",
}
_ACRONYM = "|".join(sorted(_ACRONYMS, key=len, reverse=True))
_WORD = re.compile(rf"{_ACRONYM}|[A-Z]?[a-z][a-z0-9]*|[A-Z0-9]+?(?=[A-Z][a-z]|ID$|$)|[A-Z0-9]+")
_RESERVED = frozenset(
    "asm auto bool break case catch char class const continue default delete do double else enum errno extern false "
    "float for goto if inline int linux long namespace new operator private protected public register restrict "
    "return short signed sizeof static struct switch template this throw true try typedef typeof union unix "
    "unsigned using virtual void volatile while".split()
)


def snake_case(name: str) -> str:
    for spelling, respelled in _RESPELLED.items():
        name = name.replace(spelling, respelled)
    words = []
    for part in name.split("-"):
        # ASN.1 lowers the first letter of a member's name, even in an acronym: pLMN, gNB.
        words += _WORD.findall(part[0].upper() + part[1:] if part[1:2].isupper() else part)
    return "_".join(words).lower()


def member_name(name: str) -> str:
    snake = snake_case(name)
    return snake + "_" if snake in _RESERVED else snake


def type_name(prefix: str, name: str) -> str:
    """The prefix replaces the protocol's own: E2SM-KPM-ActionDefinition is kpm_action_definition."""
    return prefix + "_" + re.sub(rf"^(e2ap|e2sm_[a-z]+|{prefix})_", "", snake_case(name))


def nested_name(parent: str, name: str) -> str:
    """parent_name, without the opening words of the name if two or more of them only repeat the parent's."""
    words = snake_case(name).split("_")
    repeated = 0
    while repeated < len(words) - 1 and words[repeated] in parent.split("_"):
        repeated += 1
    return "_".join([parent] + words[repeated if repeated > 1 else 0:])
