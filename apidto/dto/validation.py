"""Validators, and how their failures become faults."""

import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, overload

import attrs

from apidto.dto.faults import Fault, ValidationError, invalid
from apidto.dto.unset import UNSET
from apidto.errors import DeclarationError

Validator: TypeAlias = Callable[[Any, Any, Any], object]

NOT_VALID = "This value is not valid."


@attrs.frozen
class Rule:
    """A validator whose message never holds the value, and whose limits a schema can show."""

    test: Callable[[Any], object]
    message: str
    constraints: Mapping[str, Any] = attrs.field(factory=dict, eq=False)

    def __call__(self, instance: Any, attribute: Any, value: Any) -> None:
        if value is not None and value is not UNSET and not self.test(value):
            raise invalid(self.message)


class _Custom:
    """A project's validator, whose `ValueError` speaks to the client."""

    def __init__(self, function: Validator, message: str | None) -> None:
        functools.update_wrapper(self, function)
        self.function, self.message = function, message

    def __call__(self, instance: Any, attribute: Any, value: Any) -> None:
        if value is None or value is UNSET:
            return
        try:
            self.function(instance, attribute, value)
        except ValidationError:
            raise
        except ValueError as error:
            if self.message is not None:
                raise invalid(self.message) from None
            raise unvetted(error) from None


class _Unvetted(Fault):
    """A message that may hold the value."""

    def under(self, *steps: str | int) -> Fault:
        return _Unvetted(self.detail, steps + self.path)


def unvetted(error: ValueError) -> ValidationError:
    return ValidationError.of([_Unvetted(str(error) or NOT_VALID)])


@overload
def api_custom_validator(function: Validator, /) -> Validator: ...
@overload
def api_custom_validator(*, message: str | None = None) -> Callable[[Validator], Validator]: ...
def api_custom_validator(
    function: Validator | None = None, /, *, message: str | None = None
) -> Any:
    """Send the client the `ValueError` of `function(instance, attribute, value)`, or `message`."""
    if function is None:
        return lambda function: _Custom(function, message)
    if not callable(function):
        raise DeclarationError("Pass the message by keyword: @api_custom_validator(message=...).")
    return _Custom(function, message)


def vetted(faults: Iterable[Fault], sensitive: bool) -> list[Fault]:
    """The faults, without any message that may repeat a sensitive value."""
    return [
        Fault(NOT_VALID, fault.path) if sensitive and isinstance(fault, _Unvetted) else fault
        for fault in faults
    ]


def run_validators(
    validators: Iterable[Validator], instance: Any, attribute: Any, value: Any
) -> list[Fault]:
    """The faults of the first validator that fails, for the later ones may rely on it."""
    if value is None or value is UNSET:
        return []
    for validator in validators:
        try:
            validator(instance, attribute, value)
        except ValidationError as error:
            return list(error.faults)
        except ValueError:
            # Its text was not written for clients: attrs' own messages hold Python reprs.
            return [Fault(NOT_VALID)]
        except AttributeError as error:
            # A validator that reads other fields has no verdict while there is no instance.
            if instance is not None or error.obj is not None or error.name is None:
                raise
    return []


def flatten(validator: Any) -> tuple[Validator, ...]:
    """The single validators in what attrs holds for a field."""
    if validator is None:
        return ()
    parts = validator if isinstance(validator, list | tuple) else None
    parts = getattr(validator, "_validators", None) if parts is None else parts
    return (validator,) if parts is None else tuple(v for part in parts for v in flatten(part))


def constraints_of(validators: Iterable[Validator]) -> list[tuple[str, Any]]:
    """The limits that validators declare, as pairs such as `("max_len", 200)`."""
    return [pair for each in validators for pair in getattr(each, "constraints", {}).items()]


def is_validator(value: object) -> bool:
    """Whether a value in `Annotated` is one of ours, and not some other library's note."""
    return isinstance(value, _Custom) or (callable(value) and hasattr(value, "constraints"))
