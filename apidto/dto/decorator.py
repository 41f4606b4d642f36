"""`@api_dto`."""

import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from enum import Enum
from typing import Any, TypeAlias, TypeVar, dataclass_transform

import attrs

from apidto.dto.declarations import Declaration
from apidto.dto.fields import field
from apidto.dto.guards import guard_fields
from apidto.dto.naming import RenameStrategy, renamer
from apidto.dto.resources import ApiResource, type_name
from apidto.dto.rules import page_sizes
from apidto.errors import DeclarationError

T = TypeVar("T")


API_DTO: TypeAlias = Any
"""Any DTO, in an annotation. Naming the DTO's own class lets a type checker check its fields."""


@dataclass_transform(
    kw_only_default=True, frozen_default=True, field_specifiers=(field, attrs.field)
)
def api_dto(
    resource: ApiResource | Enum | None = None,
    enable_boolean_filters: bool = False,
    non_dto_sort_fields: Sequence[str] | None = None,
    min_max_page_size: tuple[int | None, int | None] | None = None,
    *,
    rename_strategy: RenameStrategy | None = None,
    forbid_unknown_fields: bool = True,
) -> Callable[[type[T]], type[T]]:
    """Make a class a DTO: frozen, slotted, keyword-only, and the whole contract of its fields."""
    if isinstance(resource, type):
        raise DeclarationError(f"{resource.__name__}: write @api_dto(), with the parentheses.")

    def decorate(declared: type[T]) -> type[T]:
        name = declared.__name__
        if isinstance(non_dto_sort_fields, str):
            raise DeclarationError(f"{name}: non_dto_sort_fields must be a list of names.")
        settings = {
            "resource": type_name(resource, name),
            "forbid_unknown": forbid_unknown_fields,
            "boolean_filters": enable_boolean_filters,
            "extra_sorts": tuple(non_dto_sort_fields or ()),
            "page_sizes": page_sizes(min_max_page_size, name),
        }
        cls = _define(declared)
        # A DTO in a function may name its neighbours, which only the frame can find.
        frame = sys._getframe(1)
        declaration = Declaration(cls, frame, renamer(rename_strategy, name), settings)
        marks = {
            "__api_dto__": True,
            "__resource__": resource,
            "__boolean_filters_enabled__": enable_boolean_filters,
            "__non_dto_sort_fields__": non_dto_sort_fields,
            "__min_max_page_size__": min_max_page_size,
            "__declaration__": declaration,
            "__hash__": vars(declared).get("__hash__") or _hash,
        }
        for key, value in marks.items():
            setattr(cls, key, value)
        declaration.register()
        return cls

    return decorate


def _define(cls: type[T]) -> type[T]:
    define = attrs.define(
        frozen=True,
        kw_only=True,
        auto_attribs=True,
        unsafe_hash=False,
        field_transformer=guard_fields,
    )
    try:
        return define(cls)
    except attrs.exceptions.UnannotatedAttributeError as error:
        names = str(error).rpartition(": ")[2]
        raise DeclarationError(f"{cls.__name__}: add a type annotation to {names}") from None


def _hash(dto: Any) -> int:
    fields = attrs.fields(type(dto))
    compared = (a for a in fields if a.eq and a.eq_key is None and a.hash is not False)
    return hash(tuple(hashable(getattr(dto, each.name)) for each in compared))


def hashable(value: Any) -> object:
    """A stand-in for a value that is equal wherever the values are equal."""
    if isinstance(value, Mapping):
        return frozenset((key, hashable(item)) for key, item in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(hashable, value))
    if isinstance(value, set):
        return frozenset(value)
    return value if isinstance(value, Hashable) else type(value)


def evolve(dto: T, /, **changes: Any) -> T:
    """A copy of a DTO with some fields changed. Its validators run again."""
    untyped: Any = dto
    copied: T = attrs.evolve(untyped, **changes)
    return copied
