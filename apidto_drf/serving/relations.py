"""Reading the ids that relationships hold, from rows and from plain objects."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from django.db.models import Model

from apidto.convert.hooks import Hooks
from apidto.dto.relationships import ToMany
from apidto.dto.table import Field, FieldTable, Source
from apidto.dto.unset import UNSET
from apidto.jsonapi.rendering import wire_ids
from apidto.limits import Limits
from apidto.query.includes import too_many_included
from apidto.query.objects import on_present
from apidto_drf.orm.gates import Gate, id_source, identity_of, link_route
from apidto_drf.orm.instances import InstanceReader
from apidto_drf.orm.lookups import with_ids
from apidto_drf.orm.members import Parent, linked_ids, members_of
from apidto_drf.orm.screening import members_in
from apidto_drf.orm.terms import Terms


class Relations:
    """A to-many is read in two stages: an anchor with each parent, and its members if asked for.

    The anchor is a `Parent` where SQL can follow the relationship, and otherwise its own value.
    """

    def __init__(self, gate: Gate, reader: InstanceReader, hooks: Hooks, limits: Limits) -> None:
        self.gate, self.reader, self.hooks, self.limits = gate, reader, hooks, limits

    def _in_sql(self, model: type[Model], field: Field) -> bool:
        return link_route(model, field.source).ends_at_relation

    def source(self, model: type[Model], field: Field) -> Source:
        """What to select with each row."""
        if not field.related.many:
            return id_source(self.gate, model, field)
        return ("pk",) if self._in_sql(model, field) else field.source

    def from_rows(
        self, model: type[Model], using: str, field: Field, values: Sequence[Any]
    ) -> Sequence[Any]:
        if not field.related.many:
            return self._wire(field, values)
        return [Parent(model, using, pk) for pk in values] if self._in_sql(model, field) else values

    def from_objects(self, items: list[Any], table: FieldTable, field: Field) -> list[Any]:
        if not field.related.many:
            return self._wire(field, self.reader.related_ids(items, table, field))
        in_sql = [
            isinstance(i, Model)
            and i.pk is not None
            and self._in_sql(type(i), field)
            and not (table.withheld and field in table.withheld(type(i)))
            for i in items
        ]
        others = [item for item, follows in zip(items, in_sql, strict=True) if not follows]
        values = iter(self.reader.field(others, table, field))
        return [
            Parent(type(item), item._state.db, item.pk) if follows else next(values)
            for item, follows in zip(items, in_sql, strict=True)
        ]

    def _wire(self, field: Field, values: Sequence[Any]) -> list[Any]:
        identity = identity_of(self.gate, field.related)
        return on_present(values, lambda present: wire_ids(self.hooks, identity, present))

    def members(self, field: Field, anchors: list[Any], most: int) -> list[list[str]]:
        related = self.gate.related(field.related.resource)
        found = self._linked(field, [a for a in anchors if isinstance(a, Parent)], most)
        groups = [found[a] if isinstance(a, Parent) else self._held(field, a) for a in anchors]
        if related.queryset is not None and all(isinstance(a, Parent) for a in anchors):
            return groups
        ids = list(dict.fromkeys(chain.from_iterable(groups)))
        visible = related.objects(identity_of(self.gate, field.related), ids)
        return [[each for each in group if each in visible] for group in groups]

    def _held(self, field: Field, value: Any) -> list[str]:
        if isinstance(value, ToMany):
            return list(value.ids)
        items = [] if value is None or value is UNSET else members_in(value)
        return list(
            dict.fromkeys(filter(None, self._wire(field, self.reader.ids_of(field.related, items))))
        )

    def _linked(self, field: Field, parents: list[Parent], most: int) -> dict[Parent, list[str]]:
        rows = self.gate.related(field.related.resource).queryset
        source = identity_of(self.gate, field.related).source
        found: dict[Parent, dict[str, None]] = {parent: {} for parent in parents}
        for model, using in dict.fromkeys(parent[:2] for parent in parents):
            alike = [parent for parent in found if parent[:2] == (model, using)]
            pairs = linked_ids(
                self.gate, link_route(model, field.source), alike, rows, source, most
            )
            if pairs is None:
                raise too_many_included(self.limits)
            ids = self._wire(field, [member for _, member in pairs])
            for (pk, _), member in zip(pairs, ids, strict=True):
                found[Parent(model, using, pk)][member] = None
        return {parent: list(filter(None, members)) for parent, members in found.items()}

    def collection(self, field: Field, anchor: Any) -> Any:
        """The visible members of one parent's to-many, as a QuerySet where there is one."""
        rows = self.gate.related(field.related.resource).queryset
        if isinstance(anchor, Parent) and rows is not None:
            return members_of(self.gate, link_route(anchor.model, field.source), anchor, rows)
        return self.with_ids(field, self.members(field, [anchor], 2**62)[0])

    def with_ids(self, field: Field, ids: list[str]) -> Any:
        """The visible resources with these ids, as a QuerySet where there is one."""
        related = self.gate.related(field.related.resource)
        identity = identity_of(self.gate, field.related)
        if related.queryset is None:
            return list(related.objects(identity, ids).values())
        terms = Terms(related.queryset, self.gate)
        with_ids(terms, identity.source, ids)
        return terms.queryset
