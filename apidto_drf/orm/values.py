"""Fitting Python values to columns."""

import ipaddress
import math
from datetime import UTC, date, datetime, time, timedelta
from decimal import ROUND_FLOOR, Context, Decimal
from enum import Enum
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.db.backends.base.operations import BaseDatabaseOperations
from django.utils import timezone

from apidto.convert.scalar_readers import read_decimal, read_int, read_str
from apidto.convert.scalar_writers import in_utc, write_str
from apidto.convert.temporal import parse_datetime
from apidto.query.matching import exact_int

TEXT_COLUMNS = (models.CharField, models.TextField, models.FileField, models.FilePathField)

_MISFIT = "The value does not fit this field."
# SQLite keeps a decimal in a double.
_SQLITE_DIGITS = 15
_CLASSES: dict[type, tuple[type, ...]] = {
    models.DateField: (date, str),
    models.TimeField: (time, str),
    models.DurationField: (timedelta,),
    models.BooleanField: (int,),
    models.JSONField: (str, int, float),
    models.GenericIPAddressField: (str, ipaddress.IPv4Address, ipaddress.IPv6Address),
}


def real_column(column: Any) -> Any:
    """The field that says what a column holds."""
    while column.is_relation or getattr(column, "generated", False):
        column = column.target_field if column.is_relation else column.output_field
    return column


def comparable(column: Any, value: Any) -> Any:
    """The value as the column holds it. Raises ValueError if the column cannot hold it."""
    value = value.value if isinstance(value, Enum) else value
    if value is None:
        return None
    try:
        return _convert(real_column(column), value)
    except (ValidationError, ValueError, TypeError, ArithmeticError):
        raise ValueError(_MISFIT) from None


def _convert(column: Any, value: Any) -> Any:
    if isinstance(column, TEXT_COLUMNS):
        return read_str(write_str(value)) if isinstance(value, str | int | Decimal) else value
    if isinstance(column, models.IntegerField):
        number = exact_int(value) if isinstance(value, str) else int(value)
        if not isinstance(value, str) and number != value:
            raise ValueError(value)
        return read_int(number)
    if isinstance(column, models.DecimalField):
        return read_decimal(str(value))
    if any(
        isinstance(column, kind) and not isinstance(value, fit) for kind, fit in _CLASSES.items()
    ):
        raise ValueError(value)
    if isinstance(column, models.DateTimeField):
        return _moment(parse_datetime(value) if isinstance(value, str) else value)
    if isinstance(column, models.GenericIPAddressField) and value:
        value = str(ipaddress.ip_address(value))
    if isinstance(column, models.FloatField) and not isinstance(value, float):
        value = float(value)
        if not math.isfinite(value):
            raise ValueError(value)
    value = column.to_python(value)
    if isinstance(value, time) and value.tzinfo is not None:
        raise ValueError(value)
    return value


def _moment(value: date) -> datetime:
    zone = timezone.get_default_timezone()
    if not isinstance(value, datetime):
        value = in_utc(value, zone)
    value = value if value.tzinfo else value.replace(tzinfo=zone)
    return value.astimezone(UTC) if settings.USE_TZ else timezone.make_naive(value, zone)


def shortened(column: Any, value: Any) -> Any:
    """A short decimal that compares with all that a column can hold just as `value` does.

    SQLite and MariaDB round a long one before they compare it.
    """
    column = real_column(column)
    if not isinstance(value, Decimal) or getattr(column, "max_digits", None) is None:
        return value
    bound = Decimal(10 ** (column.max_digits - column.decimal_places))
    if value.copy_abs() >= bound:
        return bound.copy_sign(value)
    step, context = Decimal(1).scaleb(-column.decimal_places), Context(prec=column.max_digits + 2)
    below = value.quantize(step, ROUND_FLOOR, context)
    return below if below == value else context.add(below, step / 2)


def storable(column: Any, value: Any, vendor: str) -> Any:
    """The value to save. Raises ValueError, in words for the client, if any of it would be lost."""
    value = comparable(column, value)
    if value is None:
        if not column.null and not column.primary_key:
            raise ValueError("Must not be null.")
        return None
    column = real_column(column)
    if column.get_internal_type() == "ArrayField":
        return _storable_items(column.base_field, value, vendor)
    if isinstance(value, str) and not isinstance(column, models.TextField):
        if column.max_length is not None and len(value) > column.max_length:
            raise ValueError(f"The length must be at most {column.max_length}.")
    elif isinstance(column, models.IntegerField):
        low, high = integer_range(column)
        if not low <= value <= high:
            raise ValueError(f"Must be from {low} to {high}.")
    elif isinstance(column, models.DecimalField) and column.max_digits is not None:
        return _quantized(value, column.max_digits, column.decimal_places, vendor)
    return value


def _storable_items(column: Any, items: Any, vendor: str) -> list[Any]:
    """PostgreSQL casts an array to its column's type, which cuts text and rounds numbers."""
    if isinstance(items, set | frozenset):
        plain = (each.value if isinstance(each, Enum) else each for each in items)
        items = sorted(plain, key=lambda each: (each is None, each))
    if not isinstance(items, list | tuple):
        raise ValueError(_MISFIT)
    stored = []
    for index, item in enumerate(items):
        try:
            is_json = isinstance(column, models.JSONField)
            stored.append(item if is_json else storable(column, item, vendor))
        except ValueError as error:
            raise ValueError(f"Item {index}: {error}") from None
    return stored


def integer_range(column: Any) -> tuple[int, int]:
    """The range that every database holds, so that all of them refuse the same values."""
    ranges = BaseDatabaseOperations.integer_field_ranges
    return ranges.get(column.get_internal_type(), ranges["BigIntegerField"])


def _quantized(value: Decimal, digits: int, places: int, vendor: str) -> Decimal:
    if value.copy_abs() >= 10 ** (digits - places):
        raise ValueError(f"Must have at most {digits - places} digits before the decimal point.")
    stored = value.quantize(Decimal(1).scaleb(-places), context=Context(prec=digits + 1))
    if stored != value:
        raise ValueError(f"Must have at most {places} decimal places.")
    if vendor == "sqlite" and Context(prec=_SQLITE_DIGITS).plus(stored) != stored:
        raise ValueError(f"Must have at most {_SQLITE_DIGITS} significant digits.")
    return stored
