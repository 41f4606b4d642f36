"""Finding rows by the ids that clients use."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any, TypeVar

from django.db.models import IntegerField, Manager, Model, QuerySet, UUIDField
from django.db.models.query import ModelIterable
from django.db.models.sql.where import ExtraWhere

from apidto.caching import bounded
from apidto.dto.table import Field, Place, Source
from apidto.query.fieldsets import Selection
from apidto_drf.orm.reading import Reading
from apidto_drf.orm.routes import Hop, path_of, route_of
from apidto_drf.orm.terms import Term, Terms
from apidto_drf.orm.values import comparable

T = TypeVar("T")

_CHUNK = 10_000


def with_ids(terms: Terms, source: Source, ids: Iterable[str]) -> None:
    """Narrow to the rows with these ids. An id that the column cannot hold matches nothing."""
    term = terms.require(route_of(terms.queryset.model, source), f"The id {'.'.join(source)!r}")
    values = []
    for text in ids:
        try:
            values.append(comparable(term.column, text))
        except ValueError:
            continue
    rows = terms.queryset
    if len(values) == 1 and _is_own_key(rows, term):
        # The commonest lookup of all, for which filter() resolves nothing that is not known.
        query, key = (rows := rows.all()).query, term.column
        query.where.add(
            key.get_lookup("exact")(key.get_col(query.get_initial_alias()), *values), "AND"
        )
        terms.queryset = rows
    else:
        terms.queryset = rows.filter(terms.one_of(term, values))


def _is_own_key(rows: QuerySet[Any], term: Term) -> bool:
    key, query = rows.model._meta.pk, rows.query
    simple = isinstance(key, IntegerField | UUIDField) and term.name == key.attname
    whole = not (query.is_sliced or query.combinator) and query.where.connector == "AND"
    return simple and whole and not query.where.negated


def in_chunks(items: Sequence[T]) -> Iterator[Sequence[T]]:
    """Few enough at a time for any database to take as the values of one statement."""
    return (items[start : start + _CHUNK] for start in range(0, len(items), _CHUNK))


def find(terms: Terms, source: Source, url_id: str, selection: Selection | None) -> Any:
    """The row with an id, loaded as a response with this selection needs it."""
    with_ids(terms, source, [url_id])
    rows = terms.queryset
    if selection is None:
        return first_of(rows)
    joins = _joins(rows.model, selection)
    deferred = deferrable(rows, _unsent(rows.model, selection), selection.fields)
    return first_of(rows, deferred, joins if joins and _can_join(rows) else ())


def first_of(
    rows: QuerySet[Any], deferred: tuple[str, ...] = (), joins: tuple[str, ...] = ()
) -> Any:
    """Any one row, or None. A join in the QuerySet may repeat the row, so this is not get()."""
    return next(iter(Reading((), deferred, joins, order=(), limit=1).of(rows)), None)


def _can_join(rows: Any) -> bool:
    query = rows.query
    names, deferring = query.deferred_loading
    # A key that is deferred cannot be joined. Those that apidto defers are never keys.
    keys_loaded = deferring and all(_is_plain(rows.model, name) for name in names)
    unusual = query.select_for_update or query.combinator or query.group_by
    # A join would make the column names in raw SQL ambiguous.
    raw = query.extra or any(isinstance(each, ExtraWhere) for each in query.where.children)
    # A joined row would displace these, with their filters and annotations.
    supplied = rows._prefetch_related_lookups or rows._known_related_objects
    return (
        keys_loaded and not (unusual or raw or supplied) and rows._iterable_class is ModelIterable
    )


def _is_plain(model: type[Model], name: str) -> bool:
    column = route_of(model, (name,)).column
    return column is not None and not column.is_relation


def deferrable(
    rows: QuerySet[Any], unsent: Sequence[Field], sent: Sequence[Field]
) -> tuple[str, ...]:
    """The columns that only the unsent fields need."""
    if not unsent or rows._iterable_class is not ModelIterable:
        return ()
    kept = {route_of(rows.model, field.source).column for field in sent}
    routes = [route_of(rows.model, field.source) for field in unsent]
    columns = [route.column for route in routes if not route.hops and route.column not in kept]
    return tuple(column.name for column in columns if column and not column.is_relation)


@bounded(2048)
def _unsent(model: type[Model], selection: Selection) -> list[Field]:
    # A property may read any column, so then only those marked as costly stay behind.
    routes = [route_of(model, field.source) for field in selection.fields]
    opaque = any(route.column is None and not route.hops for route in routes)
    return [
        field
        for field in selection.table.at(Place.ATTRIBUTE, Place.META)
        if field not in selection.fields and (field.options.additional or not opaque)
    ]


@bounded(2048)
def _joins(model: type[Model], selection: Selection) -> tuple[str, ...]:
    routes = (route_of(model, field.source) for field in selection.fields if not field.relation)
    runs = (takewhile(_is_joinable, route.hops) for route in routes)
    return tuple(sorted(set(filter(None, map(path_of, runs)))))


def _is_joinable(hop: Hop) -> bool:
    """A join loses a row whose key leads nowhere, and passes by a model's own base manager."""
    constrained = hop.is_key and getattr(hop.field, "db_constraint", False)
    return constrained and type(hop.model._base_manager) is Manager
