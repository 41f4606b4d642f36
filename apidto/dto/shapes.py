"""Shapes: the types that a field can have, free of the many ways that Python spells them."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any
from uuid import UUID

import attrs

from apidto.dto.validation import Validator

if TYPE_CHECKING:
    from apidto.dto.table import FieldTable


class Shape:
    __slots__ = ()

    @property
    def parts(self) -> tuple["Shape", ...]:
        return ()

    @property
    def core(self) -> "Shape":
        """The shape without its null and its validators."""
        return self

    @property
    def nullable(self) -> bool:
        return False

    def walk(self) -> Iterator["Shape"]:
        """This shape and those inside it, short of the fields of nested objects."""
        yield self
        for part in self.parts:
            yield from part.walk()


@attrs.frozen(eq=False)
class Scalar(Shape):
    cls: type


@attrs.frozen(eq=False)
class Anything(Shape):
    @property
    def nullable(self) -> bool:
        return True


@attrs.frozen(eq=False)
class Choice(Shape):
    """An enum or a `Literal`, as pairs of a wire value and its Python value."""

    members: tuple[tuple[Any, Any], ...]

    @property
    def values(self) -> list[Any]:
        return [wire for wire, _ in self.members]

    @property
    def keys(self) -> frozenset[tuple[type, Any]]:
        """The wire values with their types, for `True == 1` in Python but not in JSON."""
        return frozenset((type(wire), wire) for wire in self.values)


@attrs.frozen(eq=False)
class ListOf(Shape):
    item: Shape
    container: type = list

    @property
    def parts(self) -> tuple[Shape, ...]:
        return (self.item,)


@attrs.frozen(eq=False)
class TupleOf(Shape):
    items: tuple[Shape, ...]

    @property
    def parts(self) -> tuple[Shape, ...]:
        return self.items


@attrs.frozen(eq=False)
class MapOf(Shape):
    value: Shape

    @property
    def parts(self) -> tuple[Shape, ...]:
        return (self.value,)


@attrs.frozen(eq=False)
class OneOf(Shape):
    members: tuple[Shape, ...]

    @property
    def parts(self) -> tuple[Shape, ...]:
        return self.members


@attrs.frozen(eq=False)
class _Wrapper(Shape):
    inner: Shape

    @property
    def parts(self) -> tuple[Shape, ...]:
        return (self.inner,)

    @property
    def core(self) -> Shape:
        return self.inner.core

    @property
    def nullable(self) -> bool:
        return self.inner.nullable


@attrs.frozen(eq=False)
class Nullable(_Wrapper):
    @property
    def nullable(self) -> bool:
        return True


@attrs.frozen(eq=False)
class Checked(_Wrapper):
    validators: tuple[Validator, ...]


@attrs.frozen(eq=False)
class Nested(Shape):
    """An object with fields of its own. The table is fetched late, for it may hold this shape."""

    get_table: Callable[[], "FieldTable"]

    @property
    def table(self) -> "FieldTable":
        return self.get_table()


@attrs.frozen(eq=False)
class Relation(Shape):
    resource: str
    many: bool
    target: Callable[[], "FieldTable"]
    """The DTO that names the related type."""
    container: type | None = None
    """Set where a model holds the related objects themselves: what it keeps many of them in."""


@attrs.frozen(eq=False)
class Custom(Shape):
    """A class that the project must register with the converter."""

    cls: type


ANYTHING = Anything()
NULL = Nullable(Choice(()))
SCALARS: dict[Any, Scalar] = {
    cls: Scalar(cls)
    for cls in (str, int, float, bool, Decimal, UUID, date, time, datetime, timedelta)
}
TEXT = SCALARS[str]


def describe(shape: Shape) -> str:
    """A word for the shape, in a message to a programmer."""
    core = shape.core
    if isinstance(core, Scalar | Custom):
        return core.cls.__name__
    words: dict[type, str] = {
        Anything: "Any",
        Choice: "a choice",
        ListOf: "a list",
        TupleOf: "a tuple",
        MapOf: "a dict",
        OneOf: "a union",
        Nested: "an object",
        Relation: "a relationship",
    }
    return words[type(core)]
