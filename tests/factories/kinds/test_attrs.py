"""`AttrsDTO`, over HTTP."""

import re
from typing import Annotated

import attrs
import pytest
from attrs import validators as v

from apidto.factories import AttrsDTO, dto_field
from tests.factories.kinds.routes import answer, configured, faults, limits, patcher, poster

pytestmark = pytest.mark.django_db


@attrs.define
class Account:
    _token: str
    name: str = attrs.field(alias="called")
    password: str = attrs.field(default="", metadata=dto_field("write-only"))
    admin: Annotated[bool, dto_field("private")] = False
    visits: int = attrs.field(default=3, metadata=dto_field("read-only"))
    tags: list[str] = attrs.Factory(list)
    serial: int = attrs.field(init=False, default=7)


@attrs.define
class Parcel:
    code: str = attrs.field(validator=[v.max_len(4), v.matches_re("[A-Z]+")])
    weight: int = attrs.field(validator=v.and_(v.gt(0), v.le(30)))
    lane: str | None = attrs.field(default=None, validator=v.optional(v.in_(["air", "sea"])))


@attrs.define
class Span:
    start: int
    end: int = attrs.field()

    @end.validator
    def _follows(self, attribute, value):
        if value < self.start:
            raise ValueError("The end is before the start.")

    def __attrs_post_init__(self):
        if self.end - self.start > 100:
            raise ValueError("Too long.")


def test_marks_aliases_and_defaults(serve):
    made = []
    dto = AttrsDTO[Account]
    post = poster(
        serve, dto, lambda data: made.append(data.create_instance(_token="t")) or made[0], data=True
    )
    sent = {"name": "a", "password": "p", "admin": True, "visits": 9, "serial": 1, "_token": "x"}
    assert answer(post(sent)) == {"name": "a", "visits": 3, "tags": [], "serial": 7}
    assert made == [Account("t", called="a", password="p")]


def test_an_underscore_field_can_be_published(serve):
    names = {"_token": "token"}
    dto = configured(AttrsDTO, Account, underscore_fields_private=False, rename_fields=names)
    assert answer(poster(serve, dto)({"token": "t", "name": "a"}))["token"] == "t"


@pytest.mark.parametrize("partial", [False, True])
def test_stock_validators_all_answer_at_once(serve, partial):
    held = Parcel("A", 1)
    send = patcher(serve, AttrsDTO, held) if partial else poster(serve, AttrsDTO[Parcel])
    assert faults(send({"code": "ABCDE", "weight": 0, "lane": "road"})) == {
        "/code": "The length must be at most 4.",
        "/weight": "Must be greater than 0.",
        "/lane": 'Must be one of: "air", "sea".',
    }
    assert held == Parcel("A", 1)


def test_limits_reach_the_field_table():
    assert limits(AttrsDTO[Parcel]) == {
        "code": {"max_len": 4, "matches": "[A-Z]+"},
        "weight": {"gt": 0, "le": 30},
        "lane": {"one_of": ["air", "sea"]},
    }


@pytest.mark.parametrize("pattern", ["(?i)ab", "(?im)ab", "(?ix)a b # two letters"])
def test_a_pattern_for_the_start_keeps_its_flags(serve, pattern):
    @attrs.define
    class Word:
        text: str = attrs.field(validator=v.matches_re(pattern, func=re.match))

    post = poster(serve, AttrsDTO[Word])
    assert answer(post({"text": "ABC"})) == {"text": "ABC"}
    assert list(faults(post({"text": "c\nab"}))) == ["/text"]


def test_a_validator_that_compares_fields_points_to_its_own(serve):
    post = poster(serve, AttrsDTO[Span])
    assert faults(post({"start": 5, "end": 1})) == {"/end": "The end is before the start."}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ({"start": 5, "end": 4}, {"/end": "The end is before the start."}),
        ({"start": 5}, {"": "The end is before the start."}),
        ({"end": 500}, {"": "Too long."}),
    ],
)
def test_a_refused_update_changes_nothing(serve, body, expected):
    span = Span(1, 2)
    assert faults(patcher(serve, AttrsDTO, span)(body)) == expected
    assert span == Span(1, 2)


def test_changes_are_judged_together(serve):
    span = Span(1, 2)
    answer(patcher(serve, AttrsDTO, span)({"start": 8, "end": 9}))
    assert span == Span(8, 9)


def test_a_converter_applies_once_and_its_refusal_has_a_pointer(serve):
    def bracketed(text):
        if "[" in text:
            raise ValueError("No brackets.")
        return f"[{text}]"

    @attrs.define
    class Label:
        text: str = attrs.field(converter=bracketed)

    assert faults(poster(serve, AttrsDTO[Label])({"text": "["})) == {"/text": "No brackets."}
    assert answer(patcher(serve, AttrsDTO, Label("a"))({"text": "b"})) == {"text": "[b]"}


def test_a_validator_may_refuse_null(serve):
    @attrs.define
    class Note:
        text: str | None = attrs.field(validator=v.instance_of(str))

    expected = {"/text": "This value is not valid."}
    assert faults(poster(serve, AttrsDTO[Note])({"text": None})) == expected
    assert faults(patcher(serve, AttrsDTO, Note("a"))({"text": None})) == expected


@attrs.frozen
class Point:
    x: int
    y: int


@attrs.define
class Pinned:
    x: int
    y: int = attrs.field(on_setattr=attrs.setters.frozen)


@pytest.mark.parametrize("model", [Point, Pinned])
def test_what_is_frozen_gives_a_copy(serve, model):
    held = model(1, 2)
    assert answer(patcher(serve, AttrsDTO, held)({"x": 3, "y": 4})) == {"x": 3, "y": 4}
    assert held == model(1, 2)
