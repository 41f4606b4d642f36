"""What each operator means, for values in memory. The SQL must agree with this."""

import operator
from collections.abc import Callable, Mapping
from datetime import date, datetime, tzinfo
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID

from apidto.convert.scalar_readers import READERS
from apidto.convert.scalar_writers import in_utc, write_str
from apidto.dto.operators import FilterOperators
from apidto.dto.relationships import ToMany, ToOne
from apidto.dto.shapes import ListOf
from apidto.dto.table import Field
from apidto.dto.unset import UNSET
from apidto.errors import InvalidInput
from apidto.filters import Condition
from apidto.query.objects import COLLECTIONS, Members

Op = FilterOperators

_COMPARISONS: dict[Op, Callable[[Any, Any], bool]] = {
    Op.LESS_THAN: operator.lt,
    Op.LESS_OR_EQUAL: operator.le,
    Op.GREATER_THAN: operator.gt,
    Op.GREATER_OR_EQUAL: operator.ge,
}
_TEXT_TESTS: dict[Op, Callable[[str, Any], bool]] = {
    Op.STARTS_WITH: str.startswith,
    Op.ENDS_WITH: str.endswith,
    Op.CONTAINS: operator.contains,
    Op.CONTAINS_ANY: lambda text, parts: any(part in text for part in parts),
    Op.CONTAINS_ALL: lambda text, parts: all(part in text for part in parts),
}


def incomparable(field: Field) -> InvalidInput:
    return InvalidInput(f"{field.wire!r} cannot hold this value.", parameter="filter")


def plain(value: Any, naive_zone: tzinfo) -> Any:
    """A value in the form that a database would compare."""
    if value is UNSET:
        return None
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, datetime):
        return in_utc(value, naive_zone)
    if isinstance(value, ToOne):
        return value.id
    return Members(value.ids) if isinstance(value, ToMany) else value


def exact_int(text: str) -> int:
    """The number that is written as exactly this text, so that "007" is not the id 7."""
    if len(text) > 20 or str(number := int(text)) != text:
        raise ValueError("Not the usual spelling of an integer.")
    return number


def _align(value: Any, literal: Any, naive_zone: tzinfo) -> tuple[Any, Any]:
    """A source's type may differ from its field's, as an integer id does from a string."""
    value, literal = plain(value, naive_zone), plain(literal, naive_zone)
    if type(value) is type(literal) or value is None or literal is None:
        return value, literal
    if isinstance(literal, str) and type(value) in READERS:
        return value, exact_int(literal) if type(value) is int else _from_text(value, literal)
    if isinstance(value, str) and type(literal) in READERS:
        return _from_text(literal, value), literal
    if isinstance(value, Decimal | float) and isinstance(literal, Decimal | float):
        return value, type(value)(str(literal))
    if isinstance(value, date) and isinstance(literal, date):
        if type(literal) is date:
            return in_utc(value, naive_zone).date(), literal
        return in_utc(value, naive_zone), literal
    return value, literal


def _from_text(like: Any, text: str) -> Any:
    cls = type(like)
    return cls(text) if cls in (int, float, UUID) else READERS[cls](text)


class Matcher:
    def __init__(self, condition: Condition, field: Field, naive_zone: tzinfo) -> None:
        self.operator, self.literal = condition.operator, condition.value
        self.field, self.naive_zone = field, naive_zone
        self.is_list = isinstance(field.shape.core, ListOf)

    def __call__(self, value: Any) -> bool:
        value = plain(value, self.naive_zone)
        try:
            if self.is_list:
                return self._list(value)
            if isinstance(value, Members):
                return any(self._single(plain(member, self.naive_zone)) for member in value)
            return self._single(value)
        except (ValueError, TypeError, ArithmeticError):
            raise incomparable(self.field) from None

    def _equal(self, value: Any, literal: Any) -> bool:
        return bool(operator.eq(*_align(value, literal, self.naive_zone)))

    def _single(self, value: Any) -> bool:
        if self.operator is Op.EQUALS:
            return self._equal(value, self.literal)
        if self.operator is Op.ANY:
            return any(self._equal(value, each) for each in self.literal)
        if value is None:
            return False
        if self.operator is Op.HAS:
            return not isinstance(value, (str, Mapping, *COLLECTIONS)) or len(value) > 0
        if self.operator in _COMPARISONS:
            return _COMPARISONS[self.operator](*_align(value, self.literal, self.naive_zone))
        return _TEXT_TESTS[self.operator](write_str(value) or "", self.literal)

    def _list(self, value: Any) -> bool:
        if value is None or (self.operator is Op.EQUALS and self.literal is None):
            return value is None and self.operator is Op.EQUALS and self.literal is None
        items = list(value) if isinstance(value, COLLECTIONS) else [value]
        if self.operator is Op.HAS:
            return bool(items)
        wanted = (self.literal,) if self.operator is Op.CONTAINS else self.literal
        if self.operator is Op.EQUALS and not isinstance(value, Members | set | frozenset):
            return len(items) == len(wanted) and all(map(self._equal, items, wanted))
        found = (any(self._equal(item, each) for item in items) for each in wanted)
        if self.operator is Op.EQUALS:
            return all(found) and all(any(self._equal(i, w) for w in wanted) for i in items)
        return all(found) if self.operator is Op.CONTAINS_ALL else any(found)
