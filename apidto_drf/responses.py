"""Turning JSON values into HTTP responses."""

from collections.abc import Mapping
from typing import Any

import orjson
from django.http import HttpResponse
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.renderers import JSONRenderer

from apidto.jsonapi.media import JSON_API


def json_response(
    value: Any, status: int, media_type: str = JSON_API, headers: Mapping[str, str] | None = None
) -> HttpResponse:
    # An object that no DTO has shaped must never be taken apart by orjson.
    content = orjson.dumps(value, option=orjson.OPT_UTC_Z | orjson.OPT_PASSTHROUGH_DATACLASS)
    return with_headers(HttpResponse(content, content_type=media_type, status=status), headers)


def empty_response(status: int, headers: Mapping[str, str] | None = None) -> HttpResponse:
    response = HttpResponse(status=status)
    del response["Content-Type"]
    return with_headers(response, headers)


def with_headers(response: HttpResponse, headers: Mapping[str, str] | None) -> HttpResponse:
    for name, value in (headers or {}).items():
        response[name] = value
    return response


class FixedNegotiation(BaseContentNegotiation):
    """An endpoint's DTOs fix its media types. DRF renders only for actions without revisions."""

    def select_parser(self, request: Any, parsers: Any) -> Any:
        return None

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], JSONRenderer.media_type
