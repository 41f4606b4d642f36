"""`APIConverter`: cattrs, with hooks that validate and never coerce."""

import threading
from collections.abc import Callable, Mapping
from datetime import UTC, tzinfo
from enum import Enum
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import cattrs

from apidto.convert import containers, linkage, unions
from apidto.convert.custom_types import (
    CustomType,
    custom_types,
    read_custom,
    registered_base,
    require_own,
)
from apidto.convert.hooks import Reader, Writer
from apidto.convert.object_readers import fields_reader
from apidto.convert.object_writers import object_writer
from apidto.convert.resource_objects import ResourceReader, resource_writer
from apidto.convert.scalar_readers import READERS, choice_reader
from apidto.convert.scalar_writers import choice_writer, scalar_writers, unwritable
from apidto.dto import shapes
from apidto.dto.declarations import shape_of
from apidto.dto.faults import invalid
from apidto.dto.rules import check_members, check_references
from apidto.dto.shapes import Shape
from apidto.dto.table import FieldTable
from apidto.dto.unset import UNSET
from apidto.errors import DeclarationError

T = TypeVar("T")


class APIConverter(cattrs.Converter):
    """Converts between JSON values and DTOs.

    `structure` raises `ValidationError`, which holds every fault with its pointer.
    """

    for_orjson = False

    def __init__(self, *, max_faults: int = 100, naive_zone: tzinfo = UTC, **options: Any) -> None:
        self._hooked: set[type] | None = None
        super().__init__(**options)
        self.max_faults, self.naive_zone = max_faults, naive_zone
        self._scalar_writers = scalar_writers(naive_zone)
        self._lock = threading.RLock()
        self._table_hooks: dict[tuple[FieldTable, bool], Callable[[Any], Any] | None] = {}
        self.reader: Callable[[Shape], Reader] = cache(self._make_reader)
        self.writer: Callable[[Shape], Writer] = cache(self._make_writer)
        self._shape_of: Callable[[type], Shape] = cache(shape_of)

        self.register_structure_hook_factory(lambda _: True, self._structure_hook)
        self.register_unstructure_hook_factory(lambda _: True, self._unstructure_hook)
        # cattrs' own hooks for these classes coerce, and they outrank any factory.
        for cls in (str, int, float, bytes, Path, Enum):
            self.register_structure_hook(cls, self._structure_builtin)
            self.register_unstructure_hook(cls, self.write_any)
        self._hooked = set()

    def register_structure_hook(self, cl: Any, func: Any = None) -> Any:
        if func is not None:
            self._admit(cl)
        return super().register_structure_hook(cl, func)

    def register_unstructure_hook(self, cls: Any = None, func: Any = None) -> Any:
        if func is not None:
            self._admit(cls)
        return super().register_unstructure_hook(cls, func)

    def _admit(self, cls: Any) -> None:
        """Check a project's hook, and forget whatever was built without it."""
        if self._hooked is None:
            return
        require_own(cls)
        self._hooked.add(cls)
        self._table_hooks.clear()
        self.reader, self.writer = cache(self._make_reader), cache(self._make_writer)

    @staticmethod
    def register_type(
        cls: type[T],
        /,
        *,
        structure: Callable[[Any], T],
        unstructure: Callable[[T], Any],
        schema: Mapping[str, Any],
    ) -> None:
        """Let every DTO use a class of your own. A `ValueError` from `structure` is a 400."""
        require_own(cls)
        custom_types[cls] = CustomType(structure, unstructure, dict(schema))

    def _structure_hook(self, annotation: Any) -> Callable[[Any, Any], Any]:
        shape = shape_of(annotation)
        if isinstance(shape, shapes.Custom) and shape.cls not in custom_types:
            raise _unregistered(shape.cls)
        return partial(_read_whole, self.reader(shape))

    def _unstructure_hook(self, annotation: Any) -> Writer:
        shape = shape_of(annotation)
        if isinstance(shape, shapes.Custom) and registered_base(shape.cls) is None:
            raise _unregistered(shape.cls)
        return self.writer(shape)

    def _structure_builtin(self, value: Any, cls: type) -> Any:
        return self.reader(self._shape_of(cls))(value)

    def _make_reader(self, shape: Shape) -> Reader:
        match shape:
            case shapes.Scalar(cls):
                return READERS[cls]
            case shapes.Choice():
                return choice_reader(shape)
            case shapes.Relation() | shapes.Nullable(shapes.Relation()):
                return linkage.relation_reader(self, shape)
            case shapes.Nullable():
                return containers.nullable_reader(self, shape)
            case shapes.Checked():
                return containers.checked_reader(self, shape)
            case shapes.ListOf():
                return containers.list_reader(self, shape)
            case shapes.TupleOf():
                return containers.tuple_reader(self, shape)
            case shapes.MapOf():
                return containers.map_reader(self, shape)
            case shapes.OneOf():
                return unions.union_reader(self, shape)
            case shapes.Nested():
                return self.table_reader(shape.table)
            case shapes.Custom(cls):
                return self._custom_reader(cls)
        return containers.any_reader(self)

    def _make_writer(self, shape: Shape) -> Writer:
        match core := shape.core:
            case shapes.Scalar(cls):
                return self._scalar_writers[cls]
            case shapes.Choice():
                return choice_writer(core)
            case shapes.Relation():
                return linkage.relation_writer(core)
            case shapes.ListOf():
                return containers.list_writer(self, core)
            case shapes.TupleOf():
                return containers.tuple_writer(self, core)
            case shapes.MapOf():
                return containers.map_writer(self, core)
            case shapes.OneOf():
                return unions.union_writer(self, core)
            case shapes.Nested():
                return self.table_writer(core.table)
            case shapes.Custom(cls):
                base = registered_base(cls)
                write = custom_types[base].unstructure if base else self.get_unstructure_hook(cls)
                return lambda value: None if value is None else write(value)
        return self.write_any

    def table_reader(self, table: FieldTable) -> Reader:
        return self._table_hook(table, reading=True)

    def table_writer(self, table: FieldTable) -> Writer:
        return self._table_hook(table, reading=False)

    def _table_hook(self, table: FieldTable, *, reading: bool) -> Callable[[Any], Any]:
        key = (table, reading)
        if hook := self._table_hooks.get(key):
            return hook
        with self._lock:
            if key in self._table_hooks:
                # The table holds itself, so its hook is not there until it is first called.
                return lambda value: self._table_hook(table, reading=reading)(value)
            self._table_hooks[key] = None
            try:
                hook = self._make_table_hook(table, reading)
            finally:
                del self._table_hooks[key]
            self._table_hooks[key] = hook
            return hook

    def check_hook(self, table: FieldTable, *, reading: bool) -> None:
        """Raise whatever making a table's hook would, without generating its code."""
        check_references(table)
        for field in table.fields:
            try:
                (self.reader if reading else self.writer)(field.shape)
            except _Unregistered as error:
                raise field.error(str(error)) from None
        if table.resource is not None:
            check_members(table)

    def _make_table_hook(self, table: FieldTable, reading: bool) -> Callable[[Any], Any]:
        self.check_hook(table, reading=reading)
        if table.resource is not None:
            return ResourceReader(self, table) if reading else resource_writer(self, table)
        if reading:
            return fields_reader(self, table, refuse_unknown=table.forbid_unknown)
        return object_writer(self, table)

    def _custom_reader(self, cls: type) -> Reader:
        if cls in custom_types:
            return partial(read_custom, custom_types[cls].structure)
        hook = self.get_structure_hook(cls)
        if hook == self._structure_builtin:
            raise _unregistered(cls)
        return partial(read_custom, lambda value: hook(value, cls))

    def write_any(self, value: Any) -> Any:
        """Write a value by its own class. An object of unknown fields is never taken apart."""
        cls = type(value)
        if value is None or cls in (str, int, bool, float):
            return value
        if isinstance(value, Mapping):
            return {str(k): self.write_any(v) for k, v in value.items() if v is not UNSET}
        if isinstance(value, list | tuple | set | frozenset):
            written = list(map(self.write_any, value))
            return written if isinstance(value, list | tuple) else containers.sort_json(written)
        if isinstance(value, Enum) and value is not UNSET:
            return self.write_any(value.value)
        hooked = self._hooked and not self._hooked.isdisjoint(cls.__mro__)
        if hasattr(cls, "__api_dto__") or registered_base(cls) or (hooked and self._writes(cls)):
            return self.writer(self._shape_of(cls))(value)
        for scalar, write in self._scalar_writers.items():
            if isinstance(value, scalar):
                return write(value)
        raise unwritable(value, "JSON. Declare a DTO for it")

    def _writes(self, cls: type) -> bool:
        """A subclass of a built-in type with no hook of its own leads back to `write_any`."""
        return bool(self.get_unstructure_hook(cls) != self.write_any)


class OrjsonConverter(APIConverter):
    """Leaves dates and UUIDs as they are, for orjson writes them several times faster."""

    for_orjson = True


class _Unregistered(DeclarationError):
    pass


def _unregistered(cls: type) -> DeclarationError:
    return _Unregistered(
        f"{cls.__name__} has no hooks. Decorate it with @api_dto(), "
        "or register it with APIConverter.register_type()."
    )


def _read_whole(read: Reader, value: Any, _: Any) -> Any:
    try:
        return read(value)
    except RecursionError:
        raise invalid("Is nested too deeply.") from None
