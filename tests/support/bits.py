"""The building blocks of aligned PER (X.691 clauses 10 and 11): bit fields, whole numbers and lengths."""

K16, K64 = 16384, 65536


def octets_in(number):
    return max(1, (number.bit_length() + 7) // 8)


class Writer:
    def __init__(self):
        self._done = bytearray()
        self._pending = self._pending_bits = 0

    def bits(self, value, count):
        whole, self._pending_bits = divmod(self._pending_bits + count, 8)
        value |= self._pending << count
        self._done += (value >> self._pending_bits).to_bytes(whole, "big")
        self._pending = value & (1 << self._pending_bits) - 1

    def align(self):
        self.bits(0, -self._pending_bits % 8)

    def octets(self, data):
        self.bits(int.from_bytes(data, "big"), 8 * len(data))

    def finish(self):
        """11.1: a complete encoding is never empty."""
        self.align()
        return bytes(self._done) or b"\0"

    def constrained(self, value, lower, upper):
        """11.5"""
        if not lower <= value <= upper:
            raise ValueError(f"{value} is not in {lower}..{upper}")
        value, span = value - lower, upper - lower
        if span < 255:
            return self.bits(value, span.bit_length())
        size = octets_in(span if span < K64 else value)
        if span >= K64:
            self.constrained(size, 1, octets_in(span))
        self.align()
        self.bits(value, 8 * size)

    def small(self, value):
        """11.6"""
        self.bits(value >= 64, 1)
        if value < 64:
            self.bits(value, 6)
        else:
            self.counted(value.to_bytes(octets_in(value), "big"))

    def fragments(self, count):
        """11.9: writes each length of an unbounded count, and yields the slice of items that must follow it."""
        start = 0
        while count - start >= K16:
            blocks = min((count - start) // K16, 4)
            self.align()
            self.bits(0xC0 | blocks, 8)
            yield slice(start, start + blocks * K16)
            start += blocks * K16
        self.align()
        if count - start < 128:
            self.bits(count - start, 8)
        else:
            self.bits(0x8000 | count - start, 16)
        yield slice(start, count)

    def counted(self, data):
        for part in self.fragments(len(data)):
            self.octets(data[part])


class Reader:
    """The inverse of each of Writer's methods."""

    def __init__(self, data):
        self._data = data
        self._position = 0

    def bits(self, count):
        start, self._position = self._position, self._position + count
        if self._position > 8 * len(self._data):
            raise ValueError("the encoding ends early")
        covering = int.from_bytes(self._data[start // 8:(self._position + 7) // 8], "big")
        return covering >> -self._position % 8 & (1 << count) - 1

    def align(self):
        if self.bits(-self._position % 8):
            raise ValueError("padding is not zero")

    def octets(self, count):
        return self.bits(8 * count).to_bytes(count, "big")

    def finish(self):
        self.align()
        if max(self._position // 8, 1) != len(self._data):
            raise ValueError("octets are left over")

    def constrained(self, lower, upper):
        span = upper - lower
        if span < 255:
            value = self.bits(span.bit_length())
        else:
            size = octets_in(span) if span < K64 else self.constrained(1, octets_in(span))
            self.align()
            value = self.bits(8 * size)
        if value > span:
            raise ValueError(f"{lower + value} is not in {lower}..{upper}")
        return lower + value

    def small(self):
        return int.from_bytes(self.counted(), "big") if self.bits(1) else self.bits(6)

    def fragments(self):
        while True:
            self.align()
            first = self.bits(8)
            if first < 0xC0:
                yield first if first < 0x80 else (first & 0x3F) << 8 | self.bits(8)
                return
            yield (first & 0x3F) * K16

    def counted(self):
        return b"".join(self.octets(count) for count in self.fragments())
