from dataclasses import InitVar, dataclass, field
from typing import Annotated, Any, Generic, TypeVar

import pytest

from apidto import FilterOperators as Op
from apidto.factories import DataclassDTO, DTOData, dto_field
from tests.factories.handlers import THING, dto, echo, receive, send

pytestmark = pytest.mark.django_db

T = TypeVar("T")
PRIVATE = dto_field("private")


@dataclass
class Account:
    name: str
    token: str = field(default="kept", metadata=PRIVATE)
    joined: Annotated[int, dto_field("read-only")] = 2020
    password: Annotated[str, dto_field("write-only")] | None = None
    _salt: str = "kept"


EVERYTHING = {"name": "a", "token": "t", "joined": 1, "password": "p", "_salt": "s"}


def test_only_writable_fields_are_set(serve):
    assert receive(serve, DataclassDTO[Account], EVERYTHING) == Account("a", password="p")


def test_only_readable_fields_are_sent(serve):
    assert echo(serve, DataclassDTO[Account], EVERYTHING) == {"name": "a", "joined": 2020}


def test_a_private_field_is_unknown_and_a_read_only_one_is_ignored(serve):
    factory = dto(Account, forbid_unknown_fields=True)
    assert receive(serve, factory, EVERYTHING) == (400, ["/token", "/_salt"])


def test_include_lifts_no_mark(serve):
    factory = dto(Account, include=set(EVERYTHING))
    assert echo(serve, factory, EVERYTHING) == {"name": "a", "joined": 2020}


def test_underscore_fields_can_be_made_public(serve):
    factory = dto(Account, underscore_fields_private=False)
    assert echo(serve, factory, EVERYTHING) == {"name": "a", "joined": 2020, "_salt": "s"}


def test_the_config_marks_a_field_and_lifts_no_mark(serve):
    factory = dto(Account, fields={"joined": PRIVATE, "token": dto_field("read-only")})
    assert echo(serve, factory, EVERYTHING) == {"name": "a"}


def test_marks_hold_in_nested_models(serve):
    @dataclass
    class Team:
        members: dict[str, list[Account]]

    body = {"members": {"x": [EVERYTHING]}}
    assert receive(serve, DataclassDTO[Team], body) == Team({"x": [Account("a", password="p")]})
    assert echo(serve, DataclassDTO[Team], body) == {
        "members": {"x": [{"name": "a", "joined": 2020}]}
    }


def test_merged_metadata_keeps_its_mark(serve):
    @dataclass
    class Key:
        secret: str = field(default="s", metadata={**PRIVATE, **dto_field(example="x")})

    assert send(serve, DataclassDTO[Key], Key()) == {}


def test_a_mark_in_a_type_argument_holds(serve):
    @dataclass
    class Box(Generic[T]):
        label: str
        value: T

    @dataclass
    class Safe(Box[Annotated[str, PRIVATE]]):
        pass

    assert send(serve, DataclassDTO[Box[Annotated[str, PRIVATE]]], Box("a", "s")) == {"label": "a"}
    assert send(serve, DataclassDTO[Safe], Safe("a", "s")) == {"label": "a"}


def test_a_mark_in_an_init_var_holds(serve):
    @dataclass
    class Role:
        admin: bool = field(init=False)
        grant: InitVar[Annotated[bool, PRIVATE]] = False

        def __post_init__(self, grant):
            self.admin = grant

    assert echo(serve, DataclassDTO[Role], {"admin": True, "grant": True}) == {"admin": False}


def test_a_field_that_is_declared_again_keeps_its_mark(serve):
    @dataclass
    class Guest(Account):
        token: str = "other"

    assert send(serve, DataclassDTO[Guest], Guest("a")) == {"name": "a", "joined": 2020}


@dataclass
class Person:
    id: int
    phone: Annotated[str, dto_field(filter_operators={Op.EQUALS}, sortable=True)] = "555"


@dataclass
class Minor(Person):
    phone: str = field(default="555", metadata=PRIVATE)
    school: str = "Elm"


def test_a_subclass_hides_a_field_and_adds_none(serve):
    sent = send(serve, DataclassDTO[Person], [Person(1), Minor(2)], action="list")
    assert sent == [{"id": 1, "phone": "555"}, {"id": 2}]


@pytest.mark.parametrize("query", ["", "?fields[thing]=phone", "?sort=phone"])
def test_a_subclass_hides_a_field_of_a_resource(serve, query):
    factory = dto(Person, resource=THING)
    sent = send(serve, factory, [Person(1), Minor(2)], action="list", query=query)
    assert [each["attributes"] for each in sent["data"]] == [{"phone": "555"}, {}]


def test_no_filter_matches_what_a_subclass_hides(serve):
    query = '?filter=equals(phone,"555")'
    sent = send(serve, DataclassDTO[Person], [Person(1), Minor(2)], action="list", query=query)
    assert sent == [{"id": 1, "phone": "555"}]


def test_a_nested_subclass_hides_a_field(serve):
    @dataclass
    class Club:
        id: int
        members: list[Person | int]

    club = Club(1, [Minor(2), 3])
    assert send(serve, DataclassDTO[Club], club) == {"id": 1, "members": [{"id": 2}, 3]}
    sent = send(serve, dto(Club, resource=THING), club)
    assert sent["data"]["attributes"] == {"members": [{"id": 2}, 3]}


def test_an_update_leaves_what_a_subclass_hides(serve):
    data = receive(serve, DataclassDTO[Person], {"id": 3, "phone": "1"}, DTOData[Person])
    assert data.update_instance(Minor(2)) == Minor(3)


def test_a_handler_gets_the_subclass_that_it_asks_for_with_no_more_fields_set(serve):
    body = {"id": 3, "phone": "1", "school": "Oak"}
    assert receive(serve, DataclassDTO[Person], body, Minor) == Minor(3)
    assert receive(serve, DataclassDTO[Person], body, DTOData[Minor]).create_instance() == Minor(3)


@pytest.mark.parametrize("annotation", [Any, str, dict[str, Any], str | int])
def test_a_model_in_a_field_of_another_type_is_never_sent(serve, annotation):
    @dataclass
    class Holder:
        held: annotation

    assert send(serve, DataclassDTO[Holder], Holder(Account("a"))) == (500, [None])
