"""Holds the API's answers against its OpenAPI document. Every answer that a test reads passes here."""

import functools
import json
import re

import jsonschema

from .environment import ROOT

DOCUMENT = json.loads((ROOT / "api/openapi/paths.json").read_text())
DOCUMENT["components"]["schemas"] = json.loads((ROOT / "api/openapi/schemas.json").read_text())
PATHS = {re.compile(re.sub(r"{\w+}", "[^/]+", path) + "/?"): item for path, item in DOCUMENT["paths"].items()}


@functools.cache
def _validator(schema_text):
    return jsonschema.Draft202012Validator(json.loads(schema_text) | {"components": DOCUMENT["components"]})


def validate(value, schema, what):
    __tracebackhide__ = True
    error = jsonschema.exceptions.best_match(_validator(json.dumps(schema)).iter_errors(value))
    assert not error, f"{what} differs from api/openapi/ at {list(error.absolute_path)}: {error.message:.1000}"


def operation(method, path):
    items = (item for pattern, item in PATHS.items() if pattern.fullmatch(path.partition("?")[0]))
    return next(items, {}).get(method.lower())


def check(method, path, response):
    __tracebackhide__ = True
    if not path.startswith(("/v1/", "/metrics")) or method == "HEAD":
        return
    what = f"the answer {response.status} to {method} {path}"
    if response.status >= 400:
        described = DOCUMENT["components"]["responses"]["Problem"]
    else:
        described = (operation(method, path) or {}).get("responses", {}).get(str(response.status))
    kind = response.headers.get_content_type()
    assert described and kind in described["content"], f"{what}, of type {kind}, is not in api/openapi/"
    if kind.endswith("json"):
        validate(json.loads(response.body), described["content"][kind]["schema"], what)


def check_event(path, name, data):
    __tracebackhide__ = True
    events = operation("GET", path)["responses"]["200"]["content"]["text/event-stream"]["x-events"]
    validate(data, events[name], f"the event {name} of {path}")
