"""
Aligned PER (X.691) for the types that E2AP uses, written apart from Lyric's so that each checks the other.

Values have the JSON form of the test vectors. Encoding also takes bytes for an OCTET STRING, Raw for an open type, a
field without its criticality, and the bare value of a field whose set has one member.
"""

from asn1.compiler import model

from .bits import K64, Reader, Writer, octets_in


class Raw(bytes):
    """The contents of an open type, as they are on the wire."""


def _is_fixed(bounds):
    return bounds.lower == bounds.upper and not bounds.extensible


def _within(bounds, number):
    return (bounds.lower is None or number >= bounds.lower) and (bounds.upper is None or number <= bounds.upper)


def _is_aligned(bounds, unit):
    """16.9, 17.6 and 30.5.6: only a short string of fixed size is not."""
    return bounds.lower != bounds.upper or bounds.upper * unit > 16


def _unit_of(kind):
    return 1 if kind.kind == "BIT STRING" else 8


class Codec:
    def __init__(self, schema):
        self.types = schema.types

    def resolve(self, kind):
        while isinstance(kind, (str, model.Reference)):
            kind = self.types[getattr(kind, "name", kind)]
        return kind

    def encode(self, kind, value):
        if isinstance(value, Raw):
            return bytes(value)
        out = Writer()
        self._put(out, kind, value)
        return out.finish()

    def decode(self, kind, data):
        source = Reader(data)
        value = self._get(source, kind)
        source.finish()
        return value

    def _put(self, out, kind, value):
        kind = self.resolve(kind)
        getattr(self, "_put_" + self._form(kind))(out, kind, value)

    def _get(self, source, kind):
        kind = self.resolve(kind)
        return getattr(self, "_get_" + self._form(kind))(source, kind)

    @staticmethod
    def _form(kind):
        if not isinstance(kind, model.Primitive):
            return type(kind).__name__.lower()
        return "string" if kind.kind.lower().endswith("string") else kind.kind.lower()

    def _put_null(self, out, kind, value):
        pass

    def _get_null(self, source, kind):
        return None

    def _put_boolean(self, out, kind, value):
        out.bits(int(value), 1)

    def _get_boolean(self, source, kind):
        return bool(source.bits(1))

    def _put_integer(self, out, kind, value):
        bounds = kind.bounds
        outside = bounds.extensible and not _within(bounds, value)
        out.bits(outside, bounds.extensible)
        if outside or bounds.lower is None:
            out.counted(value.to_bytes(octets_in(max(value, ~value) << 1), "big", signed=True))
        elif bounds.upper is None:
            out.counted((value - bounds.lower).to_bytes(octets_in(value - bounds.lower), "big"))
        else:
            out.constrained(value, bounds.lower, bounds.upper)

    def _get_integer(self, source, kind):
        bounds = kind.bounds
        if source.bits(bounds.extensible) or bounds.lower is None:
            return int.from_bytes(source.counted(), "big", signed=True)
        if bounds.upper is None:
            return bounds.lower + int.from_bytes(source.counted(), "big")
        return source.constrained(bounds.lower, bounds.upper)

    @staticmethod
    def _put_index(out, kind, index):
        extended = index >= kind.root_count
        out.bits(extended, kind.extensible)
        if extended:
            out.small(index - kind.root_count)
        else:
            out.constrained(index, 0, kind.root_count - 1)

    @staticmethod
    def _get_index(source, kind):
        if source.bits(kind.extensible):
            return kind.root_count + source.small()
        return source.constrained(0, kind.root_count - 1)

    def _put_enumerated(self, out, kind, value):
        self._put_index(out, kind, kind.names.index(value))

    def _get_enumerated(self, source, kind):
        return kind.names[self._get_index(source, kind)]

    def _put_choice(self, out, kind, value):
        (name, chosen), = value.items()
        index = [member.name for member in kind.members].index(name)
        self._put_index(out, kind, index)
        if index < kind.root_count:
            self._put(out, kind.members[index].type, chosen)
        else:
            out.counted(self.encode(kind.members[index].type, chosen))

    def _get_choice(self, source, kind):
        index = self._get_index(source, kind)
        member = kind.members[index]
        if index < kind.root_count:
            return {member.name: self._get(source, member.type)}
        return {member.name: self.decode(member.type, source.counted())}

    @staticmethod
    def _put_size(out, bounds, count, unit=0):
        """Yields the slices of the items, each of which is to be written before the next is asked for."""
        outside = not _within(bounds, count)
        if outside and not bounds.extensible:
            raise ValueError(f"a size of {count} is not in {bounds.lower}..{bounds.upper}")
        out.bits(outside, bounds.extensible)
        if outside or bounds.upper is None or bounds.upper >= K64:
            yield from out.fragments(count)
            return
        out.constrained(count, bounds.lower, bounds.upper)
        if unit and count and _is_aligned(bounds, unit):
            out.align()
        yield slice(0, count)

    @staticmethod
    def _get_size(source, bounds, unit=0):
        if source.bits(bounds.extensible) or bounds.upper is None or bounds.upper >= K64:
            yield from source.fragments()
            return
        count = source.constrained(bounds.lower, bounds.upper)
        if unit and count and _is_aligned(bounds, unit):
            source.align()
        yield count

    def _put_string(self, out, kind, value):
        unit = _unit_of(kind)
        if unit == 1:
            digits, count = (value, kind.bounds.upper) if _is_fixed(kind.bounds) else (value["value"], value["length"])
            data = bytes.fromhex(digits)
        else:
            as_bytes = bytes.fromhex if kind.kind == "OCTET STRING" else str.encode
            data = value if isinstance(value, bytes) else as_bytes(value)
            count = len(data)
        for part in self._put_size(out, kind.bounds, count, unit):
            start, stop = part.start * unit, part.stop * unit
            out.bits(int.from_bytes(data[start // 8:(stop + 7) // 8], "big") >> -stop % 8, stop - start)

    def _get_string(self, source, kind):
        unit, data, length = _unit_of(kind), b"", 0
        for count in self._get_size(source, kind.bounds, unit):
            size = count * unit
            data += (source.bits(size) << -size % 8).to_bytes((size + 7) // 8, "big")
            length += count
        if unit == 1 and not _is_fixed(kind.bounds):
            return {"value": data.hex().upper(), "length": length}
        return data.hex().upper() if kind.kind.endswith(" STRING") else data.decode()

    def _put_listof(self, out, kind, value):
        for part in self._put_size(out, kind.bounds, len(value)):
            for item in value[part]:
                self._put(out, kind.item, item)

    def _get_listof(self, source, kind):
        return [self._get(source, kind.item) for count in self._get_size(source, kind.bounds) for _ in range(count)]

    def _put_sequence(self, out, kind, value):
        if unknown := value.keys() - {member.name for member in kind.members}:
            raise ValueError(f"no such member: {unknown}")
        root, additions = kind.members[:kind.root_count], kind.members[kind.root_count:]
        added = [member for member in additions if member.name in value]
        out.bits(bool(added), kind.extensible)
        for member in root:
            if member.optional:
                out.bits(member.name in value, 1)
        for member in root:
            if not member.optional or member.name in value:
                self._put(out, member.type, value[member.name])
        if added:
            out.small(len(additions) - 1)
            for member in additions:
                out.bits(member.name in value, 1)
            for member in added:
                out.counted(self.encode(member.type, value[member.name]))

    def _get_sequence(self, source, kind):
        extended = source.bits(kind.extensible)
        present = [member for member in kind.members[:kind.root_count] if not member.optional or source.bits(1)]
        value = {member.name: self._get(source, member.type) for member in present}
        if extended:
            for member in [kind.members[kind.root_count + i] for i in range(source.small() + 1) if source.bits(1)]:
                value[member.name] = self.decode(member.type, source.counted())
        return value

    def _put_field(self, out, kind, value):
        if not isinstance(value, dict) or kind.key not in value:
            only, = kind.rows
            value = {kind.key: only.id, "value": value}
        row = next((row for row in kind.rows if row.id == value[kind.key]), None)
        if row is None and not (isinstance(value["value"], Raw) and value.get("criticality")):
            raise ValueError(f"{kind.key} {value[kind.key]} is unknown here, so it needs a criticality and a Raw value")
        out.constrained(value[kind.key], 0, kind.key_limit)
        out.constrained(model.CRITICALITIES.index(value.get("criticality") or row.criticality), 0, 2)
        out.counted(self.encode(row and row.type, value["value"]))

    def _get_field(self, source, kind):
        key = source.constrained(0, kind.key_limit)
        criticality = model.CRITICALITIES[source.constrained(0, 2)]
        contents = source.counted()
        row = next((row for row in kind.rows if row.id == key), None)
        return {kind.key: key, "criticality": criticality,
                "value": self.decode(row.type, contents) if row else Raw(contents)}
