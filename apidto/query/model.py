"""A validated query, and one page of its answer."""

from collections.abc import Iterable, Mapping
from typing import Generic, NamedTuple, TypeVar

import attrs

from apidto.filters import Filter
from apidto.query.schema import NO_SCHEMA, QuerySchema

T_co = TypeVar("T_co", covariant=True)


class SortKey(NamedTuple):
    field: str
    descending: bool = False

    def __str__(self) -> str:
        return f"-{self.field}" if self.descending else self.field


class PageRequest(NamedTuple):
    size: int | None = None
    """None if the answer is not paged."""
    cursor: str | None = None


@attrs.frozen(kw_only=True)
class Query:
    """What a request asks for, in wire names. Each value in `filter` has its field's type."""

    filter: Filter | None = None
    sort: tuple[SortKey, ...] = ()
    page: PageRequest = attrs.field(default=PageRequest())
    include: tuple[str, ...] = ()
    fields: Mapping[str, tuple[str, ...]] = attrs.field(factory=dict, hash=False)
    additional_fields: Mapping[str, tuple[str, ...]] = attrs.field(factory=dict, hash=False)


@attrs.frozen(kw_only=True, eq=False)
class Criteria:
    """A query with what it takes to run it."""

    query: Query = attrs.field(default=Query())
    schema: QuerySchema = NO_SCHEMA
    written_filter: Filter | None = None
    """The filter before its literals were given types, which is what a cursor is tied to."""


@attrs.frozen
class Page(Generic[T_co]):
    """One page that a handler has filtered, sorted and cut itself. The cursors are its own."""

    items: Iterable[T_co]
    next_cursor: str | None = None
    prev_cursor: str | None = None
