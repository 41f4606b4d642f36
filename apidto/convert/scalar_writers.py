"""Writing single values.

A source's type may differ from the field's, as when an old revision shows a decimal column as a
number, so a writer converts what it can without loss. `None` always stays `None`.
"""

from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from enum import Enum
from numbers import Number
from typing import Any
from uuid import UUID

from apidto.convert import temporal
from apidto.convert.hooks import Writer
from apidto.dto.shapes import Choice


def unwritable(value: Any, expected: str) -> TypeError:
    return TypeError(f"A value of type {type(value).__name__} cannot be sent as {expected}.")


def _plain(value: Any) -> Any:
    return value.value if isinstance(value, Enum) else value


def write_str(value: Any) -> str | None:
    value = _plain(value)
    if value is None or type(value) is str:
        return value
    # With no text of its own, an object would be sent as its repr, private fields and all.
    to_text: object = type(value).__str__
    textless = to_text is object.__str__ and not isinstance(value, Number)
    if textless or isinstance(value, Mapping | list | tuple | set | bytes):
        raise unwritable(value, "str")
    if isinstance(value, date | time):
        return value.isoformat().replace("+00:00", "Z")
    return write_decimal(value) if isinstance(value, Decimal) else str(value)


def write_int(value: Any) -> int | None:
    value = _plain(value)
    if value is None:
        return None
    if isinstance(value, str) or int(value) == value:
        return int(value)
    raise unwritable(value, "int")


def write_float(value: Any) -> float | None:
    return None if value is None else float(_plain(value))


def write_bool(value: Any) -> bool | None:
    if value is not None and value not in (0, 1):
        raise unwritable(value, "bool")
    return None if value is None else bool(value)


def write_decimal(value: Any) -> str | None:
    if value is None:
        return None
    number = value if type(value) is Decimal else Decimal(str(value))
    text = str(number)
    return format(number, "f") if "E" in text else text


def write_uuid(value: Any) -> str | None:
    if not isinstance(value, UUID | str | None):
        raise unwritable(value, "UUID")
    return None if value is None else str(value if isinstance(value, UUID) else UUID(value))


def _temporal(cls: type, parse: Callable[[str], Any], show: Callable[[Any], str]) -> Writer:
    def write(value: Any) -> str | None:
        if value is None:
            return None
        # A JSON column holds these as text.
        value = parse(value) if isinstance(value, str) else value
        if not isinstance(value, cls):
            raise unwritable(value, cls.__name__)
        return show(value)

    return write


def in_utc(value: date, naive_zone: tzinfo) -> datetime:
    if not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day, tzinfo=UTC)
    try:
        return (value if value.tzinfo else value.replace(tzinfo=naive_zone)).astimezone(UTC)
    except OverflowError:
        # `datetime.min` and `datetime.max` stand for "never" and "always" in any zone.
        return value.replace(tzinfo=UTC)


def scalar_writers(naive_zone: tzinfo) -> dict[type, Writer]:
    def show_datetime(value: date) -> str:
        return in_utc(value, naive_zone).isoformat()[:-6] + "Z"

    def show_date(value: date) -> str:
        return date.isoformat(in_utc(value, naive_zone) if isinstance(value, datetime) else value)

    return {
        str: write_str,
        bool: write_bool,
        int: write_int,
        float: write_float,
        Decimal: write_decimal,
        UUID: write_uuid,
        datetime: _temporal(date, temporal.parse_datetime, show_datetime),
        date: _temporal(date, temporal.parse_date, show_date),
        time: _temporal(time, temporal.parse_time, time.isoformat),
        timedelta: _temporal(timedelta, temporal.parse_duration, temporal.format_duration),
    }


def choice_writer(choice: Choice) -> Writer:
    def write_choice(value: Any) -> Any:
        value = _plain(value)
        if value is None or isinstance(value, str | int | float):
            return value
        raise unwritable(value, f"one of {choice.values}")

    return write_choice
