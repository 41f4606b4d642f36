"""Building the data of a response."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import attrs

from apidto.convert.hooks import Hooks
from apidto.dto.table import Field, FieldTable
from apidto.jsonapi.rendering import renderer, urls_for, wire_ids
from apidto.query.fieldsets import selection_for
from apidto.query.model import Query


@attrs.frozen
class Batch:
    """Loaded rows, as one column of values for each field that was asked for."""

    size: int
    columns: Mapping[Field, Sequence[Any]]


class Store(Protocol):
    def link(self, resource: str) -> str | None:
        """What goes before an id in the URL of a resource, if it can be retrieved."""


class Document:
    def __init__(self, hooks: Hooks, store: Store, table: FieldTable, query: Query) -> None:
        self.hooks, self.store, self.table = hooks, store, table
        self.selection = selection_for(table, query)

    @property
    def wanted(self) -> tuple[Field, ...]:
        """The fields to load for the primary data."""
        identity = self.table.id
        return self.selection.fields if identity is None else (identity, *self.selection.fields)

    def data(self, batch: Batch) -> list[dict[str, Any]]:
        identity, resource = self.table.id, self.table.resource
        ids: list[Any] = [None] * batch.size
        urls = ids
        if identity is not None and resource is not None:
            ids = wire_ids(self.hooks, identity, batch.columns[identity])
            urls = urls_for(self.store.link(resource), ids)
        columns = [batch.columns[field] for field in self.selection.fields]
        return renderer(self.hooks, self.selection)(ids, urls, *columns)
