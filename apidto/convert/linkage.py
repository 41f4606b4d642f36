"""Hooks for relationships."""

from typing import Any, cast

from apidto.convert.containers import read_array
from apidto.convert.hooks import Hooks, Reader, Writer
from apidto.convert.scalar_readers import mismatch, read_str
from apidto.dto.faults import REQUIRED, ValidationError, invalid
from apidto.dto.relationships import ToMany, ToOne
from apidto.dto.shapes import Relation, Shape
from apidto.errors import Conflict


def read_text_member(holder: dict[str, Any], name: str) -> str:
    if name not in holder:
        raise invalid(REQUIRED, name)
    try:
        return read_str(holder[name])
    except ValidationError as error:
        raise ValidationError.of(error.under(name)) from None


def check_type(holder: Any, resource: str | None, expected: str) -> None:
    """Check that a value is an object, and that its `type` is this one."""
    if type(holder) is not dict:
        raise mismatch(expected, holder)
    if read_text_member(holder, "type") != resource and resource is not None:
        raise invalid(f"The type must be {resource!r}.", "type", kind=Conflict)


def read_data(holder: Any) -> Any:
    if type(holder) is not dict:
        raise mismatch("an object with data", holder)
    if "data" not in holder:
        raise invalid(REQUIRED, "data")
    return holder["data"]


def _read_identifier(identifier: Any, resource: str) -> str:
    check_type(identifier, resource, "an object with a type and an id")
    return read_text_member(identifier, "id")


def _read_identifiers(hooks: Hooks, linkage: Any, resource: str) -> list[str]:
    if type(linkage) is not list:
        raise mismatch("an array of objects with a type and an id", linkage)
    return read_array(hooks, lambda each: _read_identifier(each, resource), linkage)


def relation_reader(hooks: Hooks, shape: Shape) -> Reader:
    relation, nullable = cast(Relation, shape.core), shape.nullable

    def read_relation(value: Any) -> Any:
        if isinstance(value, ToOne | ToMany):
            return value
        linkage = read_data(value)
        try:
            if relation.many:
                return ToMany(_read_identifiers(hooks, linkage, relation.resource))
            if linkage is None and nullable:
                return None
            return ToOne(_read_identifier(linkage, relation.resource))
        except ValidationError as error:
            raise ValidationError.of(error.under("data")) from None

    return read_relation


def relation_writer(relation: Relation) -> Writer:
    def write_relation(value: Any) -> dict[str, Any]:
        if relation.many:
            return {"data": [{"type": relation.resource, "id": each} for each in value.ids]}
        return {"data": value and {"type": relation.resource, "id": value.id}}

    return write_relation
