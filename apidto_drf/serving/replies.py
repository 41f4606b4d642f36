"""From what a handler returned to an HTTP response."""

from typing import Any

import attrs
from django.db.models import Manager, QuerySet
from django.http import HttpResponseBase
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.response import Response

from apidto.convert.sources import MISSING, follow
from apidto.dto.declarations import declaration_of, table_of
from apidto.dto.table import FieldTable
from apidto.errors import NotFound
from apidto.factories.envelopes import Envelope
from apidto.jsonapi.documents import Document
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.jsonapi.links import link, page_links
from apidto.jsonapi.responses import JsonApiResponse
from apidto.query.model import Page
from apidto.query.parameters import INCLUDE
from apidto_drf.responses import empty_response, json_response
from apidto_drf.serving.plain_replies import PlainReply


@attrs.frozen
class Reply(PlainReply):
    def to(self, result: Any) -> HttpResponseBase:
        if isinstance(result, Response):
            headers = {k: v for k, v in result.items() if k.lower() != "content-type"}
            if result.status_code >= 400:
                self.exchange.view.headers |= headers
                raise _refusal(result)
            status = None if result.status_code == 200 else result.status_code
            response = self.to(JsonApiResponse(result.data, status, headers=headers))
            response.cookies = result.cookies
            return response
        if isinstance(result, HttpResponseBase):
            return result
        reply = result if isinstance(result, JsonApiResponse) else JsonApiResponse(result)
        data = reply.data.all() if isinstance(reply.data, Manager) else reply.data
        status = reply.status or self.operation.status
        if data is None or status == 204:
            return self._nothing(reply)
        if self.operation.custom_egress is not None:
            return self._custom(self.operation.custom_egress, data, reply, status)
        if self.operation.envelope is not None:
            return self._unwrapped(self.operation.envelope, data, reply, status)
        table = self.operation.egress or _own_table(data)
        if table is None:
            return self._unshaped(data, reply, status)
        if table.self_contained and table.resource is None and not isinstance(data, QuerySet):
            return self._self_contained(table, data, reply, status)
        return self._document(table, data, reply, status)

    def refusal(self, result: Any) -> HttpResponseBase | None:
        """The response for a handler's result that is no success, where its data is not sent."""
        status = result.status if isinstance(result, JsonApiResponse) else None
        status = result.status_code if isinstance(result, HttpResponseBase) else status
        return self.to(result) if status is not None and status >= 300 else None

    def _nothing(self, reply: JsonApiResponse[Any]) -> HttpResponseBase:
        status = reply.status or self.operation.revision.status
        if self.operation.revision.action == "retrieve" and reply.status is None:
            raise NotFound(NO_SUCH_RESOURCE)
        if reply.meta and status != 204:
            document = {"meta": self.exchange.config.converter.write_any(reply.meta)}
            return json_response(document, status or 200, headers=reply.headers)
        return empty_response(status or 204, reply.headers)

    def _unwrapped(
        self, envelope: Envelope, wrapper: Any, reply: JsonApiResponse[Any], status: int
    ) -> HttpResponseBase:
        table, data = self.operation.egress, follow(wrapper, envelope.data.source)
        assert table is not None
        if data is MISSING:
            raise self.operation.error(f"it returned a {type(wrapper).__name__}, not its envelope.")
        meta = self.exchange.config.storage.table_writer(envelope.meta)(wrapper)
        reply = attrs.evolve(reply, meta={**meta, **(reply.meta or {})})
        if data is None:
            return self._nothing(reply)
        return self._document(table, Page(data) if envelope.many else data, reply, status)

    def _document(
        self, table: FieldTable, data: Any, reply: JsonApiResponse[Any], status: int
    ) -> HttpResponseBase:
        exchange, parameters = self.exchange, self.asked.parameters
        hooks = exchange.config.converter
        document = Document(
            hooks, exchange.config.limits, self.loader, table, self.asked.criteria.query
        )
        self._check_count(data)
        headers: dict[str, str] = {}
        written: Any
        if self.operation.many:
            batch, page = self.loader.many(data, table, document.wanted, self.asked.criteria)
            written, included = document.build(batch)
            links = page_links(exchange.url, parameters, page)
        else:
            (written,), included = document.build(self.loader.one(data, table, document.wanted))
            links = {"self": link(exchange.url, parameters)}
        if table.resource is None:
            return self._plain(written, links, reply, status)
        body = (
            {"data": written, "included": included} if INCLUDE in parameters else {"data": written}
        )
        # Only a URL that answers GET with this document is its `self`.
        if self.operation.method == "GET" or self.operation.many:
            body["links"] = links
        elif "links" in written:
            body["links"] = written["links"]
            headers |= {"Location": written["links"]["self"]} if status == 201 else {}
        if reply.meta:
            body["meta"] = hooks.write_any(reply.meta)
        return json_response(body, status, headers={**headers, **(reply.headers or {})})


def _refusal(response: Response) -> APIException:
    """DRF's way to refuse without raising. Its data is a message, not data for the egress DTO."""
    is_message = isinstance(response.data, dict) and response.data.keys() == {"detail"}
    data = response.data["detail"] if is_message else response.data
    if response.status_code == 400:
        return ValidationError(data)
    refusal = APIException(
        data or response.status_text, response.status_text.lower().replace(" ", "_")
    )
    refusal.status_code = response.status_code
    return refusal


def _own_table(data: Any) -> FieldTable | None:
    """Without an egress DTO, a DTO instance speaks for itself."""
    items = data.items if isinstance(data, Page) else data
    first = next(iter(items), None) if isinstance(items, list | tuple) else items
    return table_of(type(first)) if declaration_of(type(first)) else None
