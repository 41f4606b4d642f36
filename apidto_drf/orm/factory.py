"""`DjangoModelDTO`."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Optional, TypeVar

import attrs
from django.db import models

from apidto.factories.abstract import AbstractDTO, ModelField, RelationField, Traits, with_traits
from apidto.factories.config import dto_field
from apidto_drf.orm.columns import annotation_for, rules_for
from apidto_drf.orm.routes import Hop, route_of
from apidto_drf.orm.values import comparable

T = TypeVar("T")

_READ_ONLY = (dto_field("read-only"),)


@with_traits(Traits(needs_arguments=False, needs_include=True, screened=True))
class DjangoModelDTO(AbstractDTO[T]):
    """Derives a DTO from the fields of a Django model that `include` names."""

    @classmethod
    def is_model(cls, candidate: type) -> bool:
        return issubclass(candidate, models.Model) and hasattr(candidate, "_meta")

    @classmethod
    def fields_of(cls, model: Any) -> Iterator[ModelField]:
        for column in model._meta.concrete_fields:
            own = _column_field(column, column is _key_of(model))
            yield own
            if column.is_relation:
                yield _relation_field(Hop(column), own)
        for field in model._meta.get_fields():
            if field.related_model and field not in model._meta.concrete_fields:
                yield _relation_field(Hop(field), None)

    @classmethod
    def constructor(cls, model: Any) -> Callable[..., Any]:
        return lambda **values: model(**_fitted(model, values))

    @classmethod
    def update(cls, instance: Any, values: Mapping[str, Any]) -> Any:
        # With another key, the instance's save() would write another row.
        keys = [column for column in instance._meta.concrete_fields if column.primary_key]
        fixed = {"pk", *(name for key in keys for name in (key.name, key.attname))}
        changes = {name: value for name, value in values.items() if name not in fixed}
        return super().update(instance, _fitted(type(instance), changes))


def _fitted(model: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """Without USE_TZ, a model holds its moments as naive local times."""
    columns = {name: route_of(model, (name,)).column for name in values}
    return {
        name: comparable(columns[name], v) if isinstance(columns[name], models.DateTimeField) else v
        for name, v in values.items()
    }


def _key_of(model: Any) -> Any:
    """A child model shares its parent's key, which has the name and the rules."""
    key = model._meta.pk
    while key.is_relation and key.remote_field.parent_link:
        key = key.target_field
    return key


def _column_field(column: Any, is_key: bool) -> ModelField:
    automatic = isinstance(column, models.AutoField | models.FileField) or column.auto_created
    plain = column.has_default() and not callable(column.default)
    supplied = column.has_default() or column.has_db_default() or column.blank or column.null
    return ModelField(
        column.attname,
        annotation_for(column),
        required=not (supplied or automatic),
        default=column.default if plain else attrs.NOTHING,
        metadata=_READ_ONLY if automatic or not column.editable else (),
        validators=list(rules_for(column)),
        description=str(column.help_text) or None,
        primary_key=is_key,
    )


def _relation_field(hop: Hop, column: ModelField | None) -> RelationField:
    model: Any = hop.model
    one = model if column and not hop.field.null else Optional[model]  # noqa: UP045
    if column is None:
        each = annotation_for(model._meta.pk)
        keys = list[each] if hop.many else Optional[each]  # type: ignore[valid-type]  # noqa: UP045
        column = ModelField(f"{hop.accessor}.pk", keys, required=False, metadata=_READ_ONLY)
    editable = not hop.forward or (hop.field.editable and not hop.field.auto_created)
    return RelationField(
        hop.accessor,
        list[model] if hop.many else one,
        required=column.required,
        metadata=() if editable else _READ_ONLY,
        description=column.description,
        model=model,
        key=column,
        deferred=not hop.is_key,
    )
