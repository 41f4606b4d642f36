"""Serving `/books/1/author` and `/books/1/relationships/author`."""

from collections.abc import Iterable, Iterator
from typing import Any

import attrs
from django.http import HttpResponseBase
from rest_framework.response import Response

from apidto.convert.sources import follow
from apidto.dto.faults import ValidationError
from apidto.dto.relationships import ToMany
from apidto.dto.table import Field
from apidto.dto.unset import UNSET
from apidto.errors import (
    ApiError,
    Forbidden,
    InvalidInput,
    NotFound,
    Unqueryable,
    json_pointer,
    listed,
    quoted,
    raise_all,
)
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.jsonapi.links import link, page_links
from apidto.jsonapi.rendering import wire_ids
from apidto.jsonapi.responses import JsonApiResponse
from apidto.query.parameters import FILTER, INCLUDE, SORT
from apidto.revisions.operation import linkage_operation, related_operation
from apidto_drf.orm.gates import identity_of
from apidto_drf.relationship_urls import writable_relationship
from apidto_drf.requests import read_json
from apidto_drf.responses import empty_response, json_response
from apidto_drf.serving.calls import Call
from apidto_drf.serving.endpoints import Asked, endpoint_for
from apidto_drf.serving.exchange import Exchange
from apidto_drf.serving.replies import Reply
from apidto_drf.serving.transactions import atomically


def relationship_of(exchange: Exchange, name: str) -> Field:
    """The relationship that a URL names, as `retrieve` has it on the requested date."""
    viewset = type(exchange.view)
    exchange.resolve(viewset, "retrieve")
    retrieve = exchange.live(viewset, "retrieve")
    found = retrieve.egress.relationships if retrieve and retrieve.egress else {}
    if name not in found:
        raise no_relationship(name, found)
    return found[name]


def no_relationship(name: str, known: Iterable[str]) -> NotFound:
    return NotFound(f"{quoted(name)} is not a relationship. Relationships: {listed(known)}.")


def check_writable(exchange: Exchange, field: Field, method: str) -> None:
    patch = exchange.live(type(exchange.view), "partial_update", "PATCH")
    if writable_relationship(patch, field.wire) is None:
        raise Forbidden(f"The relationship {field.wire!r} cannot be changed.")
    if method != "PATCH" and not field.related.many:
        raise Forbidden(f"The relationship {field.wire!r} is a to-one. Replace it with PATCH.")


@attrs.frozen
class RelationshipRead(Call):
    """The parent comes from its own `retrieve`, and all the rest from the related type's owner."""

    field: Field
    linkage: bool

    def respond(self) -> HttpResponseBase:
        exchange, relation, access = self.exchange, self.field.related, self.loader.access
        table, owner = exchange.table(relation.resource), exchange.api.owner(relation.resource)
        if table is None and not self.linkage:
            raise NotFound(f"The type {relation.resource!r} cannot be retrieved at this revision.")
        listing = exchange.live(owner.viewset, "list") if owner else None
        parent = self.endpoint.operation
        operation = related_operation(parent, self.field, None if self.linkage else table, listing)
        if relation.many or not self.linkage:
            access.related(relation.resource)
        parameters = self.parameters
        own = {f.wire for f in self.endpoint.input.parameters} if self.endpoint.input else set()
        theirs = {name: values for name, values in parameters.items() if name not in own}
        asked = endpoint_for(exchange.config, operation).read(self.loader, theirs)
        if listing and (asked.criteria.query.filter or asked.criteria.query.sort):
            access.related(relation.resource).admit_to_list()
        ours = {name: values for name, values in parameters.items() if name in own}
        result = self.run_handler(self.endpoint.read(self.loader, ours))
        if refused := Reply(exchange, self.loader, parent, asked).refusal(result):
            return refused
        reply = Reply(exchange, self.loader, operation, asked._replace(parameters=parameters))
        try:
            return (self._many if relation.many else self._one)(reply, self._value(result))
        except Unqueryable:
            # The related `list` declares it, but only that list's own handler can apply it.
            name = FILTER if asked.criteria.query.filter else SORT
            if name == SORT and not asked.criteria.query.sort:
                raise
            raise InvalidInput(
                f"This {name} works only at the type's own list.", parameter=name
            ) from None

    def _value(self, result: Any) -> Any:
        data = result.data if isinstance(result, JsonApiResponse | Response) else result
        if data is not None and (envelope := self.endpoint.operation.envelope):
            data = follow(data, envelope.data.source)
        if data is None:
            raise NotFound(NO_SUCH_RESOURCE)
        assert self.endpoint.operation.egress is not None
        batch = self.loader.one(data, self.endpoint.operation.egress, [self.field])
        return batch.columns[self.field][0]

    def _one(self, reply: Reply, id: Any) -> HttpResponseBase:
        id = None if id is UNSET else id
        links = {"self": link(self.exchange.url, reply.asked.parameters)}
        if self.linkage:
            return self._identifiers(None if id is None else self._identifier(id), links)
        found = [] if id is None else list(self.loader.relations.with_ids(self.field, [id])[:1])
        if found:
            return reply.to(found[0])
        included: dict[str, Any] = {"included": []} if INCLUDE in reply.asked.parameters else {}
        return json_response({"data": None, **included, "links": links}, 200)

    def _many(self, reply: Reply, anchor: Any) -> HttpResponseBase:
        loader = self.loader
        members = loader.relations.collection(self.field, anchor)
        if not self.linkage:
            return reply.to(members)
        table = loader.access.shape(self.field.related)
        identity = identity_of(loader.access, self.field.related)
        batch, page = loader.many(members, table, [identity], reply.asked.criteria)
        ids = wire_ids(loader.hooks, identity, batch.columns[identity])
        links = page_links(self.exchange.url, reply.asked.parameters, page)
        return self._identifiers(list(map(self._identifier, ids)), links)

    def _identifier(self, id: str) -> dict[str, str]:
        return {"type": self.field.related.resource, "id": id}

    def _identifiers(self, data: Any, links: dict[str, Any]) -> HttpResponseBase:
        if self.exchange.table(self.field.related.resource) is not None:
            parent, _, name = self.exchange.url.rstrip("/").rsplit("/", 2)
            links["related"] = f"{parent}/{name}"
        return json_response({"data": data, "links": links}, 200)


@attrs.frozen
class RelationshipWrite(Call):
    """To the handler and to permission classes, this is a PATCH of the one relationship."""

    field: Field
    method: str

    def respond(self) -> HttpResponseBase:
        prefix = json_pointer(("data", "relationships", self.field.wire))
        try:
            asked = self._read()
            return atomically(
                self.loader.access, self.endpoint.operation, lambda: self._write(asked)
            )
        except (ApiError, ExceptionGroup) as refusal:
            for error in _leaves(refusal):
                pointer = error.source.get("pointer", "")
                if f"{pointer}/".startswith(f"{prefix}/"):
                    error.source["pointer"] = pointer.removeprefix(prefix)
            raise

    def _read(self) -> Asked:
        exchange, wire = self.exchange, self.field.wire
        operation = linkage_operation(self.endpoint.operation)
        table = operation.ingress
        assert table is not None
        sent = read_json(exchange.request)
        try:
            value = self.loader.hooks.reader(table.by_wire[wire].shape)(sent)
        except ValidationError as error:
            raise_all([fault.kind(fault.detail, pointer=fault.pointer) for fault in error.faults])
        if self.method != "PATCH":
            value = ToMany(add=value.ids) if self.method == "POST" else ToMany(remove=value.ids)

        def document(relationship: Any) -> dict[str, Any]:
            data = {"type": table.resource, "id": exchange.url_id}
            return {"data": data | {"relationships": {wire: relationship}}}

        endpoint = endpoint_for(exchange.config, operation)
        asked = endpoint.read(self.loader, self.parameters, document(value or sent))
        endpoint.check_references(self.loader.access, document(sent))
        return asked

    def _write(self, asked: Asked) -> HttpResponseBase:
        result = self.run_handler(asked)
        reply = Reply(self.exchange, self.loader, self.endpoint.operation, asked)
        return reply.refusal(result) or empty_response(204)


def _leaves(exception: BaseException) -> Iterator[ApiError]:
    if isinstance(exception, ApiError):
        yield exception
    for inner in getattr(exception, "exceptions", ()):
        yield from _leaves(inner)
