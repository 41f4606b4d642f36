"""`PydanticDTO`, over HTTP."""

from decimal import Decimal
from enum import Enum
from typing import Annotated

import pydantic
import pytest
from pydantic import BaseModel, Field, computed_field, field_validator

from apidto.factories import PydanticDTO, dto_field
from tests.factories.kinds.routes import answer, configured, faults, limits, patcher, poster

pytestmark = pytest.mark.django_db


class Account(BaseModel):
    full_name: str = Field(alias="called")
    password: str = Field("", exclude=True)
    admin: Annotated[bool, dto_field("private")] = False
    visits: Annotated[int, dto_field("read-only")] = 3
    tags: list[str] = Field(default_factory=list)

    @computed_field
    def initial(self) -> str:
        return self.full_name[0]


class Parcel(BaseModel):
    code: str = Field(max_length=4, pattern="^[A-Z]")
    price: Decimal = Field(Decimal(1), max_digits=4, decimal_places=2)
    weight: pydantic.PositiveInt | None = None
    stops: list[Annotated[str, Field(min_length=2)]] = []


class Span(BaseModel, validate_assignment=True):
    first_day: int = Field(alias="a")
    last_day: int = Field(alias="b")

    @field_validator("last_day")
    @classmethod
    def _follows(cls, value, info):
        if value < info.data["first_day"]:
            raise ValueError("The end is before the start.")
        return value


class Colour(Enum):
    RED = "red"


def test_marks_aliases_defaults_and_computed_fields(serve):
    made = []
    dto = configured(PydanticDTO, Account, rename_strategy="kebab")
    post = poster(serve, dto, lambda account: made.append(account) or account)
    sent = {"full-name": "ab", "password": "p", "admin": True, "visits": 9, "initial": "z"}
    assert answer(post(sent)) == {"full-name": "ab", "visits": 3, "tags": [], "initial": "a"}
    assert made == [Account(called="ab", password="p")]


@pytest.mark.parametrize("partial", [False, True])
def test_constraints_all_answer_at_once(serve, partial):
    held = Parcel(code="A")
    send = patcher(serve, PydanticDTO, held) if partial else poster(serve, PydanticDTO[Parcel])
    assert faults(send({"code": "ABCDE", "price": "1.234", "weight": 0, "stops": ["x"]})) == {
        "/code": "The length must be at most 4.",
        "/price": "Must have at most 2 decimal places.",
        "/weight": "Must be greater than 0.",
        "/stops/0": "The length must be at least 2.",
    }
    assert held == Parcel(code="A")


def test_limits_reach_the_field_table():
    assert limits(PydanticDTO[Parcel]) == {
        "code": {"max_len": 4, "searches": "^[A-Z]"},
        "price": {"places": 2, "whole_digits": 2},
        "weight": {"gt": 0},
        "stops": {"min_len": 2},
    }


@pytest.mark.parametrize("pattern", ["^[[:alpha:]]+$", r"^\p{L}+$"])
def test_pydantic_enforces_a_pattern_in_its_own_dialect(serve, pattern):
    model = pydantic.create_model("Word", text=(str, Field(pattern=pattern)))
    post = poster(serve, PydanticDTO[model])
    assert answer(post({"text": "abc"})) == {"text": "abc"}
    assert list(faults(post({"text": "1"}))) == ["/text"]


def test_a_field_validator_points_to_the_wire_name(serve):
    post = poster(serve, configured(PydanticDTO, Span, rename_strategy="camel"))
    expected = {"/lastDay": "The end is before the start."}
    assert faults(post({"firstDay": 5, "lastDay": 1})) == expected


@pytest.mark.parametrize(
    ("body", "pointer"), [({"first_day": 5, "last_day": 4}, "/last_day"), ({"first_day": 5}, "")]
)
def test_a_refused_update_changes_nothing(serve, body, pointer):
    span = Span(a=1, b=2)
    patch = patcher(serve, PydanticDTO, span)
    assert faults(patch(body)) == {pointer: "The end is before the start."}
    assert span == Span(a=1, b=2)


def test_changes_are_judged_together(serve):
    span = Span(a=5, b=6)
    answer(patcher(serve, PydanticDTO, span)({"last_day": 2, "first_day": 1}))
    assert span == Span(a=1, b=2)


def test_a_frozen_model_gives_a_copy(serve):
    class Point(BaseModel, frozen=True):
        x: int
        y: int

    point = Point(x=1, y=2)
    assert answer(patcher(serve, PydanticDTO, point)({"x": 3})) == {"x": 3, "y": 2}
    assert point.x == 1


@pytest.mark.parametrize(
    ("annotation", "good", "bad"),
    [
        (pydantic.HttpUrl, "https://example.com/a", "nowhere"),
        (pydantic.IPvAnyAddress, "192.0.2.1", "192"),
        (pydantic.PastDate, "2001-02-03", "2999-01-01"),
        (pydantic.AwareDatetime, "2001-02-03T04:05:06Z", "noon"),
        (pydantic.UUID4, "8c1f1a52-3c0e-4b7e-9d55-0a3a4f6b7c8d", "0" * 32),
        (pydantic.StrictInt, 1, "1"),
        (Colour, "red", "blue"),
        (list[pydantic.JsonValue], [{"a": [1, None]}], "a"),
    ],
)
def test_pydantics_own_types_go_both_ways(serve, annotation, good, bad):
    config = {"use_enum_values": True}
    model = pydantic.create_model("Holder", value=(annotation, ...), __config__=config)
    post = poster(serve, PydanticDTO[model])
    assert answer(post({"value": good})) == {"value": good}
    assert list(faults(post({"value": bad}))) == ["/value"]


def test_a_secret_is_taken_but_never_sent(serve):
    class Login(BaseModel):
        name: str
        secret: pydantic.SecretStr | None

    made = []
    post = poster(serve, PydanticDTO[Login], lambda login: made.append(login) or login)
    assert answer(post({"name": "a", "secret": "s3"})) == {"name": "a"}
    assert made[0].secret.get_secret_value() == "s3"


def test_a_refusal_does_not_repeat_a_secret(serve):
    class Login(BaseModel):
        name: str = ""
        secret: pydantic.SecretStr

        @field_validator("secret")
        @classmethod
        def _strong(cls, value):
            raise ValueError(f"{value.get_secret_value()} is weak.")

    post = poster(serve, PydanticDTO[Login])
    assert faults(post({"secret": "hunter2"})) == {"/secret": "This value is not valid."}
