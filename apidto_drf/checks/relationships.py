"""Checking that each related type has an owner who can answer for it."""

from collections.abc import Iterator
from typing import Any

from django.core import checks
from rest_framework.permissions import BasePermission
from rest_framework.views import APIView

from apidto.dto.table import Field, FieldTable, tables_in
from apidto.errors import DeclarationError
from apidto.revisions.operation import Operation
from apidto_drf.api import Api, resource_of
from apidto_drf.holdings import model_of
from apidto_drf.metaclass import STANDARD_ACTIONS
from apidto_drf.orm.gates import holds, link_route
from apidto_drf.orm.routes import route_of
from apidto_drf.serving.access import no_owner
from apidto_drf.serving.owners import no_rows


def check_relationships(
    api: Api, operations: dict[Any, list[Operation]]
) -> Iterator[checks.CheckMessage]:
    try:
        owners = {name: mount.viewset for name in api.claims if (mount := api.owner(name))}
    except DeclarationError as error:
        yield checks.Error(str(error), id="apidto.E007")
        return
    reached: dict[str, None] = {}
    for viewset in dict.fromkeys(mount.viewset for mount in api.mounts):
        model = model_of(viewset)
        for table, on_model in _tables(viewset, operations.get(viewset, [])).items():
            for field in table.relationships.values():
                reached[field.related.resource] = None
                yield from _check_field(field, owners, model if on_model else None)
            if model is not None and on_model:
                reached |= dict.fromkeys(_crossed(table, model, owners))
    for resource in reached:
        if resource in owners and _has_object_permission(owners[resource]):
            yield checks.Warning(
                f"{owners[resource].__name__} has object permissions, but other resources reach "
                f"{resource!r} in bulk, where has_object_permission is not asked.",
                hint="Leave the rows that a caller may not see out of get_queryset().",
                id="apidto.W001",
            )


def _tables(viewset: Any, operations: list[Operation]) -> dict[FieldTable, bool]:
    """The tables that a ViewSet uses, and whether each describes its model."""
    found: dict[FieldTable, bool] = {}
    for operation in operations:
        standard = operation.revision.action in STANDARD_ACTIONS
        for table in filter(None, (operation.ingress, operation.egress)):
            own = standard and table.resource == (resource_of(viewset) or table.resource)
            found[table] = found.get(table, False) or own
    nested = [inner for table in found for f in table.fields for inner in tables_in(f.shape)]
    return dict.fromkeys(nested, False) | found


def _check_field(field: Field, owners: dict[str, Any], model: Any) -> Iterator[checks.CheckMessage]:
    resource = field.related.resource
    owner = owners.get(resource)
    if owner is None:
        yield checks.Error(f"{field.label}: {no_owner(resource)}", id="apidto.E008")
        return
    if not (hasattr(owner, "get_queryset") or hasattr(owner, "load")):
        yield checks.Error(no_rows(owner, resource), id="apidto.E009")
    route = None if model is None else link_route(model, field.source)
    if route is None or not route.ends_at_relation:
        return
    owned = model_of(owner) or route.last_model
    if route.many != field.related.many:
        yield checks.Error(
            f"{field.label}: its source leads to {'many rows' if route.many else 'one row'}.",
            hint=f"Declare it as {'ToMany' if route.many else 'ToOne'}[...].",
            id="apidto.E010",
        )
    elif not (holds(owned, route.last_model) or holds(route.last_model, owned)):
        yield checks.Error(
            f"{field.label}: its source leads to {route.last_model.__name__}, but "
            f"{resource!r} is a {owned.__name__}.",
            hint="Name a DTO of the right resource, or correct the source.",
            id="apidto.E010",
        )


def _crossed(table: FieldTable, model: Any, owners: dict[str, Any]) -> Iterator[str]:
    """The types whose models the sources of a table cross into."""
    crossed = {hop.model for field in table.fields for hop in route_of(model, field.source).hops}
    for resource, owner in owners.items() if crossed else ():
        owned = model_of(owner)
        if owned is not None and any(holds(owned, each) for each in crossed):
            yield resource


def _has_object_permission(viewset: Any) -> bool:
    if viewset.check_object_permissions is not APIView.check_object_permissions:
        return True
    pending = list(viewset.permission_classes)
    while pending:
        permission = pending.pop()
        operands = [getattr(permission, name, None) for name in ("op1_class", "op2_class")]
        pending += filter(None, operands)
        method = getattr(permission, "has_object_permission", None)
        if method not in (None, BasePermission.has_object_permission):
            return True
    return False
