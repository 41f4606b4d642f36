"""Checking that the sources of a ViewSet's DTOs exist on its model."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from types import CodeType
from typing import Any

from django.core import checks
from django.db.models import Model, QuerySet

from apidto.caching import once
from apidto.dto.shapes import Choice, Nested, Scalar, Shape
from apidto.dto.table import FieldTable, Place, Source
from apidto.errors import listed
from apidto.revisions.operation import Operation
from apidto_drf.api import resource_of
from apidto_drf.metaclass import STANDARD_ACTIONS
from apidto_drf.model_viewsets import ModelApiViewSet
from apidto_drf.orm.gates import restricts
from apidto_drf.orm.routes import names_on, route_of


def check_sources(viewset: Any, operations: list[Operation]) -> Iterator[checks.CheckMessage]:
    queryset = getattr(viewset, "queryset", None)
    if queryset is None:
        if getattr(viewset, "get_queryset", None) is ModelApiViewSet.get_queryset and not hasattr(
            viewset, "load"
        ):
            yield checks.Error(
                f"{viewset.__name__} has no rows.",
                hint="Set `queryset`, or define get_queryset().",
                id="apidto.E004",
            )
        return
    standard = [each for each in operations if each.revision.action in STANDARD_ACTIONS]
    annotated = set(queryset.all().query.annotations)
    sent = {each.egress for each in standard if each.egress}
    needed = {field.source for table in sent for field in table.fields if field.required}
    for table in _tables(viewset, standard):
        yield from _misfits(viewset, table, queryset.model)
        if table in sent:
            yield from _false_promises(table, queryset)
    for label, source, sorts in dict.fromkeys(_sources(viewset, standard, queryset.model)):
        route = route_of(queryset.model, source)
        if sorts and route.many:
            yield checks.Error(
                f"{label} sorts through a to-many, which has no one value to sort by.",
                hint="Annotate the QuerySet with an aggregate, and sort by that.",
                id="apidto.E005",
            )
        name, model = route.rest[0] if route.rest else "", route.last_model
        if not name or route.column or hasattr(model, name) or name in annotated:
            continue
        # A handler may annotate its QuerySet, so only a name that its code never uses is doubted.
        if name in _names_in_code(viewset):
            continue
        text = f"{label}: {model.__name__} has no {name!r}."
        if close := get_close_matches(name, names_on(model), n=1, cutoff=0.8):
            hint = f"Did you mean {close[0]!r}? Name it in field(source=...)."
            yield checks.Error(text, hint=hint, id="apidto.E006")
        elif source in needed:
            hint = "Name its column in field(source=...), or annotate the QuerySet."
            yield checks.Warning(text, hint=hint, id="apidto.W002")


def _tables(viewset: Any, operations: Iterable[Operation]) -> Iterable[FieldTable]:
    """The DTOs that stand for the ViewSet's own rows."""
    owned = resource_of(viewset)
    tables: dict[FieldTable, None] = {}
    for operation in operations:
        if owned and operation.resource not in (owned, None):
            continue
        body = operation.ingress if operation.has_body else None
        tables |= dict.fromkeys(filter(None, [operation.egress, body]))
    return tables


def _misfits(viewset: Any, table: FieldTable, model: type[Model]) -> Iterator[checks.Error]:
    if table.withheld and (hidden := table.withheld(model)):
        names = listed(field.name for field in hidden)
        yield checks.Error(
            f"{viewset.__name__}: {model.__name__} marks {names}, which {table.name} sends.",
            hint=f"Derive the DTO from {model.__name__}.",
            id="apidto.E003",
        )
    for field in table.at(Place.ATTRIBUTE):
        route = route_of(model, field.source)
        if route.ends_at_relation and _takes_no_row(field.shape):
            key = ".".join(field.source) + ("_id" if route.hops[-1].is_key else ".pk")
            yield checks.Error(
                f"{field.label}: its source gives {route.last_model.__name__} rows, not ids.",
                hint=f'Use field(source="{key}"), or declare a relationship.',
                id="apidto.E010",
            )


def _false_promises(table: FieldTable, rows: QuerySet[Any]) -> Iterator[checks.Warning]:
    """A QuerySet with conditions may well leave the nulls out."""
    for field in () if restricts(rows) else table.at(Place.ATTRIBUTE, Place.RELATIONSHIP):
        route = route_of(rows.model, field.source)
        if (
            field.shape.nullable
            or route.many
            or route.rest
            or (field.relation and field.relation.many)
        ):
            continue
        if any(step and step.null for step in (route.column, *(h.field for h in route.hops))):
            yield checks.Warning(
                f"{field.label} is never null, but its source on {rows.model.__name__} may be.",
                hint="Add `| None` to its type, or filter the nulls out of `queryset`.",
                id="apidto.W003",
            )


def _takes_no_row(shape: Shape) -> bool:
    """A row can be sent as an object, as a type of the project's own, or as its `str()`."""
    leaves = [each for each in shape.walk() if not each.parts]
    return all(
        isinstance(each, Choice) or (isinstance(each, Scalar) and each.cls is not str)
        for each in leaves
    )


def _sources(
    viewset: Any, operations: Iterable[Operation], model: type[Model]
) -> Iterator[tuple[str, Source, bool]]:
    """Each source that the ViewSet reads or writes: its label, and whether it is a sort key."""
    for schema, label in {each.schema: each.label for each in operations if each.many}.items():
        yield from ((field.label, field.source, False) for field in schema.filters.values())
        yield from ((f"{label}: {key!r}", each.source, True) for key, each in schema.sorts.items())
    for table in _tables(viewset, operations):
        yield from _table_sources(table, (), model)


def _table_sources(
    table: FieldTable, prefix: Source, model: type[Model]
) -> Iterator[tuple[str, Source, bool]]:
    for field in table.at(Place.ID, Place.ATTRIBUTE, Place.RELATIONSHIP):
        source = prefix + field.source
        yield field.label, source, False
        route = route_of(model, source)
        if not prefix and route.ends_at_relation:
            for shape in field.shape.walk():
                if isinstance(shape, Nested):
                    yield from _table_sources(shape.table, source, model)


@once
def _names_in_code(viewset: Any) -> set[str]:
    functions = [value for base in viewset.__mro__ for value in vars(base).values()]
    functions += [each.func for found in viewset.revisions_by_method.values() for each in found]
    pending: list[Any] = [getattr(function, "__code__", None) for function in functions]
    names: set[str] = set()
    while pending:
        item = pending.pop()
        if isinstance(item, CodeType):
            pending += [*item.co_consts, *item.co_names]
        elif isinstance(item, tuple):
            pending += item
        elif isinstance(item, str):
            names.add(item)
    return names
