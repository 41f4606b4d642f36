"""Following a field's source through a model's relations."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import attrs
from django.db.models import Field, Model

from apidto.caching import once
from apidto.dto.table import Source


@attrs.frozen(eq=False)
class Hop:
    """One relation, in the direction that a source takes it."""

    field: Any
    """A relation field, or Django's object for the reverse of one."""

    @property
    def name(self) -> str:
        """Its name in a query."""
        return str(self.field.name)

    @property
    def forward(self) -> bool:
        return isinstance(self.field, Field)

    @property
    def is_key(self) -> bool:
        """Whether a column of the near model holds it."""
        return self.forward and not self.many

    @property
    def accessor(self) -> str:
        """Its name on an instance."""
        return self.name if self.forward else str(self.field.get_accessor_name())

    @property
    def back(self) -> str:
        """The name in a query of the way back."""
        return str(self.field.related_query_name() if self.forward else self.field.field.name)

    @property
    def model(self) -> type[Model]:
        model: type[Model] = self.field.related_model
        return model

    @property
    def many(self) -> bool:
        return bool(self.field.many_to_many or self.field.one_to_many)

    @property
    def through(self) -> "tuple[type[Model], str, str] | None":
        """A many-to-many's model of links, and the names of its keys to the near and far ends."""
        if not self.field.many_to_many:
            return None
        field = self.field if self.forward else self.field.field
        keys = (field.m2m_field_name(), field.m2m_reverse_field_name())
        near, far = keys if self.forward else keys[::-1]
        return field.remote_field.through, near, far


@attrs.frozen(eq=False, slots=False)
class Route:
    """Relations, then perhaps a column, then names that the model does not know as fields."""

    model: type[Model]
    hops: tuple[Hop, ...]
    column: "Field[Any, Any] | None"
    rest: Source

    @cached_property
    def many(self) -> bool:
        return any(hop.many for hop in self.hops)

    @property
    def ends_at_relation(self) -> bool:
        return self.column is None and not self.rest

    @property
    def last_model(self) -> type[Model]:
        return self.hops[-1].model if self.hops else self.model

    def after(self, count: int) -> "Route":
        """The rest of the way, once this many relations are behind."""
        return _after(self, count)


@once
def _after(route: Route, count: int) -> Route:
    """Other caches know a route by its identity, so the same way must be the same object."""
    return Route(route.hops[count - 1].model, route.hops[count:], route.column, route.rest)


@once
def _members(model: type[Model]) -> dict[str, Any]:
    """A model's columns and hops, under each name that a source may use."""
    members: dict[str, Any] = {"pk": model._meta.pk}
    for field in model._meta.get_fields():
        if field.is_relation and field.related_model is not None:
            hop = Hop(field)
            members[hop.accessor] = hop
            if not hasattr(model, hop.name):
                members[hop.name] = hop
    for field in model._meta.concrete_fields:
        members[field.attname] = field
    return members


def path_of(hops: Iterable[Hop]) -> str:
    return "__".join(hop.name for hop in hops)


def names_on(model: type[Model]) -> list[str]:
    return list(_members(model))


@once
def route_of(model: type[Model], source: Source) -> Route:
    hops: list[Hop] = []
    current = model
    for index, name in enumerate(source):
        member = _members(current).get(name)
        if not isinstance(member, Hop):
            return Route(model, tuple(hops), member, source[index + (member is not None) :])
        hops.append(member)
        current = member.model
    return Route(model, tuple(hops), None, ())
