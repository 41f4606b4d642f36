"""Responses that are no JSON:API document: plain JSON, and custom formats."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import attrs
from django.http import HttpResponse, HttpResponseBase

from apidto.convert.sources import Extracted
from apidto.dto.table import FieldTable
from apidto.jsonapi.links import page_links
from apidto.jsonapi.media import BYTES, JSON, content_type
from apidto.jsonapi.responses import JsonApiResponse
from apidto.query.model import Page
from apidto.query.objects import is_collection
from apidto.revisions.bindings import CustomDto
from apidto.revisions.operation import Operation
from apidto_drf.responses import json_response, with_headers
from apidto_drf.serving.endpoints import Asked
from apidto_drf.serving.exchange import Exchange
from apidto_drf.serving.intake import connect
from apidto_drf.serving.loading import Loader

Links: TypeAlias = dict[str, str | None]


@attrs.frozen
class PlainReply:
    exchange: Exchange
    loader: Loader
    operation: Operation
    asked: Asked

    def _page(self, data: Any, table: FieldTable | None) -> tuple[list[Any], Links]:
        page = self.loader.items(data, table, self.asked.criteria)
        return list(page.items), page_links(self.exchange.url, self.asked.parameters, page)

    def _unshaped(self, data: Any, reply: JsonApiResponse[Any], status: int) -> HttpResponseBase:
        """Without a DTO to shape it, a collection is still filtered, sorted and paged as asked."""
        data, links = (
            self._page(data, None) if self.operation.many and _is_many(data) else (data, {})
        )
        return self._plain(self.exchange.config.converter.write_any(data), links, reply, status)

    def _self_contained(
        self, table: FieldTable, data: Any, reply: JsonApiResponse[Any], status: int
    ) -> HttpResponseBase:
        """Objects that hold all of their values need no loading."""
        self._check_count(data)
        items, links = self._page(data, table) if self.operation.many else ([data], {})
        if not all(isinstance(item, table.cls) for item in items):
            batch = self.loader.objects(items, table, table.fields)
            items = [
                Extracted(table, row[1:])
                for row in zip(items, *batch.columns.values(), strict=True)
            ]
        written = list(map(self.exchange.config.converter.table_writer(table), items))
        return self._plain(written if self.operation.many else written[0], links, reply, status)

    def _custom(
        self, custom: CustomDto, data: Any, reply: JsonApiResponse[Any], status: int
    ) -> HttpResponseBase:
        query, links = self.asked.criteria.query, Links()
        asked = query.filter or query.sort or query.page.size or isinstance(data, Page)
        if self.operation.many and asked:
            data, links = self._page(data, None)
        written = connect(custom, self.exchange.request).data_to_encodable_type(data)
        declared = custom.cls.media_type
        if isinstance(written, bytes | bytearray | memoryview):
            return self._plain(bytes(written), links, reply, status, declared or BYTES)
        if declared is None or content_type(declared).name.endswith("json"):
            written = self.exchange.config.converter.write_any(written)
            return self._plain(written, links, reply, status, declared or JSON)
        if not isinstance(written, str):
            raise self.operation.error(
                f"{custom.cls.__name__} sends {declared}, so data_to_encodable_type must return "
                f"bytes or str, not {type(written).__name__}."
            )
        charset = content_type(declared).parameters.get("charset")
        declared += "" if charset else "; charset=utf-8"
        return self._plain(written.encode(charset or "utf-8"), links, reply, status, declared)

    def _plain(
        self,
        written: Any,
        links: Links,
        reply: JsonApiResponse[Any],
        status: int,
        media_type: str = JSON,
    ) -> HttpResponseBase:
        if reply.meta:
            raise self.operation.error("it sends no resource, so there is no place for meta.")
        neighbours = [f'<{links[rel]}>; rel="{rel}"' for rel in ("next", "prev") if links.get(rel)]
        headers = {"Link": ", ".join(neighbours)} if neighbours else {}
        headers |= reply.headers or {}
        if isinstance(written, bytes):
            return with_headers(HttpResponse(written, media_type, status), headers)
        return json_response(written, status, media_type, headers)

    def _check_count(self, data: Any) -> None:
        many = _is_many(data)
        if many and not self.operation.many:
            raise self.operation.error(
                "it returned many items. Say so in its return annotation, as `-> list[Book]`."
            )
        iterable = isinstance(data, Iterable) and not isinstance(data, str | bytes | Mapping)
        if self.operation.many and not (many or iterable):
            raise self.operation.error(
                f"it returned a {type(data).__name__}. Return a QuerySet, an iterable or a Page."
            )


def _is_many(data: Any) -> bool:
    return isinstance(data, Page | Iterator) or is_collection(data)
