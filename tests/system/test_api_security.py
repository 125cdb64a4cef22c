"""Tokens and TLS."""

import contextlib
import http.client
import re
import ssl
import subprocess

import pytest

from support import openapi
from support.rest import Stream, problem
from support.waiting import PATIENCE

ADMIN, READER = "a" * 31 + "1", "b" * 64
TOKENS = f"\ufeff# Who may.\r\n\r\n  ada \t Admin {ADMIN}  # on call\r\nbob read-only {READER}"


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def with_tokens(ric, text=TOKENS):
    (ric.dir / "tokens").write_bytes(text if isinstance(text, bytes) else text.encode())
    (ric.dir / "tokens").chmod(0o600)
    ric.configure({"api.token_file": "tokens"})
    return ric


def refusal(ric):
    api = ric.spawn("api", "bin/lyric-api")
    assert api.wait() == 1
    return api.log


def test_every_route_needs_its_role(idle_ric):
    ric = with_tokens(idle_ric)
    ric.start()
    for template, item in openapi.DOCUMENT["paths"].items():
        path = re.sub(r"{\w+}", "api", template)
        for method in item.keys() - {"parameters"}:
            if "security" in item[method]:
                assert ric.http("GET", path).status in (200, 503)
                continue
            response = ric.http(method.upper(), path)
            assert problem(response, 401) and response.headers["WWW-Authenticate"].startswith("Bearer")
            if method != "get":
                assert "bob is read-only" in problem(ric.http(method.upper(), path, None, bearer(READER)), 403).detail
                assert ric.http(method.upper(), path, None, bearer(ADMIN)).status in (400, 404)
    for method, path in (("GET", "/A1-P/v2/policytypes"), ("GET", "/v0"), ("POST", "/v1/health")):
        problem(ric.http(method, path), 401)
    problem(ric.http("PUT", "/A1-P/v2/policytypes/1/policies/1", {}, bearer(READER)), 403)
    assert ric.http("GET", "/").status == 200

    for value in (f"Bearer {ADMIN[:-1]}", f"Bearer {ADMIN}1", f"Bearer {ADMIN.upper()}", "Bearer", "Bearer ada", ADMIN,
                  f"Basic {ADMIN}"):
        problem(ric.http("GET", "/v1/nodes", None, {"Authorization": value}), 401)
    assert ric.http("GET", "/v1/nodes", None, {"Authorization": f"bearer  {READER} "}).json == []
    Stream(ric, "/v1/events", bearer(READER)).opened()
    problem(ric.http("GET", "/v1/nodes", None, bearer(ADMIN) | {"Host": "ric.example"}), 403)
    log = ric.daemons["api"].log
    assert "from 127.0.0.1 as bob with 403" in log and ADMIN[:-1] not in log and READER not in log


def test_a_bad_token_file_is_explained_and_never_quoted(idle_ric):
    good = f"ada admin {ADMIN}\r\n"
    for text, words in {f"{good}bob admin {READER[:31]}": "tokens:2: the token has 31 characters",
                        f"{good}\n{READER}": "tokens:3: expected three words", f"a {ADMIN} admin": "is the role",
                        f'a admin "{ADMIN}"': "no quotes", f"{good}bob admin {ADMIN}": "line 1 has the same token",
                        f"{good}ada admin {READER}": "line 1 has the same name", f"a/b admin {ADMIN}": "a name has",
                        "# none": "has no token", good.encode("utf-16"): "UTF-16"}.items():
        log = refusal(with_tokens(idle_ric, text))
        assert words in log and ADMIN not in log and READER[:31] not in log
    (idle_ric.dir / "tokens").unlink()
    assert "api.token_file names: No such file" in refusal(idle_ric)


@pytest.mark.settings({"api.address": "0.0.0.0"})
def test_beyond_loopback_it_starts_only_with_tokens_and_says_how_to_make_one(idle_ric):
    command, setting, value = re.search(r"`(.*)` and add --set (.*)=(.*)", refusal(idle_ric)).groups()
    subprocess.run(command, shell=True, check=True)
    idle_ric.configure({setting: value})
    idle_ric.start("api")
    token = (idle_ric.dir / value).read_text().split()[-1]
    problem(idle_ric.http("GET", "/metrics"), 401)
    assert idle_ric.http("GET", "/metrics", None, bearer(token) | {"Host": "ric.example"}).status == 200
    assert "in the clear" in idle_ric.daemons["api"].log


def make_identity(folder, name):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                    "-subj", "/CN=ric", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", f"{name}.key",
                    "-out", f"{name}.pem"], cwd=folder, check=True, capture_output=True)


def test_tls(idle_ric):
    ric = idle_ric
    for name in ("own", "other"):
        make_identity(ric.dir, name)
    ric.configure({"api.tls_certificate": "own.pem"})
    for key, words in ((None, "both or neither"), ("other.key", "do not match"), ("own.pem", "not a PEM"),
                       ("lost.key", "No such file")):
        ric.configure({"api.tls_key": key})
        assert words in refusal(ric)
    ric.configure({"api.tls_key": "own.key"})
    ric.start()

    def connect():
        return contextlib.closing(http.client.HTTPSConnection("127.0.0.1", port, timeout=PATIENCE, context=trust))

    port, trust = ric.settings["api.port"], ssl.create_default_context(cafile=ric.dir / "own.pem")
    with connect() as client:
        for scheme, status in (("https", 200), ("http", 403)):
            client.request("GET", "/v1/nodes", None, {"Origin": f"{scheme}://127.0.0.1:{port}"})
            response = client.getresponse()
            assert response.status == status and response.read()
        client.request("GET", "/v1/events")
        lines = client.getresponse()
        node = ric.node(api_is_open=False)
        assert node.name.encode() in next(line for line in lines if line.startswith(b"data:"))
    with connect() as client:
        client.request("POST", "/v1/subscriptions", iter([b" " * 65536] * 20))
        assert client.getresponse().status == 413
    with pytest.raises((ConnectionError, http.client.HTTPException)):
        ric.http("GET", "/v1/nodes")
