"""`ModelApiViewSet`: a ViewSet over a Django model."""

from typing import Any, ClassVar

import attrs
from django.db.models import Manager, Model, QuerySet

from apidto.dto.declarations import table_of
from apidto.dto.table import Field, FieldTable, Source
from apidto.dto.unset import UNSET
from apidto.errors import DeclarationError, NotFound
from apidto.factories.data import sent_in
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.query.fieldsets import selection_for
from apidto_drf.api import resource_of
from apidto_drf.orm.lookups import find
from apidto_drf.orm.saving import Saver, changes_in, columns_in
from apidto_drf.orm.terms import Terms
from apidto_drf.orm.updates import Snapshot, snapshot
from apidto_drf.viewsets import BaseApiViewSet


class ModelApiViewSet(BaseApiViewSet):
    """Adds `get_queryset()`, `get_object()` and `save()`."""

    queryset: ClassVar[QuerySet[Any] | None] = None

    _found: Model | None = None
    """Kept so that its sensitive values can be taken out of an error."""
    _loaded: tuple[Model, Snapshot] | None = None

    def get_queryset(self) -> QuerySet[Any]:
        """The rows that this caller may see, by any route."""
        if self.queryset is None:
            raise DeclarationError(
                f"{type(self).__name__} has no rows. Set `queryset`, or define get_queryset()."
            )
        return self.queryset.all()

    def get_object(self) -> Any:
        """The row that the URL names, if this caller may see it."""
        url_id = self._exchange.url_id
        if url_id is None or self._endpoint is None:
            raise DeclarationError(f"{type(self).__name__}.{self.action} has no id in its URL.")
        rows: Any = self.get_queryset()
        queryset = self._loader.access.fresh(rows.all() if isinstance(rows, Manager) else rows)
        operation = self._endpoint.operation
        sent = operation.egress if self.action == "retrieve" else None
        selection = selection_for(sent, self.request.query) if sent else None
        instance = find(Terms(queryset, self._loader.access), self._id_source(), url_id, selection)
        if instance is None:
            raise NotFound(NO_SUCH_RESOURCE)
        self._found = instance
        self.check_object_permissions(self.request, instance)
        if operation.method != "GET":
            self._loaded = instance, snapshot(instance)
        return instance

    def save(self, request_dto: Any, instance: Model | None = None, **values: Any) -> Any:
        """Write a DTO, and then `values`, to a new row or to `instance`. Returns the instance."""
        loaded, before = self._loaded or (None, None)
        self._loaded = None
        before = before if loaded is instance else None
        table, sent = self._sent_in(request_dto)
        saver = self._saver(request_dto, table, instance)
        if isinstance(request_dto, Model):
            if instance is None:
                return saver.insert({}, columns_in(request_dto, table) | values, request_dto)
            built = before if request_dto is instance else self._exchange.built.get(id(request_dto))
            values = changes_in(request_dto, table, built) | values
        if instance is None:
            return saver.insert(sent, values)
        return saver.update(instance, sent, values, before)

    def _sent_in(self, dto: Any) -> tuple[FieldTable, dict[Field, Any]]:
        assert self._endpoint is not None
        operation, data = self._endpoint.operation, self._exchange.sent.get(id(dto))
        table = operation.ingress
        if table is None or not (data or (table.derived and isinstance(dto, table.cls))):
            table = table_of(type(dto))
            return table, {field: getattr(dto, field.name) for field in table.fields}
        if data is dto or isinstance(dto, Model):
            return table, sent_in(data) if data else {}
        if data is None and table.relationships:
            raise operation.error(
                f"save() cannot read relationships from a {type(dto).__name__} that the handler "
                "built. Pass it request_dto, with the other values as keywords."
            )
        # The handler may have changed the instance.
        return table, {
            field: value if value is UNSET or field.relation else getattr(dto, field.source[0])
            for field, value in (sent_in(data) if data else dict.fromkeys(table.fields)).items()
        }

    def _saver(self, dto: Any, table: FieldTable, instance: Model | None) -> Saver:
        assert self._endpoint is not None
        exchange, access, operation = self._exchange, self._loader.access, self._endpoint.operation
        if dto is exchange.dto or table.resource is None:
            return Saver(exchange.config, access, operation, self.get_queryset())
        if root := exchange.nested.get(id(dto)):
            operation = attrs.evolve(operation, ingress=table, root=root)
        # A resource of another type is written by its owner's leave, wherever it was sent.
        own = resource_of(type(self)) or operation.resource
        foreign = table.resource != own and exchange.api.owner(table.resource) is not None
        rows = access.writable(table.resource, instance) if foreign else self.get_queryset()
        return Saver(exchange.config, access, operation, rows)

    def _id_source(self) -> Source:
        """URLs hold what `retrieve` sends as the id."""
        if self.lookup_field is not None:
            return tuple(self.lookup_field.split("__"))
        assert self._endpoint is not None
        own = self._endpoint.operation
        retrieve = self._exchange.live(type(self), "retrieve")
        tables = [retrieve.egress if retrieve else None]
        if own.revision.action in ("update", "partial_update", "destroy"):
            tables += [own.egress, own.ingress]
        listing = None if tables[0] else self._exchange.live(type(self), "list")
        for table in filter(None, [*tables, listing.egress if listing else None]):
            for field in table.fields:
                if field.name == "id":
                    return field.source
        return ("pk",)
