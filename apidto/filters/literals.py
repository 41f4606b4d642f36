"""Literal values: reading them from filter text, and writing them to it."""

import json
import re
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import TypeAlias
from uuid import UUID

from apidto.convert.scalar_readers import SURROGATE
from apidto.convert.temporal import format_duration, parse_date, parse_datetime
from apidto.filters.errors import HALF_A_PAIR, FilterSyntaxError

Scalar: TypeAlias = str | int | Decimal | bool | date | datetime | None

A_VALUE = "a value: a quoted string, a number, a date, true, false or null"
CURLY_QUOTES = frozenset("\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb")
CURLY_HINT = "Use straight quotes (\" or '), not curly ones."

# Room for every float, while no number is costly to convert, compare or print.
_MOST_DIGITS = 500
_INTEGER_BOUND = 10**_MOST_DIGITS
_NUMBER_RULE = f"at most {_MOST_DIGITS} digits and an exponent of at most {_MOST_DIGITS}"

_KEYWORDS = {"true": True, "false": False, "null": None}
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(\.[0-9]+)?(?:[eE][-+]?([0-9]+))?")
_DATE_START = re.compile(r"[0-9]{4}-[0-9]{1,2}-[0-9]")
_ESCAPES = dict(zip("\"'\\/bfnrt", "\"'\\/\b\f\n\r\t", strict=True))
_ESCAPE = re.compile(
    r"\\(?:u([dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}|[0-9a-fA-F]{4})|(.))",
    re.DOTALL,
)


def read_scalar(text: str, position: int) -> Scalar:
    """The value of one token, which starts at `position` in its filter."""
    if text[0] in "\"'":
        return _unescape(text[1:-1], position + 1) if "\\" in text else text[1:-1]
    if text in _KEYWORDS:
        return _KEYWORDS[text]
    if number := _NUMBER.fullmatch(text):
        return _read_number(number, position)
    if _DATE_START.match(text):
        try:
            return parse_date(text) if len(text) <= len("YYYY-MM-DD") else parse_datetime(text)
        except ValueError as error:
            raise FilterSyntaxError(f"expected a valid date. {error}", position) from None
    raise FilterSyntaxError(f"expected {A_VALUE}. {_hint(text)}", position)


def _hint(text: str) -> str:
    if text[0] in CURLY_QUOTES:
        return CURLY_HINT
    if text.lower() in ("true", "false", "null", "none"):
        return "Write true, false and null in lower case, and put text in quotes."
    if text[0] in "+-.0123456789":
        return "Write a number as in JSON, and put text in quotes."
    return "Put text in quotes."


def _read_number(match: re.Match[str], position: int) -> int | Decimal:
    text, fraction, exponent = match[0], match[1], match[2]
    if fraction is None and exponent is None:
        if len(text.lstrip("-")) <= _MOST_DIGITS:
            return int(text)
    elif len(exponent or "") < 10 and _fits(number := Decimal(text)):
        return number
    raise FilterSyntaxError(f"expected a number with {_NUMBER_RULE}.", position)


def _fits(number: int | Decimal) -> bool:
    if isinstance(number, int):
        return bool(abs(number) < _INTEGER_BOUND)
    return abs(number.adjusted()) <= _MOST_DIGITS and len(number.as_tuple().digits) <= _MOST_DIGITS


def _unescape(text: str, position: int) -> str:
    def replace(match: re.Match[str]) -> str:
        code, letter = match.groups()
        if letter in _ESCAPES:
            return _ESCAPES[letter]
        if code is None:
            reason = r"expected an escape: \" \' \\ \/ \b \f \n \r \t, or \u and four hex digits."
            raise FilterSyntaxError(reason, position + match.start())
        try:
            return bytes.fromhex(code.replace("\\u", "")).decode("utf-16-be")
        except UnicodeDecodeError:
            raise FilterSyntaxError(HALF_A_PAIR, position + match.start()) from None

    return _ESCAPE.sub(replace, text)


def to_scalar(value: object) -> Scalar:
    """A Python value as the parser returns it, or an error if no filter can hold it."""
    scalar = _plain(value)
    if isinstance(scalar, Decimal) and not scalar.is_finite():
        raise ValueError("A filter cannot hold NaN or an infinity.")
    if isinstance(scalar, int | Decimal) and not _fits(scalar):
        raise ValueError(f"A number in a filter has {_NUMBER_RULE}.")
    if isinstance(scalar, str) and SURROGATE.search(scalar):
        raise ValueError("A filter cannot hold half of a surrogate pair.")
    return scalar


def _plain(value: object) -> Scalar:
    match value:
        case Enum():
            return _plain(value.value)
        case datetime():
            return value.replace(tzinfo=UTC) if value.utcoffset() is None else value.astimezone(UTC)
        case None | str() | int() | Decimal() | date():
            return value
        case float():
            return Decimal(float.__repr__(value))
        case UUID() | time():
            return str(value)
        case timedelta():
            return format_duration(value)
    raise TypeError(f"A filter cannot hold a {type(value).__name__} here. Convert it to a string.")


def write_value(value: object) -> str:
    if isinstance(value, tuple | list):
        return f"[{','.join(map(_write_scalar, value))}]"
    return _write_scalar(value)


def _write_scalar(value: object) -> str:
    # Nothing written holds a "+" of its own, which an unescaped URL would turn into a space.
    match scalar := _plain(value):
        case datetime():
            return scalar.isoformat().replace("+00:00", "Z")
        case date():
            return scalar.isoformat()
        case Decimal():
            return str(scalar).replace("+", "")
    return json.dumps(scalar, ensure_ascii=False)
