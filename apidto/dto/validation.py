"""Validators, and how their failures become faults."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from decimal import DecimalException
from itertools import takewhile
from typing import Any, TypeAlias, overload

import attrs

from apidto.dto.faults import DictKey, Fault, Unvetted, ValidationError, invalid
from apidto.dto.unset import UNSET
from apidto.errors import DeclarationError

Validator: TypeAlias = Callable[[Any, Any, Any], object]

NOT_VALID = "This value is not valid."

REFUSALS = (ValueError, TypeError, OverflowError, DecimalException)
"""How a validator or a converter turns a value down. attrs' own validators use `TypeError`."""


@attrs.frozen
class _Loose:
    """Lends an attribute to a value that is no field, for validators read its name."""

    value: Any


_LOOSE = attrs.fields(_Loose).value


@attrs.frozen
class Rule:
    """A validator whose message never holds the value, and whose limits a schema can show."""

    test: Callable[[Any], object]
    message: str
    constraints: Mapping[str, Any] = attrs.field(factory=dict, eq=False)

    def __call__(self, instance: Any, attribute: Any, value: Any) -> None:
        try:
            passed = value is None or value is UNSET or self.test(value)
        except (TypeError, AttributeError):
            # A union, or `Any`, lets in values of a kind that the rule cannot measure.
            passed = False
        if not passed:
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
        except ValueError as error:
            if self.message is not None:
                raise invalid(self.message) from None
            raise as_refusal(error) from None


def as_refusal(error: ValueError) -> ValidationError:
    """A project's own error, as faults."""
    if isinstance(error, ValidationError):
        return error
    return ValidationError.of([Unvetted(str(error) or NOT_VALID)])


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
        Fault(NOT_VALID, fault.path) if sensitive and isinstance(fault, Unvetted) else fault
        for fault in faults
    ]


def masked(faults: Iterable[Fault]) -> list[Fault]:
    """The faults of a value that is sensitive all through, down to the keys of its dicts."""
    return [
        Fault(f.detail, tuple(takewhile(lambda step: type(step) is not DictKey, f.path)), f.kind)
        for f in vetted(faults, sensitive=True)
    ]


def run_validators(
    validators: Iterable[Validator], instance: Any, attribute: Any, value: Any
) -> list[Fault]:
    """The faults of the first validator that fails, for the later ones may rely on it."""
    if value is None or value is UNSET:
        return []
    for validator in validators:
        try:
            validator(instance, _LOOSE if attribute is None else attribute, value)
        except ValidationError as error:
            return list(error.faults)
        except DeclarationError:
            raise
        except REFUSALS:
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
    """Whether a value in `Annotated` is a validator, and not some other library's note."""
    if isinstance(value, _Custom) or type(value).__module__ == "attr.validators":
        return True
    return callable(value) and hasattr(value, "constraints")


def misuse(validator: Any) -> str | None:
    """Why something cannot serve as a validator, if it cannot."""
    if isinstance(validator, Rule):
        return None
    try:
        inspect.signature(validator, follow_wrapped=isinstance(validator, _Custom)).bind(1, 2, 3)
    except TypeError:
        name = getattr(validator, "__name__", repr(validator))
        return (
            f"{name} is not a validator. Pass a function of (instance, attribute, value), "
            "or call one that makes it, as in max_len(200)."
        )
    except ValueError:
        pass  # Some built-in callables publish no signature.
    return None
