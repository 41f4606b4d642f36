"""`MsgspecDTO`."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import attrs

from apidto.dto.scope import annotation_of
from apidto.dto.unset import Unset
from apidto.factories.abstract import AbstractDTO, ModelField
from apidto.factories.kinds.libraries import is_subclass, require
from apidto.factories.kinds.trials import trial_copy

T = TypeVar("T")


class MsgspecDTO(AbstractDTO[T]):
    """Derives a DTO from a `msgspec.Struct`. Needs the `msgspec` extra."""

    @classmethod
    def is_model(cls, candidate: type) -> bool:
        return is_subclass(candidate, "msgspec", "Struct")

    @classmethod
    def fields_of(cls, model: Any) -> Iterator[ModelField]:
        # msgspec's own listing resolves every annotation, even those of excluded fields.
        names, given = model.__struct_fields__, model.__struct_defaults__
        defaults = dict(zip(reversed(names), reversed(given), strict=False))
        absent = sys.modules["msgspec"].NODEFAULT
        for name in names:
            default = defaults.get(name, absent)
            plain = type(default).__module__.partition(".")[0] != "msgspec"
            yield ModelField(
                name,
                annotation_of(model, name),
                required=default is absent,
                default=default if plain and default is not absent else attrs.NOTHING,
            )

    @classmethod
    def update(cls, instance: Any, values: Mapping[str, Any]) -> Any:
        # `__post_init__` judges a copy. `structs.replace` calls it only in some releases.
        put = sys.modules["msgspec"].structs.force_setattr
        judged = trial_copy(instance, instance.__struct_fields__, put)
        for name, value in values.items():
            put(judged, name, value)
        if hasattr(judged, "__post_init__"):
            judged.__post_init__()
        return judged if instance.__struct_config__.frozen else super().update(instance, values)

    @classmethod
    def _translate(cls, annotation: Any) -> Any:
        return Unset if annotation is sys.modules["msgspec"].UnsetType else annotation

    @classmethod
    def _unset(cls) -> Any:
        return sys.modules["msgspec"].UNSET

    @classmethod
    def _require_library(cls) -> None:
        require("msgspec", "MsgspecDTO")
