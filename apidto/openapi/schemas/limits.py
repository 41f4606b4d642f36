"""The limits on one type of value: how they add up, and whether some imply others."""

import json
import math
import re
import warnings
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from apidto.openapi.schemas.findings import UNJUDGED
from apidto.openapi.schemas.keywords import CEILINGS, FLOORS, LABELS
from apidto.openapi.schemas.nodes import Node

Limits = dict[str, Any]

_DIGITS = ("x-max-decimal-places", "x-max-whole-digits")
_BOUNDS = {"minimum": 1, "maximum": -1}
APPLICABLE = {
    "null": (),
    "boolean": ("x-constraints",),
    "number": (*_BOUNDS, "multipleOf", "format", *_DIGITS, "x-constraints"),
    "string": ("minLength", "maxLength", *LABELS, *_DIGITS, "x-constraints"),
    "array": ("minItems", "maxItems", "uniqueItems", "x-constraints"),
    "object": ("minProperties", "maxProperties", "x-constraints"),
}
TESTABLE = frozenset([*_BOUNDS, "multipleOf", "integer", "minLength", "maxLength", "pattern"])
"""The limits that `admits` tries a value against."""
_WIDER_FORMATS = {
    "int32": "int64",
    "float": "double",
    "uri": "uri-reference",
    "iri": "iri-reference",
    "email": "idn-email",
    "hostname": "idn-hostname",
}
# OpenAPI 3.0 and 3.1 have different words for these.
_SYNONYMS = (
    {("format", "byte"), ("contentEncoding", "base64")},
    {("format", "binary"), ("contentMediaType", "application/octet-stream")},
)


def merged(kind: str, parts: Iterable[Node], whole: bool) -> Limits:
    limits: Limits = {}
    for part in parts:
        for keyword in APPLICABLE[kind]:
            if keyword in part.facts:
                value = part.facts[keyword]
                held = limits.get(keyword, value)
                tighter = min if keyword in CEILINGS else max
                both = held | value if isinstance(value, frozenset) else tighter(held, value)
                limits[keyword] = both
    if whole or any(step.denominator == 1 for step in limits.get("multipleOf", ())):
        limits["integer"] = True
        for keyword in _BOUNDS.keys() & limits.keys():
            bound, excluded = limits[keyword]
            limits[keyword] = (math.floor(bound) + 1 if excluded else math.ceil(bound), False)
    return limits


def admits(limits: Limits, text: str) -> bool | None:
    """Whether the value with this JSON text passes the testable limits. None is for unknown."""
    if TESTABLE.isdisjoint(limits):
        return True
    value = json.loads(text)
    if isinstance(value, str):
        if not limits.get("minLength", 0) <= len(value) <= limits.get("maxLength", math.inf):
            return False
        found = {matches(pattern, value) for pattern in limits.get("pattern", ())}
        return False if False in found else None if None in found else True
    if isinstance(value, float) and not math.isfinite(value):
        return None
    number = Fraction(text)
    steps = [*limits.get("multipleOf", ()), *[1] * ("integer" in limits)]
    return all(number % step == 0 for step in steps) and all(
        (sign * number, False) >= limits[keyword]
        for keyword, sign in _BOUNDS.items()
        if keyword in limits
    )


def matches(pattern: str, text: str) -> bool | None:
    try:
        with warnings.catch_warnings(action="error"):
            return re.search(pattern, text, re.ASCII) is not None
    except (re.error, Warning, ValueError, OverflowError):
        return None  # ECMAScript has syntax that Python lacks.


def unmet(sent: Limits, accepted: Limits) -> list[str]:
    """The keywords of `accepted` that a value within `sent` may fail."""
    return [key for key, limit in accepted.items() if not _implies(sent, key, limit)]


def _implies(sent: Limits, keyword: str, limit: Any) -> bool:
    held = sent.get(keyword)
    if keyword == "multipleOf":
        steps = [*(held or ()), *[1] * ("integer" in sent)]
        return all(any(step % wanted == 0 for step in steps) for wanted in limit)
    if keyword == "uniqueItems" and sent.get("maxItems", 2) < 2:
        return True
    if keyword in LABELS:
        return {(keyword, name) for name in limit} <= _labels(sent)
    return held is not None and bool(held <= limit if keyword in CEILINGS else held >= limit)


def _labels(limits: Limits) -> set[tuple[str, str]]:
    """Those that hold of a value, stated or not. `password` only tells a form to hide it."""
    held = {(keyword, name) for keyword in LABELS for name in limits.get(keyword, ())}
    held |= {("format", _WIDER_FORMATS.get(name, name)) for name in limits.get("format", ())}
    return held.union([("format", "password")], *(same for same in _SYNONYMS if same & held))


def apart(one: Limits, other: Limits) -> bool:
    """Whether the bounds leave no value that is within both."""
    for low, high in ((one, other), (other, one)):
        if "minimum" in low and "maximum" in high:
            (least, open_below), (most, open_above) = low["minimum"], high["maximum"]
            if least > -most or (least == -most and (open_below or open_above)):
                return True
        if any(low.get(key, 0) > high.get(f"max{key[3:]}", math.inf) for key in FLOORS):
            return True
    return False


def described(keyword: str, old: Limits, new: Limits, undecided: bool) -> tuple[str, str]:
    """The kind of finding and its message. `undecided` is for a keyword unmet both ways."""
    if keyword == "integer":
        if keyword in new:
            return "type-removed", "can no longer be a fractional number"
        return "type-added", "can now be a fractional number"
    name = {"x-constraints": "constraint"}.get(keyword, keyword.removeprefix("x-"))
    kind = re.sub("[A-Z]", lambda capital: f"-{capital[0].lower()}", name)
    before, after = old.get(keyword), new.get(keyword)
    if isinstance(before, frozenset) and isinstance(after, frozenset):
        gone, come = before - after, after - before
        before, after = gone or None, come or None
    if before is None:
        return f"{kind}-added", f"now has {name} {_shown(keyword, after)}".rstrip()
    if after is None:
        return f"{kind}-removed", f"no longer has {name} {_shown(keyword, before)}".rstrip()
    message = f"changed {name} from {_shown(keyword, before)} to {_shown(keyword, after)}"
    opaque = undecided and keyword in (*LABELS, "x-constraints")
    return f"{kind}-changed", f"{message}, {UNJUDGED}" if opaque else message


def _shown(keyword: str, limit: Any) -> str:
    if isinstance(limit, frozenset):
        return " and ".join(_shown(keyword, each) for each in sorted(limit))
    if isinstance(limit, tuple):
        return _shown("", _BOUNDS[keyword] * limit[0]) + (" (exclusive)" if limit[1] else "")
    if isinstance(limit, str):
        return f'"{limit}"'
    if limit is None or limit is True:
        return ""
    return str(int(limit) if limit == int(limit) else float(limit))
