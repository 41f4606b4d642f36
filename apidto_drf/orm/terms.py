"""Naming the value at a source, so that a QuerySet can select it, test it and sort by it."""

from typing import Any, NamedTuple

from django.db import connections
from django.db.models import F, OuterRef, Q, QuerySet, Subquery

from apidto.caching import once
from apidto.dto.shapes import Shape, describe
from apidto.dto.table import Source
from apidto.errors import Unqueryable
from apidto_drf.orm.gates import Gate, restricts
from apidto_drf.orm.json_sql import Json, kind_of
from apidto_drf.orm.routes import Route, path_of
from apidto_drf.orm.text_sql import SameBytes
from apidto_drf.orm.values import TEXT_COLUMNS, real_column


class Term(NamedTuple):
    name: str
    """What `filter`, `order_by` and `values_list` call it."""
    column: Any
    nullable: bool
    rest: Source = ()
    """The path inside the value, if the value is JSON."""


@once
def own_column(route: Route) -> Term | None:
    """The term for a route that leads just to a column of its own model."""
    column: Any = route.column
    if route.hops or route.rest or column is None:
        return None
    return Term(column.attname, column, column.null or column.generated)


class Terms:
    """A QuerySet that grows the annotations which its terms need."""

    def __init__(self, queryset: QuerySet[Any], gate: Gate) -> None:
        self.queryset, self.gate = queryset, gate
        self._found: dict[Route, Term | None] = {}

    @property
    def vendor(self) -> str:
        return connections[self.queryset.db].vendor

    def name(self, expression: Any, rest: Source = ()) -> Term:
        name = f"apidto_{len(self.queryset.query.annotations)}"
        self.queryset = self.queryset.annotate(**{name: expression})
        return self._annotation(name, rest)

    def _annotation(self, name: str, rest: Source) -> Term:
        selected = self.queryset.query.annotation_select
        if name not in selected:
            # An alias() cannot be selected until it is annotated.
            return self.name(F(name), rest)
        return Term(name, selected[name].output_field, True, rest)

    def expression(self, term: Term) -> Any:
        """What computes a term. None for a column."""
        return self.queryset.query.annotations.get(term.name)

    def find(self, route: Route) -> Term | None:
        """The term for a route through to-ones. None if only Python can follow it."""
        if term := own_column(route):
            return term
        if route not in self._found:
            self._found[route] = None if route.many else self._find(route)
        return self._found[route]

    def _find(self, route: Route) -> Term | None:
        if route.ends_at_relation:
            return None
        for count, hop in enumerate(route.hops, 1):
            rows = self.gate.rows(hop.model, hop)
            annotated = count == len(route.hops) and route.column is None
            if rows is not None and (annotated or restricts(rows)):
                return self.beyond(path_of(route.hops[:count]), rows, route.after(count))
        if route.column is None:
            if route.hops or route.rest[0] not in self.queryset.query.annotations:
                return None
            term = self._annotation(route.rest[0], route.rest[1:])
        else:
            name = "__".join([*(hop.name for hop in route.hops), route.column.attname])
            nullable = route.column.null or any(hop.field.null for hop in route.hops)
            term = Term(name, route.column, nullable or route.column.generated, route.rest)
        return term if not term.rest or is_json(term) else None

    def beyond(self, path: str, rows: QuerySet[Any], route: Route) -> Term | None:
        """A value of the row at a path, read through `rows`: null if that row is not among them."""
        inner = Terms(rows.order_by().filter(pk=OuterRef(f"{path}__pk")), self.gate)
        term = inner.find(route)
        if term is None:
            return None
        value = Subquery(
            inner.queryset.values(term.name)[:1], output_field=real_column(term.column)
        )
        return self.name(value, term.rest)

    def require(self, route: Route, label: str) -> Term:
        return self.required(self.find(route), route, label)

    @staticmethod
    def required(term: Term | None, route: Route, label: str) -> Term:
        if term is None:
            reason = "passes through a to-many" if route.many else "is not a column or annotation"
            raise Unqueryable(
                f"{label} {reason} of {route.model.__name__}, so SQL cannot filter or sort by it. "
                "Correct its source, or annotate the QuerySet."
            )
        return term

    def one_of(self, term: Term, values: list[Any]) -> Q:
        found = Q((term.name, values[0])) if len(values) == 1 else Q((f"{term.name}__in", values))
        if values and isinstance(real_column(term.column), TEXT_COLUMNS) and self.vendor == "mysql":
            # MariaDB's `=` ignores case and trailing spaces. It stays, for it can use an index.
            return found & Q(SameBytes(F(term.name), tuple(values)))
        return found

    def scalar(self, term: Term, shape: Shape, label: str) -> Term:
        """A term that compares as the shape does, even if it lies inside JSON."""
        if not is_json(term):
            return term
        kind = kind_of(shape)
        if kind is None:
            raise Unqueryable(
                f"{label} is {describe(shape)}, which SQL cannot compare inside a JSON column. "
                "Give it a column of its own, or annotate the QuerySet."
            )
        return self.name(Json(kind, term.name, term.rest))


def is_json(term: Term) -> bool:
    return bool(term.column.get_internal_type() == "JSONField")
