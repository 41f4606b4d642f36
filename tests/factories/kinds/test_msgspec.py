"""`MsgspecDTO`, over HTTP."""

from typing import Annotated

import msgspec
import pytest
from msgspec import UNSET, Meta, Struct, UnsetType

from apidto.factories import MsgspecDTO, dto_field
from tests.factories.kinds.routes import answer, faults, limits, patcher, poster

pytestmark = pytest.mark.django_db


class Account(Struct, kw_only=True, rename="camel"):
    admin: Annotated[bool, dto_field("private")] = False
    full_name: str
    password: Annotated[str, dto_field("write-only")] = ""
    visits: Annotated[int, dto_field("read-only")] = 3
    tags: list[str] = msgspec.field(default_factory=list)
    motto: str | UnsetType | None = UNSET


class Parcel(Struct):
    code: Annotated[str, Meta(max_length=4, pattern="^[A-Z]")]
    weight: Annotated[int, Meta(gt=0, multiple_of=5)]
    stops: list[Annotated[str, Meta(min_length=2)]] = []


class Span(Struct):
    start: int
    end: int

    def __post_init__(self):
        if self.end < self.start:
            raise ValueError("The end is before the start.")


class FrozenSpan(Span, frozen=True):
    pass


def test_marks_and_defaults(serve):
    made = []
    post = poster(serve, MsgspecDTO[Account], lambda account: made.append(account) or account)
    sent = {"full_name": "a", "password": "p", "admin": True, "visits": 9}
    assert answer(post(sent)) == {"full_name": "a", "visits": 3, "tags": []}
    assert made == [Account(full_name="a", password="p")]
    assert faults(post({})) == {"/full_name": "This field is required."}


def test_unset_differs_from_null(serve):
    patch = patcher(serve, MsgspecDTO, Account(full_name="a"))
    assert "motto" not in answer(patch({}))
    assert answer(patch({"motto": None}))["motto"] is None


@pytest.mark.parametrize("partial", [False, True])
def test_constraints_all_answer_at_once(serve, partial):
    held = Parcel("A", 5)
    send = patcher(serve, MsgspecDTO, held) if partial else poster(serve, MsgspecDTO[Parcel])
    assert faults(send({"code": "a", "weight": 7, "stops": ["ok", "x"]})) == {
        "/code": "Must match ^[A-Z].",
        "/weight": "Must be divisible by 5.",
        "/stops/1": "The length must be at least 2.",
    }
    assert held == Parcel("A", 5)


def test_limits_reach_the_field_table():
    assert limits(MsgspecDTO[Parcel]) == {
        "code": {"max_len": 4, "searches": "^[A-Z]"},
        "weight": {"gt": 0, "divisible_by": 5},
        "stops": {"min_len": 2},
    }


@pytest.mark.parametrize("model", [Span, FrozenSpan])
def test_post_init_judges_creating_and_updating(serve, model):
    span, expected = model(1, 2), {"": "The end is before the start."}
    assert faults(poster(serve, MsgspecDTO[model])({"start": 5, "end": 1})) == expected
    assert faults(patcher(serve, MsgspecDTO, span)({"start": 5})) == expected
    assert span == model(1, 2)


@pytest.mark.parametrize(("model", "end"), [(Span, 9), (FrozenSpan, 2)])
def test_only_a_frozen_struct_gives_a_copy(serve, model, end):
    span = model(1, 2)
    assert answer(patcher(serve, MsgspecDTO, span)({"end": 9})) == {"start": 1, "end": 9}
    assert span.end == end


def test_a_refusing_post_init_adds_nothing_to_a_held_list(serve):
    class Log(Struct):
        level: int
        seen: list[int]

        def __post_init__(self):
            self.seen.append(self.level)
            if self.level > 9:
                raise ValueError("Too high.")

    log = Log(1, [])
    assert faults(patcher(serve, MsgspecDTO, log)({"level": 10})) == {"": "Too high."}
    assert (log.level, log.seen) == (1, [1])
