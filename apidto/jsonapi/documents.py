"""Building the data of a response, and the resources that it includes."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import attrs

from apidto.convert.hooks import Hooks
from apidto.dto.table import Field, FieldTable
from apidto.dto.unset import UNSET
from apidto.jsonapi.rendering import relationship_objects, renderer, urls_for, wire_ids
from apidto.limits import Limits
from apidto.query.fieldsets import Selection, selection_for
from apidto.query.includes import Step, has_urls, steps_of, too_many_included
from apidto.query.model import Query


@attrs.frozen
class Batch:
    """Loaded rows, as one column of values for each field that was asked for.

    A to-one's column holds related ids. A to-many's holds what the store needs to find them.
    """

    size: int
    columns: Mapping[Field, Sequence[Any]]

    def at(self, places: Sequence[int]) -> "Batch":
        columns = {field: [values[i] for i in places] for field, values in self.columns.items()}
        return Batch(len(places), columns)


class Store(Protocol):
    """The API as one caller sees it on one date. It gives out nothing that is hidden from them."""

    def link(self, resource: str) -> str | None:
        """What goes before an id in the URL of a resource, if it can be retrieved."""

    def table(self, resource: str) -> FieldTable | None:
        """The shape of a type, if it can be retrieved."""

    def fetch(self, step: Step, ids: list[str], fields: Sequence[Field]) -> Batch:
        """The visible resources among these, at the end of a step."""

    def members(self, field: Field, anchors: list[Any], most: int) -> list[list[str]]:
        """The visible ids of a to-many for each parent, if there are at most so many in all."""


@attrs.define
class _Group:
    """All of a document's resources of one type."""

    selection: Selection
    fields: tuple[Field, ...]
    ids: list[Any] = attrs.Factory(list)
    columns: dict[Field, Sequence[Any]] = attrs.Factory(dict)
    members: dict[Field, dict[str, list[str]]] = attrs.Factory(dict)

    def add(self, hooks: Hooks, batch: Batch) -> None:
        identity = self.selection.table.id
        ids = (
            wire_ids(hooks, identity, batch.columns[identity]) if identity else [None] * batch.size
        )
        if not self.ids:
            self.ids, self.columns = ids, dict(batch.columns)
            return
        self.ids += ids
        for field, values in batch.columns.items():
            self.columns[field] = [*self.columns[field], *values]


class Document:
    def __init__(
        self, hooks: Hooks, limits: Limits, store: Store, table: FieldTable, query: Query
    ) -> None:
        self.hooks, self.limits, self.store, self.query = hooks, limits, store, query
        self._steps = steps_of(query.include, table, store.table)
        self._groups: dict[FieldTable, _Group] = {}
        self._primary = self._group(table)

    @property
    def wanted(self) -> tuple[Field, ...]:
        """The fields to load for the primary data."""
        return self._primary.fields

    def build(self, batch: Batch) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """The primary data, and the included resources."""
        self._primary.add(self.hooks, batch)
        reached: dict[Step | None, list[str]] = {None: list(self._primary.ids)}
        for step in self._steps:
            reached[step] = self._include(step, reached[step.before], batch.size)
        resources = [each for group in self._groups.values() for each in self._render(group)]
        return resources[: batch.size], resources[batch.size :]

    def _group(self, table: FieldTable) -> _Group:
        if table not in self._groups:
            selection = selection_for(table, self.query)
            followed = [step.field for step in self._steps if step.parent is table]
            fields = tuple(dict.fromkeys([*selection.loaded, *followed]))
            self._groups[table] = _Group(selection, fields)
        return self._groups[table]

    def _include(self, step: Step, parents: list[str], primary_size: int) -> list[str]:
        """Take one step from these parents, and give the ids of the resources that it reaches."""
        group = self._group(step.table)
        included = sum(len(each.ids) for each in self._groups.values()) - primary_size
        room = self.limits.max_included_resources - included
        ids = self._linked(step, parents, room + len(group.ids))
        held = set(group.ids)
        new = [each for each in ids if each not in held]
        if len(new) > room:
            raise too_many_included(self.limits)
        if new:
            group.add(self.hooks, self.store.fetch(step, new, group.fields))
            held.update(group.ids)
        return [each for each in ids if each in held]

    def _linked(self, step: Step, parents: list[str], most: int) -> list[str]:
        group = self._groups[step.parent]
        values = dict(zip(group.ids, group.columns.get(step.field, ()), strict=True))
        if not step.relation.many:
            linked = (values[parent] for parent in parents)
            return [each for each in dict.fromkeys(linked) if each not in (None, UNSET)]
        members = group.members.setdefault(step.field, {})
        if unknown := [parent for parent in parents if parent not in members]:
            found = self.store.members(step.field, [values[each] for each in unknown], most)
            members.update(zip(unknown, found, strict=True))
        return list(dict.fromkeys(each for parent in parents for each in members[parent]))

    def _render(self, group: _Group) -> list[dict[str, Any]]:
        if not group.ids:
            return []
        resource = group.selection.table.resource
        urls = urls_for(self.store.link(resource) if resource else None, group.ids)
        columns = [
            self._relationship(group, field, urls) if field.relation else group.columns[field]
            for field in group.selection.fields
        ]
        return renderer(self.hooks, group.selection)(group.ids, urls, *columns)

    def _relationship(self, group: _Group, field: Field, urls: list[str | None]) -> list[Any]:
        relation = field.related
        if not has_urls(self.store.table, group.selection.table, field):
            urls = [None] * len(urls)
        linkage = group.columns.get(field, ())
        if relation.many:
            members = group.members.get(field, {})
            linkage = [members.get(each, UNSET) for each in group.ids]
        return relationship_objects(field, urls, linkage)
