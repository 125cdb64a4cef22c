"""One RIC in a directory of its own, and everything that a test attaches to it."""

import configparser
import contextlib
import http.client
import json
import select
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from . import openapi
from .environment import BUILD, TRANSPORT
from .node import Node, gnb
from .ports import Ports
from .process import SANITIZER_REPORT, Process, clean_environment
from .waiting import PATIENCE, wait_for
from .xapp import Record, XApp

DAEMONS = ("e2term", "e2mgr", "submgr", "db", "api")

# As a setting's value, it stands for a port of the test's own.
FREE_PORT = "a free port"

# No timer runs out on a busy machine, unless its test shortens it.
PATIENT_TIMERS = {f"timers.{name}_ms": 300000
                  for name in ("setup", "create", "delete", "modify", "control", "query", "global", "load")}


class Response(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body, object_hook=Record)


class Pending:
    """An HTTP request that has been sent. The test can play the node before it reads the response."""

    def __init__(self, address, port, method, path, body, headers):
        self.connection = http.client.HTTPConnection(address, port, timeout=PATIENCE)
        self.connection.request(method, path, body, headers)
        self.method, self.path = method, path

    @property
    def answered(self):
        poller = select.poll()
        poller.register(self.connection.sock, select.POLLIN)
        return bool(poller.poll(0))

    def response(self):
        with contextlib.closing(self.connection):
            response = self.connection.getresponse()
            read = Response(response.status, response.headers, response.read())
        openapi.check(self.method, self.path, read)
        return read

    def ends(self, status=200):
        """The JSON of the response, which must have that status."""
        __tracebackhide__ = True
        response = self.response()
        assert response.status == status, response
        return response.json


class Ric:
    """The settings are in DIR/lyric.ini, so every program that is given the directory agrees on them."""

    def __init__(self, settings=None):
        # Socket paths must be short, and User-Mode Linux cannot share mapped files of the host as SQLite does.
        self.scratch = Path(tempfile.mkdtemp(prefix="lyric-", dir="/dev/shm" if TRANSPORT == "kernel" else None))
        self.dir = self.scratch / "ric"
        self.dir.mkdir(mode=0o700)
        self.ports = Ports()
        self.daemons = {}
        self.processes = []
        self.test_nodes = []
        self.xapps = []
        self.requests = []
        self.settings = {"e2.transport": TRANSPORT, "e2.address": "127.0.0.1", "e2.port": self.ports.take(),
                         "api.port": self.ports.take(), **PATIENT_TIMERS}
        self.configure(settings or {})

    def configure(self, settings):
        """For programs that start from now on. None restores a default."""
        self.settings = {name: self.ports.take() if value is FREE_PORT else value
                         for name, value in (self.settings | settings).items() if value is not None}
        ini = configparser.ConfigParser(interpolation=None)
        for name, value in self.settings.items():
            section, key = name.rsplit(".", 1)
            ini.read_dict({section: {key: value}})
        with open(self.dir / "lyric.ini", "w") as file:
            ini.write(file)

    def spawn(self, name, program, *arguments, environment=None, **options):
        """Runs a program, given relative to the build, until the test ends. LYRIC_DIR names this RIC."""
        log = self.scratch / f"{len(self.processes)}-{name}.log"
        environment = {"LYRIC_DIR": str(self.dir)} | (environment or {})
        self.processes.append(Process(name, [BUILD / program, *arguments], log, environment, **options))
        return self.processes[-1]

    def start(self, *names):
        """Starts these daemons, or all, and waits until they serve."""
        names = names or DAEMONS
        for name in names:
            self.daemons[name] = self.spawn(name, f"bin/lyric-{name}", "--dir", self.dir)
        for name in names:
            self.daemons[name].wait_ready()

    def stop(self, *names):
        for name in names or list(self.daemons):
            self.daemons.pop(name).stop()

    def kill(self, *names):
        for name in names or list(self.daemons):
            self.daemons.pop(name).kill()

    def restart(self, *names):
        """After a crash."""
        self.kill(*names)
        self.start(*names)

    def connect(self, identity=gnb(), address=None, port=None, **options):
        """A test node with an association, and no E2 Setup yet."""
        address = address or self.settings["e2.address"].split(",")[0]
        self.test_nodes.append(Node(address, port or self.settings["e2.port"], identity, **options))
        return self.test_nodes[-1]

    def node(self, identity=gnb(), api_is_open=True, **setup):
        """A test node that is set up, as the API and every running xApp know."""
        node = self.connect(identity)
        node.set_up(**setup)
        # e2mgr lists it only once e2term has reported that the response is out.
        if api_is_open and self.daemons.keys() >= {"e2mgr", "api"}:
            self.wait_node(node)
        for app in self.xapps:
            if app.process.running:
                app.wait_node(node)
        return node

    def xapp(self, name=None, program="xapps/puppet", **options):
        """An xApp that is connected, if all the daemons run."""
        app = XApp(self, name or f"puppet-{len(self.xapps) + 1}", program, **options)
        assert app.opened.status == "ok", app.opened
        self.xapps.append(app)
        if self.daemons.keys() >= set(DAEMONS):
            app.wait_connected()
        return app

    def simulator(self, *arguments):
        return self.spawn("e2sim", "bin/lyric-e2sim", "--dir", self.dir, *arguments)

    def lyric(self, *arguments, status=0, input=None):
        """Runs `lyric` to its end, and returns the CompletedProcess. It must exit with `status`, if not None."""
        __tracebackhide__ = True
        done = subprocess.run([BUILD / "bin/lyric", *map(str, arguments)], input=input or "", capture_output=True,
                              text=True, timeout=PATIENCE, env=clean_environment() | {"LYRIC_DIR": str(self.dir)})
        assert status in (None, done.returncode) and not SANITIZER_REPORT.search(done.stderr), done
        return done

    def send_http(self, method, path, body=None, headers=None):
        """A body that is not bytes is sent as JSON."""
        if body is not None and not isinstance(body, bytes):
            body, headers = json.dumps(body).encode(), {"Content-Type": "application/json"} | (headers or {})
        address = self.settings.get("api.address", "127.0.0.1").replace("0.0.0.0", "127.0.0.1")
        self.requests.append(Pending(address, self.settings["api.port"], method, path, body, headers or {}))
        return self.requests[-1]

    def http(self, method, path, body=None, headers=None):
        return self.send_http(method, path, body, headers).response()

    def order(self, node, verb, **arguments):
        """Starts an operator's procedure, such as "reset", and returns the Pending request."""
        return self.send_http("POST", f"/v1/nodes/{getattr(node, 'name', node)}/{verb}", arguments or None)

    def exchange(self, node, verb, request, answer, ies=None, status=200, **arguments):
        """A global procedure from its order to its end. Returns the node's `request` and the API's JSON."""
        __tracebackhide__ = True
        order = self.order(node, verb, **arguments)
        message = node.expect(request)
        node.send(answer, {"TransactionID": message["TransactionID"]} | (ies or {}))
        return message, order.ends(status)

    def settle(self, node):
        """An empty Service Update, acknowledged: e2mgr has dealt with all before it, and sent the node nothing."""
        __tracebackhide__ = True
        node.send("RICserviceUpdate", {"TransactionID": 255})
        assert node.expect("RICserviceUpdateAcknowledge")["TransactionID"] == 255

    def show(self, node):
        __tracebackhide__ = True
        return self.get(f"/v1/nodes/{getattr(node, 'name', node)}")

    def get(self, path):
        __tracebackhide__ = True
        response = self.http("GET", path)
        assert response.status == 200, response
        return response.json

    def listed(self, path):
        page = self.get(path)
        return page if isinstance(page, list) else page["items"]

    def nodes(self):
        return {node.name: node for node in self.listed("/v1/nodes")}

    def subscriptions(self):
        return self.listed("/v1/subscriptions")

    def wait_node(self, node, connected=True):
        name = getattr(node, "name", node)
        state = "connected" if connected else "disconnected"
        return wait_for(lambda: (found := self.nodes().get(name)) and found.state == state and found,
                        f"{name} to be listed as {state}")

    def logs(self):
        return [(f"{process.name} (pid {process.pid})", process.log) for process in self.processes]

    def finish(self):
        """Ends every process, and returns what was wrong with any."""
        for node in self.test_nodes:
            node.link.abort()
        for request in self.requests:
            request.connection.close()
        # Clients first, so that they do not wait for a RIC that has gone.
        in_order = sorted(reversed(self.processes), key=lambda process: process.name in DAEMONS)
        return [fault for process in in_order for fault in process.finish()]

    def remove(self):
        self.ports.release()
        shutil.rmtree(self.scratch)
