"""The JSON Schema checker, judged by python3-jsonschema on generated cases, and at its bounds."""

import random
import re

import jsonschema
import pytest
from support.a1 import PolicyType, refusal

KEYS = ["a", "b", "c/~"]
# The judge takes a nested true for 1, and divides in binary, so those cases are left to the table below.
NUMBERS = [-3, -0.5, 2, 2.0, 2.5, 3, 4, 6, 2 ** 53, 2 ** 53 + 1]
TEXTS = ["", "a", "ab", "b1", "aab", "€", "a€😀", "1 -"]
TYPE_NAMES = ["null", "boolean", "object", "array", "number", "integer", "string"]


@pytest.fixture
def ric(idle_ric):
    idle_ric.start("db", "api")
    return idle_ric


class Generator(random.Random):
    def some(self, make, least=1, most=3):
        return [make() for _ in range(self.randint(least, most))]

    def value(self, depth=2):
        kind = self.randrange(5 if depth else 3)
        if kind == 3:
            return self.some(lambda: self.value(depth - 1), 0)
        if kind == 4:
            return {key: self.value(depth - 1) for key in self.sample(KEYS, self.randint(0, 3))}
        return self.choice([NUMBERS, TEXTS, [None, True, False]][kind])

    def pattern(self, depth=2):
        def term():
            if depth and self.random() < 0.3:
                atom = self.choice(["(%s)", "(?:%s)"]) % self.pattern(depth - 1)
            else:
                atom = self.choice(["a", "b", "€", ".", r"\d", r"\W", r"\S", r"\-", "[a-b1]", "[^a]", r"[\s\d-]"])
            return atom + self.choice(["", "", "", "*", "+", "?", "+?", "{2}", "{0,2}", "{1,}"])
        return "|".join(self.some(lambda: "".join(self.some(term, 0 if depth < 2 else 1)), 1, 2))

    def schema(self, depth=2, references=True):
        def inner():
            return self.schema(depth - 1, references)
        if self.random() < 0.12:
            return self.choice([True, False, *[{"$ref": "#/definitions/x~1%20y"}] * 3 * references])
        rules = {"type": lambda: self.choice([self.choice(TYPE_NAMES), self.sample(TYPE_NAMES, 4)]),
                 "enum": lambda: self.some(self.value, 4, 9), "const": self.value, "uniqueItems": lambda: True,
                 "multipleOf": lambda: self.choice([0.5, 2, 3]), "required": lambda: self.sample(KEYS, 1),
                 "pattern": lambda: self.pattern(0)}
        rules |= dict.fromkeys(["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"],
                               lambda: self.choice(NUMBERS))
        rules |= {end + what: lambda: self.randint(1, 2)
                  for end in ("min", "max") for what in ("Length", "Items", "Properties")}
        nested = dict.fromkeys(["not", "additionalProperties", "items"], inner)
        nested |= dict.fromkeys(["allOf", "anyOf", "oneOf"], lambda: self.some(inner))
        nested |= {"properties": lambda: {key: inner() for key in self.sample(KEYS, 2)}}
        schema = {name: rules[name]() for name in self.sample(sorted(rules), self.randint(1, 3))}
        for name in self.sample([*nested, "if", "tuple"], depth):
            if name == "if":
                schema |= {"if": inner(), "then": inner(), "else": inner()}
            elif name == "tuple":
                schema |= {"items": self.some(inner, 1, 2), "additionalItems": inner()}
            else:
                schema[name] = nested[name]()
        return schema


def pointer(path):
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)


def judge(ric, inner, values, **more):
    """Yields the rule that each value is said to break, or None."""
    checked, schema = PolicyType(ric), {"properties": {"v": inner}, **more}
    assert checked.define(schema).status in (200, 201), schema
    validator = jsonschema.Draft7Validator(schema)
    for case in ({"v": value} for value in values):
        errors = list(validator.iter_errors(case))
        response = checked.offer("p", case)
        assert (response.status < 300) == (not errors), (case, schema, response)
        if not errors:
            yield None
            continue
        at, rule = re.search(r'type: at (\S+): [^"]*"(\w+)"', refusal(response)).groups()
        # Of a member or an item that is wrongly there or missing, the judge names only the parent.
        assert any(pointer(error.absolute_path) in (at, at.rpartition("/")[0]) and
                   (error.validator == rule or error.schema is False) or error.validator is None and
                   at.startswith(pointer(error.absolute_path)) for error in errors), (case, response, errors)
        yield rule
    ric.http("DELETE", f"{checked.path}/policies/p")


def test_generated_schemas_and_values(ric):
    make = Generator(7)
    rules = [rule for number in range(250)
             for rule in judge(ric, make.schema(number % 3), make.some(make.value, 8, 8),
                               definitions={"x/ y": make.schema(1, references=False)})]
    assert 0.25 < rules.count(None) / len(rules) < 0.75
    assert set(rules) >= {"type", "enum", "const", "uniqueItems", "multipleOf", "required", "pattern", "minimum",
                          "maximum", "exclusiveMinimum", "exclusiveMaximum", "minLength", "maxLength", "minItems",
                          "maxItems", "minProperties", "maxProperties", "not", "anyOf", "oneOf", "false"}


def test_generated_patterns(ric):
    make = Generator(11)
    rules = []
    for _ in range(120):
        pattern = make.choice(["^(%s)$", "^(%s)$", "^%s", "%s$"]) % make.pattern(1)
        texts = make.some(lambda: "".join(make.choices("aab1 -€😀", k=make.randint(0, 5))), 6, 6)
        rules += judge(ric, {"pattern": pattern}, texts)
    assert 0.25 < rules.count(None) / len(rules) < 0.75


def test_cases_beyond_the_judge(ric):
    tree = {"$ref": "#/properties/tree"}
    checked = PolicyType(ric).created({"properties": {
        "tenth": {"multipleOf": 0.1}, "one": {"enum": [[1]]}, "set": {"uniqueItems": True}, "odd": {"multipleOf": 2},
        "tree": {"type": "array", "items": tree}, "mcc": {"pattern": "^[0-9]{3}$"}, "slow": {"pattern": "^(a+)+$"}}})
    checked.put("p", {"tenth": 0.3, "one": [1.0], "set": [[1], [True]], "tree": [[], [[]]], "mcc": "001"})
    for document, words in [({"tenth": 0.35}, '"multipleOf": 0.1'), ({"one": [True]}, '"enum": [[1]]'),
                            ({"set": [{"a": 1}, {"a": 1.0}]}, "/set/1"), ({"odd": 2 ** 62 + 1}, "multipleOf"),
                            ({"tree": [[], [[3]]]}, "/tree/1/0/0"), ({"mcc": "001\n"}, "pattern"),
                            ({"slow": "a" * 20000 + "b"}, "pattern"), ({"set": list(range(5000))}, "steps")]:
        assert words in refusal(checked.offer("p", document)), document


def chain(length, link):
    return {"definitions": {f"d{number}": link({"$ref": f"#/definitions/d{number + 1}"}) for number in range(length)}
            | {f"d{length}": True}}


def test_a_check_that_passes_a_bound_has_no_verdict(ric):
    start = {"$ref": "#/definitions/d0"}
    doubling = chain(60, lambda following: {"allOf": [following, following]})
    for name, schema in [("wide", {"allOf": [start]}), ("negated", {"not": start})]:
        assert "steps" in refusal(PolicyType(ric, name).created(doubling | schema).offer("p", {}))
    deep = chain(100, lambda following: following) | start
    deep["definitions"]["d100"] = {"additionalProperties": start}
    checked = PolicyType(ric, "deep").created(deep)
    checked.put("p", {"a": 1})
    assert "deeper than 256" in refusal(checked.offer("p", {"a": {"a": {"a": 1}}}))


def test_a_type_that_cannot_be_checked_is_refused_with_the_reason(ric):
    unchecked = ["format", "patternProperties", "dependencies", "contains", "propertyNames", "contentEncoding"]
    bad_patterns = ["(a", "a)", "[a", "[b-a]", r"(a)\1", "(?=a)", r"\b", "a**", "a{2,1}", "a{", "\\", "(a{99}){99}",
                    "(" * 99 + ")" * 99, "a" * 513, "a{99999999999}"]
    for schema, words in [
            *[({"properties": {"a": {name: {}}}}, f"at /properties/a/{name}: the keyword '{name}'")
              for name in unchecked],
            *[({"pattern": pattern}, "at /pattern: this pattern cannot") for pattern in bad_patterns],
            *[({"not": {"$ref": target}}, "at /not/$ref: $ref must lead")
              for target in ("other.json#", "#/definitions/none", "#/not/$ref", "#name", "#/not%00")],
            ({"definitions": {"unused": {"minimun": 1}}}, "did you mean minimum?"), ({"type": "int"}, "type takes"),
            ({"exclusiveMinimum": True}, "a number"), ({"multipleOf": 0}, "above 0"), ({"minItems": -1}, "from 0"),
            ({"required": [1]}, "strings"), ({"anyOf": []}, "one schema"), ({"items": [3]}, "at /items/0"), (3, "top"),
            ({"$schema": "http://json-schema.org/draft-04/schema#"}, "draft-07"), ({"not": {"$id": "x"}}, "$id"),
            ({"items": {"$ref": "#", "maximum": 1}}, "ignores maximum"), ({"$ref": "#"}, "circle"),
            ({"anyOf": [True, {"not": {"$ref": "#/anyOf/1"}}]}, "circle"),
            (chain(300, lambda following: following), "more than 256")]:
        assert words in refusal(PolicyType(ric).define(schema)), schema
    assert refusal(ric.http("GET", PolicyType(ric).path), 404)
