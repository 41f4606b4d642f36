"""Fetching values, and converting them from the database's, a column at a time.

On SQLite and MariaDB, Django makes several calls for each date, decimal and boolean of each row,
which is a fifth of the cost of a list.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal, getcontext
from itertools import chain
from typing import Any

from django.conf import settings
from django.db.models import DecimalField, QuerySet
from django.db.models.expressions import Col
from django.db.models.query import ValuesListIterable

from apidto_drf.orm.statements import reads_as_usual

_EPOCH = datetime(2000, 1, 1)
_FLOAT_DIGITS = 15
_CHUNK = 1000


def _datetimes(values: Sequence[Any], convert: Any, expression: Any, connection: Any) -> list[Any]:
    # Adding to an aware datetime sets the zone as `replace` does, and is quicker.
    aware = _EPOCH.replace(tzinfo=connection.timezone)
    return [
        aware + (value - _EPOCH)
        if type(value) is datetime and value.tzinfo is None
        else convert(value, expression, connection)
        for value in values
    ]


def _decimals(values: Sequence[Any], column: Any) -> list[Decimal] | None:
    """SQLite's floats, if each is just a whole number of the column's smallest unit."""
    places, digits = column.decimal_places, column.max_digits
    if places is None or digits is None or digits > min(_FLOAT_DIGITS, getcontext().prec):
        return None
    scale = 10.0**places
    try:
        units = [round(value * scale) for value in values]
    except (TypeError, OverflowError):
        return None
    if max(map(abs, units)) >= 10**digits or [each / scale for each in units] != list(values):
        return None
    unit = Decimal(1).scaleb(-places)
    return [unit * each for each in units]


def _converted(values: Sequence[Any], convert: Any, expression: Any, connection: Any) -> list[Any]:
    if not getattr(convert, "__module__", "").startswith("django.db.backends."):
        # A field's own `from_db_value` may give a mutable value, which rows must not share.
        return [convert(value, expression, connection) for value in values]
    if convert.__name__ == "convert_datetimefield_value" and settings.USE_TZ:
        return _datetimes(values, convert, expression, connection)
    is_decimal = type(expression) is Col and isinstance(expression.output_field, DecimalField)
    if is_decimal and (decimals := _decimals(values, expression.output_field)):
        return decimals
    distinct = {value: convert(value, expression, connection) for value in set(values)}
    return list(map(distinct.__getitem__, values))


class Columns(Sequence[Any]):
    """Rows that are held as columns, which is how they are converted and written."""

    def __init__(self, columns: list[Sequence[Any]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, place: Any) -> Any:
        picked = [column[place] for column in self.columns]
        return Columns(picked) if isinstance(place, slice) else tuple(picked)


class _ByColumn(ValuesListIterable):  # type: ignore[type-arg]
    """Gives each column. As a QuerySet's iterable, it is seen by the caches that patch QuerySet."""

    def __iter__(self) -> Iterator[Any]:
        compiler: Any = self.queryset.query.get_compiler(self.queryset.db)
        fetched = chain.from_iterable(compiler.execute_sql(chunk_size=_CHUNK))
        columns: list[Any] = list(zip(*fetched, strict=True))
        if not columns:
            return iter(())
        selected = [expression for expression, _, _ in compiler.select[: compiler.col_count]]
        connection = compiler.connection
        for place, (converters, expression) in compiler.get_converters(selected).items():
            for convert in converters:
                columns[place] = _converted(columns[place], convert, expression, connection)
        return iter(columns)


def columns_of(rows: QuerySet[Any], width: int) -> Columns:
    """What a `values_list` of so many names gives. The QuerySet is of no use afterwards."""
    # A composite key is several columns of the statement, which Django joins into one value.
    usual = rows._iterable_class is ValuesListIterable and len(rows.model._meta.pk_fields) == 1
    if usual and reads_as_usual(type(rows)):
        rows._iterable_class = _ByColumn
        columns = list(rows)
    else:
        columns = list(zip(*rows, strict=True))
    return Columns(columns or [()] * width)
