"""The JSON that a column holds for a value."""

from collections.abc import Mapping
from typing import Any

from apidto.convert.hooks import Hooks
from apidto.dto.declarations import declaration_of, table_of
from apidto.dto.shapes import Shape
from apidto.dto.table import FieldTable, tables_in
from apidto.dto.unset import UNSET


def stored_json(hooks: Hooks, shape: Shape, value: Any) -> Any:
    """A nested DTO is stored by its sources and not its wire names, which revisions change."""
    tables = {table.cls: table for table in tables_in(shape)}
    return _stored(hooks, tables, value) if tables else hooks.writer(shape)(value)


def _stored(hooks: Hooks, tables: Mapping[type, FieldTable], value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _stored(hooks, tables, item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_stored(hooks, tables, item) for item in value]
    if not declaration_of(type(value)) and type(value) not in tables:
        return hooks.write_any(value)
    stored: dict[str, Any] = {}
    for field in (tables.get(type(value)) or table_of(type(value))).fields:
        if (item := getattr(value, field.name)) is not UNSET:
            holder = stored
            for step in field.source[:-1]:
                holder = holder.setdefault(step, {})
            holder[field.source[-1]] = _stored(hooks, tables, item)
    return stored
