from dataclasses import dataclass, field
from typing import Generic, TypeVar

import pytest

from apidto import APIConverter
from apidto.factories import DataclassDTO, DTOConfig, DTOData
from apidto_drf.testing import document
from tests.factories.handlers import THING, dto, echo, receive, send

pytestmark = pytest.mark.django_db

T = TypeVar("T")


@dataclass
class Part:
    part_no: int


@dataclass
class Order:
    first_part: Part
    by_key: dict[str, int] = field(default_factory=dict)


@pytest.mark.parametrize(
    ("strategy", "names"),
    [
        ("camel", "firstPart partNo byKey"),
        ("pascal", "FirstPart PartNo ByKey"),
        ("kebab", "first-part part-no by-key"),
        ("upper", "FIRST_PART PART_NO BY_KEY"),
        ("lower", "first_part part_no by_key"),
        (lambda name: f"-{name}-", "-first_part- -part_no- -by_key-"),
    ],
)
def test_a_strategy_renames_fields_and_no_keys(serve, strategy, names):
    part, number, keyed = names.split()
    factory, body = dto(Order, rename_strategy=strategy), {part: {number: 1}, keyed: {"a_b": 2}}
    assert receive(serve, factory, body) == Order(Part(1), {"a_b": 2})
    assert echo(serve, factory, body) == body
    assert echo(serve, factory, {part: {number: "1"}}) == (400, [f"/{part}/{number}"])


def test_a_renamed_field_escapes_the_strategy(serve):
    factory = dto(Order, rename_strategy="camel", rename_fields={"first_part": "the_part"})
    assert echo(serve, factory, {"the_part": {"partNo": 1}}) == {
        "the_part": {"partNo": 1},
        "byKey": {},
    }


def test_unknown_fields_are_ignored_unless_forbidden(serve):
    body = {"first_part": {"part_no": 1, "x": 1}, "y": 1}
    assert receive(serve, DataclassDTO[Order], body) == Order(Part(1))
    strict = dto(Order, forbid_unknown_fields=True)
    assert receive(serve, strict, body) == (400, ["/first_part/x", "/y"])


@dataclass
class Note:
    text: str
    id: int = 5
    owner: str = "server"


def test_a_resource_refuses_unknown_fields_unless_allowed(serve):
    body = document("thing", {"text": "a", "owner": "me"})
    strict = dto(Note, resource=THING, exclude={"owner"})
    assert receive(serve, strict, body) == (400, ["/data/attributes/owner"])
    lax = dto(Note, resource=THING, exclude={"owner"}, forbid_unknown_fields=False)
    assert receive(serve, lax, body) == Note("a")


@pytest.mark.parametrize("config", [{"include": {"text"}}, {"exclude": {"id", "owner"}}])
def test_a_resource_always_sends_its_id(serve, config):
    sent = echo(serve, dto(Note, resource=THING, **config), document("thing", {"text": "a"}))
    assert sent == {"data": {"type": "thing", "id": "5", "attributes": {"text": "a"}}}


def test_a_list_body_gives_instances_or_data(serve):
    factory, body = DataclassDTO[Part], [{"part_no": 1}, {"part_no": 2}]
    assert receive(serve, factory, body, list[Part]) == [Part(1), Part(2)]
    assert echo(serve, factory, body, list[Part]) == body
    assert echo(serve, factory, [], list[Part]) == []
    assert [
        each.as_builtins() for each in receive(serve, factory, body, list[DTOData[Part]])
    ] == body


@pytest.mark.parametrize(
    ("body", "pointers"),
    [([{"part_no": 1}, {}, 3], ["/1/part_no", "/2"]), ({"part_no": 1}, [""])],
)
def test_a_bad_list_body_is_refused_by_position(serve, body, pointers):
    assert receive(serve, DataclassDTO[Part], body, list[Part]) == (400, pointers)


@pytest.mark.parametrize("container", [tuple[Part, ...], list[Part]])
def test_a_list_body_comes_in_the_container_that_is_asked_for(serve, container):
    received = receive(serve, DataclassDTO[Part], [{"part_no": 1}], container)
    assert received == container([Part(1)])


def test_a_generic_model_takes_its_arguments(serve):
    @dataclass
    class Box(Generic[T]):
        value: T

    factory = DataclassDTO[Box[Part]]
    assert receive(serve, factory, {"value": {"part_no": 1}}, Box[Part]) == Box(Part(1))
    assert receive(serve, factory, {"value": 1}, Box[Part]) == (400, ["/value"])


def test_a_generic_factory_shares_its_config(serve):
    class Camel(DataclassDTO[T]):
        config = DTOConfig(rename_strategy="camel")

    assert send(serve, Camel[Part], Part(1)) == {"partNo": 1}
    assert send(serve, DataclassDTO[Part], Part(1)) == {"part_no": 1}


def test_a_registered_dataclass_keeps_its_own_hooks(serve):
    @dataclass
    class Cents:
        amount: int

    @dataclass
    class Price:
        net: Cents

    APIConverter.register_type(
        Cents, structure=Cents, unstructure=lambda c: c.amount, schema={"type": "integer"}
    )
    assert echo(serve, DataclassDTO[Price], {"net": 5}) == {"net": 5}
