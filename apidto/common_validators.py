"""Validators for common rules. Their limits appear in OpenAPI, and their messages hold no value."""

import json
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any
from urllib.parse import urlsplit

import attrs

from apidto.dto.decorator import hashable
from apidto.dto.faults import Fault, ValidationError
from apidto.dto.validation import Rule, Validator, constraints_of, flatten, run_validators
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
    """A float as its digits say, so that 0.1 and Decimal("0.1") are equal."""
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
        lambda v: Fraction(_as_written(v)) % step == 0,
        f"Must be divisible by {n}.",
        {"divisible_by": n},
    )


def one_of(values: Iterable[Any]) -> Validator:
    allowed = sorted(values, key=str) if isinstance(values, set | frozenset) else list(values)
    wire = [value.value if isinstance(value, Enum) else value for value in allowed]
    shown = ", ".join(json.dumps(value, default=str, ensure_ascii=False) for value in wire)
    return Rule(lambda v: v in allowed, f"Must be one of: {shown}.", {"one_of": wire})


def matches(pattern: str | re.Pattern[str]) -> Validator:
    """The whole text must match."""
    compiled = re.compile(pattern)
    return Rule(compiled.fullmatch, f"Must match {compiled.pattern}.", {"matches": compiled})


@attrs.frozen
class _Each:
    validators: tuple[Validator, ...]

    @property
    def constraints(self) -> Mapping[str, Any]:
        return {"each": constraints_of(self.validators)}

    def __call__(self, instance: Any, attribute: Any, value: Any) -> None:
        faults: list[Fault] = []
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value or ()):
            found = run_validators(self.validators, instance, attribute, item)
            # A set has lost the order that the client sent, so no index would be true.
            faults += found if isinstance(value, set | frozenset) else (f.under(key) for f in found)
            if len(faults) >= 1000:
                break
        if faults:
            raise ValidationError.of(faults)


def each(validator: Validator | Iterable[Validator]) -> Validator:
    """Apply a validator to each item of a list, or each value of a dict."""
    return _Each(flatten(validator))


_ATOM = r"[^\s\x00-\x1f\x7f@()<>\[\],;:\\\".]+"
_LABEL = r"(?![-_])[\w-]{1,63}(?<![-_])"
_EMAIL = re.compile(rf"{_ATOM}(?:\.{_ATOM})*@{_LABEL}(?:\.{_LABEL})+")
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
url: Validator = Rule(_is_url, "Must be an http or https URL.", {"format": "uri"})
not_blank: Validator = Rule(lambda v: v.strip(), "Must not be blank.", {"not_blank": True})
unique_items: Validator = Rule(
    lambda v: len(set(map(hashable, v))) == len(v),
    "Must not hold the same item twice.",
    {"unique_items": True},
)
