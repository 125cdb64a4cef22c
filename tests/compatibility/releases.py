"""The folders that tools/record-release wrote, and how today's values are compared with theirs."""

import json
from pathlib import Path

RELEASES = sorted(path for path in Path(__file__).parent.glob("[0-9]*") if path.is_dir())
WIDTH = 120


def read(release, name):
    return json.loads((release / f"{name}.json").read_text())


def write(release, name, value):
    (release / f"{name}.json").write_text(laid_out(value) + "\n")


def laid_out(value, indent="", taken=0):
    """JSON with one line for whatever fits in one."""
    flat, inner = json.dumps(value), indent + " "
    if len(indent) + taken + len(flat) < WIDTH or not value or not isinstance(value, (dict, list, tuple)):
        return flat
    if isinstance(value, (list, tuple)):
        return "[\n" + ",\n".join(inner + laid_out(item, inner) for item in value) + f"\n{indent}]"
    lines = (f"{inner}{json.dumps(key)}: {laid_out(item, inner, len(key) + 4)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def losses(recorded, now, same=lambda key, recorded, now: None, path=""):
    """What `now` lacks or has otherwise. Objects may gain members. `same` judges a member, or leaves it with None."""
    if isinstance(recorded, dict) and isinstance(now, dict):
        for key, value in recorded.items():
            if key not in now:
                yield f"{path}/{key} is gone"
            elif not same(key, value, now[key]):
                yield from losses(value, now[key], same, f"{path}/{key}")
    elif isinstance(recorded, list) and isinstance(now, list) and len(recorded) == len(now):
        for index, pair in enumerate(zip(recorded, now)):
            yield from losses(*pair, same, f"{path}/{index}")
    elif recorded != now:
        yield f"{path} was {recorded!r:.300}, and is {now!r:.300}"


def assert_none(faults):
    __tracebackhide__ = True
    faults = list(faults)
    assert not faults, "\n".join(faults)
