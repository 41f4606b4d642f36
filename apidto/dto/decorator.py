"""`@api_dto`."""

import sys
from abc import update_abstractmethods
from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, TypeAlias, TypeVar, dataclass_transform

import attrs

from apidto.dto.declarations import Declaration
from apidto.dto.deferred import deferred_methods
from apidto.dto.fields import field
from apidto.dto.guards import guard_fields
from apidto.dto.hashing import hash_dto
from apidto.dto.naming import RenameStrategy, renamer
from apidto.dto.resources import ApiResource, type_name
from apidto.dto.table import PAGE_SIZES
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
            "page_sizes": _page_sizes(min_max_page_size, name),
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
            "__hash__": vars(declared).get("__hash__") or hash_dto,
            **deferred_methods(cls),
        }
        for key, value in marks.items():
            setattr(cls, key, value)
        update_abstractmethods(cls)
        declaration.register()
        return cls

    return decorate


def _page_sizes(sizes: tuple[int | None, int | None] | None, owner: str) -> tuple[int, int]:
    """The smallest and the largest page, from `min_max_page_size`."""
    try:
        low, high = (None, None) if sizes is None else sizes
        low = PAGE_SIZES[0] if low is None else low
        high = max(PAGE_SIZES[1], low) if high is None else high
        if type(low) is int and type(high) is int and 1 <= low <= high:
            return low, high
    except (TypeError, ValueError):
        pass
    raise DeclarationError(
        f"{owner}: min_max_page_size is {sizes!r}. Use two rising numbers from 1, such as (1, 200)."
    )


def _define(cls: type[T]) -> type[T]:
    define = attrs.define(
        frozen=True,
        kw_only=True,
        auto_attribs=True,
        eq=False,
        repr=False,
        unsafe_hash=False,
        field_transformer=guard_fields,
    )
    try:
        return define(cls)
    except attrs.exceptions.UnannotatedAttributeError as error:
        names = str(error).rpartition(": ")[2]
        raise DeclarationError(f"{cls.__name__}: add a type annotation to {names}") from None


def evolve(dto: T, /, **changes: Any) -> T:
    """A copy of a DTO with some fields changed. Its validators run again."""
    untyped: Any = dto
    copied: T = attrs.evolve(untyped, **changes)
    return copied
