"""Sparse fieldsets and additional fields: which of a DTO's fields a response holds."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import attrs

from apidto.caching import bounded
from apidto.dto import shapes
from apidto.dto.table import MEMBERS, Field, FieldTable, Place
from apidto.errors import InvalidInput, listed, quoted
from apidto.query.model import Query

Tree: TypeAlias = dict[str, "Tree | None"]
"""The names to keep in an object. None keeps all of a value."""


@attrs.frozen(eq=False)
class Selection:
    table: FieldTable
    fields: tuple[Field, ...]
    """All that is sent, but for the id."""
    trees: Mapping[str, Tree | None]
    loaded: tuple[Field, ...]
    """All that is read to send it. A to-many is read only if it is included."""


def selection_for(table: FieldTable, query: Query) -> Selection:
    resource = table.resource or ""
    return select(table, query.fields.get(resource), query.additional_fields.get(resource, ()))


@bounded(2048)
def select(table: FieldTable, names: tuple[str, ...] | None, extra: tuple[str, ...]) -> Selection:
    trees = _tree(table, names or ())
    additional = {field.wire for field in table.fields if field.options.additional}
    for name in extra:
        if name not in additional:
            raise InvalidInput(
                f"{quoted(name)} is not an additional field of {table.resource}. "
                f"Additional fields: {listed(additional)}.",
                parameter=f"additional-fields[{table.resource}]",
            )
    fields = tuple(
        field
        for field in table.at(*MEMBERS)
        if (field.wire in extra or not field.options.additional)
        and (names is None or field.wire in trees or field.place is Place.META)
    )
    read = (field for field in fields if not (field.relation and field.relation.many))
    return Selection(table, fields, trees, (*table.at(Place.ID), *read))


def children(shape: shapes.Shape) -> list[Field]:
    """The fields that a dotted path can name inside a shape."""
    core = shape.core
    if isinstance(core, shapes.Nested):
        return list(core.table.fields) if core.table.resource is None else []
    if isinstance(core, shapes.ListOf | shapes.OneOf):
        return [field for part in core.parts for field in children(part)]
    return []


def _tree(table: FieldTable, names: Iterable[str]) -> Tree:
    root: Tree = {}
    for name in names:
        *parents, last = steps = name.split(".")
        _check_path(table, name, steps)
        tree: Tree | None = root
        for step in parents:
            tree = None if tree is None else tree.setdefault(step, {})
        if tree is not None:
            tree[last] = None
    return root


def _check_path(table: FieldTable, name: str, steps: list[str]) -> None:
    fields = [field for field in table.fields if field.place is not Place.QUERY]
    for depth, step in enumerate(steps):
        found = [field for field in fields if field.wire == step]
        if not found:
            inside = f" of {'.'.join(steps[:depth])[:80]}" if depth else ""
            raise InvalidInput(
                f"{quoted(name)} is not a field of {table.resource}. "
                f"Fields{inside}: {listed({field.wire for field in fields})}.",
                parameter=f"fields[{table.resource}]",
            )
        fields = [child for field in found for child in children(field.shape)]


def prune(value: Any, tree: Tree | None) -> Any:
    """A JSON value with only what the tree names."""
    if tree is not None and isinstance(value, list):
        return [prune(item, tree) for item in value]
    if tree is not None and isinstance(value, dict):
        return {key: prune(item, tree[key]) for key, item in value.items() if key in tree}
    return value
