"""`AttrsDTO`."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import attrs

from apidto.dto.validation import Validator, api_custom_validator, flatten
from apidto.factories.abstract import AbstractDTO, ModelField
from apidto.factories.config import dto_field
from apidto.factories.constraints import from_attrs

T = TypeVar("T")


class AttrsDTO(AbstractDTO[T]):
    """Derives a DTO from an attrs class."""

    @classmethod
    def is_model(cls, candidate: type) -> bool:
        return attrs.has(candidate)

    @classmethod
    def fields_of(cls, model: Any) -> Iterator[ModelField]:
        for attribute in attrs.fields(model):
            default: Any = attribute.default
            yield ModelField(
                attribute.name,
                Any if attribute.type is None else attribute.type,
                required=attribute.init and default is attrs.NOTHING,
                default=attrs.NOTHING if hasattr(default, "takes_self") else default,
                argument=attribute.alias,
                metadata=(attribute.metadata, dto_field(None if attribute.init else "read-only")),
                validators=list(_validators(attribute)),
            )

    @classmethod
    def update(cls, instance: Any, values: Mapping[str, Any]) -> Any:
        fields = attrs.fields_dict(type(instance))
        try:
            # Validators may compare fields, so they judge a copy that has all of the changes.
            with_changes = copy.copy(instance)
            for name, value in values.items():
                object.__setattr__(with_changes, name, _converted(fields[name], value, instance))
            attrs.validate(with_changes)
            for name in list(values)[:1]:
                setattr(copy.copy(instance), name, getattr(instance, name))
        except attrs.exceptions.FrozenError:
            return with_changes
        for name in values:
            object.__setattr__(instance, name, getattr(with_changes, name))
        return instance


def _converted(attribute: Any, value: Any, instance: Any) -> Any:
    converter: Any = attribute.converter
    if not isinstance(converter, attrs.Converter):
        return value if converter is None else converter(value)
    held: Any = converter
    return held.converter(value, *[instance] * held.takes_self, *[attribute] * held.takes_field)


def _validators(attribute: Any) -> Iterator[Validator]:
    """The constructor would stop at the first fault, and not say which field it was."""
    for validator in flatten(attribute.validator):
        stock = None if attribute.converter else from_attrs(validator)
        if stock is not None:
            yield from stock
        elif hasattr(validator, "constraints") and not attribute.converter:
            yield validator
        else:
            yield _bound(validator, attribute)


def _bound(validator: Any, attribute: Any) -> Validator:
    def validate(instance: Any, _: Any, value: Any) -> None:
        validator(instance, attribute, _converted(attribute, value, instance))

    # attrs' own messages hold Python reprs. A project's are written for people.
    stock = type(validator).__module__ == "attr.validators"
    return validate if stock else api_custom_validator(validate)
