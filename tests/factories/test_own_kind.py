from typing import NamedTuple, TypeVar

import pytest

from apidto import DeclarationError
from apidto.factories import AbstractDTO, DTOConfig, DTOData, ModelField
from tests.factories.handlers import echo, receive, send

pytestmark = pytest.mark.django_db

T = TypeVar("T")


class TupleDTO(AbstractDTO[T]):
    @classmethod
    def is_model(cls, candidate):
        return hasattr(candidate, "_fields")

    @classmethod
    def fields_of(cls, model):
        for name, annotation in model.__annotations__.items():
            yield ModelField(name, annotation, required=name not in model._field_defaults)

    @classmethod
    def update(cls, instance, values):
        return instance._replace(**values)


class Point(NamedTuple):
    x: int
    y: int = 0


class Line(NamedTuple):
    start_at: Point
    owner: str = "server"


class LineDTO(TupleDTO[Line]):
    config = DTOConfig(exclude={"owner"}, rename_strategy="camel")


def test_a_projects_own_kind_reads_and_writes(serve):
    body = {"startAt": {"x": 1}, "owner": "me"}
    assert receive(serve, LineDTO, body, Line) == Line(Point(1))
    assert echo(serve, LineDTO, body, Line) == {"startAt": {"x": 1, "y": 0}}
    assert send(serve, TupleDTO[Point], [Point(1)], action="list") == [{"x": 1, "y": 0}]


def test_a_projects_own_kind_updates_in_its_own_way(serve):
    data = receive(serve, LineDTO, {"startAt": {"x": 5}}, DTOData[Line])
    assert data.update_instance(Line(Point(1, 2), "me")) == Line(Point(5, 2), "me")


def test_a_kind_without_its_methods_names_what_is_missing():
    class Unfinished(AbstractDTO[T]):
        pass

    with pytest.raises(DeclarationError, match="Unfinished must define the class method is_model"):
        Unfinished[Point]
