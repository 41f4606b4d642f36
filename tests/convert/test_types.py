from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum, IntEnum
from typing import Annotated, Any, Generic, Literal, NewType, TypeVar
from uuid import UUID

import pytest

from apidto import UNSET, APIConverter, Unset, api_dto, field
from apidto.convert.numbers import LongNumber
from tests.convert.support import assert_round_trip, faults, holder, structure, unstructure

T = TypeVar("T")
Isbn = NewType("Isbn", str)
KEY = "12345678-1234-5678-1234-567812345678"


class Binding(Enum):
    SOFT = "soft"
    HARD = "hard"


class Stars(IntEnum):
    ONE = 1


@api_dto()
class Leaf:
    words: list[str] = field(factory=list)


@api_dto()
class Tree(Generic[T]):
    item: T
    children: list["Tree[T]"] = field(factory=list)


@api_dto()
class Calendar(Tree[date]):
    pass


@pytest.mark.parametrize(
    ("annotation", "sent", "expected"),
    [
        (str, "Brontë", "Brontë"),
        (int, -(2**63), -(2**63)),
        (float, 1.5, 1.5),
        (bool, False, False),
        (None, None, None),
        (Decimal, "12345678901234567.890", Decimal("12345678901234567.890")),
        (UUID, KEY, UUID(KEY)),
        (date, "1815-12-23", date(1815, 12, 23)),
        (time, "09:30:00", time(9, 30)),
        (datetime, "2024-01-15T09:30:00Z", datetime(2024, 1, 15, 9, 30, tzinfo=UTC)),
        (timedelta, "P1DT2H", timedelta(hours=26)),
        (Binding, "soft", Binding.SOFT),
        (Stars, 1, Stars.ONE),
        (Literal["a", 1, None], 1, 1),
        (Literal[Binding.HARD], "hard", Binding.HARD),
        (Isbn, "0", "0"),
        (Annotated[int, "a note"], 1, 1),
        (list[int | None], [1, None], [1, None]),
        (Sequence[int], [1], [1]),
        (tuple[int, ...], [1, 2], (1, 2)),
        (tuple[int, Binding], [1, "soft"], (1, Binding.SOFT)),
        (set[int], [-1, 2, 10], {10, 2, -1}),
        (set[Decimal], ["2", "10"], {Decimal(10), Decimal(2)}),
        (frozenset[Binding], ["hard", "soft"], frozenset(Binding)),
        (set[frozenset[int]], [[n] for n in range(9)], {frozenset([n]) for n in range(9)}),
        (set[Leaf], [{"words": ["a"]}, {"words": ["b"]}], {Leaf(words=["b"]), Leaf(words=["a"])}),
        (dict[str, Binding], {"a_b": "soft"}, {"a_b": Binding.SOFT}),
        (Mapping[Isbn, int], {"0": 1}, {"0": 1}),
        (Any, {"a": [1, None, 1.5]}, {"a": [1, None, 1.5]}),
        (Tree, {"item": [1], "children": []}, Tree(item=[1])),
        (Calendar, {"item": "1815-12-23", "children": []}, Calendar(item=date(1815, 12, 23))),
        (
            Tree[Binding],
            {"item": "soft", "children": [{"item": "hard", "children": []}]},
            Tree(item=Binding.SOFT, children=[Tree(item=Binding.HARD)]),
        ),
    ],
)
def test_a_type_round_trips_alone_and_in_a_field(annotation, sent, expected):
    assert_round_trip(sent, annotation, expected)
    book = holder(annotation)
    assert_round_trip({"value": sent}, book, book(value=expected))


INT_RANGE = "Must be an integer from -9223372036854775808 to 9223372036854775807."
LONG_DECIMAL = "Must be a decimal number of at most 1000 digits."


@pytest.mark.parametrize(
    ("annotation", "sent", "detail"),
    [
        (str, None, "Must be a string, not null."),
        (str, {"a": 1}, "Must be a string, not an object."),
        (str, "a\0", "Must not hold the character U+0000."),
        (str, "\ud800", "Must not hold half of a surrogate pair."),
        (bool, "false", "Must be true or false, not a string."),
        (bool, 0, "Must be true or false, not a number."),
        (int, True, "Must be an integer, not a boolean."),
        (int, "1", "Must be an integer, not a string."),
        (int, 1.9, "Must be an integer, with no fraction or exponent."),
        (int, 2**63, INT_RANGE),
        (float, True, "Must be a number, not a boolean."),
        (float, float("nan"), "Must be a number that fits in 64 bits."),
        pytest.param(float, 10**400, "Must be a number that fits in 64 bits.", id="wide float"),
        (None, 0, "Must be null."),
        (Decimal, "NaN", 'Must be a decimal number, such as "12.50".'),
        (Decimal, "1_0", 'Must be a decimal number, such as "12.50".'),
        (Decimal, "1e999999", LONG_DECIMAL),
        pytest.param(Decimal, 10**5000, LONG_DECIMAL, id="wide decimal"),
        (UUID, "1", "Must be a UUID."),
        (date, "2023-02-29", "Must be a date that exists in the calendar."),
        (datetime, 0, "Must be an ISO 8601 date and time in a string, not a number."),
        (Binding, "SOFT", 'Must be one of: "soft", "hard".'),
        (Binding, [], 'Must be one of: "soft", "hard".'),
        (Stars, True, "Must be one of: 1."),
        (list[str], "abc", "Must be an array, not a string."),
        (tuple[int, int], [1], "Must hold exactly 2 items."),
        (set[Any], [[]], "Must not hold arrays or objects."),
        (dict[str, int], [], "Must be an object, not an array."),
        (dict[str, int], {"\0": 1}, "Its keys must be text without the character U+0000."),
        (Any, 2**64, INT_RANGE),
        (Leaf, [], "Must be an object, not an array."),
        (Leaf, "zz", "Must be an object, not a string."),
    ],
)
def test_nothing_is_coerced_alone_or_in_a_field(annotation, sent, detail):
    assert faults(sent, annotation) == [("", detail)]
    assert faults({"value": sent}, holder(annotation)) == [("/value", detail)]


@pytest.mark.parametrize(
    ("sent", "text"),
    [(LongNumber("12345678901234567.89"), "12345678901234567.89"), (0.1, "0.1"), (3, "3")],
)
def test_a_number_gives_the_decimal_that_was_written(sent, text):
    assert str(structure(sent, Decimal)) == text


def test_datetimes_go_out_in_utc():
    zone = timezone(timedelta(hours=2))
    assert unstructure(datetime(2024, 1, 1, 2, tzinfo=zone)) == "2024-01-01T00:00:00Z"
    assert unstructure(datetime(2024, 1, 1, 2)) == "2024-01-01T02:00:00Z"
    local = APIConverter(naive_zone=zone)
    assert local.unstructure(datetime(2024, 1, 1, 2)) == "2024-01-01T00:00:00Z"


def test_a_type_argument_holds_at_every_depth():
    sent = {"item": "1815-12-23", "children": [{"item": "1815-12-23", "children": [{"item": 1}]}]}
    assert faults(sent, Calendar) == [
        ("/children/0/children/0/item", "Must be an ISO 8601 date in a string, not a number.")
    ]


def test_nesting_past_the_stack_is_a_fault():
    sent = []
    for _ in range(5000):
        sent = [sent]
    assert faults(sent, Any) == [("", "Is nested too deeply.")]


@api_dto()
class Amendment:
    title: str | Unset = UNSET
    year: int | Unset | None


@pytest.mark.parametrize(("sent", "year"), [({}, UNSET), ({"year": None}, None), ({"year": 0}, 0)])
def test_absent_is_not_null(sent, year):
    assert_round_trip(sent, Amendment, Amendment(year=year))


def test_what_may_be_omitted_may_not_be_null():
    assert faults({"title": None}, Amendment) == [("/title", "Must be a string, not null.")]


def test_what_may_be_null_may_not_be_omitted():
    assert faults({}, holder(int | None)) == [("/value", "This field is required.")]


@pytest.mark.parametrize("annotation", [str, int | None, Any, Binding, Leaf, list[int]])
def test_unset_is_left_out_even_where_the_type_does_not_name_it(annotation):
    assert unstructure(holder(annotation)(value=UNSET)) == {}


def test_an_unknown_object_is_never_taken_apart():
    with pytest.raises(TypeError, match="Declare a DTO for it"):
        unstructure(holder(Any)(value=object()))
