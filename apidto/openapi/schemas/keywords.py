"""Reads the keywords that hold no schema, into one spelling for OpenAPI 3.0 and 3.1."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from apidto.openapi.schemas.nodes import canonical

TYPES = ("null", "boolean", "integer", "number", "string", "array", "object")
FLOORS = ("minLength", "minItems", "minProperties")
CEILINGS = ("maxLength", "maxItems", "maxProperties", "x-max-decimal-places", "x-max-whole-digits")
FLAGS = ("uniqueItems", "nullable", "readOnly", "writeOnly", "x-on-request")
LABELS = ("pattern", "format", "contentEncoding", "contentMediaType")
_ONE_TYPE = {name: frozenset([name]) for name in TYPES if name != "number"}


def _number(value: Any) -> int | Fraction:
    if type(value) is int:
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) == math.inf:
        raise ValueError(value)
    # The text keeps 0.1 a tenth, which the float is not.
    return Fraction(str(value))


def _of(cls: type, value: Any) -> Any:
    if not isinstance(value, cls):
        raise ValueError(value)
    return value


def _types(value: Any) -> frozenset[str]:
    if isinstance(value, str) and value in _ONE_TYPE:
        return _ONE_TYPE[value]
    listed = value if isinstance(value, list) else [value]
    # YAML reads an unquoted `null` as no value.
    names = frozenset("null" if name is None else str(name) for name in listed)
    if not names.issubset(TYPES):
        raise ValueError(value)
    return names | {"integer"} if "number" in names else names


def _step(value: Any) -> frozenset[int | Fraction]:
    if _number(value) <= 0:
        raise ValueError(value)
    return frozenset([_number(value)])


def _names(value: Any) -> frozenset[str]:
    return frozenset(map(str, _of(list, value)))


READERS: dict[str, Callable[[Any], Any]] = {
    "type": _types,
    "enum": lambda value: frozenset(map(canonical, _of(list, value))),
    "const": lambda value: frozenset([canonical(value)]),
    "default": canonical,
    "multipleOf": _step,
    **dict.fromkeys(("required", "x-required", "x-constraints"), _names),
    **dict.fromkeys(("minimum", "maximum", *FLOORS, *CEILINGS), _number),
    **dict.fromkeys(
        ("exclusiveMinimum", "exclusiveMaximum"),
        lambda value: value if isinstance(value, bool) else _number(value),
    ),
    **dict.fromkeys(FLAGS, lambda value: _of(bool, value)),
    **dict.fromkeys(LABELS, lambda value: frozenset([_of(str, value)])),
}
_IDLE_WHEN_EMPTY = frozenset([*FLAGS, *FLOORS, "required", "x-required", "x-constraints"])


def read_facts(raw: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The facts, and the keywords whose values are malformed."""
    facts, malformed = {}, []
    for keyword, value in raw.items():
        if keyword in READERS:
            try:
                fact = READERS[keyword](value)
            except ValueError:
                malformed.append(keyword)
            else:
                if fact or keyword not in _IDLE_WHEN_EMPTY:
                    facts[keyword] = fact
    if "const" in facts:
        only = facts.pop("const")
        facts["enum"] = only & facts.get("enum", only)
    _fold(facts, "minimum", "exclusiveMinimum", 1)
    _fold(facts, "maximum", "exclusiveMaximum", -1)
    return facts, malformed


def _fold(facts: dict[str, Any], keyword: str, exclusive: str, sign: int) -> None:
    """A bound becomes (signed limit, whether it is excluded), so that the tighter is greater."""
    if keyword not in facts and exclusive not in facts:
        return
    strict = facts.pop(exclusive, False)
    bounds = [] if isinstance(strict, bool) else [(sign * strict, True)]
    if keyword in facts:
        bounds.append((sign * facts[keyword], strict is True))
    if bounds:
        facts[keyword] = max(bounds)
