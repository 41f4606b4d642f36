"""Reading single JSON values. Nothing is coerced, and no message repeats the value."""

import json
import math
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from apidto.convert import temporal
from apidto.convert.hooks import Reader
from apidto.convert.numbers import LongNumber
from apidto.dto.faults import ValidationError, invalid
from apidto.dto.shapes import Choice

# No database stores or compares a wider integer.
MIN_INT, MAX_INT = -(2**63), 2**63 - 1
MAX_DECIMAL_DIGITS = 1000

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,9})?")
_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{32}", re.IGNORECASE)
SURROGATE = re.compile("[\ud800-\udfff]")
_KINDS: dict[type, str] = {
    type(None): "null",
    bool: "a boolean",
    int: "a number",
    float: "a number",
    LongNumber: "a number",
    str: "a string",
    list: "an array",
    dict: "an object",
}


def mismatch(expected: str, value: Any, *path: str | int) -> ValidationError:
    return invalid(f"Must be {expected}, not {_KINDS.get(type(value), 'that')}.", *path)


def read_str(value: Any) -> str:
    if not isinstance(value, str):
        raise mismatch("a string", value)
    if "\0" in value:
        raise invalid("Must not hold the character U+0000.")
    if not value.isascii() and SURROGATE.search(value):
        raise invalid("Must not hold half of a surrogate pair.")
    return value


def read_int(value: Any) -> int:
    if type(value) is not int:
        if isinstance(value, float):
            raise invalid("Must be an integer, with no fraction or exponent.")
        raise mismatch("an integer", value)
    if not MIN_INT <= value <= MAX_INT:
        raise invalid(f"Must be an integer from {MIN_INT} to {MAX_INT}.")
    return value


def read_float(value: Any) -> float:
    if type(value) is not int and not isinstance(value, float):
        raise mismatch("a number", value)
    if not abs(value) <= 1.7976931348623157e308 or math.isnan(value):
        raise invalid("Must be a number that fits in 64 bits.")
    return float(value)


def read_bool(value: Any) -> bool:
    if type(value) is not bool:
        raise mismatch("true or false", value)
    return value


def read_decimal(value: Any) -> Decimal:
    if type(value) not in (str, int, float, LongNumber):
        raise mismatch("a decimal number", value)
    # Python refuses to write a very long int as text, but a Decimal has no such limit.
    exact = Decimal(value) if type(value) is int else value
    text = value.text if isinstance(value, LongNumber) else str(exact)
    if len(text) <= MAX_DECIMAL_DIGITS:
        if not NUMBER.fullmatch(text):
            raise invalid('Must be a decimal number, such as "12.50".')
        number = Decimal(text)
        if abs(number.adjusted()) < MAX_DECIMAL_DIGITS:
            return number
    raise invalid(f"Must be a decimal number of at most {MAX_DECIMAL_DIGITS} digits.")


def read_uuid(value: Any) -> UUID:
    if not _UUID.fullmatch(read_str(value)):
        raise invalid("Must be a UUID.")
    return UUID(value)


def _parsed(parse: Callable[[str], Any], expected: str) -> Reader:
    def read(value: Any) -> Any:
        if not isinstance(value, str):
            raise mismatch(f"an ISO 8601 {expected} in a string", value)
        try:
            return parse(value)
        except ValueError as error:
            raise invalid(str(error)) from None

    return read


READERS: dict[type, Reader] = {
    str: read_str,
    int: read_int,
    float: read_float,
    bool: read_bool,
    Decimal: read_decimal,
    UUID: read_uuid,
    date: _parsed(temporal.parse_date, "date"),
    time: _parsed(temporal.parse_time, "time"),
    datetime: _parsed(temporal.parse_datetime, "date and time"),
    timedelta: _parsed(temporal.parse_duration, "duration"),
}


def must_be_one_of(values: list[Any]) -> str:
    shown = ", ".join(json.dumps(value, ensure_ascii=False) for value in values)
    return f"Must be one of: {shown}." if values else "Must be null."


def choice_reader(choice: Choice) -> Reader:
    members: dict[tuple[type, Any], Any] = {
        (int, wire): python for wire, python in choice.members if type(wire) is float
    }
    members |= {(type(wire), wire): python for wire, python in choice.members}

    def read_choice(value: Any) -> Any:
        try:
            return members[float if isinstance(value, float) else type(value), value]
        except (KeyError, TypeError):
            raise invalid(must_be_one_of(choice.values)) from None

    return read_choice
