"""Include paths, and the types that they reach."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from apidto.dto.table import FieldTable
from apidto.errors import InvalidInput, listed, quoted
from apidto.limits import Limits

Shapes: TypeAlias = Callable[[str], FieldTable | None]
"""Gives the table that a type is sent with, or None if it cannot be sent."""


def _refuse(detail: str) -> InvalidInput:
    return InvalidInput(detail, parameter="include")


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
        table = primary
        for step in path.split("."):
            allowed = includable(table, shapes)
            if step not in allowed:
                reason = (
                    "its type cannot be retrieved at this revision"
                    if step in table.relationships
                    else f"{table.resource} has no relationship {quoted(step)}"
                )
                raise _refuse(
                    f"{quoted(path)} cannot be included: {reason}. "
                    f"Includable from {table.resource}: {listed(allowed)}."
                )
            table = allowed[step]


def includable(table: FieldTable, shapes: Shapes) -> dict[str, FieldTable]:
    """The relationships of a table that can be included, each with the table that it leads to."""
    found = {
        wire: shapes(field.relation.resource)
        for wire, field in table.relationships.items()
        if field.relation is not None
    }
    return {wire: related for wire, related in found.items() if related is not None}


def reachable(primary: FieldTable, shapes: Shapes, depth: int) -> dict[str, FieldTable]:
    """Each type that a response can hold, with its table."""
    found: dict[str, FieldTable] = {}
    level: Iterable[FieldTable] = [primary]
    for _ in range(depth + 1):
        new = {table.resource or "": table for table in level if table.resource not in found}
        found |= new
        level = (each for table in new.values() for each in includable(table, shapes).values())
    return found
