"""Access by resource: the one gate between a request and every type that it reaches."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Model, QuerySet
from rest_framework.permissions import SAFE_METHODS

from apidto.caching import once
from apidto.dto.shapes import Relation
from apidto.dto.table import FieldTable
from apidto.errors import DeclarationError, NotFound, json_pointer, raise_all
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.jsonapi.references import Reference
from apidto_drf.api import Api
from apidto_drf.holdings import has_queryset
from apidto_drf.orm.databases import on_primary
from apidto_drf.orm.gates import holds, identity_of, keys_of, link_route
from apidto_drf.orm.returns import models_returned_by
from apidto_drf.orm.routes import Hop
from apidto_drf.serving.exchange import Exchange
from apidto_drf.serving.owners import Owner

_models: dict[type, type[Model] | None] = {}
"""The model of each ViewSet without a `queryset`, once its get_queryset() has shown it."""


class Access:
    def __init__(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self.known_keys: dict[tuple[Any, Any, str], Any] = {}
        self._owners: dict[str, Owner] = {}
        self._relations: dict[object, Relation] = {}
        self._rows: dict[type[Model], QuerySet[Any] | None] = {}

    def _owner(self, resource: str) -> Owner:
        if resource not in self._owners:
            mount = self.exchange.api.owner(resource)
            if mount is None:
                raise DeclarationError(no_owner(resource))
            self._owners[resource] = Owner(self.exchange, self, resource, mount)
        return self._owners[resource]

    def view_of(self, resource: str) -> Any:
        """The view of a type's owner. Its permissions have not been asked."""
        return self._owner(resource).view

    def fresh(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows if self.exchange.request.method in SAFE_METHODS else on_primary(rows)

    def related(self, resource: str) -> Owner:
        owner = self._owner(resource)
        owner.admit()
        return owner

    def writable(self, resource: str, instance: Model | None) -> QuerySet[Any]:
        """The rows of another type, if the caller may update this instance, or create one."""
        owner = self._owner(resource)
        if instance is None:
            return owner.creatable
        owner.check_changeable([instance])
        # A router may not know the database that the owner names with using().
        if owner.queryset is not None and owner.queryset.db == instance._state.db:
            return type(instance)._base_manager.using(instance._state.db)
        return type(instance)._base_manager.db_manager(hints={"instance": instance}).all()

    def shape(self, relation: Relation) -> FieldTable:
        table = self.exchange.table(relation.resource) or relation.target()
        if table.id is None:
            raise DeclarationError(
                f"{table.name} is the target of a relationship. Give it an `id`."
            )
        return table

    def learn(self, cls: type, table: FieldTable) -> None:
        self._relations |= _relations_on(cls, table)
        if not issubclass(cls, Model) and (shape := self.exchange.table(table.resource or "")):
            self._relations |= _relations_on(cls, shape)

    def relation_at(self, cls: type, name: str) -> Relation | None:
        return self._relations.get((cls, name))

    def rows(self, model: type[Model], hop: Hop | None = None) -> QuerySet[Any] | None:
        # A model may be behind several types, and then a declared relationship says which.
        if relation := self._relations.get(hop):
            rows = self.related(relation.resource).queryset
            if rows is None:
                raise DeclarationError(
                    f"A source crosses into {model.__name__}, but {relation.resource!r} is loaded "
                    "by load(ids), which SQL cannot ask. Give its owner a queryset."
                )
            return _narrowed(model, [rows])
        if model not in self._rows:
            found = (self.related(resource).queryset for resource in self._types_over(model))
            self._rows[model] = _narrowed(model, [rows for rows in found if rows is not None])
        return self._rows[model]

    def is_owned(self, model: type[Model]) -> bool:
        return not model._meta.auto_created and bool(self._types_over(model))

    def _types_over(self, model: type[Model]) -> list[str]:
        claims = _claims_on(self.exchange.api, model)
        found = {name: self._models_of(name, viewset, model) for name, viewset in claims.items()}
        exact = [name for name, models in found.items() if model in models]
        return exact or [
            name for name, models in found.items() if any(holds(each, model) for each in models)
        ]

    def _models_of(self, resource: str, viewset: Any, sought: type[Model]) -> list[type[Model]]:
        if (queryset := getattr(viewset, "queryset", None)) is not None:
            return [queryset.model]
        if viewset not in _models and has_queryset(viewset):
            try:
                rows = self._owner(resource).queryset
            except Exception:
                # It cannot answer for this caller. Unless its code shows that it concerns
                # another model, it counts as the owner, so that the doubt closes the gate.
                return models_returned_by(viewset.get_queryset) or [sought]
            _models[viewset] = None if rows is None else rows.model
        return list(filter(None, [_models.get(viewset)]))

    def check_references(self, references: Iterable[Reference]) -> None:
        """Refuse a body that names a resource which the caller cannot see."""
        by_relation: dict[Relation, list[Reference]] = {}
        for reference in references:
            by_relation.setdefault(reference.relation, []).append(reference)
        missing: list[Reference] = []
        for relation, named in by_relation.items():
            owner = self.related(relation.resource)
            found = owner.objects(identity_of(self, relation), (each.id for each in named))
            missing += [each for each in named if each.id not in found]
        if missing := missing[: self.exchange.config.limits.max_errors]:
            raise_all([NotFound(NO_SUCH_RESOURCE, pointer=json_pointer(r.path)) for r in missing])


def no_owner(resource: str) -> str:
    return (
        f"No ViewSet of this API owns {resource!r}, so nothing says who may see it. "
        "Register one with that `resource` on the same ApiRouter."
    )


@once
def _claims_on(api: Api, model: type[Model]) -> dict[str, Any]:
    """The owner of each type, but for those whose `queryset` shows that it is of another model."""
    owners = {name: mounts[0].viewset for name, mounts in api.claims.items()}
    return {
        name: viewset
        for name, viewset in owners.items()
        if (rows := getattr(viewset, "queryset", None)) is None or holds(rows.model, model)
    }


def _narrowed(model: type[Model], querysets: list[QuerySet[Any]]) -> QuerySet[Any] | None:
    """The rows of a model that all of the QuerySets hold."""
    if not querysets:
        return None
    rows, others = querysets[0], querysets[1:]
    if not holds(model, rows.model) or not holds(rows.model, model):
        rows, others = model._base_manager.using(rows._db), querysets  # type: ignore[attr-defined]
    for other in others:
        rows = rows.filter(pk__in=keys_of(other))
    return rows


@once
def _relations_on(cls: type, table: FieldTable) -> dict[object, Relation]:
    found: dict[object, Relation] = {}
    for field in table.relationships.values():
        route = link_route(cls, field.source) if issubclass(cls, Model) else None
        if route is not None and route.ends_at_relation:
            found[route.hops[-1]] = field.related
        elif len(field.source) == 1:
            found[cls, field.source[0]] = field.related
    return found
