"""Reading columns of values from plain objects and mappings."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from typing import Any

from apidto.convert.sources import MISSING, absent, step, with_unset, withhold
from apidto.dto.table import Field, FieldTable, Source
from apidto.dto.unset import UNSET

COLLECTIONS = (list, tuple, set, frozenset)


class Members(list[Any]):
    """The values at the end of a path that passes through a to-many."""


def on_present(values: Sequence[Any], read: Callable[[list[Any]], Iterable[Any]]) -> list[Any]:
    """Map all the values that are there in one call, and keep the gaps."""
    present = [v for v in values if v is not None and v is not MISSING and v is not UNSET]
    if len(present) == len(values):
        return list(read(present))
    results = iter(read(present) if present else ())
    return [v if v is None or v is MISSING or v is UNSET else next(results) for v in values]


def on_items(groups: Sequence[Any], read: Callable[[list[Any]], Iterable[Any]]) -> list[list[Any]]:
    """Map the items of all the groups in one call, and keep the groups."""
    lists = [list(group) for group in groups]
    results = iter(read(list(chain.from_iterable(lists))))
    return [list(islice(results, len(items))) for items in lists]


def is_collection(value: Any) -> bool:
    # A named tuple is an object with attributes.
    return isinstance(value, COLLECTIONS) and not hasattr(value, "_fields")


class ObjectReader:
    """Takes each step of a path for all rows at once, so that a subclass can load in batches."""

    def step(self, holders: list[Any], name: str) -> list[Any]:
        return [step(holder, name) for holder in holders]

    def follow(self, holders: Sequence[Any], source: Source) -> list[Any]:
        values = on_present(holders, lambda present: self.step(present, source[0]))
        rest = source[1:]
        if not rest:
            return values
        if not any(map(is_collection, values)):
            return self.follow(values, rest)
        groups = [value if is_collection(value) else [value] for value in values]
        found = on_items(groups, lambda items: self.column(items, rest, None))
        return [
            _members(items) if is_collection(value) else items[0]
            for value, items in zip(values, found, strict=True)
        ]

    def column(self, holders: Sequence[Any], source: Source, table: FieldTable | None) -> list[Any]:
        """The values at a source. Instances of the DTO in `table` hold them under other names."""
        if table is None or table.derived or not any(isinstance(h, table.cls) for h in holders):
            values = self.follow(holders, source)
            return (
                withhold(table, source[0], holders, with_unset(table, values)) if table else values
            )
        named = next((f for f in table.fields if source[: len(f.source)] == f.source), None)
        renamed = source if named is None else (named.name, *source[len(named.source) :])
        return self._mixed(holders, table, renamed, source)

    def field(self, holders: Sequence[Any], table: FieldTable, field: Field) -> list[Any]:
        if table.derived or not any(isinstance(holder, table.cls) for holder in holders):
            values = with_unset(table, self.follow(holders, field.source))
            values = withhold(table, field.source[0], holders, values)
        else:
            values = self._mixed(holders, table, (field.name,), field.source)
        return [
            absent(field, holder) if value is MISSING else value
            for value, holder in zip(values, holders, strict=True)
        ]

    def compared_ids(
        self, holders: Sequence[Any], table: FieldTable | None, field: Field
    ) -> list[Any]:
        """The id that a relationship holds for each holder, or its `Members`."""
        return self.column(holders, field.source, table)

    def _mixed(
        self, holders: Sequence[Any], table: FieldTable, name: Source, source: Source
    ) -> list[Any]:
        own = [isinstance(holder, table.cls) for holder in holders]
        pairs = list(zip(holders, own, strict=True))
        by_name = iter(self.follow([holder for holder, is_own in pairs if is_own], name))
        by_source = iter(self.follow([holder for holder, is_own in pairs if not is_own], source))
        return [next(by_name if is_own else by_source) for is_own in own]


def _members(items: list[Any]) -> Any:
    if any(item is MISSING for item in items):
        return MISSING
    return Members(chain.from_iterable(v if isinstance(v, Members) else (v,) for v in items))
