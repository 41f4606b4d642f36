"""What `api_dto` wraps around the validators, converters and defaults of a field."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import attrs

from apidto.dto.faults import Fault, ValidationError
from apidto.dto.fields import options_of
from apidto.dto.redaction import REDACTED
from apidto.dto.unset import UNSET
from apidto.dto.validation import NOT_VALID, REFUSALS, Validator, flatten, masked, run_validators


class Rejected(ValueError):
    """A DTO was built with a value that its field refuses."""

    def __init__(self, owner: str, name: str, faults: list[Fault]) -> None:
        super().__init__(f"{owner}.{name}: {ValidationError.of(faults)}")
        self.name, self.faults = name, faults


@attrs.frozen
class Guard:
    validators: tuple[Validator, ...]

    def __call__(self, instance: Any, attribute: "attrs.Attribute[Any]", value: Any) -> None:
        if faults := run_validators(self.validators, instance, attribute, value):
            faults = masked(faults) if options_of(attribute).sensitive else faults
            raise Rejected(type(instance).__name__, attribute.name, faults)


@attrs.frozen
class SkipUnset:
    owner: str
    name: str
    convert: Callable[..., Any]

    def __call__(self, value: Any, *context: Any) -> Any:
        try:
            return value if value is UNSET else self.convert(value, *context)
        except (*REFUSALS, AttributeError) as error:
            # Some converters replace None. One such as `str.strip` just has no use for it.
            if value is None and isinstance(error, TypeError | AttributeError):
                return None
            if isinstance(error, AttributeError) and error.obj is not value:
                raise
            raise Rejected(self.owner, self.name, [Fault(NOT_VALID)]) from None


def lone_converter(attribute: Any) -> Callable[[Any], Any] | None:
    """A field's converter as a function of the value, unless it needs the instance."""
    converter = attribute.converter
    if not isinstance(converter, attrs.Converter):
        return converter if isinstance(converter, SkipUnset) else None
    held: Any = converter
    context = (attribute,) if held.takes_field else ()
    return None if held.takes_self else lambda value: held.converter(value, *context)


def _guarded(owner: str, name: str, converter: Any) -> Any:
    if isinstance(getattr(converter, "converter", converter), SkipUnset):
        return converter
    if not isinstance(converter, attrs.Converter):
        return SkipUnset(owner, name, converter)
    held: Any = converter
    guarded = SkipUnset(owner, name, held.converter)
    return attrs.Converter(guarded, takes_self=held.takes_self, takes_field=held.takes_field)


def guard_fields(cls: type, attributes: list[Any]) -> list[Any]:
    """An attrs `field_transformer`."""
    return [a.evolve(**changes) if (changes := _changes(cls, a)) else a for a in attributes]


def _changes(cls: type, attribute: Any) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    if attribute.validator is not None and not isinstance(attribute.validator, Guard):
        changes["validator"] = Guard(flatten(attribute.validator))
    if attribute.converter is not None:
        changes["converter"] = _guarded(cls.__name__, attribute.name, attribute.converter)
    if isinstance(attribute.default, list | dict | set):
        # One request must not see what another did to a shared default.
        changes["default"] = attrs.Factory(partial(copy.deepcopy, attribute.default))
    if options_of(attribute).sensitive and attribute.repr:
        changes["repr"] = lambda _: REDACTED
    return changes
