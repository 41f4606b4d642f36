"""Writing relationships. Only what the caller can see is ever unlinked."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db import connections
from django.db.models import Model, QuerySet

from apidto.dto.relationships import ToMany, ToOne
from apidto.dto.table import Field
from apidto.errors import ApiError, Conflict, Forbidden, NotFound
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.revisions.operation import Operation
from apidto_drf.orm.gates import Gate, identity_of, link_route
from apidto_drf.orm.lookups import first_of, in_chunks
from apidto_drf.orm.members import Parent, members_of
from apidto_drf.orm.routes import Hop, route_of
from apidto_drf.orm.values import storable


def _as_many(value: ToOne[Any] | ToMany[Any] | None) -> ToMany[Any]:
    return value if isinstance(value, ToMany) else ToMany([] if value is None else [value.id])


class Linker:
    """Writes one relationship of one instance."""

    def __init__(
        self, gate: Gate, operation: Operation, instance: Model, field: Field, using: str
    ) -> None:
        self.gate, self.operation, self.using = gate, operation, using
        self.instance, self.field = instance, field
        self.route = link_route(type(instance), field.source)

    def _error(self, kind: type[ApiError], detail: str) -> ApiError:
        return self.operation.blame(kind, detail, (self.field.name,))

    def _visible(self, ids: Sequence[str]) -> dict[str, Any]:
        relation = self.field.related
        if not ids:
            return {}
        related = self.gate.related(relation.resource)
        return dict(related.objects(identity_of(self.gate, relation), ids))

    def _objects(self, ids: Sequence[str]) -> list[Any]:
        found = self._visible(ids)
        if any(each not in found for each in ids):
            raise self._error(NotFound, NO_SUCH_RESOURCE)
        return [found[each] for each in ids]

    def _lock(self) -> QuerySet[Any]:
        """Writers of one parent's links take turns, so that none undoes or repeats another's."""
        no_key = connections[self.using].features.has_select_for_no_key_update
        rows = type(self.instance)._base_manager.using(self.using).filter(pk=self.instance.pk)
        return rows.order_by().select_for_update(no_key=no_key)

    def assign(self, value: Any) -> None:
        """Write a relationship that the instance's own column holds."""
        column: Any = self.route.hops[0].field if self.route.hops else self.route.column
        if isinstance(value, ToMany):
            setattr(self.instance, column.attname, self._changed_ids(column, value))
        elif value is None:
            if not column.null:
                raise self._error(Forbidden, "This relationship cannot be empty.")
            setattr(self.instance, column.name, None)
        else:
            (target,) = self._objects([value.id])
            if self.route.hops and isinstance(target, column.related_model._meta.concrete_model):
                setattr(self.instance, column.attname, getattr(target, column.target_field.attname))
            else:
                vendor = connections[self.using].vendor
                setattr(self.instance, column.attname, storable(column, value.id, vendor))

    def _changed_ids(self, column: Any, value: ToMany[Any]) -> list[Any]:
        """For a column that holds a list of ids."""
        stored: list[Any] = []
        if not self.instance._state.adding:
            stored = self._lock().values_list(column.attname, flat=True).first() or []
        wanted = value.ids if value.replaces else value.add
        self._objects(wanted)
        dropped = self._visible(list(map(str, stored))) if value.replaces else value.remove
        kept = [each for each in stored if str(each) not in dropped]
        held = set(map(str, kept))
        return [*kept, *(each for each in wanted if each not in held)]

    def link(self, value: Any, *, new: bool) -> None:
        """Write a relationship that other rows hold. The instance is stored by now."""
        hop, change = self.route.hops[0], _as_many(value)
        related = self.gate.related(self.field.related.resource)
        if related.queryset is None:
            raise self.field.error("its type is held outside the ORM, so save() cannot link it.")
        wanted = self._objects(change.ids if change.replaces else change.add)
        linked: set[Any] = set()
        removed: list[Model] = []
        if not new:
            list(self._lock().values_list("pk"))
            parent = Parent(type(self.instance), self.using, self.instance.pk)
            current = members_of(self.gate, self.route, parent, related.queryset.using(self.using))
            if change.replaces:
                linked = set(current.values_list("pk", flat=True))
                removed = list(_among(current, linked - {row.pk for row in wanted}))
            else:
                leaving = {row.pk for row in self._objects(change.remove)}
                members = list(_among(current, leaving | {row.pk for row in wanted}))
                linked = {row.pk for row in members}
                removed = [row for row in members if row.pk in leaving]
        added = [row for row in wanted if row.pk not in linked]
        if hop.field.many_to_many:
            self._write_through(hop, added, removed)
        elif added or removed:
            try:
                related.check_changeable([*added, *removed])
            except Forbidden as refusal:
                error = self._error(Forbidden, refusal.detail)
                error.meta = refusal.meta
                raise error from None
            self._write_keys(hop, added, removed)

    def _write_through(self, hop: Hop, added: list[Model], removed: list[Model]) -> None:
        manager = getattr(self.instance, hop.accessor)
        if (added or removed) and self.gate.is_owned(manager.through):
            raise self._error(
                Forbidden, "Each of these links is a resource. Create or delete that instead."
            )
        for rows in in_chunks(removed):
            manager.remove(*rows)
        for rows in in_chunks(added):
            manager.add(*rows)

    def _write_keys(self, hop: Hop, added: list[Model], removed: list[Model]) -> None:
        key = hop.field.field
        if removed and not key.null:
            raise self._error(
                Forbidden, "Its members cannot exist without it. Move or delete them instead."
            )
        stored = hop.model._base_manager.using(self.using)
        if added and not hop.many:
            others = stored.filter(**{key.name: self.instance})
            if others.exclude(pk__in=[row.pk for row in (*added, *removed)]).exists():
                raise self._error(Conflict, "Another resource has this value.")
        stamped = [c for c in hop.model._meta.concrete_fields if getattr(c, "auto_now", False)]
        stamps = {column.name: column.pre_save(hop.model(), False) for column in stamped}
        # A row that another request has just moved elsewhere stays there.
        unlinking = stored.filter(**{key.name: self.instance})
        for rows, members, target in ((unlinking, removed, None), (stored, added, self.instance)):
            for chunk in in_chunks(members):
                rows.filter(pk__in=[row.pk for row in chunk]).update(**{key.name: target}, **stamps)
        if not hop.many and hop.field.is_cached(self.instance):
            hop.field.delete_cached_value(self.instance)


def _among(rows: QuerySet[Any], keys: set[Any]) -> Iterator[Model]:
    for chunk in in_chunks(list(keys)):
        yield from rows.filter(pk__in=chunk).order_by()


def row_for_key(gate: Gate, column: Any, value: Any, using: str) -> Any:
    """The row that a foreign key names when it comes as an attribute, if the caller sees it."""
    if (column, value, using) not in gate.known_keys:
        (hop,) = route_of(column.model, (column.name,)).hops
        rows = gate.rows(hop.model, hop)
        rows = hop.model._base_manager.using(using) if rows is None else rows
        if (row := first_of(rows.filter(**{column.target_field.attname: value}))) is None:
            return None
        gate.known_keys[column, value, using] = row
    return gate.known_keys[column, value, using]
