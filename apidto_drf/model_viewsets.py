"""`ModelApiViewSet`: a ViewSet over a Django model."""

from typing import Any, ClassVar

from django.db.models import Model, QuerySet

from apidto.dto.declarations import table_of
from apidto.dto.table import Source
from apidto.errors import DeclarationError, NotFound
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.query.fieldsets import selection_for
from apidto_drf.orm.lookups import find, without_unsent
from apidto_drf.orm.saving import Saver
from apidto_drf.orm.terms import Terms
from apidto_drf.orm.updates import Snapshot, snapshot
from apidto_drf.viewsets import BaseApiViewSet


class ModelApiViewSet(BaseApiViewSet):
    """Adds `get_queryset()`, `get_object()` and `save()`."""

    queryset: ClassVar[QuerySet[Any] | None] = None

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
        queryset, operation = self.get_queryset(), self._endpoint.operation
        if self.action == "retrieve" and operation.egress is not None:
            queryset = without_unsent(queryset, selection_for(operation.egress, self.request.query))
        instance = find(Terms(queryset, self._loader.access), self._id_source(), url_id)
        if instance is None:
            raise NotFound(NO_SUCH_RESOURCE)
        self.check_object_permissions(self.request, instance)
        if operation.method != "GET":
            self._loaded = instance, snapshot(instance)
        return instance

    def save(self, request_dto: Any, instance: Model | None = None, **values: Any) -> Any:
        """Write a DTO, and then `values`, to a new row or to `instance`. Returns the instance."""
        assert self._endpoint is not None
        loaded, before = self._loaded or (None, None)
        self._loaded = None
        saver = Saver(
            self._exchange.config,
            self._loader.access,
            self._endpoint.operation,
            self.get_queryset(),
        )
        table = table_of(type(request_dto))
        sent = {field: getattr(request_dto, field.name) for field in table.fields}
        if instance is None:
            return saver.insert(sent, values)
        return saver.update(instance, sent, values, before if loaded is instance else None)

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
