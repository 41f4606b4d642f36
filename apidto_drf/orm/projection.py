"""Selecting only the columns that a response needs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from operator import attrgetter, itemgetter
from types import MappingProxyType
from typing import Any

from django.db.models import F, Model, Prefetch, QuerySet
from django.db.models.query import ModelIterable

from apidto.caching import bounded
from apidto.convert.sources import MISSING, absent, follow, step
from apidto.dto.table import Field, FieldTable, Source
from apidto_drf.orm.lookups import deferrable
from apidto_drf.orm.reading import Narrow, Order, Reading
from apidto_drf.orm.routes import route_of
from apidto_drf.orm.terms import Term, Terms, own_column


def holds_rows(data: Any) -> bool:
    """Whether this is a QuerySet of its model's rows. Groups and distinct values are not."""
    if not isinstance(data, QuerySet):
        return False
    query = data.query
    return data._iterable_class is ModelIterable or not (query.group_by or query.distinct)


def _crosses_prefetch(rows: Any, sources: Iterable[Source]) -> bool:
    """Whether a source reads a row that a `Prefetch` chooses, and that a join would not."""
    return any(
        "__".join(source).startswith(f"{lookup.prefetch_to}__")
        for lookup in rows._prefetch_related_lookups
        if isinstance(lookup, Prefetch) and lookup.queryset is not None
        for source in sources
    )


@bounded(2048)
def _own_columns(model: type[Model], fields: tuple[Field, ...]) -> dict[Field, Term]:
    """The attributes that every request finds in the model's own table."""
    found = {f: own_column(route_of(model, f.source)) for f in fields if not f.relation}
    return {field: term for field, term in found.items() if term is not None}


class Projection:
    """Loads columns where every field is one, and model instances where one needs Python."""

    def __init__(
        self,
        terms: Terms,
        table: FieldTable | None = None,
        fields: tuple[Field, ...] = (),
        links: Mapping[Field, Source] = MappingProxyType({}),
    ) -> None:
        """`links` says what to select for each of the fields that is a relationship."""
        self.terms, self.table, self.fields = terms, table, fields
        rows = terms.queryset
        own = _own_columns(rows.model, fields)
        others = {field: links.get(field, field.source) for field in fields if field not in own}
        found = {f: terms.find(route_of(rows.model, source)) for f, source in others.items()}
        self._terms = own | {field: term for field, term in found.items() if term is not None}
        self.needs_instances = (
            table is None
            or len(self._terms) < len(fields)
            or _crosses_prefetch(rows, others.values())
            or bool(table.withheld and table.withheld(rows.model))
        )
        self._names = list({term.name: None for term in self._terms.values()})

    def getter(self, term: Term) -> Callable[[Any], Any]:
        """Load one more value with each row, and give the function that reads it."""
        if self.needs_instances and self.terms.queryset._iterable_class is not ModelIterable:
            return partial(step, name=self.terms.name(F(term.name)).name)
        if self.needs_instances:
            plain = "__" not in term.name and not getattr(term.column, "attr_class", None)
            return attrgetter(term.name if plain else self.terms.name(F(term.name)).name)
        if term.name not in self._names:
            self._names.append(term.name)
        return itemgetter(self._names.index(term.name))

    def read(
        self,
        order: tuple[Order, ...] | None = None,
        limit: int | None = None,
        narrow: Narrow | None = None,
    ) -> Sequence[Any]:
        rows = self.terms.queryset
        columns: tuple[str, ...]
        if self.needs_instances:
            fields = self.table.fields if self.table else ()
            unsent = [f for f in fields if f.options.additional and f not in self.fields]
            columns, deferred = (), deferrable(rows, unsent, self.fields)
        else:
            columns, deferred = tuple(self._names) or ("pk",), ()
        return Reading(columns, deferred, order=order, limit=limit).of(rows, narrow)

    def columns(self, rows: Any) -> dict[Field, Sequence[Any]]:
        """Of what `read` gave, where that is not instances."""
        by_name = dict(zip(self._names, rows.columns, strict=False))
        return {
            field: _inside(field, term, by_name[term.name]) if term.rest else by_name[term.name]
            for field, term in self._terms.items()
        }


def _inside(field: Field, term: Term, values: Sequence[Any]) -> Sequence[Any]:
    found = (follow(value, term.rest) for value in values)
    return [absent(field, {}) if value is MISSING else value for value in found]
