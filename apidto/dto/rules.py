"""The rules that any field table must keep, whatever it is used for."""

from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from apidto.dto import shapes
from apidto.dto.fields import DataClassification
from apidto.dto.naming import is_member_name
from apidto.dto.operators import AFFIXES, CONTAINMENT, ORDERING, FilterOperators
from apidto.dto.shapes import TEXT, Choice, ListOf, Scalar, Shape, describe
from apidto.dto.table import MEMBERS, Field, FieldTable, Place
from apidto.dto.unions import ambiguity
from apidto.dto.validation import Validator, constraints_of, misuse

_SINGLE = (Scalar, Choice, shapes.Custom)
_COLLECTIONS = (ListOf, shapes.TupleOf, shapes.MapOf)
_NUMBERS = (int, float, Decimal)
_ORDERED = (*_NUMBERS, str, date, datetime, time, timedelta)
_TEXT_RULES = ("min_len", "max_len", "matches", "format", "not_blank")
_BOUNDS = ("ge", "gt", "le", "lt", "divisible_by")
_RULES = (*_TEXT_RULES, *_BOUNDS, "each", "unique_items")


def check_table(table: FieldTable) -> None:
    """Check what can be seen without the tables that this one refers to."""
    seen: dict[str, Field] = {}
    for field in table.fields:
        if mistake := _misdeclared(field, table):
            raise field.error(mistake)
        if field.options.filter_operators != ():
            _check_operators(field)
        _check_validators(field)
        if (first := seen.setdefault(field.wire, field)) is not field:
            raise field.error(
                f"its wire name {field.wire!r} is also that of {first.name}. "
                "Give one of them another with field(name=...)."
            )


def check_references(table: FieldTable) -> None:
    """Check what needs the tables that this one refers to."""
    for field in table.fields:
        for shape in field.shape.walk():
            if isinstance(shape, shapes.OneOf) and (reason := ambiguity(shape)):
                raise field.error(f"its union is ambiguous: {reason}")


def check_members(table: FieldTable) -> None:
    """Check a table whose fields go in a resource object. A query's fields need not fit one."""
    for field in table.at(*MEMBERS):
        reserved = field.wire in ("type", "id") and field.place is not Place.META
        if reserved or not is_member_name(field.wire):
            raise field.error(
                f"JSON:API allows no field called {field.wire!r}. "
                "Give it another wire name with field(name=...)."
            )


def _misdeclared(field: Field, table: FieldTable) -> str | None:
    """What is wrong with a field's options, if anything is."""
    options, core, relation = field.options, field.shape.core, field.relation
    if not (isinstance(field.wire, str) and field.wire):
        return "its wire name must be text, and not empty."
    if not all(field.source):
        return "its source has an empty step. Write a dotted path, such as 'author.name'."
    if not isinstance(options.data_classification, DataClassification):
        return "data_classification must be a member of DataClassification."
    if options.non_filterable and options.filter_operators:
        return "it is non_filterable, but has filter_operators. Remove one of them."
    if options.meta and options.query_param:
        return "it is both meta and query_param. Remove one."
    if options.accept_multiple_query_param and not isinstance(core, ListOf):
        return f"accept_multiple_query_param needs a list, but it is {describe(core)}."
    if options.sortable and not isinstance(core, _SINGLE):
        return f"it is {describe(core)}, which has no order. Remove sortable."
    if table.resource is None and (options.meta or options.additional or relation):
        return "meta, additional and relationships need a resource. Give the DTO one."
    if relation and (options.meta or options.query_param):
        return "a relationship cannot be meta or a query_param."
    if relation and relation.many and field.shape.nullable:
        return "a to-many is never null. Remove None, and use Unset if it may be omitted."
    if field.place is Place.ID and (
        not isinstance(core, _SINGLE) or options.additional or field.wire != "id"
    ):
        return (
            "a resource's id is one value, always sent, and called 'id'. To read it from another "
            "column, use field(source=...)."
        )
    return None


def _check_operators(field: Field) -> None:
    operators: Any = field.options.filter_operators
    if not isinstance(operators, Collection) or not all(
        isinstance(operator, FilterOperators) for operator in operators
    ):
        raise field.error("filter_operators must be a set of FilterOperators members.")
    core = field.shape.core
    single = isinstance(core, _SINGLE)
    listed = isinstance(core, ListOf) and isinstance(core.item.core, Scalar | Choice)
    for operator in operators:
        if operator in CONTAINMENT:
            fits, needs = core is TEXT or listed, "a text or list field"
        elif operator in AFFIXES:
            fits, needs = core is TEXT, "a text field"
        elif operator in ORDERING:
            fits, needs = single, "a field of one value"
        elif operator is FilterOperators.HAS:
            continue
        else:
            fits = single or listed or field.relation is not None
            needs = "a field of one value, a list of them or a relationship"
        if not fits:
            fix = "'equals' or a comparison" if single else "'contains'" if listed else "'has'"
            raise field.error(
                f"{operator.value!r} needs {needs}, but {field.name} is {describe(core)}. "
                f"Use {fix}."
            )


def _check_validators(field: Field) -> None:
    if field.validators:
        # A converter may hand the validators a value of another type.
        _check_fit(field, shapes.ANYTHING if field.converts else field.shape, field.validators)
    for shape in field.shape.walk():
        if isinstance(shape, shapes.Checked):
            _check_fit(field, shape.inner, shape.validators)


def _check_fit(field: Field, shape: Shape, validators: tuple[Validator, ...]) -> None:
    if reason := next(filter(None, map(misuse, validators)), None):
        raise field.error(reason)
    _check_constraints(field, shape, constraints_of(validators))


def _check_constraints(field: Field, shape: Shape, constraints: list[tuple[str, Any]]) -> None:
    for name, limit in constraints:
        if not _applies(name, limit, shape.core):
            raise field.error(
                f"the validator {name!r} cannot judge {describe(shape)}. Remove it, or change "
                "the type; each(...) applies a validator to the items of a list."
            )
        if name == "each" and isinstance(shape.core, _COLLECTIONS):
            for part in shape.core.parts:
                _check_constraints(field, part, limit)


def _applies(name: str, limit: Any, core: Shape) -> bool:
    if name not in _RULES:
        return True
    if isinstance(core, _COLLECTIONS):
        return name in ("min_len", "max_len", "each", "unique_items")
    if isinstance(core, shapes.Nested | shapes.Relation):
        return name in ("min_len", "max_len") and isinstance(core, shapes.Relation) and core.many
    if not isinstance(core, Scalar):
        return True
    if name in _TEXT_RULES:
        return core is TEXT
    if name in _BOUNDS:
        numbers = core.cls in _NUMBERS and isinstance(limit, _NUMBERS)
        return numbers or (core.cls in _ORDERED and type(limit) is core.cls)
    return False
