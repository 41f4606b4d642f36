"""Reading objects in a fixed number of queries, and never one that its owner hides."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID

import attrs
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Manager, Model, Prefetch, QuerySet, prefetch_related_objects

from apidto.convert import sources
from apidto.convert.hooks import Hooks
from apidto.convert.sources import MISSING
from apidto.dto.relationships import ToMany, ToOne
from apidto.dto.shapes import Relation
from apidto.dto.table import Field, FieldTable, Source
from apidto.dto.unset import UNSET
from apidto.jsonapi.rendering import wire_ids
from apidto.query.objects import Members, ObjectReader, is_collection, on_items, on_present
from apidto_drf.orm.gates import Gate, id_source, identity_of, restricts
from apidto_drf.orm.lookups import in_chunks
from apidto_drf.orm.routes import Hop, route_of
from apidto_drf.orm.through import visible_links

_PLAIN = frozenset({str, int, float, bool, type(None), Decimal, date, datetime, UUID})


def _step(holder: Any, name: str) -> Any:
    try:
        value = sources.step(holder, name)
    except ObjectDoesNotExist:
        return None
    if isinstance(value, Manager):
        return list(value.all())
    return list(value) if isinstance(value, QuerySet) else value


def _is_id(value: Any) -> bool:
    return isinstance(value, str | int | UUID | Decimal | date | Enum | ToOne | ToMany)


def _flat(values: list[Any]) -> list[Any]:
    return [item for v in values for item in (v if is_collection(v) else (v,))]


def members_in(group: Iterable[Any]) -> list[Any]:
    """A source through two to-manys gives a list of members for each member of the first."""
    return [each for each in _flat(list(group)) if each is not None]


def _replaced(values: list[Any], swap: Callable[[Any], Any]) -> list[Any]:
    """What `swap` turns to None is hidden: null as a value, and left out of a list."""
    return [
        [new for old in v if (new := swap(old)) is not None or old is None]
        if is_collection(v)
        else swap(v)
        for v in values
    ]


class ScreenedReader(ObjectReader):
    """Each step that lands on another resource asks its owner, so nothing reads a hidden one."""

    def __init__(self, gate: Gate, hooks: Hooks) -> None:
        self.gate, self.hooks = gate, hooks
        self._seen: dict[tuple[type, Hop | None], dict[Any, Any]] = {}

    def learn(self, holders: Sequence[Any], table: FieldTable | None) -> None:
        if table is not None and table.resource is not None:
            for cls in set(map(type, holders)):
                self.gate.learn(cls, table)

    def column(self, holders: Sequence[Any], source: Source, table: FieldTable | None) -> list[Any]:
        self.learn(holders, table)
        values = super().column(holders, source, table)
        # A to-many beyond an empty to-one has no members, as in SQL.
        return [
            Members()
            if value is None and isinstance(holder, Model) and route_of(type(holder), source).many
            else value
            for holder, value in zip(holders, values, strict=True)
        ]

    def step(self, holders: list[Any], name: str) -> list[Any]:
        classes = set(map(type, holders))
        if len(classes) != 1:
            found = {
                c: iter(self.step([h for h in holders if type(h) is c], name)) for c in classes
            }
            return [next(found[type(holder)]) for holder in holders]
        (cls,) = classes
        hop = next(iter(route_of(cls, (name,)).hops), None) if issubclass(cls, Model) else None
        if hop is not None:
            # The owner is asked even if there is no row, or a 403 would tell that there is one.
            self.gate.rows(hop.model, hop)
            name = hop.accessor
            self._prefetch([each for each in holders if each.pk is not None], hop)
        values = [_step(holder, name) for holder in holders]
        if hop is not None:
            # An empty reverse one-to-one raises an AttributeError, as an unknown name does.
            values = [None if value is MISSING else value for value in values]
        if hop is not None and (links := visible_links(self.gate, hop)):
            pairs = links.pairs([holder.pk for holder in holders])
            values = [
                [member for member in members if (holder.pk, member.pk) in pairs]
                for holder, members in zip(holders, values, strict=True)
            ]
        if (relation := self.gate.relation_at(cls, name)) is not None:
            return self._screen_related(relation, values)
        if _PLAIN.issuperset(map(type, values)):
            return values
        for model in {type(each) for each in _flat(values) if isinstance(each, Model)}:
            values = self._screen_rows(model, hop, values)
        return values

    def _prefetch(self, holders: list[Model], hop: Hop) -> None:
        holders = holders if hop.many else [h for h in holders if not hop.field.is_cached(h)]
        if holders:
            manager = hop.model._default_manager if hop.many else hop.model._base_manager
            rows = manager.db_manager(hints={"instance": holders[0]}).all()
            fresh = self.gate.fresh(rows)
            prefetch_related_objects(
                holders, Prefetch(hop.accessor, None if fresh is rows else fresh)
            )

    def _screen_rows(self, model: type[Model], hop: Hop | None, values: list[Any]) -> list[Any]:
        rows = self.gate.rows(model, hop)
        if rows is None or not (restricts(rows) or rows.query.annotations):
            return values
        seen = self._seen.setdefault((model, hop), {})
        keys = {each.pk for each in _flat(values) if type(each) is model} - seen.keys() - {None}
        for chunk in in_chunks(list(keys)):
            found = {row.pk: row for row in rows.filter(pk__in=chunk).order_by()}
            seen.update((key, found.get(key)) for key in chunk)

        def swap(each: Any) -> Any:
            if type(each) is not model or each.pk is None:
                return each
            # The owner's own copy has its annotations, which a source may name.
            return seen[each.pk] if rows.query.annotations or seen[each.pk] is None else each

        return _replaced(values, swap)

    def _screen_related(self, relation: Relation, values: list[Any]) -> list[Any]:
        """For the objects in a relationship that the ORM does not know."""
        held = [v for v in _flat(values) if v not in (None, MISSING, UNSET) and not _is_id(v)]
        if not held:
            return values
        identity = identity_of(self.gate, relation)
        ids = wire_ids(self.hooks, identity, self.ids_of(relation, held))
        visible = self.gate.related(relation.resource).objects(identity, filter(None, ids))
        hidden = {id(each) for each, wire in zip(held, ids, strict=True) if wire not in visible}
        return _replaced(values, lambda each: None if id(each) in hidden else each)

    def ids_of(self, relation: Relation, values: list[Any]) -> list[Any]:
        """The ids of related objects. A value that is an id already stays as it is."""
        source = identity_of(self.gate, relation).source
        objects = [value for value in values if not _is_id(value)]
        found = iter(self.column(objects, source, self.gate.shape(relation)))
        ids = (value if _is_id(value) else next(found) for value in values)
        return [each.id if isinstance(each, ToOne) else each for each in ids]

    def related_ids(
        self, holders: Sequence[Any], table: FieldTable | None, field: Field
    ) -> list[Any]:
        """The id in a to-one of each holder."""
        classes = set(map(type, holders))
        if len(classes) == 1 and issubclass(cls := classes.pop(), Model):
            field = attrs.evolve(field, source=id_source(self.gate, cls, field))
        own = table is not None and table.by_wire.get(field.wire, field).name == field.name
        values = (
            self.field(holders, table, field)
            if table and own
            else self.column(holders, field.source, table)
        )
        return on_present(values, lambda present: self.ids_of(field.related, present))

    def compared_ids(
        self, holders: Sequence[Any], table: FieldTable | None, field: Field
    ) -> list[Any]:
        self.learn(holders, table)
        relation = field.related
        if not relation.many:
            return self.related_ids(holders, table, field)
        values = [
            v.ids if isinstance(v, ToMany) else v for v in self.column(holders, field.source, table)
        ]
        groups = [members_in(v) if is_collection(v) else [] for v in values]
        identity = identity_of(self.gate, relation)
        ids = on_items(
            groups, lambda items: wire_ids(self.hooks, identity, self.ids_of(relation, items))
        )
        visible = self.gate.related(relation.resource).objects(identity, _flat(ids))
        return [Members(each for each in group if each in visible) for group in ids]
