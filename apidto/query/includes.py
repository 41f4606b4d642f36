"""Include paths, and the types that they reach."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import attrs

from apidto.dto.shapes import Relation
from apidto.dto.table import Field, FieldTable
from apidto.errors import InvalidInput, listed, quoted
from apidto.limits import Limits

Shapes: TypeAlias = Callable[[str], FieldTable | None]
"""Gives the table that a type is sent with, or None if it cannot be sent."""


@attrs.frozen(eq=False)
class Step:
    """One relationship on an include path."""

    before: "Step | None"
    parent: FieldTable
    field: Field
    table: FieldTable

    @property
    def relation(self) -> Relation:
        return self.field.related


def _refuse(detail: str) -> InvalidInput:
    return InvalidInput(detail, parameter="include")


def too_many_included(limits: Limits) -> InvalidInput:
    return _refuse(
        f"At most {limits.max_included_resources:,} resources can be included "
        "(MAX_INCLUDED_RESOURCES). Ask for a smaller page, or page through the related URL."
    )


def check_includes(
    paths: tuple[str, ...], primary: FieldTable, shapes: Shapes, limits: Limits
) -> None:
    if len(paths) > limits.max_include_paths:
        raise _refuse(
            f"At most {limits.max_include_paths} paths can be included (MAX_INCLUDE_PATHS)."
        )
    for path in paths:
        if path.count(".") >= limits.max_include_depth:
            raise _refuse(
                f"{quoted(path)} is deeper than {limits.max_include_depth} relationships "
                "(MAX_INCLUDE_DEPTH)."
            )
    steps_of(paths, primary, shapes)


def steps_of(paths: tuple[str, ...], primary: FieldTable, shapes: Shapes) -> list[Step]:
    """The steps of the paths, each once and after the one before it."""
    steps: dict[tuple[Step | None, str], Step] = {}
    for path in paths:
        step = None
        for name in path.split("."):
            if (step, name) not in steps:
                parent = primary if step is None else step.table
                table = _table_at(path, parent, name, shapes)
                table = primary if table.resource == primary.resource else table
                steps[step, name] = Step(step, parent, parent.relationships[name], table)
            step = steps[step, name]
    return list(steps.values())


def _table_at(path: str, parent: FieldTable, name: str, shapes: Shapes) -> FieldTable:
    field = parent.relationships.get(name)
    if field is not None and (table := shapes(field.related.resource)):
        return table
    reason = (
        f"{parent.resource} has no relationship {quoted(name)}"
        if field is None
        else f"{field.related.resource} cannot be retrieved at this revision"
    )
    raise _refuse(
        f"{quoted(path)} cannot be included: {reason}. "
        f"Includable from {parent.resource}: {listed(includable(parent, shapes))}."
    )


def includable(table: FieldTable, shapes: Shapes) -> dict[str, FieldTable]:
    """The relationships of a table that can be included, each with the table that it leads to."""
    found = {wire: shapes(field.related.resource) for wire, field in table.relationships.items()}
    return {wire: related for wire, related in found.items() if related is not None}


def has_urls(shapes: Shapes, table: FieldTable, field: Field) -> bool:
    """Whether both URLs of a relationship answer: `retrieve` has it, and can send its type."""
    routed = shapes(table.resource or "")
    same = routed.relationships.get(field.wire) if routed else None
    related = field.related.resource
    return same is not None and same.related.resource == related and shapes(related) is not None


def reachable(primary: FieldTable, shapes: Shapes, depth: int) -> dict[str, FieldTable]:
    """Each type that a response can hold, with its table."""
    found: dict[str, FieldTable] = {}
    level: Iterable[FieldTable] = [primary]
    for _ in range(depth + 1):
        new = {table.resource or "": table for table in level if table.resource not in found}
        found |= new
        level = (each for table in new.values() for each in includable(table, shapes).values())
    return found
