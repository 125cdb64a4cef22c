"""
An SCTP client in UDP (RFC 9260, RFC 6951), whose SCTP ports are the UDP ports.

It is made for loopback: a fixed number of chunks in flight stands in for congestion control, and a timeout sends them
all again. TSNs count up without limit here, and wrap only on the wire.
"""

import random
import socket
import struct
import threading
import time
from collections import deque

from ..waiting import PATIENCE, wait_for
from . import packets
from .association import BaseAssociation, Datagram
from .packets import chunk

WINDOW = 64 * 1024
FRAGMENT = 1200
MAX_IN_FLIGHT = 48
RETRANSMIT_AFTER = 0.2
WRAP = 1 << 32


def unwrap(tsn, near):
    return near + (tsn - near + WRAP // 2) % WRAP - WRAP // 2


class UdpAssociation(BaseAssociation):
    def __init__(self, address, port, on_message, on_down, streams=4, source=None):
        super().__init__(address, socket.SOCK_DGRAM, 0, on_message, on_down)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        if source:
            self._socket.bind((source, 0))
        self._socket.connect((address, port))
        self._ports = (self.local_port, port)
        self._lock = threading.RLock()
        self._frozen = False
        self._tag, self._peer_tag = random.randrange(1, WRAP), 0
        self._next_tsn = random.randrange(WRAP)
        self._next_in_stream = [0] * streams
        self._queued, self._in_flight = deque(), deque()  # of (TSN, flags, body)
        self._progress_at = 0
        self._early, self._fragments, self._unread = {}, [], deque()
        self._held = 0
        try:
            self._shake_hands(streams)
        except BaseException:
            self._release()
            raise
        self._thread.start()

    def send(self, data, stream=0, ppid=0):
        with self._lock:
            if self.down:
                raise BrokenPipeError(f"the association has ended: {self.down}")
            sequence = self._next_in_stream[stream]
            self._next_in_stream[stream] = (sequence + 1) % 65536
            for start in range(0, len(data), FRAGMENT):
                flags = packets.FIRST_FRAGMENT * (start == 0) | packets.LAST_FRAGMENT * (start + FRAGMENT >= len(data))
                head = struct.pack("!IHHI", self._next_tsn % WRAP, stream, sequence, ppid)
                self._queued.append((self._next_tsn, flags, head + data[start:start + FRAGMENT]))
                self._next_tsn += 1
            if not self._in_flight:
                self._wake()
            self._send_queued()

    def flush(self):
        wait_for(lambda: self.down or not (self._queued or self._in_flight), "the peer to acknowledge all data")

    def shutdown(self):
        self.flush()
        wait_for(lambda: self.down or self._transmit(self._shutdown_chunk()), "SHUTDOWN ACK")
        self._release()

    def abort(self):
        if not self.down:
            self._transmit(chunk(packets.ABORT))
        self._release()

    def freeze(self):
        self._frozen = True

    def _shake_hands(self, streams):
        init = struct.pack("!IIHHI", self._tag, WINDOW, streams, streams, self._next_tsn)
        answer = self._exchange(chunk(packets.INIT, init), packets.INIT_ACK)
        self._peer_tag, self._peer_window, _, granted, first_tsn = struct.unpack_from("!IIHHI", answer)
        self.streams = min(streams, granted)
        self._received_tsn = first_tsn - 1
        cookie = dict(packets.elements(answer[16:]))[packets.STATE_COOKIE]
        self._exchange(chunk(packets.COOKIE_ECHO, cookie), packets.COOKIE_ACK)

    def _exchange(self, question, answer_kind):
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            self._transmit(question)
            while self._readable(RETRANSMIT_AFTER):
                for kind, _, body in self._read_chunks():
                    if kind == answer_kind:
                        return body
                    if kind == packets.ABORT:
                        raise ConnectionRefusedError("the peer aborted the handshake")
        raise TimeoutError(f"no SCTP peer on port {self._ports[1]}")

    def _transmit(self, chunks):
        try:
            if not self._frozen:
                self._socket.send(packets.packet(*self._ports, self._peer_tag, chunks))
        except ConnectionRefusedError:
            pass

    def _read_chunks(self):
        try:
            source, destination, tag, chunks = packets.parse(self._socket.recv(65536, socket.MSG_DONTWAIT))
        except (ConnectionRefusedError, BlockingIOError):
            return []
        # A peer that has forgotten the association can only reflect the tag that it was sent.
        reflected = tag == self._peer_tag and chunks[0][0] in (packets.ABORT, packets.SHUTDOWN_COMPLETE)
        ours = tag == self._tag or reflected
        return chunks if ours and (destination, source) == self._ports and not self._frozen else []

    def _turn(self):
        chunks = self._read_chunks() if self._readable(RETRANSMIT_AFTER if self._in_flight else None) else []
        with self._lock:
            for kind, flags, body in chunks:
                self._handle(kind, flags, body)
            window_opened = self._deliver()
            if self.down:
                return
            if window_opened or any(kind == packets.DATA for kind, _, _ in chunks):
                sack = struct.pack("!IIHH", self._received_tsn % WRAP, max(WINDOW - self._held, 0), 0, 0)
                self._transmit(chunk(packets.SACK, sack))
            if self._in_flight and time.monotonic() > self._progress_at + RETRANSMIT_AFTER:
                self._queued.extendleft(reversed(self._in_flight))
                self._in_flight.clear()
            self._send_queued()

    def _handle(self, kind, flags, body):
        if kind == packets.DATA:
            self._take_data(flags, body)
        elif kind == packets.SACK:
            tsn, self._peer_window = struct.unpack_from("!II", body)
            self._acknowledged(tsn)
        elif kind == packets.HEARTBEAT:
            self._transmit(chunk(packets.HEARTBEAT_ACK, body))
        elif kind == packets.SHUTDOWN:
            self._transmit(chunk(packets.SHUTDOWN_ACK))
        elif kind == packets.SHUTDOWN_ACK:
            self._transmit(chunk(packets.SHUTDOWN_COMPLETE))
            self._end("shutdown")
        elif kind == packets.SHUTDOWN_COMPLETE:
            self._end("shutdown")
        elif kind == packets.ABORT:
            self._end("abort")

    def _shutdown_chunk(self):
        return chunk(packets.SHUTDOWN, struct.pack("!I", self._received_tsn % WRAP))

    def _acknowledged(self, tsn):
        tsn = unwrap(tsn, self._next_tsn)
        for waiting in (self._in_flight, self._queued):
            while waiting and waiting[0][0] <= tsn:
                waiting.popleft()
                self._progress_at = time.monotonic()

    def _send_queued(self):
        room = self._peer_window - sum(len(body) for _, _, body in self._in_flight)
        # With nothing in flight one chunk goes even into a closed window, to learn when it opens.
        while self._queued and len(self._in_flight) < MAX_IN_FLIGHT and (room > FRAGMENT or not self._in_flight):
            if not self._in_flight:
                self._progress_at = time.monotonic()
            _, flags, body = self._queued[0]
            self._in_flight.append(self._queued[0])
            self._queued.popleft()
            room -= len(body)
            self._transmit(chunk(packets.DATA, body, flags | packets.SACK_AT_ONCE * (not self._queued)))

    def _take_data(self, flags, body):
        tsn = unwrap(int.from_bytes(body[:4], "big"), self._received_tsn)
        if tsn > self._received_tsn and self._held < WINDOW:
            self._early[tsn] = (flags, body)
        while self._received_tsn + 1 in self._early:
            self._received_tsn += 1
            self._unread.append(self._early.pop(self._received_tsn))
            self._held += len(self._unread[-1][1])

    def _deliver(self):
        if not self._reading or not self._unread:
            return False
        while self._unread:
            flags, body = self._unread.popleft()
            self._fragments.append(body[12:])
            if flags & packets.LAST_FRAGMENT:
                _, stream, _, ppid = struct.unpack_from("!IHHI", body)
                self._on_message(Datagram(b"".join(self._fragments), stream, ppid))
                self._fragments.clear()
        self._held = 0
        return True
