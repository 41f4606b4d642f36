"""Finding the ids of other resources in a valid body."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from apidto.caching import once
from apidto.dto import shapes
from apidto.dto.faults import Path
from apidto.dto.table import Field, FieldTable, tables_in
from apidto.dto.unions import Chooser, objects_in


class Reference(NamedTuple):
    relation: shapes.Relation
    id: str
    path: Path


@once
def _relates(shape: shapes.Shape) -> bool:
    related = isinstance(shape.core, shapes.Relation)
    return related or any(table.relationships for table in tables_in(shape))


@once
def relating(table: FieldTable) -> list[Field]:
    return [f for f in table.fields if f.wire not in table.ignored and _relates(f.shape)]


def references_in(table: FieldTable, sent: Any, path: Path) -> Iterator[Reference]:
    """Those in an object, and in any resource that is nested in it."""
    for field in relating(table):
        steps = field.path(in_resource=table.resource is not None)
        holder = sent.get(steps[0], {}) if len(steps) > 1 else sent
        if field.wire in holder:
            yield from _walk(field.shape, holder[field.wire], path + steps)


def _walk(shape: shapes.Shape, value: Any, path: Path) -> Iterator[Reference]:
    match shape.core, value:
        case shapes.Relation() as relation, {"data": list(identifiers)}:
            for index, identifier in enumerate(identifiers):
                yield Reference(relation, identifier["id"], (*path, "data", index, "id"))
        case shapes.Relation() as relation, {"data": {"id": id}}:
            yield Reference(relation, id, (*path, "data", "id"))
        case shapes.Nested() as nested, dict():
            yield from references_in(nested.table, value, path)
        case shapes.ListOf(item), list():
            for index, each in enumerate(value):
                yield from _walk(item, each, (*path, index))
        case shapes.TupleOf(items), list():
            for index, (item, each) in enumerate(zip(items, value, strict=False)):
                yield from _walk(item, each, (*path, index))
        case shapes.MapOf(inner), dict():
            for key, each in value.items():
                yield from _walk(inner, each, (*path, key))
        case shapes.OneOf(members), _:
            if isinstance(value, dict) and (objects := objects_in(members)):
                members = tuple(objects[t] for t in Chooser(list(objects)).best(value, value))
            for member in members:
                yield from _walk(member, value, path)
