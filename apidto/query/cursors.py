"""Cursors: a place in a sorted list, as a token.

Clients hold tokens across releases, so a version's layout never changes. Version 1 is "1", then
base64url without padding of: a 4-byte checksum of the rest, a 6-byte fingerprint of the filter and
the order, and the JSON array `[flags, value, ...]`. A value that JSON lacks is `[tag, text]`.
"""

import base64
import hashlib
import json
import math
import zlib
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import Any, NamedTuple
from uuid import UUID

import orjson

from apidto.caching import bounded
from apidto.convert.scalar_readers import read_int, read_str
from apidto.errors import InvalidInput
from apidto.filters import And, Condition, Filter, Not, Or

_VERSION = "1"
_MICROSECOND = timedelta(microseconds=1)


def _decimal(text: str) -> Decimal:
    number = Decimal(text)
    if not number.is_finite() or abs(number.adjusted()) > 1000 or len(text) > 2000:
        raise ValueError(text)
    return number


# A datetime is a date, so it comes first.
_TAGS: dict[str, tuple[type, Callable[[Any], str], Callable[[str], Any]]] = {
    "t": (datetime, datetime.isoformat, datetime.fromisoformat),
    "d": (date, date.isoformat, date.fromisoformat),
    "c": (time, time.isoformat, time.fromisoformat),
    "p": (timedelta, lambda v: str(v // _MICROSECOND), lambda t: read_int(int(t)) * _MICROSECOND),
    "n": (Decimal, str, _decimal),
    "u": (UUID, str, UUID),
    "f": (float, repr, float),
}


class Cursor(NamedTuple):
    values: tuple[Any, ...]
    """The sort keys of the row at the edge of a page."""
    backwards: bool = False
    inclusive: bool = False
    """Whether that row belongs to the page asked for."""


def garbled() -> InvalidInput:
    return InvalidInput(
        "This is not a cursor of this API. Use one from `links`, unchanged.",
        parameter="page[cursor]",
    )


def _pack(value: Any) -> Any:
    value = value.value if isinstance(value, Enum) else value
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, tuple):
        return ["l", list(map(_pack, value))]
    for tag, (cls, write, _) in _TAGS.items():
        if isinstance(value, cls):
            return [tag, write(value)]
    raise TypeError(f"A list cannot be paged by a value of type {type(value).__name__}.")


def _unpack(packed: Any) -> Any:
    if packed is None or type(packed) is bool:
        return packed
    if type(packed) is int:
        return read_int(packed)
    if type(packed) is not list:
        return read_str(packed)
    tag, text = packed
    value = _TAGS[tag][2](read_str(text))
    if isinstance(value, float) and math.isnan(value):
        raise ValueError(text)
    return value


def _outline(node: Filter | None) -> Any:
    match node:
        case Condition(operator, field, value):
            return [operator.value, field, _pack(value)]
        case And(operands) | Or(operands):
            return ["and" if isinstance(node, And) else "or", *map(_outline, operands)]
        case Not(operand):
            return ["not", _outline(operand)]
    return None


def fingerprint(written_filter: Filter | None, order: Sequence[str]) -> bytes:
    return _unfiltered(*order) if written_filter is None else _digest(written_filter, order)


@bounded(256)
def _unfiltered(*order: str) -> bytes:
    return _digest(None, order)


def _digest(written_filter: Filter | None, order: Sequence[str]) -> bytes:
    text = json.dumps([_outline(written_filter), list(order)], separators=(",", ":"))
    return hashlib.blake2s(text.encode(), digest_size=6).digest()


def _checksum(payload: bytes) -> bytes:
    return zlib.crc32(payload).to_bytes(4, "big")


def _token(payload: bytes) -> str:
    return _VERSION + base64.urlsafe_b64encode(_checksum(payload) + payload).decode().rstrip("=")


def encode(cursor: Cursor, mark: bytes) -> str:
    flags = cursor.backwards | cursor.inclusive << 1
    return _token(mark + orjson.dumps([flags, *map(_pack, cursor.values)]))


def decode(token: str, mark: bytes, length: int) -> Cursor:
    """The cursor in a token, which must have this fingerprint and this many values."""
    try:
        payload = base64.urlsafe_b64decode(token[1:] + "==")[4:]
        if token != _token(payload):
            raise garbled()
        flags, *packed = orjson.loads(payload[6:])
        cursor = Cursor(tuple(map(_unpack, packed)), bool(flags & 1), bool(flags & 2))
    except (ValueError, TypeError, KeyError, ArithmeticError):
        raise garbled() from None
    if payload[:6] != mark:
        raise InvalidInput(
            "This cursor belongs to another filter or sort. "
            "Resend the filter and sort of the request that gave it.",
            parameter="page[cursor]",
        )
    if len(cursor.values) != length:
        raise garbled()
    return cursor
