"""Fetching tuples, with the database's values converted a column at a time.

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

_EPOCH = datetime(2000, 1, 1)
_FLOAT_DIGITS = 15


def _datetimes(values: Sequence[Any], convert: Any, expression: Any, connection: Any) -> list[Any]:
    # Adding to an aware datetime sets the zone as `replace` does, in a tenth of the time.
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


class _ByColumn(ValuesListIterable):  # type: ignore[type-arg]
    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        compiler: Any = self.queryset.query.get_compiler(self.queryset.db)
        rows = list(chain.from_iterable(compiler.execute_sql()))
        if not rows:
            return iter(())
        selected = [expression for expression, _, _ in compiler.select[: compiler.col_count]]
        columns: list[Any] = list(zip(*rows, strict=True))
        for place, (converters, expression) in compiler.get_converters(selected).items():
            for convert in converters:
                columns[place] = _converted(
                    columns[place], convert, expression, compiler.connection
                )
        return zip(*columns, strict=True)


def tuples(rows: QuerySet[Any], names: Sequence[str]) -> QuerySet[Any]:
    """`rows.values_list(*names)`."""
    selected: Any = rows.values_list(*names)
    # A composite key is several columns of the statement, which Django joins into one value.
    if selected._iterable_class is ValuesListIterable and len(rows.model._meta.pk_fields) == 1:
        selected._iterable_class = _ByColumn
    return selected  # type: ignore[no-any-return]
