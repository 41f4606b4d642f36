"""Filtering, sorting and paging any iterable."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import tzinfo
from itertools import chain, compress, islice
from typing import Any, NamedTuple

import attrs

from apidto.convert.sources import MISSING
from apidto.dto.table import Field, FieldTable, Source
from apidto.errors import Unqueryable
from apidto.filters import And, Condition, Filter, Not, Or
from apidto.query.cursors import Cursor, garbled
from apidto.query.matching import Matcher, plain
from apidto.query.model import Criteria, Page
from apidto.query.objects import Members, ObjectReader
from apidto.query.paging import Pager

_CHUNK = 1000


class _Row(NamedTuple):
    keys: tuple[Any, ...]
    item: Any


@attrs.frozen
class InMemory:
    criteria: Criteria
    table: FieldTable | None
    """The DTO that the items are sent as."""
    reader: ObjectReader
    naive_zone: tzinfo

    def page(self, items: Iterable[Any]) -> Page[Any]:
        sort = self.criteria.query.sort
        page = self._sorted(items) if sort else self._by_position(items)
        return Page([row.item for row in page.items], page.next_cursor, page.prev_cursor)

    def _column(self, items: Sequence[Any], source: Source) -> list[Any]:
        values = self.reader.column(items, source, self.table)
        if values and all(value is MISSING for value in values) and not self._loose(items, source):
            raise Unqueryable(
                f"{type(items[0]).__name__} has no {'.'.join(source)!r} to filter or sort by. "
                "Correct the field's source, or return a Page that the handler has filtered."
            )
        return [None if value is MISSING else value for value in values]

    def _loose(self, items: Sequence[Any], source: Source) -> bool:
        """Whether the source leads into a mapping or other JSON, where any key may be absent."""
        inner = (self.reader.column(items, source[:n], self.table) for n in range(1, len(source)))
        holders = chain(items, chain.from_iterable(inner))
        return any(isinstance(holder, Mapping | list | str | int | float) for holder in holders)

    def _compared(self, items: Sequence[Any], field: Field) -> list[Any]:
        if field.relation is None:
            return self._column(items, field.source)
        return self.reader.compared_ids(items, self.table, field)

    def _matches(self, node: Filter, items: Sequence[Any]) -> list[bool]:
        if isinstance(node, Condition):
            field = self.criteria.schema.filters[node.field]
            return list(map(Matcher(node, field, self.naive_zone), self._compared(items, field)))
        if isinstance(node, Not):
            return [not match for match in self._matches(node.operand, items)]
        assert isinstance(node, And | Or)
        columns = [self._matches(operand, items) for operand in node.operands]
        return list(map(all if isinstance(node, And) else any, zip(*columns, strict=True)))

    def _filtered(self, items: Iterable[Any], start: int = 0) -> Iterator[_Row]:
        """Lazily, so that an unsorted generator is read no further than the page needs."""
        node = self.criteria.query.filter
        rows = (_Row((index,), item) for index, item in enumerate(items) if index >= start)
        if node is None:
            yield from rows
            return
        while chunk := list(islice(rows, _CHUNK)):
            yield from compress(chunk, self._matches(node, [row.item for row in chunk]))

    def _by_position(self, items: Iterable[Any]) -> Page[_Row]:
        pager = Pager(self.criteria, ["#"])
        start, cursor = 0, pager.cursor
        if cursor is not None:
            position = cursor.values[0]
            if type(position) is not int or not 0 <= position < 2**62:
                raise garbled()
            if cursor.backwards:
                before = list(self._filtered(islice(items, position + cursor.inclusive)))
                return pager.cut(before[::-1][: pager.limit], lambda row: row.keys)
            start = position + (not cursor.inclusive)
        rows = list(islice(self._filtered(items, start), pager.limit))
        return pager.cut(rows, lambda row: row.keys)

    def _sorted(self, items: Iterable[Any]) -> Page[_Row]:
        sort, sources = self.criteria.query.sort, self.criteria.schema.sorts
        identity = self.table and self.table.id
        pager = Pager(self.criteria, [*map(str, sort), "id" if identity else "#"])
        kept = list(self._filtered(items))
        items = [row.item for row in kept]
        columns = [self._sort_column(items, sources[key.field].source) for key in sort]
        columns.append(
            self._sort_column(items, identity.source) if identity else [r.keys[0] for r in kept]
        )
        rows = list(map(_Row, zip(*columns, strict=True), items))
        descending = [key.descending != pager.backwards for key in sort] + [pager.backwards]
        if pager.cursor is not None:
            rows = [row for row in rows if _is_past(row.keys, pager.cursor, descending)]
        for index in reversed(range(len(descending))):
            rows.sort(key=lambda row: _rank(row.keys[index]), reverse=descending[index])
        return pager.cut(rows[: pager.limit], lambda row: row.keys)

    def _sort_column(self, items: Sequence[Any], source: Source) -> list[Any]:
        values = [plain(value, self.naive_zone) for value in self._column(items, source)]
        if any(isinstance(value, Members) for value in values):
            raise Unqueryable(f"Nothing sorts through a to-many, as {'.'.join(source)} does.")
        return values


def _rank(value: Any) -> tuple[bool, Any]:
    """Null is the greatest value: last ascending, first descending."""
    return value is None, value


def _is_past(keys: tuple[Any, ...], cursor: Cursor, descending: list[bool]) -> bool:
    try:
        for key, edge, down in zip(keys, cursor.values, descending, strict=True):
            if key != edge:
                return (_rank(key) > _rank(edge)) != down
    except (TypeError, ArithmeticError):
        raise garbled() from None
    return cursor.inclusive
