"""The classes that a project registers, each with its own hooks and schema."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from apidto.convert.sources import MISSING
from apidto.dto import shapes
from apidto.dto.declarations import shape_of
from apidto.dto.faults import REQUIRED, invalid
from apidto.dto.validation import NOT_VALID, as_refusal
from apidto.errors import DeclarationError


class CustomType(NamedTuple):
    structure: Callable[[Any], Any]
    unstructure: Callable[[Any], Any]
    schema: Mapping[str, Any]


custom_types: dict[type, CustomType] = {}


def require_own(cls: Any) -> None:
    """Fields of the types that apidto knows never consult a project's hook."""
    if not isinstance(cls, type) or not isinstance(shape_of(cls), shapes.Custom):
        raise DeclarationError(
            f"{getattr(cls, '__name__', cls)} has hooks already. "
            "Register a class of your own, or use a validator."
        )


def registered_base(cls: type) -> type | None:
    """The class itself or its nearest base that is registered, whose hook also writes it."""
    return next((base for base in cls.__mro__ if base in custom_types), None)


def read_custom(structure: Callable[[Any], Any], value: Any) -> Any:
    if value is None or value is MISSING:
        raise invalid("Must not be null." if value is None else REQUIRED)
    try:
        return structure(value)
    except ValueError as error:
        raise as_refusal(error) from None
    except (TypeError, LookupError, AttributeError, ArithmeticError):
        # The hook met JSON of a kind that it did not expect.
        raise invalid(NOT_VALID) from None
