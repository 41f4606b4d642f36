import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import Annotated, Any, Generic, Literal, NewType, TypeVar
from uuid import UUID, uuid4

import attrs
import pytest

from apidto import UNSET, DataClassification, Unset, api_custom_validator, api_dto, field
from apidto import common_validators as rules
from tests.openapi.describe.support import Spec, dto, viewset

pytestmark = pytest.mark.django_db
T = TypeVar("T")


class Colour(Enum):
    RED = "red"
    BLUE = "blue"


@api_dto()
class Node:
    """A branch.

    It may have more.
    """

    name: str
    children: list["Node"] = field(factory=list)


@api_dto()
class Box(Generic[T]):
    item: T


Cat = dto("Cat", kind=Literal["cat"], lives=int)
Dog = dto("Dog", kind=Literal["dog", "puppy"], tricks=(int, 0))
On = dto("On", state=(Literal["on"], "on"))
Off = dto("Off", state=(Literal["off"], "off"))
One = dto("One", version=Literal[1])
Two = dto("Two", version=Literal[2])
Mail = dto("Mail", address=str)
Phone = dto("Phone", number=int)


def ruled(annotation, *validators):
    return annotation, field(validator=list(validators))


# A declaration, values that it takes, and values that it refuses.
CASES = {
    "str": (str, ["", "é"], [1, None]),
    "int": (int, [0, -5], ["1", 1.5, True]),
    "float": (float, [1, 1.5], ["1.5", True]),
    "bool": (bool, [True], [1, "true"]),
    "none": (None, [None], [0]),
    "decimal": (Decimal, ["1.50", 2, 1.5, "1e3"], ["one", "NaN", "1e9999", True]),
    "uuid": (UUID, [str(UUID(int=7))], ["7"]),
    "date": (date, ["2024-02-29"], ["2023-02-29", 1]),
    "datetime": (datetime, ["2024-01-01T10:00:00.5+02:00"], ["noon"]),
    "time": (time, ["10:30:00"], [1030]),
    "duration": (timedelta, ["P1DT0.5S"], [5]),
    "enum": (Colour | None, ["red", None], ["RED"]),
    "literal": (Literal["a", 1, None], ["a", 1, None], ["1", True]),
    "newtype": (NewType("Count", int), [1], ["1"]),
    "list": (list[int | None], [[], [1, None]], [["1"], {}]),
    "tuple": (tuple[int, str], [[1, "a"]], [[1], ["a", 1], [1, "a", 2]]),
    "set": (set[str], [["b", "a"]], [[1]]),
    "dict": (dict[str, date], [{"a": "2024-01-01"}], [{"a": 1}, []]),
    "any": (Any, [None, {"a": [1]}], []),
    "scalars": (int | str | None, [1, "a", None], [1.5, []]),
    "recursive": (
        Node,
        [{"name": "a", "children": [{"name": "b"}]}],
        [{"name": "a", "children": [{}]}, {"name": "a", "age": 1}],
    ),
    "generic": (tuple[Box[int], Box[str]], [[{"item": 1}, {"item": "a"}]], [[{"item": 1}] * 2]),
    "tagged": (
        Cat | Dog | int | None,
        [{"kind": "cat", "lives": 9}, {"kind": "puppy"}, 3, None],
        [{"kind": "cat"}, {"kind": "dog", "lives": 9}, {"kind": "eel"}, {}],
    ),
    "tags with defaults": (On | Off, [{"state": "off"}], [{}]),
    "numbered tags": (One | Two, [{"version": 2}], [{"version": "2"}]),
    "untagged": (Mail | Phone, [{"number": 1}], [{}, {"address": "a", "number": 1}]),
    "length": (ruled(str, rules.min_len(1), rules.max_len(2)), ["ab"], ["", "abc"]),
    "two lengths": (ruled(Annotated[str, rules.max_len(1)], rules.max_len(5)), ["a"], ["ab"]),
    "items": (ruled(list[int], rules.max_len(2), rules.unique_items), [[1]], [[1, 1], [1, 2, 3]]),
    "members": (ruled(dict[str, int], rules.min_len(1)), [{"a": 1}], [{}]),
    "closed range": (ruled(int | None, rules.ge(1), rules.le(3)), [1, 3, None], [0, 4]),
    "open range": (ruled(float, rules.gt(0), rules.lt(0.5)), [0.25], [0, 0.5]),
    "endless range": (ruled(float, rules.lt(float("inf"))), [1e300], []),
    "step": (ruled(int, rules.divisible_by(5)), [10], [11]),
    "one of": (ruled(str | None, rules.one_of(["a", None])), ["a", None], ["b"]),
    "part of an enum": (Annotated[Colour, rules.one_of(["red"])] | None, ["red", None], ["blue"]),
    "pattern": (ruled(str, rules.matches("a|b+"), rules.not_blank), ["a", "bb"], ["ab", " "]),
    "named group": (ruled(str, rules.matches(r"(?a)(?P<n>\d)x\Z")), ["1x"], ["xx"]),
    "not blank": (ruled(str, rules.not_blank), [" a"], ["", " \t"]),
    "email": (ruled(str, rules.email), ["a@example.com"], ["a"]),
    "each": (ruled(list[str], rules.each(rules.max_len(1))), [["a"]], [["ab"]]),
    "each value": (ruled(dict[str, int], rules.each(rules.ge(1))), [{"a": 1}], [{"a": 0}]),
    "each or one": (
        ruled(str | list[str], rules.each(rules.max_len(1))),
        ["a", ["a", "b"]],
        ["ab", ["ab"]],
    ),
    "attrs' own": (ruled(int, attrs.validators.ge(1)), [1], [0]),
}


@pytest.fixture
def echo(serve):
    def echo(**fields):
        holder = dto("Holder", **fields)
        return serve(things=viewset("create", holder, holder)), Spec.at()

    return echo


@pytest.fixture
def described(echo):
    return lambda *declared: echo(value=declared)[1].body("post", "/api/things")["properties"][
        "value"
    ]


@pytest.mark.parametrize(("declared", "good", "bad"), CASES.values(), ids=CASES)
def test_the_schema_and_the_server_give_one_verdict(echo, declared, good, bad):
    api, spec = echo(value=declared)

    def verdicts(value):
        response = api.post("/api/things", {"value": value})
        return (
            value,
            spec.accepts("post", "/api/things", {"value": value}),
            spec.status_of(response),
        )

    assert list(map(verdicts, good)) == [(value, True, 201) for value in good]
    assert list(map(verdicts, bad)) == [(value, False, 400) for value in bad]


def test_optional_and_nullable_are_told_apart(echo):
    _, spec = echo(null=str | None, absent=(str | Unset, UNSET), filled=(str, "a"))
    sent, taken = spec.schemas["Holder"], spec.schemas["HolderInput"]
    assert taken["properties"] == {
        "null": {"type": ["string", "null"]},
        "absent": {"type": "string"},
        "filled": {"type": "string", "default": "a"},
    }
    assert (taken["required"], sent["required"]) == (["null"], ["null", "filled"])


def test_limits_bind_only_input(echo):
    _, spec = echo(value=ruled(str, rules.max_len(2)))
    assert spec.schemas["Holder"]["properties"] == {"value": {"type": "string"}}


def test_a_discriminator_maps_each_value_of_the_tag(described):
    cat, dog = "#/components/schemas/CatInput", "#/components/schemas/DogInput"
    assert described(Cat | Dog) == {
        "oneOf": [{"$ref": cat}, {"$ref": dog}],
        "discriminator": {
            "propertyName": "kind",
            "mapping": {"cat": cat, "dog": dog, "puppy": dog},
        },
    }


def test_only_text_is_a_discriminator(described):
    assert list(described(One | Two)) == ["oneOf"]


def test_a_docstring_describes_its_dto(echo):
    assert echo(value=Node)[1].schemas["Node"]["description"] == "A branch.\n\nIt may have more."


@pytest.mark.parametrize(
    ("annotation", "example", "shown"),
    [
        (Decimal, 12.5, "12.5"),
        (date, date(2024, 1, 2), "2024-01-02"),
        (Colour, Colour.RED, "red"),
        (int, 0, 0),
        (Phone, Phone(number=1), {"number": 1}),
        (Phone, {"number": 1}, {"number": 1}),
    ],
)
def test_an_example_is_shown_as_it_is_sent(described, annotation, example, shown):
    schema = described(annotation, field(external_desc="<b>Words</b>", example=example))
    assert (schema["description"], schema["examples"]) == ("<b>Words</b>", [shown])


@pytest.mark.parametrize(
    ("annotation", "options"),
    [
        (str, {"default": "", "validator": rules.min_len(1)}),
        (list[Annotated[int, rules.ge(1)]], {"default": (0,)}),
        (Literal["a"], {"default": ""}),
        (UUID, {"factory": uuid4}),
        (str, {"default": "key", "data_classification": DataClassification.SECRET}),
    ],
)
def test_a_default_that_is_invalid_changing_or_secret_is_not_shown(described, annotation, options):
    assert "default" not in described(annotation, field(**options))


def test_describing_runs_no_validator_of_the_project(described):
    seen = []
    validator = api_custom_validator(lambda _, __, value: seen.append(value))
    assert (described(int, field(default=1, validator=validator))["default"], seen) == (1, [])


@pytest.mark.parametrize(
    ("annotation", "rule", "keywords"),
    [
        (str, rules.url, {"format": "uri", "pattern": "^[Hh][Tt][Tt][Pp][Ss]?://"}),
        (str, rules.matches(r"[*+]\++"), {"pattern": r"^(?:[*+]\++)$"}),
        (date, rules.ge(date(2020, 1, 1)), {"x-constraints": ["minimum: 2020-01-01"]}),
        (
            str,
            rules.matches(re.compile("a", re.IGNORECASE)),
            {"x-constraints": ["pattern: ^(?:a)$ (IGNORECASE)"]},
        ),
        (
            str,
            rules.matches("(?P<a>.)(?P=a)"),
            {"x-constraints": ["pattern: ^(?:(?P<a>.)(?P=a))$ (Python)"]},
        ),
    ],
)
def test_a_rule_is_a_keyword_or_else_a_note(described, annotation, rule, keywords):
    assert described(*ruled(annotation, rule)) == described(annotation) | keywords
