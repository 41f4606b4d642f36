"""Finding rows by the ids that clients use."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from django.db.models.query import ModelIterable

from apidto.caching import bounded
from apidto.dto.table import Field, Place, Source
from apidto.query.fieldsets import Selection
from apidto_drf.orm.routes import path_of, route_of
from apidto_drf.orm.terms import Term, Terms
from apidto_drf.orm.values import comparable

T = TypeVar("T")

_CHUNK = 10_000


def with_ids(terms: Terms, source: Source, ids: Iterable[str]) -> Term:
    """Narrow to the rows with these ids. An id that the column cannot hold matches nothing."""
    term = terms.require(route_of(terms.queryset.model, source), f"The id {'.'.join(source)!r}")
    values = []
    for text in ids:
        try:
            values.append(comparable(term.column, text))
        except ValueError:
            continue
    terms.queryset = terms.queryset.filter(terms.one_of(term, values))
    return term


def in_chunks(items: Sequence[T]) -> Iterator[Sequence[T]]:
    """Few enough at a time for any database to take as the values of one statement."""
    return (items[start : start + _CHUNK] for start in range(0, len(items), _CHUNK))


def find(terms: Terms, source: Source, url_id: str) -> Any:
    with_ids(terms, source, [url_id])
    # A join in the queryset may repeat the row, so this is not get().
    found = terms.queryset.order_by() if terms.queryset.ordered else terms.queryset
    return next(iter(found[:1]), None)


def defer_columns(
    queryset: QuerySet[Any], unsent: Sequence[Field], sent: Sequence[Field]
) -> QuerySet[Any]:
    if not unsent or queryset._iterable_class is not ModelIterable:
        return queryset
    kept = {route_of(queryset.model, field.source).column for field in sent}
    routes = [route_of(queryset.model, field.source) for field in unsent]
    columns = [route.column for route in routes if not route.hops and route.column not in kept]
    return queryset.defer(*(c.name for c in columns if c and not c.is_relation))


def shaped_for(queryset: QuerySet[Any], selection: Selection) -> QuerySet[Any]:
    """With the to-ones that a response reads, and without the columns that it does not."""
    query, joins = queryset.query, _joins(queryset.model, selection)
    plain = not (query.deferred_loading[0] or query.select_for_update or query.combinator)
    if joins and plain and not query.group_by and queryset._iterable_class is ModelIterable:
        queryset = queryset.select_related(*joins)
    return defer_columns(queryset, _unsent(queryset.model, selection), selection.fields)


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
def _joins(model: type[Model], selection: Selection) -> list[str]:
    """Only keys with a constraint, for a join would lose a row whose key leads nowhere."""
    routes = (route_of(model, field.source) for field in selection.fields if not field.relation)
    runs = (takewhile(lambda hop: hop.is_key and hop.field.db_constraint, r.hops) for r in routes)
    return sorted(set(filter(None, map(path_of, runs))))
