"""SCTP's packets and chunks (RFC 9260 section 3)."""

import struct

DATA, INIT, INIT_ACK, SACK, HEARTBEAT, HEARTBEAT_ACK, ABORT, SHUTDOWN, SHUTDOWN_ACK = range(9)
COOKIE_ECHO, COOKIE_ACK, SHUTDOWN_COMPLETE = 10, 11, 14
STATE_COOKIE = 7
LAST_FRAGMENT, FIRST_FRAGMENT, SACK_AT_ONCE = 1, 2, 8

_HEADER = struct.Struct("!HHI")


def _crc_of_octet(value):
    for _ in range(8):
        value = value >> 1 ^ (0x82F63B78 if value & 1 else 0)
    return value


_CRC_TABLE = [_crc_of_octet(octet) for octet in range(256)]


def crc32c(data):
    crc, table = 0xFFFFFFFF, _CRC_TABLE
    for octet in data:
        crc = table[crc & 0xFF ^ octet] ^ crc >> 8
    return crc ^ 0xFFFFFFFF


def chunk(kind, body=b"", flags=0):
    return struct.pack("!BBH", kind, flags, 4 + len(body)) + body + bytes(-len(body) % 4)


def packet(source, destination, tag, chunks):
    header = _HEADER.pack(source, destination, tag)
    return header + crc32c(header + bytes(4) + chunks).to_bytes(4, "little") + chunks


def elements(data):
    """Chunks or parameters, which are laid out alike: each one's first two octets as a number, and its body."""
    offset = 0
    while offset + 4 <= len(data):
        head, length = struct.unpack_from("!HH", data, offset)
        assert 4 <= length <= len(data) - offset, "an SCTP length is wrong"
        yield head, data[offset + 4:offset + length]
        offset += length + -length % 4


def parse(data):
    """The ports, the verification tag, and (type, flags, body) of each chunk."""
    assert crc32c(data[:8] + bytes(4) + data[12:]).to_bytes(4, "little") == data[8:12], "an SCTP checksum is wrong"
    return *_HEADER.unpack_from(data), [(head >> 8, head & 0xFF, body) for head, body in elements(data[12:])]
