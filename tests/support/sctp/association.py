"""What the two stacks have in common: a socket, and a thread that serves it while the test waits for other things."""

import os
import select
import socket
import threading
from typing import NamedTuple


class Datagram(NamedTuple):
    data: bytes
    stream: int
    ppid: int


class BaseAssociation:
    """
    Calls on_message(Datagram) for each message and on_down("shutdown" or "abort") at the end, from its own thread.

    send(data, stream, ppid)   queues one message
    flush()                    waits until the peer has acknowledged all
    shutdown(), abort()        end the association in good order, or at once
    stop_reading(), read_on()  let the receive window fill while heartbeats are still answered, and undo that
    freeze()                   ignores every packet from now on, as a node without power does
    """

    def __init__(self, address, kind, protocol, on_message, on_down):
        self.down = None
        self._socket = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET, kind, protocol)
        self._on_message = on_message
        self._on_down = on_down
        self._reading = True
        self._released = False
        self._wakeup = os.eventfd(0)
        self._thread = threading.Thread(target=self._serve, daemon=True)

    @property
    def local_port(self):
        return self._socket.getsockname()[1]

    def stop_reading(self):
        self._reading = False

    def read_on(self):
        self._reading = True
        self._wake()

    def _wake(self):
        os.eventfd_write(self._wakeup, 1)

    def _readable(self, timeout=None, watch_socket=True):
        poller = select.poll()
        poller.register(self._wakeup, select.POLLIN)
        if watch_socket:
            poller.register(self._socket, select.POLLIN)
        ready = dict(poller.poll(timeout and timeout * 1000))
        if self._wakeup in ready:
            os.eventfd_read(self._wakeup)
        return self._socket.fileno() in ready

    def _serve(self):
        while not self._released and not self.down:
            self._turn()

    def _end(self, how):
        if not self.down:
            self.down = how
            self._on_down(how)

    def _release(self):
        if self._released:
            return
        self._released = True
        self._wake()
        if self._thread.is_alive():
            self._thread.join()
        self._socket.close()
        os.close(self._wakeup)
        self._end("abort")
