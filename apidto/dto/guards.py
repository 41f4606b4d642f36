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
from apidto.dto.validation import NOT_VALID, Validator, flatten, run_validators, vetted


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
            faults = vetted(faults, options_of(attribute).sensitive)
            raise Rejected(type(instance).__name__, attribute.name, faults)


@attrs.frozen
class SkipUnset:
    owner: str
    name: str
    convert: Callable[[Any], Any]

    def __call__(self, value: Any) -> Any:
        try:
            return value if value is UNSET else self.convert(value)
        except ValueError:
            raise Rejected(self.owner, self.name, [Fault(NOT_VALID)]) from None


def guard_fields(cls: type, attributes: list[Any]) -> list[Any]:
    """An attrs `field_transformer`."""
    return [each.evolve(**_changes(cls, each)) for each in attributes]


def _changes(cls: type, attribute: Any) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    if attribute.validator is not None and not isinstance(attribute.validator, Guard):
        changes["validator"] = Guard(flatten(attribute.validator))
    if callable(attribute.converter) and not isinstance(
        attribute.converter, SkipUnset | attrs.Converter
    ):
        changes["converter"] = SkipUnset(cls.__name__, attribute.name, attribute.converter)
    if isinstance(attribute.default, list | dict | set):
        # One request must not see what another did to a shared default.
        changes["default"] = attrs.Factory(partial(copy.deepcopy, attribute.default))
    if options_of(attribute).sensitive and attribute.repr:
        changes["repr"] = lambda _: REDACTED
    return changes
