"""Loading columns of values from whatever a handler returned."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from apidto.dto.table import Field, FieldTable
from apidto.errors import DeclarationError, NotFound
from apidto.jsonapi.documents import Batch
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.query.memory import InMemory
from apidto.query.model import Criteria, Page
from apidto_drf.exchange import Exchange
from apidto_drf.orm.filtering import apply_filter
from apidto_drf.orm.instances import InstanceReader
from apidto_drf.orm.paging import check_pageable, fetch_page
from apidto_drf.orm.projection import Projection, holds_rows
from apidto_drf.orm.terms import Terms


class Loader:
    def __init__(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self.link = exchange.link
        self.reader = InstanceReader()

    def many(
        self, data: Any, table: FieldTable, fields: Sequence[Field], criteria: Criteria
    ) -> tuple[Batch, Page[Any]]:
        """One page of the data, filtered and sorted."""
        if isinstance(data, Page):
            return self.all(data.items, table, fields), data
        hooks = self.exchange.config.storage
        if not holds_rows(data):
            page = InMemory(criteria, table, self.reader, hooks.naive_zone).page(data)
            return self.objects(list(page.items), table, fields), page
        check_pageable(data)
        terms = Terms(data)
        apply_filter(terms, criteria, hooks)
        projection = Projection(terms, table, fields)
        page = fetch_page(terms, criteria, table, projection)
        return self._batch(projection, list(page.items)), page

    def one(self, data: Any, table: FieldTable, fields: Sequence[Field]) -> Batch:
        if not isinstance(data, QuerySet):
            return self.objects([data], table, fields)
        batch = self.all(data[:2], table, fields)
        if batch.size > 1:
            raise DeclarationError(
                f"{type(self.exchange.view).__name__}.{self.exchange.view.action} returned many "
                "rows. Return one, or say so in its return annotation, as `-> QuerySet[Book]`."
            )
        if batch.size == 0:
            raise NotFound(NO_SUCH_RESOURCE)
        return batch

    def all(self, data: Any, table: FieldTable, fields: Sequence[Field]) -> Batch:
        if not holds_rows(data) or data.query.combinator:
            return self.objects(list(data), table, fields)
        projection = Projection(Terms(data), table, fields)
        return self._batch(projection, list(projection.rows()))

    def objects(self, items: list[Any], table: FieldTable, fields: Sequence[Field]) -> Batch:
        return Batch(len(items), {f: self.reader.values(items, table, f) for f in fields})

    def _batch(self, projection: Projection, rows: list[Any]) -> Batch:
        if projection.needs_instances:
            return self.objects(rows, projection.table, projection.fields)
        return Batch(len(rows), projection.columns(rows))
