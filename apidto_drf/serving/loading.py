"""Loading columns of values from whatever a handler returned, and from what it relates to."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from apidto.dto.table import Field, FieldTable
from apidto.errors import DeclarationError, NotFound
from apidto.jsonapi.documents import Batch
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.jsonapi.rendering import wire_ids
from apidto.query.includes import Step
from apidto.query.memory import InMemory
from apidto.query.model import Criteria, Page
from apidto_drf.orm.filtering import apply_filter
from apidto_drf.orm.instances import InstanceReader
from apidto_drf.orm.paging import check_pageable, fetch_page
from apidto_drf.orm.projection import Projection, holds_rows
from apidto_drf.orm.terms import Terms
from apidto_drf.serving.access import Access
from apidto_drf.serving.exchange import Exchange
from apidto_drf.serving.relations import Relations


class Loader:
    """The `Store` of one request."""

    def __init__(self, exchange: Exchange) -> None:
        self.exchange, self.hooks = exchange, exchange.config.storage
        self.link, self.table = exchange.link, exchange.table
        self.access = Access(exchange)
        self.reader = InstanceReader(self.access, self.hooks)

    @cached_property
    def relations(self) -> Relations:
        return Relations(self.access, self.reader, self.hooks, self.exchange.config.limits)

    def many(
        self, data: Any, table: FieldTable, fields: Sequence[Field], criteria: Criteria
    ) -> tuple[Batch, Page[Any]]:
        """One page of the data, filtered and sorted."""
        if isinstance(data, Page):
            return self.all(data.items, table, fields), data
        if not holds_rows(data):
            page = self.items(data, table, criteria)
            return self.objects(list(page.items), table, fields), page
        check_pageable(data)
        projection = self._project(data, table, fields)
        apply_filter(projection.terms, criteria, self.hooks)
        page = fetch_page(projection.terms, criteria, table, projection)
        return _without_repeats(self._batch(projection, page.items), table), page

    def items(self, data: Any, table: FieldTable | None, criteria: Criteria) -> Page[Any]:
        """The same, with the objects as they are."""
        if isinstance(data, Page):
            return data
        query = criteria.query
        if holds_rows(data):
            check_pageable(data)
            projection = Projection(self._terms(data))
            apply_filter(projection.terms, criteria, self.hooks)
            return fetch_page(projection.terms, criteria, None, projection)
        if not (query.filter or query.sort or query.page.size):
            return Page(data)
        return InMemory(criteria, table, self.reader, self.hooks.naive_zone).page(data)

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
            items = self.access.fresh(data) if isinstance(data, QuerySet) else data
            return self.objects(list(items), table, fields)
        projection = self._project(data, table, fields)
        return self._batch(projection, projection.read())

    def objects(self, items: list[Any], table: FieldTable, fields: Sequence[Field]) -> Batch:
        self.reader.learn(items, table)
        columns = self.reader.at_hand(items[0], table, fields) if len(items) == 1 else {}
        for field in fields:
            if field.relation:
                columns[field] = self.relations.from_objects(items, table, field)
            elif field not in columns:
                columns[field] = self.reader.values(items, table, field)
        return Batch(len(items), {field: columns[field] for field in fields})

    def fetch(self, step: Step, ids: list[str], fields: Sequence[Field]) -> Batch:
        found = self.relations.with_ids(step.field, ids)
        batch = self.all(
            found.order_by("pk") if isinstance(found, QuerySet) else found, step.table, fields
        )
        assert step.table.id is not None
        # A database may match another spelling of an id, which no linkage names.
        asked, sent = set(ids), wire_ids(self.hooks, step.table.id, batch.columns[step.table.id])
        places = {id: index for index, id in enumerate(sent) if id in asked}
        return batch if len(places) == batch.size else batch.at(list(places.values()))

    def members(self, field: Field, anchors: list[Any], most: int) -> list[list[str]]:
        return self.relations.members(field, anchors, most)

    def _project(
        self, rows: QuerySet[Any], table: FieldTable, fields: Sequence[Field]
    ) -> Projection:
        self.access.learn(rows.model, table)
        links = {f: self.relations.source(rows.model, f) for f in fields if f.relation}
        return Projection(self._terms(rows), table, tuple(fields), links)

    def _terms(self, rows: QuerySet[Any]) -> Terms:
        return Terms(self.access.fresh(rows), self.access)

    def _batch(self, projection: Projection, rows: Any) -> Batch:
        assert projection.table is not None
        if projection.needs_instances:
            return self.objects(rows, projection.table, projection.fields)
        queryset, columns = projection.terms.queryset, projection.columns(rows)
        for field in projection.table.relationships.values():
            if field in columns:
                columns[field] = self.relations.from_rows(
                    queryset.model, queryset.db, field, columns[field]
                )
        return Batch(len(rows), columns)


def _without_repeats(batch: Batch, table: FieldTable) -> Batch:
    """A join in a QuerySet may repeat a row, and a document holds each resource once."""
    ids = batch.columns[table.id] if table.id else ()
    if len(set(ids)) == len(ids):
        return batch
    return batch.at(list({id: index for index, id in enumerate(ids)}.values()))
