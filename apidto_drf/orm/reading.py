"""The last step of a SELECT: its columns, its order and its limit."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from django.db.models import F, OrderBy, QuerySet

from apidto_drf.orm.fetching import columns_of
from apidto_drf.orm.statements import prepared

Narrow = Callable[[QuerySet[Any]], None]
"""Adds a condition to a finished QuerySet, in place."""


class Order(NamedTuple):
    name: str
    descending: bool
    nulls_last: bool | None
    """None for a value that cannot be null."""

    @property
    def expression(self) -> Any:
        if self.nulls_last is None:
            return f"-{self.name}" if self.descending else self.name
        nulls = {"nulls_last" if self.nulls_last else "nulls_first": True}
        return OrderBy(F(self.name), descending=self.descending, **nulls)


class Reading(NamedTuple):
    """How to read a QuerySet. It is a value, so equal ones share a compiled statement."""

    columns: tuple[str, ...] = ()
    """With these, the rows are `Columns`, and otherwise instances."""
    deferred: tuple[str, ...] = ()
    joins: tuple[str, ...] = ()
    order: tuple[Order, ...] | None = None
    """None keeps the QuerySet's own."""
    limit: int | None = None

    def __call__(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        if self.order is not None:
            rows = rows if rows.query.standard_ordering else rows.reverse()
            rows = rows.order_by(*[key.expression for key in self.order])
        rows = rows.defer(*self.deferred) if self.deferred else rows
        rows = rows.select_related(*self.joins) if self.joins else rows
        rows = rows.values_list(*self.columns) if self.columns else rows
        return rows.all() if self.limit is None else rows[: self.limit]

    def of(self, rows: QuerySet[Any], narrow: Narrow | None = None) -> Sequence[Any]:
        if rows._result_cache is not None and narrow is None and self == Reading():
            # Whoever loaded these rows may have set values on them.
            return list(rows)
        if self.columns and rows._prefetch_related_lookups:  # type: ignore[attr-defined]
            rows = rows.prefetch_related(None)
        rows = prepared(rows, self)
        if narrow is not None:
            narrow(rows)
        return columns_of(rows, len(self.columns)) if self.columns else list(rows)
