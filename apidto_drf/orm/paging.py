"""Sorting and keyset paging in SQL."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from django.db.models import F, OrderBy, Q, QuerySet, Value
from django.db.models.functions import Random

from apidto.dto.table import FieldTable
from apidto.errors import DeclarationError
from apidto.query.cursors import Cursor, garbled
from apidto.query.model import Criteria, Page
from apidto.query.paging import Pager
from apidto_drf.orm.conditions import NEVER, is_null
from apidto_drf.orm.number_sql import unrounded
from apidto_drf.orm.projection import Projection
from apidto_drf.orm.reading import Narrow, Order
from apidto_drf.orm.routes import route_of
from apidto_drf.orm.stretches import Bound, can_unite, unite
from apidto_drf.orm.terms import Term, Terms
from apidto_drf.orm.values import comparable


class Key(NamedTuple):
    label: str
    """What a cursor's fingerprint calls it."""
    term: Term
    descending: bool = False
    nulls_last: bool = True

    def reversed(self) -> "Key":
        return Key(self.label, self.term, not self.descending, not self.nulls_last)

    @property
    def order(self) -> Order:
        nulls_last = self.nulls_last if self.term.nullable else None
        return Order(self.term.name, self.descending, nulls_last)


def _key(name: str, term: Term, descending: bool) -> Key:
    return Key(f"-{name}" if descending else name, term, descending, not descending)


def _unpageable(queryset: QuerySet[Any], what: str) -> DeclarationError:
    return DeclarationError(
        f"A QuerySet of {queryset.model.__name__} that is {what} cannot be filtered and paged. "
        "Return it unchanged, or as a list, or in a Page."
    )


def check_pageable(queryset: QuerySet[Any]) -> None:
    query = queryset.query
    kinds = {
        "sliced": query.is_sliced,
        "combined": query.combinator,
        "distinct on fields": query.distinct_fields,
        "ordered by extra()": query.extra_order_by,
    }
    for what, present in kinds.items():
        if present:
            raise _unpageable(queryset, what)


def _own_keys(terms: Terms, ordering: Sequence[Any], prefix: str, flip: bool) -> Iterator[Key]:
    """The keys of a QuerySet's own `order_by`, or of its model's."""
    for item in ordering:
        if item == "?":
            raise _unpageable(terms.queryset, "in random order")
        if isinstance(item, str):
            item = OrderBy(F(item.removeprefix("-")), descending=item.startswith("-"))
        order = item if isinstance(item, OrderBy) else OrderBy(item)
        order = order.prefix_references(prefix) if prefix else order
        descending = order.descending != flip
        name = getattr(order.expression, "name", "") if isinstance(order.expression, F) else ""
        route = route_of(terms.queryset.model, tuple(name.split("__")))
        if route.many:
            raise _unpageable(terms.queryset, "ordered through a to-many")
        if route.ends_at_relation:
            inner = route.last_model._meta.ordering or ["pk"]
            yield from _own_keys(terms, inner, f"{name}__", descending)
            continue
        term = terms.find(route) if name else None
        term = terms.name(order.expression) if term is None or term.rest else term
        parts: Any = getattr(terms.expression(term), "flatten", tuple)()
        if any(isinstance(part, Random) for part in parts):
            raise _unpageable(terms.queryset, "in random order")
        if isinstance(order.expression, Value):
            continue
        key = _key(name or "expression", term, descending)
        if order.nulls_first or order.nulls_last:
            key = key._replace(nulls_last=bool(order.nulls_last) != flip)
        yield key


def _keys(terms: Terms, criteria: Criteria, table: FieldTable | None) -> list[Key]:
    model, query = terms.queryset.model, terms.queryset.query
    keys = []
    for name, descending in criteria.query.sort:
        source, shape = criteria.schema.sorts[name]
        label = f"The sort key {name!r}"
        term = terms.scalar(terms.require(route_of(model, source), label), shape, label)
        keys.append(_key(name, term, descending))
    if not keys:
        ordering = query.order_by or (model._meta.ordering if query.default_ordering else ())
        keys += _own_keys(terms, ordering or (), "", not query.standard_ordering)
    elif table and table.id and (identity := terms.find(route_of(model, table.id.source))):
        keys += [] if identity.rest else [_key("id", identity, False)]
    for index, key in enumerate(keys):
        if key.term.column.unique and not key.term.nullable and "__" not in key.term.name:
            return keys[: index + 1]
    ties = (Term(column.attname, column, False) for column in model._meta.pk_fields)
    return [*keys, *(_key("pk", term, False) for term in ties)]


def _beyond(key: Key, value: Any, *, inclusive: bool) -> Q:
    """The rows that this key alone puts after a value."""
    if value is None:
        equal = is_null(key.term) if inclusive else NEVER
        return equal if key.nulls_last else equal | is_null(key.term, False)
    lookup = ("lt" if key.descending else "gt") + "e" * inclusive
    beyond = Q((f"{key.term.name}__{lookup}", value))
    # Only nullable keys get a NULL branch: it stops the database from using the index.
    return beyond | is_null(key.term) if key.term.nullable and key.nulls_last else beyond


def _values(keys: list[Key], cursor: Cursor, vendor: str) -> list[Any]:
    try:
        values = [
            comparable(key.term.column, v) for key, v in zip(keys, cursor.values, strict=True)
        ]
    except ValueError:
        raise garbled() from None
    if vendor == "mysql" and any(isinstance(v, float) and math.isinf(v) for v in values):
        # No row there holds an infinity, and the driver cannot send one.
        raise garbled()
    return values


def _after(keys: list[Key], values: list[Any], inclusive: bool) -> Q:
    """`a >= x AND (a > x OR ...)`, whose first part lets an index on `a` start at the cursor."""
    condition = _beyond(keys[-1], values[-1], inclusive=inclusive)
    for key, value in zip(keys[-2::-1], values[-2::-1], strict=True):
        strictly = _beyond(key, value, inclusive=False)
        condition = _beyond(key, value, inclusive=True) & (strictly | condition)
    return condition


def _is_own_column(terms: Terms, term: Term) -> bool:
    """One index holds the columns of one table."""
    columns = terms.queryset.model._meta.concrete_model._meta.local_concrete_fields
    return term.column in columns and term.name == term.column.attname and not term.column.generated


def _start_at(cursor: Cursor, terms: Terms, keys: list[Key]) -> Narrow | None:
    """Narrow to the rows past a cursor: now, or by the function that is returned."""
    rows, values = terms.queryset, _values(keys, cursor, terms.vendor)
    if len(keys) > 1 and can_unite(rows) and all(_is_own_column(terms, key.term) for key in keys):
        pairs = zip(keys, values, strict=True)
        bounds = [Bound(key.term.column, key.descending, key.nulls_last, v) for key, v in pairs]
        return partial(unite, bounds, cursor.inclusive)
    terms.queryset = rows.filter(_after(keys, values, cursor.inclusive))
    return None


def fetch_page(
    terms: Terms, criteria: Criteria, table: FieldTable | None, projection: Projection
) -> Page[Any]:
    keys = [key._replace(term=unrounded(terms, key.term)) for key in _keys(terms, criteria, table)]
    pager = Pager(criteria, [key.label for key in keys])
    getters = [projection.getter(key.term) for key in keys]
    if pager.backwards:
        keys = [key.reversed() for key in keys]
    narrow = None if pager.cursor is None else _start_at(pager.cursor, terms, keys)
    rows = projection.read(tuple(key.order for key in keys), pager.limit, narrow)
    return pager.cut(rows, lambda row: [get(row) for get in getters])
