"""What the ORM's readers and writers ask before they reach another resource."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

from django.db.models import Model, QuerySet

from apidto.caching import once
from apidto.dto.shapes import Relation
from apidto.dto.table import Field, FieldTable, Source
from apidto_drf.orm.routes import Hop, Route, route_of
from apidto_drf.orm.values import real_column


class Related(Protocol):
    """One type, as its owner shows it to the caller."""

    @property
    def queryset(self) -> QuerySet[Any] | None:
        """None for a resource that is held outside the ORM."""

    def objects(self, identity: Field, ids: Iterable[str]) -> Mapping[str, Any]:
        """The visible objects among those with these ids."""

    def check_changeable(self, rows: Sequence[Model]) -> None:
        """Refuse unless the caller could PATCH each of the rows."""


class Gate(Protocol):
    """Each method that needs an owner's leave asks for it, and raises a 403 without it."""

    known_keys: dict[tuple[Any, Any, str], Any]
    """The rows that this request has found for foreign keys, by column, value and database."""

    def related(self, resource: str) -> Related: ...

    def rows(self, model: type[Model], hop: Hop | None = None) -> QuerySet[Any] | None:
        """The rows of a model that the caller may see. None if no ViewSet owns it."""

    def fresh(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """In a write request, the rows as the primary database has them."""

    def is_owned(self, model: type[Model]) -> bool: ...

    def shape(self, relation: Relation) -> FieldTable:
        """The DTO whose `id` identifies the related resources."""

    def learn(self, cls: type, table: FieldTable) -> None:
        """Note which type each relationship of a DTO leads to, on objects of this class."""

    def relation_at(self, cls: type, name: str) -> Relation | None:
        """The relationship that was learnt for an attribute of a class outside the ORM."""


def identity_of(gate: Gate, relation: Relation) -> Field:
    identity = gate.shape(relation).id
    assert identity is not None
    return identity


def holds(owned: type[Model], model: type[Model]) -> bool:
    """Whether the rows of a model are rows of an owned one."""
    return issubclass(model, owned._meta.concrete_model or owned)


def restricts(rows: QuerySet[Any]) -> bool:
    """Whether a QuerySet may leave out a row of its table."""
    query = rows.query
    return bool(query.where or query.combinator or query.is_sliced or query.distinct_fields)


def keys_of(rows: QuerySet[Any]) -> QuerySet[Any]:
    """The primary keys, as a subquery for whichever database the outer query runs on."""
    return rows.using(None).values("pk")


def link_route(model: type[Model], source: Source) -> Route:
    """The route of a relationship. A foreign key's column stands for the key's relation."""
    route = route_of(model, source)
    if route.column is not None and route.column.is_relation and not route.rest:
        return route_of(model, (*source[:-1], route.column.name))
    return route


def id_source(gate: Gate, model: type[Model], field: Field) -> Source:
    """Where a relationship's ids are, seen from the parent: its own column, if that holds them."""
    route = link_route(model, field.source)
    if not route.ends_at_relation:
        return field.source
    return _to_id(route, identity_of(gate, field.related).source)


@once
def _to_id(route: Route, source: Source) -> Source:
    names, last = tuple(hop.accessor for hop in route.hops), route.hops[-1]
    inner = route_of(last.model, source)
    local = inner.column is not None and not inner.hops and not inner.rest
    if (
        local
        and last.is_key
        and not route.many
        and real_column(inner.column) is real_column(last.field)
    ):
        return (*names[:-1], last.field.attname)
    return (*names, *source)
