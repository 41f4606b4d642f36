"""`AttrsDTO`."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar

import attrs

from apidto.dto.faults import Fault
from apidto.dto.validation import (
    Validator,
    api_custom_validator,
    as_refusal,
    flatten,
    run_validators,
)
from apidto.factories.abstract import AbstractDTO, ModelField
from apidto.factories.config import dto_field
from apidto.factories.constraints import from_attrs
from apidto.factories.kinds.trials import refusal, trial_copy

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
    def constructor(cls, model: Any) -> Callable[..., Any]:
        fields = attrs.fields(model)
        if all(hasattr(rule, "constraints") for each in fields for rule in _validators(each)):
            return super().constructor(model)

        def build(**arguments: Any) -> Any:
            try:
                return model(**arguments)
            except (ValueError, TypeError):
                # A validator that compares fields had no instance to judge until now.
                values = {f.name: arguments[f.alias] for f in fields if f.alias in arguments}
                with suppress(AttributeError):
                    _judge(_with_defaults(model), values)
                raise

        return build

    @classmethod
    def update(cls, instance: Any, values: Mapping[str, Any]) -> Any:
        # Validators may compare fields, so they judge a copy that has all of the changes.
        judged = trial_copy(instance, attrs.fields_dict(type(instance)), object.__setattr__)
        _judge(judged, values)
        changes = {name: getattr(judged, name) for name in values}
        if hasattr(judged, "__attrs_post_init__"):
            judged.__attrs_post_init__()
        if _is_frozen(type(instance), values):
            return judged
        for name, value in changes.items():
            object.__setattr__(instance, name, value)
        return instance


def _is_frozen(model: Any, values: Mapping[str, Any]) -> bool:
    # attrs gives every frozen class one and the same `__setattr__`.
    return model.__setattr__ is _Frozen.__setattr__ or any(
        each.on_setattr is attrs.setters.frozen
        for each in attrs.fields(model)
        if each.name in values
    )


@attrs.frozen
class _Frozen:
    pass


def _with_defaults(model: Any) -> Any:
    blank = object.__new__(model)
    for attribute in attrs.fields(model):
        default: Any = attribute.default
        if default is not attrs.NOTHING and not getattr(default, "takes_self", False):
            value = default.factory() if hasattr(default, "takes_self") else default
            object.__setattr__(blank, attribute.name, _converted(attribute, value, blank))
    return blank


def _judge(scratch: Any, values: Mapping[str, Any]) -> None:
    """Give an instance the values, and raise all that its converters and validators refuse."""
    fields = attrs.fields_dict(type(scratch))
    faults: list[Fault] = []
    for name, value in values.items():
        try:
            held = _converted(fields[name], value, scratch) if name in fields else value
            object.__setattr__(scratch, name, held)
        except ValueError as error:
            faults += as_refusal(error).under(name)
    for name, attribute in () if faults else fields.items():
        if attribute.validator is not None and hasattr(scratch, name):
            # Held in a list, for a project's validator has its say on None too.
            rules = [_on_first(each, attribute) for each in flatten(attribute.validator)]
            found = run_validators(rules, scratch, attribute, [getattr(scratch, name)])
            faults += (fault.under(name) for fault in found)
    if faults:
        raise refusal(faults, values)


def _converted(attribute: Any, value: Any, instance: Any) -> Any:
    converter: Any = attribute.converter
    if not isinstance(converter, attrs.Converter):
        return value if converter is None else converter(value)
    held: Any = converter
    return held.converter(value, *[instance] * held.takes_self, *[attribute] * held.takes_field)


def _validators(attribute: Any) -> Iterator[Validator]:
    """The constructor would stop at the first fault, and not say which field it was."""
    if attribute.converter:
        yield api_custom_validator(lambda instance, _, v: _converted(attribute, v, instance))
    for validator in flatten(attribute.validator):
        stock = None if attribute.converter else from_attrs(validator)
        if stock is not None:
            yield from stock
        elif hasattr(validator, "constraints") and not attribute.converter:
            yield validator
        else:
            yield _bound(validator, attribute, lambda v, held: _converted(attribute, v, held))


def _on_first(validator: Any, attribute: Any) -> Validator:
    return _bound(validator, attribute, lambda values, _: values[0])


def _bound(validator: Any, attribute: Any, prepare: Callable[[Any, Any], Any]) -> Validator:
    def validate(instance: Any, _: Any, value: Any) -> None:
        validator(instance, attribute, prepare(value, instance))

    # attrs' own messages hold Python reprs. A project's are written for people.
    stock = type(validator).__module__ == "attr.validators"
    return validate if stock else api_custom_validator(validate)
