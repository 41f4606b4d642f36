"""Statements that are compiled once, all but their WHERE.

Building and compiling a SELECT takes Django as long as SQLite takes to read a page. From one
request to the next only the conditions differ, so they alone are compiled each time. They hold all
that belongs to the caller, and are never kept. Whatever is not known to give the same text each
time is left to Django.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol

from django.conf import settings
from django.core.exceptions import EmptyResultSet, FullResultSet
from django.db.models import (
    BooleanField,
    Expression,
    Field,
    ForeignObject,
    ForeignObjectRel,
    OrderBy,
    QuerySet,
)
from django.db.models.expressions import Col, Ref
from django.db.models.query import ModelIterable
from django.db.models.sql import Query
from django.db.models.sql.compiler import PositionRef, SQLCompiler
from django.db.models.sql.datastructures import BaseTable, Join
from django.db.models.sql.where import WhereNode

from apidto.caching import bounded
from apidto_drf.orm.compilers import GAP, extended


class Finish(Hashable, Protocol):
    def __call__(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """A copy with its columns, order and limit. Equal finishes do the same."""


_MUST_BE_EMPTY = (
    *("select", "annotations", "_filtered_relations"),
    *("extra", "extra_order_by", "extra_tables"),
)
# Any other attribute that is set on a query, now or by a later Django, may change its SQL.
_UNDERSTOOD = frozenset(
    {
        *_MUST_BE_EMPTY,
        *("model", "where", "alias_map", "alias_refcount", "table_map", "base_table"),
        *("order_by", "default_ordering", "standard_ordering", "select_related"),
        *("deferred_loading", "alias_cols", "external_aliases", "used_aliases", "subq_aliases"),
        *("filter_is_sticky", "_annotation_select_cache", "_lookup_joins"),
    }
)
_NO_RESTRICTION = (ForeignObject.get_extra_restriction, ForeignObjectRel.get_extra_restriction)
_SET_BY_COMPILING = ("select", "klass_info", "annotation_col_map", "col_count", "has_extra_select")


class _Statement(NamedTuple):
    head: str
    tail: str
    rows: Any
    """The finished QuerySet that was compiled. It has no conditions."""
    compiled: dict[str, Any]
    """What Django needs to read the results."""
    converted: list[Any]
    """Each column whose values need converting, and None for each other."""


class _Gap(Expression):
    output_field = BooleanField()

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return GAP, []


def _is_fixed(node: Any) -> bool:
    """Whether a part of a statement gives the same text whoever asks, and in any language."""
    if type(node) is Col:
        return type(node.output_field).select_format is Field.select_format
    if type(node) is Join:
        sides = node.join_field, getattr(node.join_field, "field", node.join_field)
        return all(
            getattr(type(side), "get_extra_restriction", None) in _NO_RESTRICTION for side in sides
        )
    return type(node) in (BaseTable, OrderBy, PositionRef, Ref, WhereNode, _Gap)


class _Watching(SQLCompiler):
    fixed = True

    def compile(self, node: Any) -> Any:
        self.fixed &= _is_fixed(node)
        return super().compile(node)


class _Filling(SQLCompiler):
    query: Any

    def as_sql(self, *args: Any, **options: Any) -> Any:
        head, tail, _, compiled, _ = self.query.statement
        vars(self).update(compiled)
        try:
            condition, parameters = self.compile(self.query.where)
        except FullResultSet:
            return head + tail, ()
        return f"{head} WHERE {condition}{tail}", tuple(parameters)

    def get_converters(self, expressions: Any) -> Any:
        # The converters themselves belong to a connection, and so to a thread.
        return super().get_converters(self.query.statement.converted)


# Some managers make a class for each QuerySet.
@bounded(256)
def reads_as_usual(cls: type) -> bool:
    """Whether a QuerySet class only adds methods, or changes those that write."""
    added = {name for base in cls.__mro__ if base not in QuerySet.__mro__ for name in vars(base)}
    changed = {name for name in added if callable(getattr(QuerySet, name, None))}
    return changed <= {"create", "update", "delete", "bulk_create", "bulk_update"}


def _outline(rows: QuerySet[Any]) -> tuple[Any, ...] | None:
    """All that decides a statement, but for its conditions. None if that cannot be told."""
    query: Any = rows.query
    stock = type(query) is Query and rows._iterable_class is ModelIterable
    if not (stock and reads_as_usual(type(rows))):
        return None
    unusual = any(map(vars(query).get, _MUST_BE_EMPTY))
    # Conditions on groups and on windows stand in other clauses.
    grouped = query.where.contains_aggregate or query.where.contains_over_clause
    named = all(type(each) is str for each in query.order_by)
    if unusual or grouped or not named or not _UNDERSTOOD.issuperset(vars(query)):
        return None
    names, deferring = query.deferred_loading
    joins = [
        (alias, join.identity, join.join_type, query.alias_refcount[alias] > 0)
        for alias, join in query.alias_map.items()
    ]
    return (
        *(query.model, query.model._meta.db_table, *joins),
        *(query.order_by, query.default_ordering, query.standard_ordering),
        *(repr(query.select_related), frozenset(names), deferring, settings.USE_TZ),
    )


def _compile(rows: QuerySet[Any], finish: Finish, alias: str) -> _Statement | None:
    # A new QuerySet, because hints and prefetches may hold the caller's objects.
    blank: Any = QuerySet(rows.model, rows.query.chain())
    blank.query.where = WhereNode()
    blank.query.where.add(_Gap(), "AND")
    finished: Any = finish(blank)
    compiler = extended(finished.query, _Watching).get_compiler(alias)
    try:
        text, parameters = compiler.as_sql()
    except EmptyResultSet:
        return None
    head, gap, tail = text.partition(f" WHERE {GAP}")
    if parameters or not gap or not compiler.fixed:
        return None
    compiled = {name: getattr(compiler, name) for name in _SET_BY_COMPILING}
    converted = [
        each if compiler.get_converters([each]) else None for each, _, _ in compiler.select
    ]
    return _Statement(head, tail, finished, compiled, converted)


@bounded(1024)
def _kept(outline: tuple[Any, ...], finish: Finish, alias: str) -> list[_Statement | None]:
    """The place for one statement, which the first request to need it fills."""
    return []


def prepared(rows: QuerySet[Any], finish: Finish) -> QuerySet[Any]:
    """`finish(rows)`, only to be read: nothing more can be chained to it."""
    outline = _outline(rows)
    if outline is None:
        return finish(rows)
    alias = rows.db
    kept = _kept(outline, finish, alias)
    if not kept:
        kept.append(_compile(rows, finish, alias))
    if (statement := kept[0]) is None:
        return finish(rows)
    # Caches and debuggers that watch the compiler find the whole query, with its joins.
    query = extended(statement.rows.query, _Filling, where=rows.query.where, statement=statement)
    ready: Any = object.__new__(type(rows))
    vars(ready).update(vars(rows), _query=query, _db=alias, _result_cache=None)
    ready._iterable_class, ready._prefetch_done = statement.rows._iterable_class, False
    return ready  # type: ignore[no-any-return]
