"""A RIC on several hosts. Each host is a Ric of its own, with its own directory, ports and certificate."""

import json
import subprocess

from .environment import ROOT
from .waiting import wait_for

BUS_PORTS = 7
MANAGERS = ("e2mgr", "submgr", "db", "api")


def make_certificates(folder, *members):
    subprocess.run([ROOT / "deploy/make-bus-certificates", folder, *members], check=True, stdout=subprocess.DEVNULL)
    return folder


def host_settings(folder):
    return {"bus.certificate": folder / "bus.pem", "bus.key": folder / "bus.key", "bus.ca": folder / "ca.pem",
            "bus.xapp_ca": folder / "xapp-ca.pem"}


def xapp_environment(core, folder):
    return {"LYRIC_BUS_CORE": core.settings["bus.listen"], "LYRIC_BUS_CERTIFICATE": str(folder / "bus.pem"),
            "LYRIC_BUS_KEY": str(folder / "bus.key"), "LYRIC_BUS_CA": str(folder / "ca.pem")}


def listen(host, address="127.0.0.1", scheme="tls"):
    host.bus_port = host.ports.take(BUS_PORTS)
    host.configure({"bus.listen": f"{scheme}://{address}:{host.bus_port}"})
    return host


def terms(core):
    return {term["name"]: term for term in json.loads(core.lyric("terms", "--json").stdout)}


def wait_terms(core, *names):
    wait_for(lambda: sorted(terms(core)) == sorted(names), f"the e2terms to be {names}")
