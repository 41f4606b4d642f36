"""Filters built from Python values, with no quoting by hand."""

from collections.abc import Iterable, Mapping, Set
from enum import Enum

import attrs

from apidto.dto.operators import FilterOperators
from apidto.filters.literals import Scalar, to_scalar, write_value
from apidto.filters.tokens import check_field_name
from apidto.filters.tree import Condition

_NOT_LISTS = (str, bytes, bytearray, Mapping, Enum)


@attrs.frozen
class Where:
    """The conditions that can be put on one field."""

    field: str

    def equals(self, value: object) -> Condition:
        return self._condition(FilterOperators.EQUALS, value)

    def any(self, values: Iterable[object]) -> Condition:
        return self._condition(FilterOperators.ANY, values)

    def less_than(self, value: object) -> Condition:
        return self._condition(FilterOperators.LESS_THAN, value)

    def less_or_equal(self, value: object) -> Condition:
        return self._condition(FilterOperators.LESS_OR_EQUAL, value)

    def greater_than(self, value: object) -> Condition:
        return self._condition(FilterOperators.GREATER_THAN, value)

    def greater_or_equal(self, value: object) -> Condition:
        return self._condition(FilterOperators.GREATER_OR_EQUAL, value)

    def contains(self, value: object) -> Condition:
        return self._condition(FilterOperators.CONTAINS, value)

    def contains_any(self, values: Iterable[object]) -> Condition:
        return self._condition(FilterOperators.CONTAINS_ANY, values)

    def contains_all(self, values: Iterable[object]) -> Condition:
        return self._condition(FilterOperators.CONTAINS_ALL, values)

    def starts_with(self, value: str) -> Condition:
        return self._condition(FilterOperators.STARTS_WITH, value)

    def ends_with(self, value: str) -> Condition:
        return self._condition(FilterOperators.ENDS_WITH, value)

    def has(self) -> Condition:
        return Condition(FilterOperators.HAS, self.field, None)

    def _condition(self, operator: FilterOperators, value: object) -> Condition:
        return Condition(operator, self.field, _literal(value))


def where(field: str) -> Where:
    """Start a condition: `str(where("title").contains("sea") & where("year").less_than(1990))`."""
    return Where(check_field_name(field))


def _literal(value: object) -> Scalar | tuple[Scalar, ...]:
    if isinstance(value, _NOT_LISTS) or not isinstance(value, Iterable):
        return to_scalar(value)
    items = map(to_scalar, value)
    # A cursor is tied to its filter, so a set must give the same text in every process.
    return tuple(sorted(items, key=write_value) if isinstance(value, Set) else items)
