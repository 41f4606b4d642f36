"""Checking a parsed filter against the fields that it names, and typing its literals."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from apidto.convert.hooks import Hooks
from apidto.dto import shapes
from apidto.dto.faults import ValidationError, invalid
from apidto.dto.guards import Rejected
from apidto.dto.operators import CONTAINMENT, FilterOperators
from apidto.dto.shapes import TEXT, ListOf, Scalar, Shape
from apidto.dto.table import Field
from apidto.dto.validation import vetted
from apidto.errors import InvalidInput, listed, quoted
from apidto.filters import And, Condition, Filter, Not, Or
from apidto.query.schema import QuerySchema

Op = FilterOperators
_TAKE_LISTS = (Op.ANY, Op.CONTAINS_ANY, Op.CONTAINS_ALL)


def bind(hooks: Hooks, schema: QuerySchema, node: Filter, problems: list[str]) -> Filter:
    """The same tree with typed values. What is wrong with it goes in `problems`."""
    if isinstance(node, Condition):
        try:
            return Condition(node.operator, node.field, _value(hooks, _field(schema, node), node))
        except InvalidInput as error:
            problems.append(error.detail)
        except ValidationError as error:
            details = " ".join(dict.fromkeys(fault.detail for fault in error.faults))
            problems.append(f"In {node.operator.value}({node.field},...): {details}")
        return node
    if not schema.boolean_filters and not (isinstance(node, And) and not node.explicit):
        problems.append("and(), or() and not() are not enabled here. A comma joins conditions.")
        return node
    if isinstance(node, Not):
        return Not(bind(hooks, schema, node.operand, problems))
    assert isinstance(node, And | Or)
    return type(node)(bind(hooks, schema, each, problems) for each in node.operands)


def top_level_equals(node: Filter | None) -> Iterator[Condition]:
    if isinstance(node, Condition) and node.operator is Op.EQUALS:
        yield node
    elif isinstance(node, And):
        for operand in node.operands:
            yield from top_level_equals(operand)


def _field(schema: QuerySchema, condition: Condition) -> Field:
    field = schema.filters.get(condition.field)
    if field is None:
        raise InvalidInput(
            f"{quoted(condition.field)} cannot be filtered. "
            f"Filterable fields: {listed(schema.filters)}."
        )
    if condition.operator not in field.options.filter_operators:
        raise InvalidInput(
            f"{field.wire!r} does not take {condition.operator.value!r}. Its operators: "
            f"{listed(operator.value for operator in field.options.filter_operators)}."
        )
    return field


def _value(hooks: Hooks, field: Field, condition: Condition) -> Any:
    operator, literal, core = condition.operator, condition.value, field.shape.core
    if operator is Op.HAS:
        return None
    if literal is None and operator is Op.EQUALS:
        return _exact(hooks, field, None)
    if operator in _TAKE_LISTS or (operator is Op.EQUALS and isinstance(core, ListOf)):
        items = literal if isinstance(literal, tuple) else (literal,)
        if operator in CONTAINMENT:
            return tuple(_part(hooks, field, item) for item in items)
        if isinstance(core, ListOf):
            _exact(hooks, field, items)
            return tuple(_part(hooks, field, item) for item in items)
        return tuple(_exact(hooks, field, item) for item in items)
    if isinstance(literal, tuple):
        raise invalid("It takes one value, not a list.")
    return _exact(hooks, field, literal) if operator is Op.EQUALS else _part(hooks, field, literal)


def _read(hooks: Hooks, field: Field, shape: Shape, literal: Any) -> Any:
    try:
        return hooks.reader(shape)(as_json(shape, literal))
    except ValidationError as error:
        raise ValidationError.of(vetted(error.faults, field.sensitive)) from None


def _exact(hooks: Hooks, field: Field, literal: Any) -> Any:
    """A value that the field could hold, and so one that its validators judge."""
    if field.relation is not None:
        empty = literal is None and field.shape.nullable
        return None if empty else _read(hooks, field, TEXT, literal)
    value = _read(hooks, field, field.shape, literal)
    try:
        value = field.converter(value) if field.converter and value is not None else value
    except Rejected as error:
        raise ValidationError.of(error.faults) from None
    if faults := field.validate(value):
        raise ValidationError.of(faults)
    return value


def _part(hooks: Hooks, field: Field, literal: Any) -> Any:
    """A bound, a piece of text or a member of a list, which only needs the right type."""
    if literal is None:
        raise invalid("It cannot take null. Use equals(field,null) or has(field).")
    core = field.shape.core
    return _read(hooks, field, core.item.core if isinstance(core, ListOf) else core, literal)


def as_json(shape: Shape, literal: Any) -> Any:
    """The JSON that a literal stands for in a field of this shape."""
    core = shape.core
    if isinstance(core, ListOf) and literal is not None:
        items = literal if isinstance(literal, tuple) else (literal,)
        return [as_json(core.item, item) for item in items]
    cls = core.cls if isinstance(core, Scalar) else None
    if isinstance(literal, Decimal):
        return str(literal) if cls is Decimal else float(literal)
    if isinstance(literal, date):
        if cls not in (date, datetime) and not isinstance(core, shapes.Custom):
            raise invalid("The field does not hold dates. Put text in quotes.")
        return literal.isoformat()
    return literal
