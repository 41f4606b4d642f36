"""Validators for common rules. Their limits appear in OpenAPI, and their messages hold no value."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any
from urllib.parse import urlsplit

import attrs

from apidto.dto.faults import DictKey, Fault, ValidationError
from apidto.dto.hashing import hashable
from apidto.dto.validation import Rule, Validator, constraints_of, flatten, misuse, run_validators
from apidto.errors import DeclarationError

__all__ = [
    "divisible_by",
    "each",
    "email",
    "ge",
    "gt",
    "le",
    "lt",
    "matches",
    "max_len",
    "min_len",
    "not_blank",
    "one_of",
    "unique_items",
    "url",
]


def _length(n: int) -> int:
    if type(n) is not int or n < 0:
        raise DeclarationError(f"A length must be a whole number from 0, not {n!r}.")
    return n


def min_len(n: int) -> Validator:
    return Rule(lambda v: len(v) >= n, f"The length must be at least {n}.", {"min_len": _length(n)})


def max_len(n: int) -> Validator:
    return Rule(lambda v: len(v) <= n, f"The length must be at most {n}.", {"max_len": _length(n)})


def _as_written(value: Any) -> Any:
    """A value as the wire means it: 0.1 equals Decimal("0.1"), and no zone means UTC."""
    if isinstance(value, Enum):
        return _as_written(value.value)
    if isinstance(value, datetime) and value.tzinfo is None:
        return value.replace(tzinfo=UTC)
    return Decimal(repr(value)) if isinstance(value, float) else value


def ge(x: Any) -> Validator:
    bound = _as_written(x)
    return Rule(lambda v: _as_written(v) >= bound, f"Must be at least {x}.", {"ge": x})


def gt(x: Any) -> Validator:
    bound = _as_written(x)
    return Rule(lambda v: _as_written(v) > bound, f"Must be greater than {x}.", {"gt": x})


def le(x: Any) -> Validator:
    bound = _as_written(x)
    return Rule(lambda v: _as_written(v) <= bound, f"Must be at most {x}.", {"le": x})


def lt(x: Any) -> Validator:
    bound = _as_written(x)
    return Rule(lambda v: _as_written(v) < bound, f"Must be less than {x}.", {"lt": x})


def divisible_by(n: int | float | Decimal) -> Validator:
    if not n:
        raise DeclarationError("divisible_by needs a number other than 0.")
    step = Fraction(_as_written(n))
    return Rule(
        # Fraction would parse text, with an exponent of any size.
        lambda v: not isinstance(v, str) and Fraction(_as_written(v)) % step == 0,
        f"Must be divisible by {n}.",
        {"divisible_by": n},
    )


def _json_key(value: Any) -> object:
    """Equal for equal JSON values, among which true is not 1."""
    return type(value) is bool, hashable(_as_written(value))


def one_of(values: Iterable[Any]) -> Validator:
    if isinstance(values, str):
        raise DeclarationError(f"one_of needs a list of values, such as [{values!r}].")
    allowed = sorted(values, key=str) if isinstance(values, set | frozenset) else list(values)
    wire = [value.value if isinstance(value, Enum) else value for value in allowed]
    shown = ", ".join(json.dumps(value, default=str, ensure_ascii=False) for value in wire)
    keys = list(map(_json_key, allowed))
    return Rule(lambda v: _json_key(v) in keys, f"Must be one of: {shown}.", {"one_of": wire})


def matches(pattern: str | re.Pattern[str]) -> Validator:
    """The whole text must match."""
    compiled = re.compile(pattern)
    return Rule(compiled.fullmatch, f"Must match {compiled.pattern}.", {"matches": compiled})


def _items(value: Any) -> Iterable[tuple[tuple[str | int, ...], Any]]:
    """Each item with its path. A lone value, as in `str | list[str]`, is its own only item."""
    if isinstance(value, Mapping):
        return (((DictKey(key),), item) for key, item in value.items())
    if isinstance(value, list | tuple):
        return (((index,), item) for index, item in enumerate(value))
    # A set has lost the order that the client sent, so no index would be true.
    return (((), item) for item in (value if isinstance(value, set | frozenset) else [value]))


@attrs.frozen
class _Each:
    validators: tuple[Validator, ...]

    @property
    def constraints(self) -> Mapping[str, Any]:
        return {"each": constraints_of(self.validators)}

    def __call__(self, instance: Any, attribute: Any, value: Any) -> None:
        faults: list[Fault] = []
        for path, item in _items(value):
            found = run_validators(self.validators, instance, attribute, item)
            faults += (fault.under(*path) for fault in found)
            if len(faults) >= 1000:
                break
        if faults:
            raise ValidationError.of(faults)


def each(validator: Validator | Sequence[Validator]) -> Validator:
    """Apply a validator to each item of a list, or each value of a dict."""
    validators = flatten(validator)
    if reason := next(filter(None, map(misuse, validators)), None):
        raise DeclarationError(f"each: {reason}")
    return _Each(validators)


_ATOM = r"[^\s\x00-\x1f\x7f@()<>\[\],;:\\\".]+"
_LABEL = r"(?![-_])[\w-]{1,63}(?<![-_])"
_EMAIL = re.compile(rf"{_ATOM}(?:\.{_ATOM})*@{_LABEL}(?:\.{_LABEL})+")
_HTTP = re.compile("^[Hh][Tt][Tt][Pp][Ss]?://")
_NOT_IN_URL = re.compile(r'[\s\x00-\x1f\x7f<>"\\]')


def _is_url(text: str) -> bool:
    try:
        parts = urlsplit(text)
        located = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return located and parts.scheme in ("http", "https") and not _NOT_IN_URL.search(text)


email: Validator = Rule(
    lambda v: len(v) <= 254 and _EMAIL.fullmatch(v),
    "Must be an email address.",
    {"format": "email"},
)
url: Validator = Rule(
    _is_url, "Must be an http or https URL.", {"format": "uri", "searches": _HTTP}
)
not_blank: Validator = Rule(lambda v: v.strip(), "Must not be blank.", {"not_blank": True})
unique_items: Validator = Rule(
    lambda v: len(set(map(_json_key, v))) == len(v),
    "Must not hold the same item twice.",
    {"unique_items": True},
)
