"""Hooks for unions."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any

from apidto.convert.hooks import Hooks, Reader, Writer
from apidto.convert.scalar_readers import mismatch, must_be_one_of
from apidto.convert.scalar_writers import unwritable
from apidto.convert.sources import MISSING, Extracted, follow
from apidto.dto import shapes
from apidto.dto.faults import REQUIRED, Fault, Unvetted, ValidationError, invalid
from apidto.dto.shapes import Choice, Custom, Nested, OneOf, Scalar, Shape
from apidto.dto.table import FieldTable
from apidto.dto.unions import Chooser, ambiguity, literals_of, objects_in, required_of
from apidto.errors import DeclarationError, listed

_WORDS: dict[type, str] = {
    bool: "a boolean",
    int: "an integer",
    float: "a number",
    str: "a string",
    list: "an array",
    dict: "an object",
}


def _json_types(core: Shape) -> tuple[type, ...]:
    """The JSON types that a shape can read."""
    if isinstance(core, Scalar):
        wider: dict[type, tuple[type, ...]] = {float: (float, int), Decimal: (str, float, int)}
        return wider.get(core.cls, (core.cls if core.cls in _WORDS else str,))
    if isinstance(core, Choice):
        return tuple({type(value) for value in core.values})
    if isinstance(core, OneOf):
        return tuple({each for member in core.members for each in _json_types(member.core)})
    if isinstance(core, Custom):
        return tuple(_WORDS)
    return (dict,) if isinstance(core, shapes.MapOf | Nested) else (list,)


def _rank(member: Shape) -> int:
    """The narrower member goes first, so that each value is read as it was written."""
    core = member.core
    if isinstance(core, Scalar):
        return {float: 2, datetime: 2, Decimal: 3, str: 4}.get(core.cls, 1)
    return 5 if isinstance(core, Custom) else 0


def union_reader(hooks: Hooks, union: OneOf) -> Reader:
    if reason := ambiguity(union):
        raise DeclarationError(f"its union is ambiguous: {reason}")
    objects = objects_in(union.members)
    readers: dict[type, list[Reader]] = {dict: [_objects_reader(hooks, objects)]} if objects else {}
    for member in sorted(union.members, key=_rank):
        for kind in () if isinstance(member.core, Nested) else _json_types(member.core):
            readers.setdefault(kind, []).append(hooks.reader(member))
    expected = " or ".join(word for kind, word in _WORDS.items() if kind in readers)

    def read_union(value: Any) -> Any:
        errors = []
        for read in readers.get(float if isinstance(value, float) else type(value), ()):
            try:
                return read(value)
            except ValidationError as error:
                errors.append(error)
        if not errors:
            raise mismatch(expected, value)
        if len(errors) == 1 or isinstance(value, dict | list):
            raise errors[0]
        vetted = not any(isinstance(f, Unvetted) for error in errors for f in error.faults)
        raise ValidationError.of([(Fault if vetted else Unvetted)(" Or: ".join(map(str, errors)))])

    return read_union


def _objects_reader(hooks: Hooks, members: dict[FieldTable, Shape]) -> Reader:
    readers = {table: hooks.reader(member) for table, member in members.items()}
    chooser = Chooser(list(members))

    def read_object(value: dict[str, Any]) -> Any:
        best = chooser.best(value, value)
        if len(best) == 1:
            return readers[best[0]](value)
        raise _undecided(value, chooser.tags, best, list(members))

    return read_object


def _undecided(
    value: dict[str, Any], tags: list[str], tied: list[FieldTable], tables: Sequence[FieldTable]
) -> ValidationError:
    for tag in tags:
        choices = [literals_of(table).get(tag) for table in tied or tables]
        values = list(dict.fromkeys(v for choice in choices if choice for v in choice.values))
        if tag not in value and tied and all(choices):
            return invalid(f"{REQUIRED} {must_be_one_of(values)}", tag)
        if tag in value and not any(
            type(v) is type(value[tag]) and v == value[tag] for v in values
        ):
            return invalid(must_be_one_of(values), tag)
    kinds = "; or ".join(listed(required_of(table) or table.by_wire) for table in tables)
    return invalid(f"Must have the fields of exactly one of its kinds: {kinds}.")


def choose_table(tables: Sequence[FieldTable], chooser: Chooser, value: Any) -> FieldTable | None:
    """The member of a union that an outgoing object belongs to."""
    if type(value) is Extracted:
        return value.table
    for cls in type(value).__mro__:
        own = [table for table in tables if table.cls is cls]
        if len(own) == 1:
            return own[0]
    found = {f.wire: follow(value, f.source) for table in tables for f in table.fields}
    held = {w: v.value if isinstance(v, Enum) else v for w, v in found.items() if v is not MISSING}
    best = chooser.best(held, held)
    return best[0] if best and held else None


def union_writer(hooks: Hooks, union: OneOf) -> Writer:
    objects = {table: hooks.writer(member) for table, member in objects_in(union.members).items()}
    tables = list(objects)
    chooser = Chooser(tables)
    by_class: dict[type, Writer] = {}
    for member in union.members:
        core = member.core
        if isinstance(core, Scalar | Custom):
            by_class[core.cls] = hooks.writer(member)
        elif isinstance(core, shapes.ListOf | shapes.TupleOf):
            by_class |= dict.fromkeys((list, tuple, set, frozenset), hooks.writer(member))
        elif isinstance(core, shapes.MapOf):
            by_class[dict] = hooks.writer(member)

    def write_union(value: Any) -> Any:
        if type(value) is not Extracted:
            for cls in type(value).__mro__:
                if cls in by_class:
                    return by_class[cls](value)
            if value is None or isinstance(value, str | int | float | Enum | Decimal | date):
                return hooks.write_any(value)
        table = choose_table(tables, chooser, value)
        if table is None:
            raise unwritable(value, "any member of its union")
        return objects[table](value)

    return write_union
