from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Literal

import pytest

from apidto import api_dto, field
from tests.convert.support import assert_round_trip, faults, unstructure


@api_dto()
class Paper:
    medium: Literal["paper"] = field(name="@medium")
    size: int


@api_dto()
class Audio:
    medium: Literal["tape", "disc"] = field(name="@medium")
    size: int


@api_dto()
class ByIsbn:
    isbn: str


@api_dto()
class ByTitle:
    title: str
    year: int | None = None


@pytest.mark.parametrize(
    ("annotation", "sent", "expected"),
    [
        (int | str, "1", "1"),
        (float | int, 1, 1),
        (int | float, 1.0, 1.0),
        (int | bool, True, True),
        (Decimal | int, "1", Decimal(1)),
        (Literal["all"] | int, "all", "all"),
        (datetime | date, "1815-12-23", date(1815, 12, 23)),
        (date | datetime, "1815-12-23T00:00:00Z", datetime(1815, 12, 23, tzinfo=UTC)),
        (str | list[str] | None, ["a"], ["a"]),
        (Paper | Audio, {"@medium": "disc", "size": 1}, Audio(medium="disc", size=1)),
        (Paper | Audio | ByIsbn, {"isbn": "0"}, ByIsbn(isbn="0")),
        (ByIsbn | ByTitle | int, {"title": "Emma", "year": None}, ByTitle(title="Emma")),
    ],
)
def test_a_value_finds_its_member(annotation, sent, expected):
    assert_round_trip(sent, annotation, expected)


MEDIA = 'Must be one of: "paper", "tape", "disc".'


@pytest.mark.parametrize(
    ("annotation", "sent", "pointer", "detail"),
    [
        (int | str, True, "", "Must be an integer or a string, not a boolean."),
        (Paper | Audio, {"@medium": "vellum"}, "/@medium", MEDIA),
        (Paper | Audio, {"@medium": []}, "/@medium", MEDIA),
        (Paper | Audio, {"@medium": None}, "/@medium", MEDIA),
        (Paper | Audio, {"size": 1}, "/@medium", f"This field is required. {MEDIA}"),
        (Paper | Audio, {"@medium": "tape"}, "/size", "This field is required."),
        (ByIsbn | ByTitle, {"year": 1}, "/title", "This field is required."),
        (
            ByIsbn | ByTitle,
            {"isbn": "0", "title": "Emma"},
            "",
            "Must have the fields of exactly one of its kinds: isbn; or title.",
        ),
    ],
)
def test_a_fault_is_that_of_the_nearest_member(annotation, sent, pointer, detail):
    assert faults(sent, annotation) == [(pointer, detail)]


def test_a_mapping_goes_out_as_its_member_and_no_more():
    row = {"medium": "tape", "size": 1, "cost": 9}
    assert unstructure(row, Paper | Audio) == {"@medium": "tape", "size": 1}
