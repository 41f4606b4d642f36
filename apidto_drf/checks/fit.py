"""Checking that the rows of a ViewSet's `queryset` fit the DTOs that it sends them as."""

from collections.abc import Iterator
from typing import Any

from django.core import checks
from django.db.models import Model

from apidto.dto.shapes import Choice, Scalar, Shape
from apidto.dto.table import Field, FieldTable, Place
from apidto.errors import listed
from apidto.revisions.operation import Operation
from apidto_drf.checks.code import names_in_code, surely_returns_rows
from apidto_drf.orm.gates import restricts
from apidto_drf.orm.routes import route_of


def check_fit(viewset: Any, operations: list[Operation]) -> Iterator[checks.CheckMessage]:
    rows = viewset.queryset
    handlers: dict[FieldTable, dict[Any, None]] = {}
    for operation in operations:
        if operation.egress is not None:
            handlers.setdefault(operation.egress, {})[operation.revision.func] = None
    for table, functions in handlers.items():
        yield from _marked(viewset, table, rows.model)
        # A handler that builds its reply may take each value from anywhere.
        if any(map(surely_returns_rows, functions)):
            yield from _rows_for_ids(table, rows.model)
            # A QuerySet with conditions may well leave the nulls out.
            if not restricts(rows):
                yield from _false_promises(viewset, table, rows.model)


def _marked(viewset: Any, table: FieldTable, model: type[Model]) -> Iterator[checks.Error]:
    if table.withheld and (hidden := table.withheld(model)):
        names = listed(field.name for field in hidden)
        yield checks.Error(
            f"{viewset.__name__}: {model.__name__} marks {names}, which {table.name} sends.",
            hint=f"Derive the DTO from {model.__name__}.",
            id="apidto.E003",
        )


def _rows_for_ids(table: FieldTable, model: type[Model]) -> Iterator[checks.Error]:
    for field in table.at(Place.ATTRIBUTE):
        route = route_of(model, field.source)
        if route.ends_at_relation and _takes_no_row(field.shape):
            key = ".".join(field.source) + ("_id" if route.hops[-1].is_key else ".pk")
            yield checks.Error(
                f"{field.label}: its source gives {route.last_model.__name__} rows, not ids.",
                hint=f'Use field(source="{key}"), or declare a relationship.',
                id="apidto.E010",
            )


def _takes_no_row(shape: Shape) -> bool:
    """A row can be sent as an object, as a type of the project's own, or as its `str()`."""
    leaves = [each for each in shape.walk() if not each.parts]
    return all(
        isinstance(each, Choice) or (isinstance(each, Scalar) and each.cls is not str)
        for each in leaves
    )


def _false_promises(
    viewset: Any, table: FieldTable, model: type[Model]
) -> Iterator[checks.Warning]:
    for field in table.at(Place.ATTRIBUTE, Place.RELATIONSHIP):
        if not field.shape.nullable and _may_be_null(field, model) and not _tests(viewset, field):
            yield checks.Warning(
                f"{field.label} is never null, but its source on {model.__name__} may be.",
                hint="Add `| None` to its type, or filter the nulls out of `queryset`.",
                id="apidto.W003",
            )


def _may_be_null(field: Field, model: type[Model]) -> bool:
    route = route_of(model, field.source)
    if route.many or route.rest or (field.relation and field.relation.many):
        return False
    return any(step and step.null for step in (route.column, *(h.field for h in route.hops)))


def _tests(viewset: Any, field: Field) -> bool:
    """Whether the ViewSet's code names the field's source, as a filter on it would."""
    stems = {name.partition("__")[0].removesuffix("_id") for name in names_in_code(viewset)}
    return field.source[0].removesuffix("_id") in stems
