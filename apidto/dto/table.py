"""The field table: all that any feature knows about a DTO."""

from collections.abc import Callable, Iterator
from enum import Enum
from functools import cached_property
from typing import Any, TypeAlias

import attrs

from apidto.caching import once
from apidto.dto.faults import Fault
from apidto.dto.fields import DEFAULT_OPTIONS, FieldOptions
from apidto.dto.shapes import Nested, Relation, Shape
from apidto.dto.validation import Validator, masked, run_validators, vetted
from apidto.errors import DeclarationError

Source: TypeAlias = tuple[str, ...]

PAGE_SIZES = (1, 100)
"""The smallest and the largest page, where a DTO names none."""


class Place(Enum):
    """Where a field lives. In a resource object, the value is the key that holds it."""

    ID = "id"
    ATTRIBUTE = "attributes"
    RELATIONSHIP = "relationships"
    META = "meta"
    QUERY = "query"


MEMBERS = (Place.ATTRIBUTE, Place.RELATIONSHIP, Place.META)
"""The places that are objects of fields inside a resource object."""


@attrs.frozen(kw_only=True, eq=False)
class Field:
    owner: str
    name: str
    wire: str
    source: Source
    argument: str
    """The keyword that the table's `build` takes it by."""
    shape: Shape
    place: Place = Place.ATTRIBUTE
    default: Any = attrs.NOTHING
    """A value, an `attrs.Factory`, or `attrs.NOTHING`."""
    omittable: bool = False
    """Whether it may hold `UNSET`."""
    options: FieldOptions = DEFAULT_OPTIONS
    validators: tuple[Validator, ...] = ()
    """Those that `build` runs. Others are part of the shape."""
    converter: Callable[[Any], Any] | None = None
    """What `build` applies before the validators."""
    attribute: Any = None
    """What validators receive as their `attribute`."""
    relation: Relation | None = attrs.field(init=False, repr=False)

    @relation.default
    def _find_relation(self) -> Relation | None:
        core = self.shape.core
        return core if isinstance(core, Relation) else None

    @property
    def label(self) -> str:
        return f"{self.owner}.{self.name}"

    @property
    def required(self) -> bool:
        return self.default is attrs.NOTHING and not self.omittable

    @property
    def related(self) -> Relation:
        """`relation`, of a field that is known to be a relationship."""
        assert self.relation is not None
        return self.relation

    @property
    def sensitive(self) -> bool:
        """Whether its value, or any part of it, is PII or secret."""
        return self.options.sensitive or holds_sensitive(self.shape)

    @property
    def converts(self) -> bool:
        """Whether its validators judge another value than the one that was sent."""
        return bool(self.converter or getattr(self.attribute, "converter", None))

    def path(self, *, in_resource: bool) -> tuple[str, ...]:
        """The keys that lead to it, from the top of a resource object or of a plain one."""
        inside = in_resource and self.place is not Place.ID
        return (self.place.value, self.wire) if inside else (self.wire,)

    def validate(self, value: Any) -> list[Fault]:
        faults = run_validators(self.validators, None, self.attribute, value)
        return masked(faults) if self.options.sensitive else vetted(faults, self.sensitive)

    def error(self, text: str) -> DeclarationError:
        return DeclarationError(f"{self.label}: {text}")


@attrs.frozen(kw_only=True, eq=False, slots=False, repr=False)
class FieldTable:
    name: str
    module: str = ""
    doc: str | None = None
    fields: tuple[Field, ...]
    cls: type
    """The class of the values."""
    build: Callable[..., Any]
    derived: bool = False
    """Whether `cls` is a model, which is read by source, and not a DTO, which is read by name."""
    resource: str | None = None
    forbid_unknown: bool = True
    ignored: frozenset[str] = frozenset()
    """Wire names that a client may send, to no effect."""
    unset: Any = None
    """What the model's library has in place of `UNSET`."""
    self_contained: bool = False
    """Whether an instance holds all of its values, so that reading it reaches no other resource."""
    withheld: Callable[[type], frozenset[Field]] | None = None
    """Gives the fields that a subclass of `cls` marks as never sent."""
    boolean_filters: bool = False
    extra_sorts: tuple[str, ...] = ()
    page_sizes: tuple[int, int] = PAGE_SIZES

    @cached_property
    def by_wire(self) -> dict[str, Field]:
        return {field.wire: field for field in self.fields}

    @cached_property
    def id(self) -> Field | None:
        return next(iter(self.at(Place.ID)), None)

    @cached_property
    def relationships(self) -> dict[str, Field]:
        return {field.wire: field for field in self.at(Place.RELATIONSHIP)}

    def at(self, *places: Place) -> tuple[Field, ...]:
        return tuple([field for field in self.fields if field.place in places])

    def __repr__(self) -> str:
        return f"<FieldTable {self.name}>"


def place_of(name: str, shape: Shape, options: FieldOptions, resource: str | None) -> Place:
    if isinstance(shape.core, Relation):
        return Place.RELATIONSHIP
    if options.query_param:
        return Place.QUERY
    if options.meta:
        return Place.META
    return Place.ID if resource is not None and name == "id" else Place.ATTRIBUTE


@once
def holds_sensitive(shape: Shape) -> bool:
    return any(field.options.sensitive for table in tables_in(shape) for field in table.fields)


def tables_in(shape: Shape) -> Iterator[FieldTable]:
    """Each table that is nested in a shape, at any depth, once."""
    seen: set[FieldTable] = set()
    pending = [shape]
    while pending:
        for part in pending.pop().walk():
            if isinstance(part, Nested) and (table := part.table) not in seen:
                seen.add(table)
                pending += [field.shape for field in table.fields]
                yield table
