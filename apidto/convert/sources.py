"""Reading a field's value from whatever a handler returned."""

from collections.abc import Mapping, Sequence
from functools import partial
from types import MethodType
from typing import Any, Final, NamedTuple

import attrs

from apidto.dto.table import Field, FieldTable, Source
from apidto.dto.unset import UNSET

MISSING: Final[Any] = object()


class Extracted(NamedTuple):
    """An object whose fields have been read already, in the order of its table."""

    table: FieldTable
    values: tuple[Any, ...]


def step(holder: Any, name: str) -> Any:
    """A key of a mapping, an attribute, or the result of a method; else `MISSING`."""
    if isinstance(holder, Mapping):
        return holder.get(name, MISSING)
    try:
        value = getattr(holder, name)
    except AttributeError as error:
        if error.name != name:
            raise
        return MISSING
    return value() if isinstance(value, MethodType | partial) else value


def source_on(table: FieldTable, field: Field, holder: Any) -> Source:
    """An instance of the DTO holds a field under its name; anything else, at its source."""
    own = not table.derived and isinstance(holder, table.cls)
    return (field.name,) if own else field.source


def absent(field: Field, holder: Any) -> Any:
    """The value of a field whose source is not there."""
    default: Any = field.default
    if isinstance(default, attrs.Factory) and not default.takes_self:  # type: ignore[arg-type]
        return default.factory()
    if default is not attrs.NOTHING and not hasattr(default, "takes_self"):
        return default
    if field.omittable:
        return UNSET
    raise field.error(
        f"{type(holder).__name__} has no {'.'.join(field.source)!r}. "
        "Correct the field's source, or give it a default."
    )


def follow(holder: Any, source: Source) -> Any:
    for name in source:
        if holder is None or holder is MISSING:
            break
        holder = step(holder, name)
    return holder


def with_unset(table: FieldTable, values: list[Any]) -> list[Any]:
    return values if table.unset is None else [UNSET if v is table.unset else v for v in values]


def withhold(table: FieldTable, name: str, holders: Sequence[Any], values: list[Any]) -> list[Any]:
    """Blank the values of an attribute wherever the holder's own class hides it."""
    if (withheld := table.withheld) is None:
        return values
    hiding = {c for c in set(map(type, holders)) if any(f.source[0] == name for f in withheld(c))}
    if not hiding:
        return values
    return [UNSET if type(h) in hiding else v for h, v in zip(holders, values, strict=True)]


def extract(table: FieldTable, holder: Any) -> tuple[Any, ...]:
    """The values of a table's fields."""
    if type(holder) is Extracted:
        return holder.values
    values = [follow(holder, source_on(table, field, holder)) for field in table.fields]
    values = with_unset(table, values)
    if table.withheld and (hidden := table.withheld(type(holder))):
        values = [UNSET if f in hidden else v for f, v in zip(table.fields, values, strict=True)]
    return tuple(
        absent(field, holder) if value is MISSING else value
        for field, value in zip(table.fields, values, strict=True)
    )
