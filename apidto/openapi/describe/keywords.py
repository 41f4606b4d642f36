"""The limits that validators declare, as the keywords of a JSON Schema."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from apidto.convert.hooks import Hooks
from apidto.dto import shapes
from apidto.dto.shapes import Shape
from apidto.dto.validation import Validator, constraints_of
from apidto.factories.constraints import with_limits
from apidto.openapi.describe.components import Schema

_BOUNDS = {
    "ge": "minimum",
    "gt": "exclusiveMinimum",
    "le": "maximum",
    "lt": "exclusiveMaximum",
    "divisible_by": "multipleOf",
}
_SAME = {"format": "format", "places": "x-max-decimal-places", "whole_digits": "x-max-whole-digits"}
_TIGHTER = {"min": max, "exclusiveMin": max, "max": min, "exclusiveMax": min, "x-max": min}
_PYTHON_ONLY = re.compile(r"\\.|\(\?P<\w+>|^(?:\(\?[aiLmsux]+\))+", re.DOTALL)
_NO_EQUIVALENT = re.compile(r"\(\?(?:P=|[>#(aiLmsux-])|[*+?}]\+|\{,")
_LITERALS = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]", re.DOTALL)


def limits_of(validators: Iterable[Validator]) -> list[tuple[str, Any]]:
    """The limits that validators declare, attrs' own among them."""
    return constraints_of(with_limits(validators))


def constrained(
    hooks: Hooks, schema: Schema, shape: Shape, limits: Iterable[tuple[str, Any]]
) -> Schema:
    schema = dict(schema)
    for name, limit in limits:
        if name == "each":
            _constrain_items(hooks, schema, shape.core, limit)
            continue
        for keyword, value in _keywords(hooks, shape, name, limit).items():
            _merge(schema, keyword, value)
    return schema


def _constrain_items(hooks: Hooks, schema: Schema, core: Shape, limits: Any) -> None:
    if isinstance(core, shapes.ListOf | shapes.MapOf):
        keyword = "items" if isinstance(core, shapes.ListOf) else "additionalProperties"
        schema[keyword] = constrained(hooks, schema[keyword], core.parts[0], limits)
    elif isinstance(core, shapes.TupleOf):
        pairs = zip(schema["prefixItems"], core.items, strict=True)
        schema["prefixItems"] = [constrained(hooks, each, item, limits) for each, item in pairs]
    else:
        # A lone value is its own only item.
        item = constrained(hooks, {}, shapes.ANYTHING, limits)
        ways = [{"type": "array", "items": item}, {"type": "object", "additionalProperties": item}]
        lone = {"type": ["string", "number", "boolean"], **item}
        _merge(schema, "anyOf", [*ways, lone, {"type": "null"}])


def _merge(schema: Schema, keyword: str, value: Any) -> None:
    tighter = next((pick for start, pick in _TIGHTER.items() if keyword.startswith(start)), None)
    if schema.get(keyword, value) == value:
        schema[keyword] = value
    elif tighter is not None:
        schema[keyword] = tighter(schema[keyword], value)
    elif keyword == "enum":
        schema[keyword] = [each for each in schema[keyword] if each in value]
    elif keyword == "x-constraints":
        schema[keyword] = [*schema[keyword], *value]
    else:
        schema["allOf"] = [*schema.get("allOf", ()), {keyword: value}]


def _keywords(hooks: Hooks, shape: Shape, name: str, limit: Any) -> Schema:
    if name in ("min_len", "max_len"):
        return {name[:3] + unit: limit for unit in _units(shape.core)}
    if name in _BOUNDS and isinstance(limit, int | float | Decimal) and math.isfinite(limit):
        return {_BOUNDS[name]: int(limit) if limit == int(limit) else float(limit)}
    if name in _SAME:
        return {_SAME[name]: limit}
    if name in ("matches", "searches"):
        return _pattern(limit, whole=name == "matches")
    if name == "one_of":
        values = [each for each in hooks.write_any(limit) if each is not None]
        return {"enum": [*values, *[None] * shape.nullable]}
    if name == "unless_empty":
        return {"anyOf": [{"maxLength": 0}, constrained(hooks, {}, shape, limit)]}
    if name == "not_blank":
        return {"pattern": r"\S"}
    if name == "unique_items":
        return {"uniqueItems": True}
    # JSON Schema has no word for it, as for the earliest date.
    return {"x-constraints": [f"{_BOUNDS.get(name, name)}: {hooks.write_any(limit)}"]}


def _units(core: Shape) -> list[str]:
    if isinstance(core, shapes.ListOf | shapes.TupleOf):
        return ["Items"]
    if isinstance(core, shapes.MapOf):
        return ["Properties"]
    single = isinstance(core, shapes.Scalar | shapes.Choice)
    return ["Length"] if single else ["Length", "Items", "Properties"]


def _pattern(compiled: re.Pattern[str], *, whole: bool) -> Schema:
    def portable(match: re.Match[str]) -> str:
        if match[0][0] == "(":
            return "(" if match[0].startswith("(?P") else ""
        return {r"\A": "^", r"\Z": "$"}.get(match[0], match[0])

    flags = compiled.flags & ~(re.UNICODE | re.ASCII)
    text = _PYTHON_ONLY.sub(portable, compiled.pattern)
    # JSON Schema's patterns are ECMAScript's, and have no flags.
    if flags or _NO_EQUIVALENT.search(_LITERALS.sub("x", text)):
        text = f"^(?:{compiled.pattern})$" if whole else compiled.pattern
        dialect = re.RegexFlag(flags).name if flags else "Python"
        return {"x-constraints": [f"pattern: {text} ({dialect})"]}
    return {"pattern": f"^(?:{text})$" if whole else text}
