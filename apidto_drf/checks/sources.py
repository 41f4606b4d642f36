"""Checking that the sources of a ViewSet's DTOs exist on its model."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any

from django.core import checks
from django.db.models import Model

from apidto.dto.shapes import Nested
from apidto.dto.table import FieldTable, Place, Source
from apidto.revisions.operation import Operation
from apidto_drf.api import resource_of
from apidto_drf.checks.code import names_in_code
from apidto_drf.checks.fit import check_fit
from apidto_drf.metaclass import STANDARD_ACTIONS
from apidto_drf.model_viewsets import ModelApiViewSet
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
    yield from check_fit(viewset, _about_own_rows(viewset, standard))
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
        if name in names_in_code(viewset):
            continue
        text = f"{label}: {model.__name__} has no {name!r}."
        if close := get_close_matches(name, names_on(model), n=1, cutoff=0.8):
            hint = f"Did you mean {close[0]!r}? Name it in field(source=...)."
            yield checks.Error(text, hint=hint, id="apidto.E006")
        elif source in needed:
            hint = "Name its column in field(source=...), or annotate the QuerySet."
            yield checks.Warning(text, hint=hint, id="apidto.W002")


def _about_own_rows(viewset: Any, operations: Iterable[Operation]) -> list[Operation]:
    owned = resource_of(viewset)
    return [each for each in operations if not owned or each.resource in (owned, None)]


def _sources(
    viewset: Any, operations: Iterable[Operation], model: type[Model]
) -> Iterator[tuple[str, Source, bool]]:
    """Each source that the ViewSet reads or writes: its label, and whether it is a sort key."""
    for schema, label in {each.schema: each.label for each in operations if each.many}.items():
        yield from ((field.label, field.source, False) for field in schema.filters.values())
        yield from ((f"{label}: {key!r}", each.source, True) for key, each in schema.sorts.items())
    tables: dict[FieldTable, None] = {}
    for operation in _about_own_rows(viewset, operations):
        body = operation.ingress if operation.has_body else None
        tables |= dict.fromkeys(filter(None, [operation.egress, body]))
    for table in tables:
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
