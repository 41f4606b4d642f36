"""`DataclassDTO`."""

import dataclasses
import inspect
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import attrs

from apidto.factories.abstract import AbstractDTO, ModelField
from apidto.factories.config import dto_field

T = TypeVar("T")


class DataclassDTO(AbstractDTO[T]):
    """Derives a DTO from a dataclass."""

    @classmethod
    def is_model(cls, candidate: type) -> bool:
        return dataclasses.is_dataclass(candidate)

    @classmethod
    def fields_of(cls, model: Any) -> Iterator[ModelField]:
        stored = {field.name for field in dataclasses.fields(model)}
        taken = inspect.signature(model.__init__).parameters
        for name, field in model.__dataclass_fields__.items():
            if name not in stored and name not in taken:
                continue
            # An InitVar is taken but not stored.
            mark: Any = "write-only" if name not in stored else None if field.init else "read-only"
            plain = field.default is not dataclasses.MISSING
            yield ModelField(
                name,
                field.type,
                required=field.init and not plain and field.default_factory is dataclasses.MISSING,
                default=field.default if plain else attrs.NOTHING,
                metadata=(field.metadata, dto_field(mark)),
            )

    @classmethod
    def update(cls, instance: Any, values: Mapping[str, Any]) -> Any:
        stored = [field.name for field in dataclasses.fields(instance)]
        passed = {
            each.name: values.get(each.name, each.default)
            for each in cls.fields_of(type(instance))
            if each.name not in stored
        }
        kept = {name: value for name, value in values.items() if name not in passed}
        changed = _changed_copy(instance, kept, passed)
        if instance.__dataclass_params__.frozen:
            return changed
        # Only `__post_init__` knows what becomes of an InitVar.
        if passed.keys() & values.keys():
            kept |= _state(changed)
        return super().update(instance, kept)

    @classmethod
    def _translate(cls, annotation: Any) -> Any:
        return annotation.type if isinstance(annotation, dataclasses.InitVar) else annotation


def _state(instance: Any) -> dict[str, Any]:
    names = (field.name for field in dataclasses.fields(instance))
    return {name: getattr(instance, name) for name in names if hasattr(instance, name)}


def _changed_copy(instance: Any, values: Mapping[str, Any], passed: Mapping[str, Any]) -> Any:
    """A copy that `__post_init__` has judged. `replace` would reset each field with init=False."""
    changed = object.__new__(type(instance))
    for name, value in {**_state(instance), **values}.items():
        own = value.copy() if type(value) in (list, dict, set) else value
        object.__setattr__(changed, name, own)
    if hasattr(changed, "__post_init__") and all(v is not attrs.NOTHING for v in passed.values()):
        changed.__post_init__(*passed.values())
    return changed
