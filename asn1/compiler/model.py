"""The types of a schema, reduced to what decides their encoding and their JSON form. Equal types compare equal."""

from dataclasses import dataclass, field

CRITICALITIES = ("reject", "ignore", "notify")
PRESENCES = ("optional", "conditional", "mandatory")
OUTCOMES = ("initiating", "successful", "unsuccessful")


@dataclass(frozen=True)
class Bounds:
    """The range of an integer, or of a size."""

    lower: int | None = None
    upper: int | None = None
    extensible: bool = False


ANY_SIZE = Bounds(0)


@dataclass(frozen=True)
class Primitive:
    """A type without parts. `kind` is its ASN.1 keyword."""

    kind: str
    bounds: Bounds = Bounds()


@dataclass(frozen=True)
class Enumerated:
    names: tuple[str, ...]
    root_count: int
    extensible: bool


@dataclass(frozen=True)
class Member:
    name: str
    type: "Type"
    optional: bool = False


@dataclass(frozen=True)
class Sequence:
    members: tuple[Member, ...]
    root_count: int
    extensible: bool


@dataclass(frozen=True)
class Choice:
    members: tuple[Member, ...]
    root_count: int
    extensible: bool


@dataclass(frozen=True)
class ListOf:
    item: "Type"
    bounds: Bounds


@dataclass(frozen=True)
class Reference:
    name: str


@dataclass(frozen=True)
class Row:
    """An IE of a container, or a procedure's message."""

    id: int
    name: str
    criticality: str
    presence: str
    type: "Type"


@dataclass(frozen=True)
class Field:
    """SEQUENCE {key, criticality, value}, whose key selects the value's type from the rows."""

    key: str
    key_limit: int
    rows: tuple[Row, ...]


Type = Primitive | Enumerated | Sequence | Choice | ListOf | Reference | Field


@dataclass
class Schema:
    """Modules that share one namespace and one C prefix."""

    prefix: str
    types: dict[str, Type] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    imports: dict[str, "Schema"] = field(default_factory=dict)
