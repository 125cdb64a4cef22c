"""What tests of the API share: problems, metrics, and a client of server-sent events."""

import json
import re
import time

from . import openapi
from .waiting import PATIENCE, wait_for
from .xapp import Record


def problem(response, status):
    __tracebackhide__ = True
    assert response.status == status, response
    assert response.headers["Content-Type"] == "application/problem+json"
    assert response.json.status == status and response.json.title
    return response.json


def metrics(ric):
    """{series: value}, such as {'lyric_nodes{state="connected"}': 1}."""
    lines = ric.http("GET", "/metrics").body.decode().splitlines()
    return {series: float(value) for series, value in (line.rsplit(" ", 1) for line in lines if line[0] != "#")}


def wait_taken(ric, manager):
    """The manager has stored all that e2term has read for it, so its death brings no repetition."""
    wait_for(lambda: metrics(ric)[f'lyric_queue_bytes{{queue="{manager}"}}'] == 0, f"{manager} to take its messages")


class Stream:
    """Making it sends the request, so the test can play the node. It reads only when asked to."""

    def __init__(self, ric, path, headers=None):
        self.path = path
        self.request = ric.send_http("GET", path, None, headers)
        self._response = None

    def opened(self):
        __tracebackhide__ = True
        if not self._response:
            self._response = self.request.connection.getresponse()
            assert self._response.status == 200, self._response.read()
            assert self._response.headers["Content-Type"] == "text/event-stream"
        return self

    def block(self):
        """The text up to the next empty line, which is empty at the stream's end."""
        return b"".join(iter(self.opened()._line, b"\n")).decode()

    def _line(self):
        return self._response.readline() or b"\n"

    def read(self):
        """The next event's name and data."""
        __tracebackhide__ = True
        deadline = time.monotonic() + PATIENCE
        while (block := self.block()).startswith(":"):
            assert time.monotonic() < deadline, f"{self.path} has only keep-alives"
        assert block, f"{self.path} has ended"
        name, text = re.fullmatch(r"event: (\w+)\ndata: (.*)\n", block).groups()
        data = json.loads(text, object_hook=Record)
        openapi.check_event(self.path, name, data)
        return name, data

    def next(self, name):
        """The very next event's data, which must be of that name."""
        __tracebackhide__ = True
        found, data = self.read()
        assert found == name, (found, data)
        return data

    def until(self, name, **fields):
        """Passes over all that does not fit."""
        while True:
            found, data = self.read()
            if found == name and fields.items() <= data.items():
                return data

    def ends(self):
        """The reason."""
        reason = self.until("end").detail
        assert self.block() == ""
        return reason

    def close(self):
        self.request.connection.close()
