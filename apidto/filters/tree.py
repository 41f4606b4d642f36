"""The nodes of a parsed filter."""

from collections.abc import Iterable
from typing import Any

import attrs

from apidto.dto.operators import FilterOperators
from apidto.filters.literals import write_value
from apidto.filters.tokens import check_field_name


class Filter:
    """A node. `&`, `|` and `~` combine nodes, and `str` gives text that parses back to the node."""

    __slots__ = ()

    def __and__(self, other: "Filter") -> "And":
        if not isinstance(other, Filter):
            return NotImplemented
        return And((*_conjuncts(self), *_conjuncts(other)))

    def __or__(self, other: "Filter") -> "Or":
        if not isinstance(other, Filter):
            return NotImplemented
        return Or((*_alternatives(self), *_alternatives(other)))

    def __invert__(self) -> "Not":
        return Not(self)


def _comparable(value: object) -> object:
    # Python holds that True == 1, but they are different filters.
    if isinstance(value, tuple):
        return tuple(map(_comparable, value))
    return (bool, value) if isinstance(value, bool) else value


def _nodes(operands: Iterable[Filter]) -> tuple[Filter, ...]:
    return tuple(operands)


@attrs.frozen
class Condition(Filter):
    """One test of one field. A list is a tuple, and the value of `has` is None."""

    operator: FilterOperators
    field: str
    value: Any = attrs.field(default=None, eq=_comparable, repr=lambda _: "***")

    def __str__(self) -> str:
        field = check_field_name(self.field)
        if self.operator is FilterOperators.HAS:
            return f"has({field})"
        return f"{self.operator.value}({field},{write_value(self.value)})"


@attrs.frozen
class And(Filter):
    """All of the operands hold. `explicit` tells `and(a,b)` from `a,b`."""

    operands: tuple[Filter, ...] = attrs.field(converter=_nodes)
    explicit: bool = attrs.field(default=False, eq=False, kw_only=True)

    def __str__(self) -> str:
        # Commas work on every endpoint, while and() needs boolean filters.
        return _joined(self.operands) if len(self.operands) > 1 else _nested(self)


@attrs.frozen
class Or(Filter):
    """At least one of the operands holds."""

    operands: tuple[Filter, ...] = attrs.field(converter=_nodes)

    def __str__(self) -> str:
        return f"or({_joined(self.operands)})"


@attrs.frozen
class Not(Filter):
    """The operand does not hold."""

    operand: Filter

    def __str__(self) -> str:
        return f"not({_nested(self.operand)})"


def _nested(node: Filter) -> str:
    return f"and({_joined(node.operands)})" if isinstance(node, And) else str(node)


def _joined(nodes: tuple[Filter, ...]) -> str:
    return ",".join(map(_nested, nodes))


def _conjuncts(node: Filter) -> tuple[Filter, ...]:
    # A written and() stays whole, so that an endpoint without boolean filters still sees it.
    return node.operands if isinstance(node, And) and not node.explicit else (node,)


def _alternatives(node: Filter) -> tuple[Filter, ...]:
    return node.operands if isinstance(node, Or) else (node,)
