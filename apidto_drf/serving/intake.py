"""From a checked body to the `request_dto` of a derived or a custom DTO."""

from decimal import Decimal
from functools import cache, partial
from typing import Any

from django.db import connections, router
from django.db.models import JSONField, Model

from apidto.dto.faults import Fault, Path, ValidationError
from apidto.dto.relationships import ToOne
from apidto.dto.table import Field
from apidto.errors import InvalidInput, NotFound, json_pointer
from apidto.factories.data import DTOData
from apidto.factories.interface import ConnectionContext, DTOInterface
from apidto.factories.records import Record
from apidto.jsonapi.forms import FORMS
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.jsonapi.rendering import wire_ids
from apidto.revisions.bindings import CustomDto
from apidto.revisions.operation import Operation
from apidto_drf.orm.databases import write_alias
from apidto_drf.orm.gates import holds, identity_of
from apidto_drf.orm.linking import row_for_key
from apidto_drf.orm.routes import route_of
from apidto_drf.orm.updates import snapshot
from apidto_drf.orm.values import storable
from apidto_drf.requests import ApiRequest, media_of
from apidto_drf.serving.loading import Loader
from apidto_drf.serving.transactions import own_rows


def connect(custom: CustomDto, request: ApiRequest) -> DTOInterface:
    media = media_of(request)
    return custom.cls(
        ConnectionContext(
            handler_id=custom.context.handler_id,
            request_encoding_type=media.name,
            charset=media.parameters.get("charset"),
        )
    )


def read_custom(custom: CustomDto, request: ApiRequest) -> Any:
    dto = connect(custom, request)
    try:
        if media_of(request).name in FORMS:
            return dto.builtins_to_data_type(request.data)
        return dto.bytes_to_data_type(request.body)
    except ValidationError:
        raise
    except UnicodeDecodeError as error:
        raise InvalidInput(f"The body is not valid {error.encoding.upper()}.") from None
    except ValueError as error:
        raise InvalidInput(str(error) or None) from None


def from_records(loader: Loader, operation: Operation, read: Any) -> Any:
    """What the handler asked for: `DTOData` or an instance, or a list of either."""
    exchange = loader.exchange

    @cache
    def alias_of(model: type[Model]) -> str:
        rows = own_rows(exchange.view) if len(connections.settings) > 1 else None
        own = rows is not None and holds(model, rows.model)
        return write_alias(rows) if own else router.db_for_write(model)

    def finish(record: Record, root: Path) -> Any:
        if issubclass(record.blueprint.model, Model):
            using = alias_of(record.blueprint.model)
            _check_columns(loader, record, root, using)
            _check_choices(loader, record, root, using)
        data: DTOData[Any] = DTOData(record, partial(_resolve, loader), root)
        result = data if operation.intake.as_data else data.create_instance()
        exchange.sent[id(result)] = data
        if isinstance(result, Model):
            exchange.built[id(result)] = snapshot(result)
        return result

    if operation.intake.many:
        return [finish(record, (index,)) for index, record in enumerate(read)]
    return finish(read, ("data",) if read.blueprint.is_resource else ())


def _check_columns(loader: Loader, record: Record, root: Path, using: str) -> None:
    """The handler may store the values without `save()`, so its checks come first."""
    model = record.blueprint.model
    faults, keys = [], []
    for name, value in record.values.items():
        column, path = route_of(model, (name,)).column, (*root, *record.blueprint.path(name))
        if column is None or (isinstance(column, JSONField) and value is not None):
            continue
        try:
            stored = storable(column, value, connections[using].vendor)
            # The response then shows "1.00", as a later read will.
            record.values[name] = stored if isinstance(stored, Decimal) else value
        except ValueError as error:
            faults.append(Fault(str(error), path))
        if column.is_relation and value is not None:
            keys.append((column, value, path))
    if faults:
        raise ValidationError.of(faults)
    # A foreign key that comes as an attribute names a resource all the same.
    for column, value, path in keys:
        if row_for_key(loader.access, column, value, using) is None:
            raise NotFound(NO_SUCH_RESOURCE, pointer=json_pointer(path))


def _check_choices(loader: Loader, record: Record, root: Path, using: str) -> None:
    """A relation keeps to its `limit_choices_to`. The rows are known to be visible by now."""
    model = record.blueprint.model
    for name, value in record.values.items():
        route = route_of(model, (name,))
        column: Any = route.hops[0].field if route.hops else route.column
        limit: Any = value is not None and getattr(column, "get_limit_choices_to", dict)()
        if not limit:
            continue
        if relation := record.blueprint.fields[name].relation:
            single = isinstance(value, ToOne)
            ids = [value.id] if single else value.ids if value.replaces else value.add
            owner = loader.access.related(relation.resource)
            found = owner.objects(identity_of(loader.access, relation), ids)
            key, keys = "pk", [each.pk for each in found.values()]
        else:
            key, keys = column.target_field.attname, [value]
        rows = column.related_model._base_manager.using(using)
        allowed = rows.complex_filter(limit).values("pk")
        if rows.filter(**{f"{key}__in": keys}).exclude(pk__in=allowed).exists():
            path = (*root, *record.blueprint.path(name))
            pointer = json_pointer((*path, "data") if relation else path)
            raise InvalidInput("This resource is not a valid choice.", pointer=pointer)


def _resolve(loader: Loader, field: Field, sent: Any, held: Any) -> Any:
    """The objects that linkage names. Members that the caller cannot see stay where they are."""
    if sent is None:
        return None
    relation = field.related
    owner, identity = loader.access.related(relation.resource), identity_of(loader.access, relation)
    if isinstance(sent, ToOne):
        return owner.objects(identity, [sent.id])[sent.id]
    members = list(held or ())
    ids = wire_ids(loader.hooks, identity, loader.reader.ids_of(relation, members))
    dropped = owner.objects(identity, ids) if sent.replaces else sent.remove
    kept = {id: member for id, member in zip(ids, members, strict=True) if id not in dropped}
    added = owner.objects(identity, sent.ids if sent.replaces else sent.add)
    return (relation.container or list)({**kept, **added}.values())
