"""Selecting only the columns that a response needs."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import attrgetter, itemgetter
from typing import Any

from django.db.models import F, QuerySet
from django.db.models.query import ModelIterable

from apidto.convert.sources import MISSING, absent, follow, step
from apidto.dto.table import Field, FieldTable, Source
from apidto_drf.orm.fetching import tuples
from apidto_drf.orm.lookups import defer_columns
from apidto_drf.orm.routes import route_of
from apidto_drf.orm.terms import Term, Terms


def holds_rows(data: Any) -> bool:
    """Whether this is a QuerySet of its model's rows. Groups and distinct values are not."""
    if not isinstance(data, QuerySet):
        return False
    query = data.query
    return data._iterable_class is ModelIterable or not (query.group_by or query.distinct)


class Projection:
    """Loads tuples where every field is a column, and model instances where one needs Python."""

    def __init__(
        self, terms: Terms, table: FieldTable | None, sources: Mapping[Field, Source]
    ) -> None:
        self.terms, self.table, self.fields = terms, table, list(sources)
        model = terms.queryset.model
        found = {field: terms.find(route_of(model, source)) for field, source in sources.items()}
        self._terms = {field: term for field, term in found.items() if term is not None}
        self.needs_instances = table is None or len(self._terms) < len(found)
        self._names = list(dict.fromkeys(term.name for term in self._terms.values()))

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

    def rows(self) -> QuerySet[Any]:
        queryset = self.terms.queryset
        if self.needs_instances:
            fields = self.table.fields if self.table else ()
            unsent = [f for f in fields if f.options.additional and f not in self.fields]
            return defer_columns(queryset, unsent, self.fields)
        if queryset._prefetch_related_lookups:  # type: ignore[attr-defined]
            queryset = queryset.prefetch_related(None)
        return tuples(queryset, self._names or ["pk"])

    def columns(self, rows: list[tuple[Any, ...]]) -> dict[Field, Sequence[Any]]:
        by_name = dict(zip(self._names, zip(*rows, strict=True), strict=False))
        return {
            field: _inside(field, term, by_name.get(term.name, ()))
            for field, term in self._terms.items()
        }


def _inside(field: Field, term: Term, values: Sequence[Any]) -> Sequence[Any]:
    if not term.rest:
        return values
    found = (follow(value, term.rest) for value in values)
    return [absent(field, {}) if value is MISSING else value for value in found]
