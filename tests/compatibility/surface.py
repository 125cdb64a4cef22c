"""What scripts depend on: settings, commands, flags and routes, as the built programs state them."""

import re
import subprocess

from support.environment import BUILD
from support.process import clean_environment

from .releases import write

UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30}
A1_TYPE = "/A1-P/v2/policytypes/{}"
# The OpenAPI document leaves these to O-RAN's own.
A1_PATHS = ["/A1-P/v2/healthcheck", "/A1-P/v2/policytypes", A1_TYPE, f"{A1_TYPE}/policies", f"{A1_TYPE}/policies/{{}}",
            f"{A1_TYPE}/policies/{{}}/status"]


def output_of(program, *arguments):
    return subprocess.run([BUILD / "bin" / program, *arguments], stdout=subprocess.PIPE, text=True, check=True,
                          env=clean_environment()).stdout


def named(words):
    """A set in the form in which it may gain members."""
    return dict.fromkeys(sorted(words), True)


def settings():
    found = {name: {"default": default}
             for name, default in re.findall(r"(?m)^(\S+) = (.*)$", output_of("lyric", "settings"))}
    for name, takes in re.findall(r"(?m)^\| `(\S+)` \|.*?\| (.*?) \|", output_of("lyric", "settings", "--markdown")):
        if ends := re.match(r"(\d+)([KMG]?) to (\d+)([KMG]?)\b", takes):
            found[name]["range"] = [int(ends[1]) * UNITS[ends[2]], int(ends[3]) * UNITS[ends[4]]]
        elif re.fullmatch(r"[\w-]+(, [\w-]+)+", takes):
            found[name]["choices"] = named(takes.split(", "))
    return found


def is_as_wide(key, recorded, now):
    return key == "range" and now[0] <= recorded[0] and now[1] >= recorded[1]


def words_of(*command):
    """Its flags, and the verbs in its usage lines."""
    text = output_of(*command, "--help")
    usage = " ".join(re.findall(rf"(?m)^(?:Usage:| {{6}}) {' '.join(command)}(.*)", text))
    options = " ".join(re.findall(r"(?m)^  (--.*?)(?:  |$)", text))
    return named(re.findall(r"--[a-z][\w-]*", f"{usage} {options}") + re.findall(r"(?<=[ \[|])[a-z][a-z-]+", usage))


def commands():
    listed = re.findall(r"(?m)^  ([a-z][a-z0-9-]*)  +[A-Z]", output_of("lyric", "--help"))
    programs = [(path.name,) for path in sorted(BUILD.glob("bin/lyric*"))]
    return {" ".join(command): words_of(*command) for command in programs + [("lyric", name) for name in listed]}


def routes(ric):
    """Each with its query's parameters and its statuses, and the members of each schema."""
    document = ric.get("/v1/openapi.json")

    def resolved(item):
        return document["components"]["parameters"][item["$ref"].rpartition("/")[2]] if "$ref" in item else item

    found = {f"{method.upper()} {re.sub(r'{[^}]*}', '{}', path)}": named(
        [f"?{each['name']}" for each in map(resolved, operation.get("parameters", [])) if each["in"] == "query"]
        + list(operation["responses"]))
        for path, item in document["paths"].items() for method, operation in item.items() if method != "parameters"}
    for path in A1_PATHS:
        allowed = ric.http("OPTIONS", path.replace("{}", "any")).headers.get("Allow", "")
        found |= {f"{method} {path}": {} for method in re.findall(r"\w+", allowed)}
    schemas = document["components"]["schemas"]
    return {"routes": found, "schemas": {name: named(schema.get("properties", [])) for name, schema in schemas.items()}}


def record(release, ric):
    ric.start("api")
    write(release, "settings", settings())
    write(release, "commands", commands())
    write(release, "api", routes(ric))
