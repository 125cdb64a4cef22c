"""An SCTP client on Linux's own stack (RFC 6458)."""

import ctypes
import socket
import struct

import pytest

from ..waiting import PATIENCE, wait_for
from .association import BaseAssociation, Datagram

SCTP_INITMSG, SCTP_NODELAY, SCTP_STATUS, SCTP_RECVRCVINFO = 2, 3, 14, 32
SCTP_SNDINFO, SCTP_SOCKOPT_BINDX_ADD = 2, 100
SO_ATTACH_FILTER, SO_SNDBUFFORCE = 26, 32
BPF_RETURN, BPF_JUMP_IF_EQUAL, BPF_LOAD_WORD = 0x06, 0x15, 0x20
IPV4_DESTINATION = 0xFFF00000 + 16  # from SKF_NET_OFF
SEND_BUFFER = 16 << 20


class KernelAssociation(BaseAssociation):
    """With several IPv4 addresses, separated by commas, it is multi-homed on them, and connects to the first."""

    def __init__(self, address, port, on_message, on_down, streams=4, source=None):
        address, *others = address.split(",")
        super().__init__(address, socket.SOCK_STREAM, socket.IPPROTO_SCTP, on_message, on_down)
        self._fragments = []
        self._socket.setsockopt(socket.IPPROTO_SCTP, SCTP_INITMSG, struct.pack("4H", streams, streams, 0, 0))
        self._socket.setsockopt(socket.IPPROTO_SCTP, SCTP_NODELAY, 1)
        self._socket.setsockopt(socket.IPPROTO_SCTP, SCTP_RECVRCVINFO, 1)
        # The kernel refuses a message that is longer than the send buffer.
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, SO_SNDBUFFORCE, SEND_BUFFER)
        except PermissionError:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER)
        self._longest = self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF)
        self._socket.settimeout(PATIENCE)
        try:
            # Unbound, it would offer the peer every address of the host.
            self._socket.bind((source or address, 0))
            for other in others:
                local = struct.pack("HH4s8x", socket.AF_INET, socket.htons(self.local_port), socket.inet_aton(other))
                self._socket.setsockopt(socket.IPPROTO_SCTP, SCTP_SOCKOPT_BINDX_ADD, local)
            self._socket.connect((address, port))
        except BaseException:
            self._release()
            raise
        self.streams = self._status()[1]
        self._thread.start()

    def send(self, data, stream=0, ppid=0):
        info = struct.pack("HHIIi", stream, 0, socket.htonl(ppid), 0, 0)
        if len(data) > self._longest:
            pytest.skip(f"sending {len(data)} octets needs root, or a larger net.core.wmem_max")
        self._socket.sendmsg([data], [(socket.IPPROTO_SCTP, SCTP_SNDINFO, info)], socket.MSG_NOSIGNAL)

    def flush(self):
        wait_for(lambda: self._status()[0] == 0, "the peer to acknowledge all data")

    def shutdown(self):
        # Closing does it; Linux gives the side that starts a shutdown no end of file to wait for.
        self.flush()
        self._end("shutdown")
        self._release()

    def abort(self):
        if not self._released:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self._release()

    def freeze(self):
        self._filter((BPF_RETURN, 0, 0, 0))

    def lose_path(self, address):
        """Ignores every packet that is sent to this one of its addresses."""
        lost = int.from_bytes(socket.inet_aton(address), "big")
        self._filter((BPF_LOAD_WORD, 0, 0, IPV4_DESTINATION), (BPF_JUMP_IF_EQUAL, 0, 1, lost), (BPF_RETURN, 0, 0, 0),
                     (BPF_RETURN, 0, 0, 0xFFFFFFFF))

    def _filter(self, *steps):
        code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
        self._socket.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER,
                                struct.pack("HP", len(steps), ctypes.addressof(code)))

    def _status(self):
        """Unacknowledged chunks, and outgoing streams."""
        try:
            return struct.unpack_from("12xH4xH", self._socket.getsockopt(socket.IPPROTO_SCTP, SCTP_STATUS, 256))
        except OSError:
            return 0, 0

    def _turn(self):
        if not self._readable(watch_socket=self._reading) or not self._reading:
            return
        try:
            data, ancillary, flags, _ = self._socket.recvmsg(1 << 17, 256)
        except OSError:
            return self._end("abort")
        if not data:
            return self._end("shutdown")
        self._fragments.append(data)
        if flags & socket.MSG_EOR:
            stream, ppid = struct.unpack_from("H6xI", ancillary[0][2])
            self._on_message(Datagram(b"".join(self._fragments), stream, socket.ntohl(ppid)))
            self._fragments.clear()
