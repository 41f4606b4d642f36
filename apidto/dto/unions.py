"""Telling the members of a union apart."""

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from typing import Any

from apidto.dto import shapes
from apidto.dto.shapes import TEXT, Choice, Nested, OneOf, Scalar, Shape
from apidto.dto.table import FieldTable


def objects_in(members: Sequence[Shape]) -> dict[FieldTable, Shape]:
    """The members of a union that are objects, by their tables."""
    return {member.core.table: member for member in members if isinstance(member.core, Nested)}


def literals_of(table: FieldTable) -> dict[str, Choice]:
    cores = {field.wire: field.shape.core for field in table.fields}
    return {wire: core for wire, core in cores.items() if isinstance(core, Choice)}


def required_of(table: FieldTable) -> set[str]:
    return {field.wire for field in table.fields if field.required}


def tags_between(one: FieldTable, other: FieldTable) -> list[str]:
    """The literal fields that both have, with no value in common."""
    theirs = literals_of(other)
    return [
        wire
        for wire, choice in literals_of(one).items()
        if wire in theirs and choice.keys.isdisjoint(theirs[wire].keys)
    ]


def discriminator(tables: Sequence[FieldTable]) -> str | None:
    """The literal field that alone tells all of the tables apart."""
    shared = [tags_between(one, other) for one, other in combinations(tables, 2)]
    return (
        next((tag for tag in shared[0] if all(tag in s for s in shared)), None) if shared else None
    )


def ambiguity(union: OneOf) -> str | None:
    """Why a JSON value could belong to two members, if it could."""
    for one, other in combinations([member.core for member in union.members], 2):
        if reason := _overlap(one, other) or _overlap(other, one):
            return reason
    return None


def _overlap(one: Shape, other: Shape) -> str | None:
    lists = (shapes.ListOf, shapes.TupleOf)
    if isinstance(one, shapes.Relation):
        return "a relationship has one type. Declare a field for each."
    if isinstance(one, Nested) and one.table.resource is not None:
        return f"{one.table.name} is a resource. Use DTOs without one."
    if one is TEXT and isinstance(other, Scalar) and other.cls not in (str, int, float, bool):
        return f"a {other.cls.__name__} is a string in JSON, as a str is. Keep one of them."
    if isinstance(one, lists) and isinstance(other, lists):
        return "an empty array fits both lists. Use one list of a union."
    if isinstance(one, shapes.MapOf) and isinstance(other, shapes.MapOf | Nested):
        return "an object can fit the dict and another member. Keep one of them."
    if isinstance(one, Choice) and isinstance(other, Choice) and one.keys & other.keys:
        return "two of its choices share a value. Keep one of them."
    if isinstance(one, Nested) and isinstance(other, Nested):
        a, b = one.table, other.table
        marked = required_of(a) - b.by_wire.keys() or required_of(b) - a.by_wire.keys()
        if not (marked or tags_between(a, b)):
            return (
                f"nothing tells {a.name} from {b.name}. Give them a Literal field with different "
                "values, or give one a required field that the other lacks."
            )
    return None


class Chooser:
    """Finds the tables that an object fits best."""

    def __init__(self, tables: Sequence[FieldTable]) -> None:
        self.tags = list(
            dict.fromkeys(t for a, b in combinations(tables, 2) for t in tags_between(a, b))
        )
        self._members = [
            (
                table,
                {w: c.keys for w, c in literals_of(table).items() if w in self.tags},
                required_of(table),
            )
            for table in tables
        ]

    def best(self, tags: Mapping[str, Any], keys: Collection[str]) -> list[FieldTable]:
        """One table, or several if they tie, or none if a tag rules them all out."""
        ranks: dict[FieldTable, tuple[int, bool, int]] = {}
        for table, literals, required in self._members:
            given = [
                (tags[wire], fit) for wire, fit in literals.items() if tags.get(wire) is not None
            ]
            if all(type(v) in (str, int, float, bool) and (type(v), v) in fit for v, fit in given):
                known = sum(wire in keys for wire in table.by_wire)
                ranks[table] = (len(given), all(wire in keys for wire in required), known)
        top = max(ranks.values(), default=None)
        return [table for table, rank in ranks.items() if rank == top]
