"""What each operator means in SQL, for one term. It must agree with `apidto.query.matching`."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from django.db.models import BooleanField, DateTimeField, ExpressionWrapper, F, Q

from apidto.convert.hooks import Hooks
from apidto.convert.scalar_writers import write_str
from apidto.dto.operators import FilterOperators
from apidto.dto.shapes import SCALARS, ListOf, Shape
from apidto.dto.table import Field
from apidto_drf.orm import text_sql
from apidto_drf.orm.json_sql import Json
from apidto_drf.orm.terms import Term, Terms, is_json
from apidto_drf.orm.values import TEXT_COLUMNS, comparable, real_column, shortened, storable

Op = FilterOperators

_COMPARISONS = {
    Op.LESS_THAN: "lt",
    Op.LESS_OR_EQUAL: "lte",
    Op.GREATER_THAN: "gt",
    Op.GREATER_OR_EQUAL: "gte",
}
_DAY_BOUNDS = {
    Op.LESS_THAN: ("lt", 0),
    Op.LESS_OR_EQUAL: ("lt", 1),
    Op.GREATER_THAN: ("gte", 1),
    Op.GREATER_OR_EQUAL: ("gte", 0),
}
_PATTERNS = {Op.STARTS_WITH: text_sql.StartsWith, Op.ENDS_WITH: text_sql.EndsWith}
_GROUP = 50

NEVER = Q(pk__in=[])


def joined(conditions: Iterable[Q], connector: str) -> Q:
    parts: list[Any] = list(conditions)
    if not parts:
        return NEVER if connector == Q.OR else ~NEVER
    if len(parts) > _GROUP:
        # SQLite refuses an expression 1,000 deep, and a flat chain counts as depth.
        groups = (parts[start : start + _GROUP] for start in range(0, len(parts), _GROUP))
        parts = [ExpressionWrapper(joined(group, connector), BooleanField()) for group in groups]
    return Q(*parts, _connector=connector)


def is_null(term: Term, null: bool = True) -> Q:
    return Q((f"{term.name}__isnull", null))


def _midnight(term: Term, lookup: str, day: date, later: int) -> Q:
    """A comparison with the start of a day in UTC, or of a later one."""
    try:
        start = datetime.combine(day + timedelta(days=later), time(), UTC)
        return Q((f"{term.name}__{lookup}", comparable(term.column, start)))
    except (OverflowError, ValueError):
        past_the_end = day.year == date.max.year
        return is_null(term, False) if past_the_end == (lookup == "lt") else NEVER


def _by_day(term: Term, operator: Op, value: Any) -> Q:
    """A date over a datetime is its day in UTC. With USE_TZ off, SQL's own date is a local one."""
    if operator is Op.HAS:
        return is_null(term, False)
    if operator in _DAY_BOUNDS:
        lookup, later = _DAY_BOUNDS[operator]
        return _midnight(term, lookup, value, later) & is_null(term, False)
    tests = (
        is_null(term)
        if day is None
        else _midnight(term, "gte", day, 0) & _midnight(term, "lt", day, 1) & is_null(term, False)
        for day in ([value] if operator is Op.EQUALS else value)
    )
    return joined(tests, Q.OR)


class Tests:
    """Builds conditions that are true or false and never NULL, so that `not` is two-valued."""

    def __init__(self, terms: Terms, field: Field, hooks: Hooks) -> None:
        self.terms, self.field, self.hooks = terms, field, hooks

    def build(self, term: Term, operator: Op, value: Any) -> Q:
        core = self.field.shape.core
        if is_json(term) and (operator is Op.HAS or value is None):
            return Q(Json("filled" if operator is Op.HAS else "null", term.name, term.rest))
        if not isinstance(core, ListOf):
            return self.single(term, core, operator, value)
        if operator is Op.EQUALS and value is None:
            return is_null(term)
        wanted = (value,) if operator is Op.CONTAINS else value
        if is_json(term):
            return self._json_list(term, operator, wanted)
        if term.column.get_internal_type() == "ArrayField":
            return self._array(term, operator, wanted) & is_null(term, False)
        return self._list_of_one(term, core.item, operator, wanted) & is_null(term, False)

    def single(self, term: Term, shape: Shape, operator: Op, value: Any) -> Q:
        if is_json(term):
            term = self.terms.scalar(term, shape, self.field.label)
            value = self.hooks.write_any(value)
        elif shape is SCALARS[date] and isinstance(term.column, DateTimeField):
            return _by_day(term, operator, value)
        if operator is Op.EQUALS or operator is Op.ANY:
            return self._one_of(term, [value] if operator is Op.EQUALS else list(value))
        test = self._test(term, operator, value)
        return test & is_null(term, False) if term.nullable else test

    def _literal(self, term: Term, value: Any) -> Any:
        value = comparable(term.column, value)
        # A computed value may have more places than its output field says.
        return value if self.terms.expression(term) else shortened(term.column, value)

    def _one_of(self, term: Term, literals: list[Any]) -> Q:
        values = [self._literal(term, each) for each in literals if each is not None]
        test = self.terms.one_of(term, values)
        test = test & is_null(term, False) if term.nullable else test
        return test | is_null(term) if len(values) < len(literals) else test

    def _test(self, term: Term, operator: Op, value: Any) -> Q:
        if operator is Op.HAS:
            text = isinstance(real_column(term.column), TEXT_COLUMNS)
            return ~self._one_of(term, [""]) if text else is_null(term, False)
        if operator in _COMPARISONS:
            return Q((f"{term.name}__{_COMPARISONS[operator]}", self._literal(term, value)))
        pattern = _PATTERNS.get(operator, text_sql.Contains)
        parts = dict.fromkeys(value if isinstance(value, tuple | list) else (value,))
        tests = (
            Q(pattern(F(term.name), write_str(p))) if p else is_null(term, False) for p in parts
        )
        return joined(tests, Q.OR if operator is Op.CONTAINS_ANY else Q.AND)

    def _json_list(self, term: Term, operator: Op, wanted: tuple[Any, ...]) -> Q:
        every = operator in (Op.CONTAINS_ALL, Op.EQUALS)
        arrays = [wanted] if every else [(each,) for each in dict.fromkeys(wanted)]
        tests = (self._json_array(term, operator, self.hooks.write_any(each)) for each in arrays)
        return Q(Json("array", term.name, term.rest)) & joined(tests, Q.OR)

    def _json_array(self, term: Term, operator: Op, items: list[Any]) -> Q:
        tests = [Json("same" if operator is Op.EQUALS else "holds", term.name, term.rest, items)]
        if self.terms.vendor == "mysql":
            # MariaDB compares members as doubles, so a long integer's digits must be there too.
            long = (item for item in items if type(item) is int and abs(item) >= 2**53)
            tests += [Json("spells", term.name, term.rest, item) for item in long]
        return joined(map(Q, tests), Q.AND)

    def _array(self, term: Term, operator: Op, wanted: tuple[Any, ...]) -> Q:
        if operator is Op.HAS:
            return Q((f"{term.name}__len__gt", 0))
        # The cast to the column's type would cut a value that no row can hold, until it matched.
        column, values = term.column.base_field, []
        for each in [comparable(column, each) for each in wanted]:
            with suppress(ValueError):
                values.append(storable(column, each, self.terms.vendor))
        if len(values) < len(wanted) and operator in (Op.EQUALS, Op.CONTAINS_ALL):
            return NEVER
        lookup = {Op.EQUALS: "exact", Op.CONTAINS_ALL: "contains"}.get(operator, "overlap")
        return Q((f"{term.name}__{lookup}", values))

    def _list_of_one(self, term: Term, item: Shape, operator: Op, wanted: tuple[Any, ...]) -> Q:
        """A list field over a plain column, such as `ids` over the primary key."""
        if operator is Op.HAS:
            return is_null(term, False)
        if operator is Op.EQUALS and len(wanted) != 1:
            return NEVER
        if operator is Op.CONTAINS_ALL:
            return joined((self.single(term, item, Op.EQUALS, each) for each in wanted), Q.AND)
        return self.single(term, item, Op.ANY, wanted)
