"""One statement that reads several ranges of an index, on PostgreSQL.

The rows past a cursor are a few stretches of the sort's index: the rest of the cursor's ties, the
values beyond, the nulls. PostgreSQL cannot seek to ranges joined by OR and keep their order, so it
reads and drops the rows before the cursor. Here each stretch gets its own copy of the SELECT:

    (SELECT ... WHERE a LIMIT n) UNION ALL (SELECT ... WHERE b LIMIT n) ORDER BY ... LIMIT n

`QuerySet.union` builds and compiles each copy anew, which takes longer than running them.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from django.core.exceptions import EmptyResultSet, FullResultSet
from django.db import connections
from django.db.models import BooleanField, Expression, QuerySet
from django.db.models.expressions import Col
from django.db.models.sql import Query
from django.db.models.sql.compiler import SQLCompiler
from django.db.models.sql.where import WhereNode

from apidto_drf.orm.compilers import GAP, extended

_GAP_PARAMETERS = object()


class Bound(NamedTuple):
    """A sort key, and its value at the cursor."""

    column: Any
    descending: bool
    nulls_last: bool
    value: Any


_Test = tuple[Any, str, Any]
"""A column, a lookup's name and its operand."""


def _stretches(bounds: Sequence[Bound], inclusive: bool) -> Iterator[list[_Test]]:
    """The rows past the cursor, as conditions that are each one range of an index on the keys."""
    equal: list[_Test] = []
    tied = equal
    for place, (column, descending, nulls_last, value) in enumerate(bounds, 1):
        closed, null = inclusive and place == len(bounds), (column, "isnull", True)
        if value is None:
            if closed:
                yield [*tied, null]
            if not nulls_last:
                yield [*tied, (column, "isnull", False)]
            equal = tied = [*equal, null]
            continue
        yield [*tied, (column, ("lt" if descending else "gt") + "e" * closed, value)]
        if column.null and nulls_last:
            yield [*tied, null]
        # Given `=`, the planner drops the key from the order and may walk the primary key's index.
        tied = [*equal, (column, "gte", value), (column, "lte", value)]
        equal = [*equal, (column, "exact", value)]


def _condition(compiler: Any, tests: list[_Test]) -> tuple[str, list[Any]]:
    texts, parameters = [], []
    for column, lookup, value in tests:
        selected = column.get_col(compiler.query.base_table)
        # Django decides a comparison itself when the value is outside the column's range.
        with suppress(FullResultSet):
            text, values = compiler.compile(selected.get_lookup(lookup)(selected, value))
            texts.append(text)
            parameters += values
    return " AND ".join(texts) or "TRUE", parameters


class _AnyStretch(Expression):
    """Leaves a gap in the statement, and hands the compiler the conditions that fill it."""

    output_field = BooleanField()

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        compiler.stretches = []
        for tests in _stretches(compiler.query.bounds, compiler.query.inclusive):
            with suppress(EmptyResultSet):
                compiler.stretches.append(_condition(compiler, tests))
        if not compiler.stretches:
            raise EmptyResultSet
        return GAP, [_GAP_PARAMETERS]


_ANY_STRETCH = _AnyStretch()


class _Compiler(SQLCompiler):
    query: Any
    stretches: list[tuple[str, Sequence[Any]]]

    def as_sql(self, *args: Any, **options: Any) -> Any:
        sql, parameters = super().as_sql(*args, **options)
        head, tail = sql.split(GAP)
        gap = next(index for index, each in enumerate(parameters) if each is _GAP_PARAMETERS)
        stretches, ordering = self.stretches, self._ordering()
        if ordering is None:
            either = " OR ".join(condition for condition, _ in stretches)
            stretches = [(either, [value for _, values in stretches for value in values])]
        selects = [f"{head}({condition}){tail}" for condition, _ in stretches]
        before, after = parameters[:gap], parameters[gap + 1 :]
        sent = tuple(value for _, values in stretches for value in (*before, *values, *after))
        if len(selects) == 1:
            return selects[0], sent
        union = " UNION ALL ".join(f"({select})" for select in selects)
        limit = self.connection.ops.limit_offset_sql(0, self.query.high_mark)
        return f"{union} ORDER BY {ordering} {limit}", sent

    def _ordering(self) -> str | None:
        """A union sorts by the positions of its columns. None if a key is deferred."""
        places = {
            selected.target: place
            for place, (selected, _, _) in enumerate(self.select, 1)
            if isinstance(selected, Col) and selected.alias == self.query.base_table
        }
        if any(bound.column not in places for bound in self.query.bounds):
            return None
        return ", ".join(
            f"{places[column]} {'DESC' if descending else 'ASC'}"
            + (f" NULLS {'LAST' if nulls_last else 'FIRST'}" if column.null else "")
            for column, descending, nulls_last, _ in self.query.bounds
        )


def can_unite(rows: QuerySet[Any]) -> bool:
    """Whether the rows are the same when they are read in parts. A custom query is left alone."""
    query = rows.query
    return (
        connections[rows.db].vendor == "postgresql"
        and type(query) is Query
        and not (query.select_for_update or query.group_by or query.where.contains_over_clause)
        and not any(each.contains_over_clause for each in query.annotations.values())
    )


def unite(bounds: Sequence[Bound], inclusive: bool, rows: Any) -> None:
    """Narrow a finished QuerySet to the rows past the bounds, which are its own table's columns."""
    where: Any = WhereNode([rows.query.where])
    where.add(_ANY_STRETCH, "AND")
    rows._query = extended(rows.query, _Compiler, where=where, bounds=bounds, inclusive=inclusive)
