"""Fetching tuples, with the database's values converted a column at a time.

On SQLite and MariaDB, Django makes several calls for each date, decimal and boolean of each row,
which is a fifth of the cost of a list.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.db.models.query import ValuesListIterable


def _converted(values: Sequence[Any], convert: Any, expression: Any, connection: Any) -> list[Any]:
    if not getattr(convert, "__module__", "").startswith("django.db.backends."):
        # A field's own `from_db_value` may give a mutable value, which rows must not share.
        return [convert(value, expression, connection) for value in values]
    if convert.__name__ == "convert_datetimefield_value" and settings.USE_TZ:
        zone, combine = connection.timezone, datetime.combine
        return [
            combine(value, value.time(), zone)
            if value.__class__ is datetime and value.tzinfo is None
            else convert(value, expression, connection)
            for value in values
        ]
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
