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
        if instance.__dataclass_params__.frozen:
            return dataclasses.replace(instance, **values)
        return super().update(instance, values)

    @classmethod
    def _translate(cls, annotation: Any) -> Any:
        return annotation.type if isinstance(annotation, dataclasses.InitVar) else annotation
