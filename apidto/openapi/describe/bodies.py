"""The bodies that an endpoint takes, and those that it sends when it succeeds."""

from typing import Any, get_args, get_origin

import attrs

from apidto.dto.annotations import is_collection_type
from apidto.dto.declarations import declaration_of, table_of
from apidto.dto.table import FieldTable
from apidto.jsonapi.forms import FORMS
from apidto.jsonapi.media import JSON, JSON_API, content_type
from apidto.limits import Limits
from apidto.openapi.describe.components import Schema
from apidto.openapi.describe.endpoints import Endpoint
from apidto.openapi.describe.schemas import TEXT, Mode, Schemas, an_object, or_null
from apidto.query.includes import includable, reachable
from apidto.revisions.bindings import CustomDto
from apidto.revisions.operation import Operation
from apidto.revisions.signatures import Signature

Content = dict[str, Schema]
"""The schema of each media type."""


def _array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


@attrs.frozen
class Bodies:
    schemas: Schemas
    limits: Limits

    def request(self, endpoint: Endpoint) -> Content:
        operation, table = endpoint.operation, endpoint.operation.ingress
        if endpoint.relationship is not None and endpoint.method != "GET":
            linkage = (
                self.schemas.new_linkage if endpoint.method == "PATCH" else self.schemas.linkage
            )
            return {JSON_API: an_object({"data": linkage(endpoint.relationship)}, ["data"])}
        if operation.custom_ingress is not None and operation.has_body:
            return self._custom(operation.custom_ingress, JSON)
        if table is None or not operation.has_body:
            return {}
        if table.resource is not None:
            updates = operation.revision.action in ("update", "partial_update")
            data = self.schemas.table(table, Mode.INPUT, id_required=updates)
            return {JSON_API: an_object({"data": data}, ["data"])}
        schema = self.schemas.table(table, Mode.INPUT)
        if operation.intake.many:
            return {JSON: _array(schema)}
        return dict.fromkeys((JSON, *FORMS), schema)

    def responses(self, endpoint: Endpoint) -> dict[int, Content]:
        operation = endpoint.operation
        if endpoint.relationship is not None:
            return (
                {200: {JSON_API: self._related(endpoint)}}
                if endpoint.method == "GET"
                else {204: {}}
            )
        signature, revision = Signature(operation.revision), operation.revision
        returns, empty = signature.returns, revision.status or 204
        shaped = operation.egress or operation.custom_egress or _annotated_table(returns)
        unknown = not shaped and Any in returns
        if not returns or operation.status == 204 or (unknown and revision.action == "destroy"):
            return {empty: {}}
        found = {operation.status: self._success(endpoint, returns)}
        may_be_empty = unknown or type(None) in get_args(signature.result)
        if may_be_empty and revision.action not in ("retrieve", "list"):
            found.setdefault(empty, {})
        return found

    def _success(self, endpoint: Endpoint, returns: list[Any]) -> Content:
        operation = endpoint.operation
        if operation.custom_egress is not None:
            return self._custom(operation.custom_egress, "*/*")
        table = operation.egress or _annotated_table(returns)
        if table is None:
            return {"*/*": {}}
        one = self.schemas.table(table, Mode.OUTPUT)
        data = _array(one) if operation.many else one
        if table.resource is None:
            return {JSON: data}
        return {JSON_API: self._document(endpoint, data)}

    def _custom(self, custom: CustomDto, fallback: str) -> Content:
        media_type = content_type(custom.cls.media_type or fallback).name
        schema = custom.cls.create_openapi_schema(custom.context)
        return {media_type: self.schemas.components.adopt(schema, custom.cls)}

    def _related(self, endpoint: Endpoint) -> Schema:
        operation, field = endpoint.operation, endpoint.relationship
        assert field is not None
        if operation.egress is None:
            return self._document(endpoint, self.schemas.linkage(field))
        one = self.schemas.table(operation.egress, Mode.OUTPUT)
        # A related resource that the caller may not see is null.
        return self._document(endpoint, _array(one) if operation.many else or_null(one))

    def _document(self, endpoint: Endpoint, data: Schema) -> Schema:
        operation = endpoint.operation
        members: Schema = {"data": data}
        primary, envelope = operation.egress, operation.envelope
        if primary is not None and includable(primary, endpoint.shapes):
            tables = reachable(primary, endpoint.shapes, self.limits.max_include_depth).values()
            refs = {table.resource: self.schemas.table(table, Mode.OUTPUT) for table in tables}
            mapping = {resource: ref["$ref"] for resource, ref in refs.items()}
            # A client meets only the types that it asks to include, so a new one is harmless.
            union = {"oneOf": list(refs.values()), "x-on-request": True}
            union["discriminator"] = {"propertyName": "type", "mapping": mapping}
            members["included"] = _array(union)
        members["links"] = self._links(operation)
        members["meta"] = (
            self.schemas.table(envelope.meta, Mode.OUTPUT) if envelope else {"type": "object"}
        )
        linked = operation.many or operation.method == "GET"
        return an_object(members, ["data", *["links"] * linked])

    def _links(self, operation: Operation) -> Schema:
        links: Schema = {"self": TEXT}
        links |= dict.fromkeys(["next", "prev"] * operation.many, or_null(TEXT))
        schema = an_object(links | ({"related": TEXT} if operation.linkage else {}), links)
        name = ("Linkage" if operation.linkage else "") + ("Page" if operation.many else "Document")
        return self.schemas.components.ref(name, f"{name}Links", lambda: schema)


def _annotated_table(returns: list[Any]) -> FieldTable | None:
    """Without an egress DTO, a DTO that the handler returns speaks for itself."""
    if len(returns) != 1:
        return None
    item = next(iter(get_args(returns[0])), Any) if is_collection_type(returns[0]) else returns[0]
    return table_of(item) if declaration_of(get_origin(item) or item) else None
