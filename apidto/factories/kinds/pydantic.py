"""`PydanticDTO`."""

import sys
from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime
from functools import partial
from typing import Annotated, Any, TypeVar, get_args

import attrs

from apidto import common_validators
from apidto.dto.faults import Unvetted
from apidto.dto.fields import DataClassification
from apidto.factories.abstract import AbstractDTO, ModelField
from apidto.factories.config import dto_field
from apidto.factories.kinds.libraries import is_subclass, require
from apidto.factories.kinds.trials import refusal

T = TypeVar("T")

# The model turns the plain value into its own type, and judges it, when it is built.
_TYPES: dict[str, Any] = {
    "EmailStr": Annotated[str, common_validators.email],
    **dict.fromkeys(["_BaseUrl", "_BaseMultiHostUrl", "SecretStr", "NameEmail"], str),
    **dict.fromkeys(["IPvAnyAddress", "IPvAnyNetwork", "IPvAnyInterface"], str),
    **dict.fromkeys(["AwareDatetime", "PastDatetime", "FutureDatetime"], datetime),
    **dict.fromkeys(["PastDate", "FutureDate"], date),
}
# Its mask would be sent in its place, and a client that sent that back would overwrite it.
_SECRET = dto_field("write-only", data_classification=DataClassification.SECRET)


class PydanticDTO(AbstractDTO[T]):
    """Derives a DTO from a `pydantic.BaseModel`. Needs the `pydantic` extra."""

    @classmethod
    def is_model(cls, candidate: type) -> bool:
        subclass = is_subclass(candidate, "pydantic", "BaseModel")
        return subclass and candidate is not sys.modules["pydantic"].BaseModel

    @classmethod
    def fields_of(cls, model: Any) -> Iterator[ModelField]:
        if not model.__pydantic_complete__:
            model.model_rebuild(raise_errors=False)
        for name, info in model.model_fields.items():
            plain = not info.is_required() and info.default_factory is None
            annotation = Annotated[(info.annotation, *info.metadata, None)]  # type: ignore[name-defined]
            yield ModelField(
                name,
                annotation if info.metadata else info.annotation,
                required=info.is_required(),
                default=info.default if plain else attrs.NOTHING,
                metadata=(
                    info.json_schema_extra,
                    dto_field("write-only" if info.exclude else None),
                    _SECRET if _holds_secret(info.annotation) else None,
                ),
                description=info.description,
            )
        for name, info in model.model_computed_fields.items():
            declared = info.wrapped_property
            getter = getattr(declared, "fget", None) or declared.func
            yield ModelField(
                name,
                getter.__annotations__.get("return", info.return_type),
                required=False,
                metadata=(dto_field("read-only"),),
                description=info.description,
            )

    @classmethod
    def constructor(cls, model: Any) -> Callable[..., Any]:
        return partial(_built, model)

    @classmethod
    def update(cls, instance: Any, values: Mapping[str, Any]) -> Any:
        model = type(instance)
        held = {name: getattr(instance, name) for name in model.model_fields}
        judged = _validated(model, held, values)
        changes = {name: getattr(judged, name) for name in values}
        if model.model_config.get("frozen") or any(model.model_fields[n].frozen for n in values):
            return instance.model_copy(update=changes)
        # They were judged together. One at a time, `validate_assignment` might refuse them.
        vars(instance).update(changes)
        instance.model_fields_set.update(changes)
        return instance

    @classmethod
    def _translate(cls, annotation: Any) -> Any:
        if annotation is sys.modules["pydantic"].JsonValue.__value__:
            return Any
        for base in getattr(annotation, "__mro__", ()):
            if base.__module__.startswith("pydantic") and base.__name__ in _TYPES:
                return _TYPES[base.__name__]
        return annotation

    @classmethod
    def _require_library(cls) -> None:
        require("pydantic", "PydanticDTO")


def _holds_secret(annotation: Any) -> bool:
    inner = map(_holds_secret, get_args(annotation))
    return is_subclass(annotation, "pydantic", "SecretStr") or any(inner)


def _built(model: Any, /, **values: Any) -> Any:
    return _validated(model, {}, values)


def _validated(model: Any, held: Mapping[str, Any], values: Mapping[str, Any]) -> Any:
    try:
        return model.model_validate({**held, **values}, by_alias=False, by_name=True)
    except sys.modules["pydantic"].ValidationError as error:
        # Past the field, a location also names members of unions, which are not in the body.
        faults = (
            Unvetted(each["msg"].removeprefix("Value error, "), each["loc"][:1])
            for each in error.errors()
        )
        raise refusal(faults, values) from None
