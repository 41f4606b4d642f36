"""Writing a DTO's values to a model."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from typing import Any

from django.db import IntegrityError, connections, router, transaction
from django.db.models import Model, QuerySet, UniqueConstraint
from django.db.models.signals import post_save, pre_save

from apidto.caching import once
from apidto.dto.faults import REQUIRED
from apidto.dto.table import Field, FieldTable, Place
from apidto.dto.unset import UNSET
from apidto.errors import ApiError, Conflict, InvalidInput, NotFound, raise_all
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.revisions.operation import Operation
from apidto_drf.conf import Config
from apidto_drf.orm.databases import write_alias
from apidto_drf.orm.failures import is_duplicate
from apidto_drf.orm.gates import Gate
from apidto_drf.orm.linking import Linker, row_for_key
from apidto_drf.orm.routes import route_of
from apidto_drf.orm.stored_json import stored_json
from apidto_drf.orm.updates import Snapshot, save_changes, snapshot
from apidto_drf.orm.values import storable


@once
def _unique_sets(model: type[Model]) -> list[tuple[str, ...]]:
    """The names of each set of fields that no two rows share."""
    meta = model._meta
    constraints = [c.fields for c in meta.constraints if isinstance(c, UniqueConstraint)]
    singles = [(column.name,) for column in meta.concrete_fields if column.unique]
    return [*singles, *map(tuple, meta.unique_together), *map(tuple, constraints)]


class Saver:
    def __init__(
        self, config: Config, gate: Gate, operation: Operation, queryset: QuerySet[Any]
    ) -> None:
        self.config, self.gate, self.operation, self.queryset = config, gate, operation, queryset
        self.using = write_alias(queryset)

    def insert(
        self, sent: Mapping[Field, Any], values: Mapping[str, Any], new: Any = None
    ) -> Model:
        """`new` is an unsaved instance to store, in place of an empty one."""
        if new is not None and not new._state.adding:
            raise self.operation.error(
                f"save() would insert a {type(new).__name__} that is stored already. "
                "To update it, pass it as `instance` too."
            )
        instance: Model = new if isinstance(new, self.queryset.model) else self.queryset.model()
        written = self._assign(instance, sent, values)
        # Without force_insert, an id that exists would overwrite its row.
        bases = (*instance._meta.get_parent_list(), type(instance))
        force: Any = bases if len(bases) > 1 else True
        self._write(instance, written, lambda: instance.save(force_insert=force, using=self.using))
        self._link(instance, sent, values, new=True)
        return self._refreshed(instance)

    def update(
        self,
        instance: Model,
        sent: Mapping[Field, Any],
        values: Mapping[str, Any],
        before: Snapshot | None,
    ) -> Model:
        if instance._state.adding:
            raise self.operation.error(
                "save() updates only a stored instance. Pass none to insert."
            )
        self.using = write_alias(self.queryset, instance)
        earlier = snapshot(instance) if before is None else before
        changes = {field: value for field, value in sent.items() if not _is_id(instance, field)}
        written = self._assign(instance, changes, values)
        self._write(instance, written, lambda: save_changes(instance, earlier, written, self.using))
        self._link(instance, sent, values, new=False)
        for column in instance._meta.concrete_fields:
            if column.generated:
                vars(instance).pop(column.attname, None)
        return self._refreshed(instance)

    def _assign(
        self, instance: Model, sent: Mapping[Field, Any], values: Mapping[str, Any]
    ) -> set[str]:
        """Set the values, and give the names of their columns."""
        model, errors = type(instance), []
        given = {name: _column(model, name) for name in values}
        written = {column.attname for column in given.values() if column}
        for field, value in sent.items():
            if field.place in (Place.META, Place.QUERY) or len(field.source) > 1:
                continue
            name, column = field.source[0], _column(model, field.source[0])
            if name in values or (column and column.attname in written):
                continue
            try:
                if self._set(instance, field, column, value) and column:
                    written.add(column.attname)
            except ValueError as error:
                errors.append(self.operation.blame(InvalidInput, str(error), (field.name,)))
        if errors:
            raise_all(errors)
        for name, value in values.items():
            if not given[name] and not hasattr(model, name):
                raise self.operation.error(
                    f"save() was given {name!r}, which {model.__name__} lacks."
                )
            setattr(instance, given[name].attname if name == "pk" else name, value)
        return written

    def _set(self, instance: Model, field: Field, column: Any, value: Any) -> bool:
        if column is None:
            if value is not UNSET and getattr(
                getattr(type(instance), field.source[0], None), "fset", None
            ):
                setattr(instance, field.source[0], value)
            return False
        if value is UNSET or (value is None and field.place is Place.ID):
            if instance._state.adding and _needs_value(instance, column):
                raise ValueError(REQUIRED)
            return False
        if field.relation is not None:
            Linker(self.gate, self.operation, instance, field, self.using).assign(value)
            return True
        if column.get_internal_type() == "JSONField" and value is not None:
            value = stored_json(self.config.storage, field.shape, value)
        else:
            value = storable(column, value, connections[self.using].vendor)
        setattr(instance, column.attname, value)
        if column.is_relation and value is not None:
            row = row_for_key(self.gate, column, value, self.using)
            if row is None:
                raise self.operation.blame(NotFound, NO_SUCH_RESOURCE, (field.name,))
            if type(row) is column.related_model and _stays_current(row, instance):
                column.set_cached_value(instance, row)
        return True

    def _link(
        self, instance: Model, sent: Mapping[Field, Any], values: Mapping[str, Any], *, new: bool
    ) -> None:
        """Write the relationships that other rows hold."""
        for field, value in sent.items():
            if (
                field.relation
                and value is not UNSET
                and len(field.source) == 1
                and field.source[0] not in values
            ):
                linker = Linker(self.gate, self.operation, instance, field, self.using)
                if linker.route.hops and not linker.route.hops[0].is_key:
                    linker.link(value, new=new)

    def _write(self, instance: Model, written: set[str], save: Callable[[], None]) -> None:
        names = {c.name for c in instance._meta.concrete_fields if c.attname in written}
        at_risk = [each for each in _unique_sets(type(instance)) if names.intersection(each)]
        try:
            # The savepoint keeps the transaction usable, to find out which field it was.
            with transaction.atomic(using=self.using) if at_risk else nullcontext():
                save()
        except IntegrityError as error:
            if (
                at_risk
                and is_duplicate(error)
                and (found := list(self._taken(instance, at_risk, names)))
            ):
                raise_all(found)
            raise

    def _taken(
        self, instance: Model, unique_sets: list[tuple[str, ...]], written: set[str]
    ) -> Iterator[ApiError]:
        others = type(instance)._base_manager.using(self.using)
        others = others if instance._state.adding else others.exclude(pk=instance.pk)
        for names in dict.fromkeys(unique_sets):
            held = {name: instance.serializable_value(name) for name in names}
            if None not in held.values() and others.filter(**held).exists():
                blamed = next(name for name in reversed(names) if name in written)
                yield self.operation.blame(Conflict, "Another resource has this value.", (blamed,))

    def _refreshed(self, instance: Model) -> Model:
        """Load what the database computed, and the annotations that the response may read."""
        loaded = vars(instance)
        for name in [k for k, v in loaded.items() if hasattr(v, "resolve_expression")]:
            del loaded[name]
        unloaded = instance.get_deferred_fields()
        if unloaded and router.db_for_read(type(instance), instance=instance) != self.using:
            # Left to load on first use, these would come from a replica.
            instance.refresh_from_db(using=self.using, fields=list(unloaded))
        if names := list(self.queryset.query.annotation_select):
            row = self.queryset.using(self.using).filter(pk=instance.pk).values(*names)[:1]
            loaded.update(next(iter(row), dict.fromkeys(names)))
        loaded.pop("_prefetched_objects_cache", None)
        return instance


def columns_in(instance: Model, table: FieldTable) -> dict[str, Any]:
    """What an instance holds in the columns that a DTO writes."""
    columns = filter(None, (_column(type(instance), field.source[0]) for field in table.fields))
    return {column.attname: getattr(instance, column.attname) for column in columns}


def changes_in(instance: Model, table: FieldTable, before: Snapshot | None) -> dict[str, Any]:
    """What changed since a snapshot. Without one, all that a DTO writes. Never the key."""
    now = snapshot(instance)
    if before is None:
        return {name: value for name, value in columns_in(instance, table).items() if name in now}
    return {name: v for name, v in now.items() if name not in before or v != before[name]}


def _column(model: type[Model], name: str) -> Any:
    route = route_of(model, (name,))
    if route.hops:
        return route.hops[0].field if route.hops[0].field in model._meta.concrete_fields else None
    return route.column


def _stays_current(row: Model, instance: Model) -> bool:
    """Whether a related row that is loaded before an instance is saved still holds afterwards."""
    model = type(instance)
    plain = model.save is Model.save and not hasattr(row, "_prefetched_objects_cache")
    heard = pre_save.has_listeners(model) or post_save.has_listeners(model)
    # A stored instance may be that very row.
    return instance._state.adding and plain and not heard


def _is_id(instance: Model, field: Field) -> bool:
    column = _column(type(instance), field.source[0])
    return field.name == "id" or bool(column and column.primary_key)


def _needs_value(instance: Model, column: Any) -> bool:
    """Whether a new row would lack a value that nothing else can be expected to supply."""
    automatic = column.primary_key or column.blank or not column.editable
    return not (automatic or column.null) and getattr(instance, column.attname) is None
