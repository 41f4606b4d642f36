"""Where a request schema passes, `jsonschema` still accepts each value that it accepted."""

import copy
import itertools

from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

from apidto.openapi.schemas import Direction, SchemaComparison

SCALARS = [None, True, False, -1, 0, 0.5, 1, 1.5, 2, 3, 4, "", "a", "b", "ab", "abc"]
INNER = [None, True, 0, 1.5, 2, "a", "ab", [], [1], {}, {"a": 1}, {"a": "a", "b": None}]
VALUES = [
    *SCALARS,
    [],
    {},
    *([each] for each in INNER),
    *({name: each} for name in "abc" for each in INNER),
    *([a, b] for a, b in itertools.product(INNER[2:6], repeat=2)),
    *({"a": a, "b": b} for a, b in itertools.product(INNER[2:7], repeat=2)),
]
TYPES = ["null", "boolean", "integer", "number", "string", "array", "object"]
SIZES = [f"{end}{unit}" for end in ("min", "max") for unit in ("Length", "Items", "Properties")]
PLAIN = {
    "type": [*TYPES, *map(list, itertools.combinations(TYPES, 2))],
    "enum": [[0, 1], [1, 2, 3], ["a"], ["a", "b"], ["ab", None], [True, 1.5, "a"], [[1], {}]],
    "const": SCALARS,
    "multipleOf": [0.5, 1, 2],
    "pattern": ["^a", "b$"],
    "uniqueItems": [True, False],
    "required": [["a"], ["b"], ["a", "b"]],
    "dependentRequired": [{"a": ["b"]}],
    **{key: [0, 1, 2] for key in SIZES},
    **{k: [0, 1, 1.5, 3] for k in ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum")},
}
SINGLE = ["items", "additionalProperties", "not", "contains", "unevaluatedProperties"]
LISTS = ["allOf", "anyOf", "oneOf", "oneOf", "prefixItems"]
MAPS = {"properties": ["a", "b"], "patternProperties": ["^a", "[ac]"]}


def keyword(random, depth, nested):
    sort = random.randrange(5) if depth else 0
    if sort < 2:
        key = random.choice(["type"] * 4 + ["required", "enum", *PLAIN])
        return {key: copy.deepcopy(random.choice(PLAIN[key]))}
    if sort == 2:
        key = random.choice(SINGLE[:2] + SINGLE)
        return {key: schema(random, depth - 1, nested or key != "not")}
    if sort == 3:
        members = [schema(random, depth - 1, nested) for _ in range(random.randint(1, 3))]
        return {random.choice(LISTS): members}
    key = random.choice(["properties"] * 3 + [*MAPS])
    names = random.sample(MAPS[key], random.randint(1, 2))
    return {key: {name: schema(random, depth - 1, True) for name in names}}


def schema(random, depth, nested=False):
    """A reference to the root stands only inside a value, where it cannot loop for ever."""
    if nested and random.randrange(6) == 5:
        return random.choice([True, False, {"$ref": "#/$defs/root"}])
    found = {}
    for _ in range(random.randint(1, 3)):
        found |= keyword(random, depth, nested)
    return found


def subschemas(root):
    if isinstance(root, dict):
        yield root
        for key, value in root.items():
            children = value.values() if key in MAPS else value if key in LISTS else [value]
            if key not in PLAIN:
                for child in children:
                    yield from subschemas(child)


def mutated(random, old):
    new = copy.deepcopy(old)
    for _ in range(random.randint(1, 2)):
        target = random.choice(list(subschemas(new)))
        key, action = random.choice([*target] or ["type"]), random.randrange(4)
        if action == 0:
            target.pop(key, None)
        elif action == 1 and key in PLAIN:
            target[key] = copy.deepcopy(random.choice(PLAIN[key]))
        elif action == 1 and key in LISTS:
            target[key].insert(0, schema(random, 1))
        elif action == 2 and key in LISTS[:3]:
            target[random.choice(LISTS[:3])] = target.pop(key)[::-1]
        else:
            target |= keyword(random, 1, False)
    return new


def holds(value, names):
    if isinstance(value, dict):
        return any(key in names or holds(each, names) for key, each in value.items())
    return isinstance(value, list) and any(holds(each, names) for each in value)


def passes_soundly(old, new):
    root = {"$ref": "#/$defs/root"}
    documents = [{"$defs": {"root": each}, **root} for each in (old, new)]
    findings = SchemaComparison(*documents).compare(root, root, Direction.REQUEST)
    if any(finding.breaking for finding in findings):
        return False
    # A client is taken not to have sent a property before it was documented.
    added = {each.location[-1] for each in findings if each.kind == "property-added"}
    before, after = map(Draft202012Validator, documents)
    sent = [value for value in VALUES if not holds(value, added) and before.is_valid(value)]
    assert [value for value in sent if not after.is_valid(value)] == [], (old, new)
    return bool(sent) and old != new


def test_a_request_schema_that_passes_accepts_every_value_that_was_valid():
    outcomes = []

    @seed(2024)
    @settings(max_examples=500, deadline=None, database=None, suppress_health_check=[*HealthCheck])
    @given(st.randoms(use_true_random=True))
    def check(random):
        old = schema(random, 2)
        new = mutated(random, old)
        outcomes.extend([passes_soundly(old, new), passes_soundly(new, old)])

    check()
    assert sum(outcomes) > len(outcomes) / 4
