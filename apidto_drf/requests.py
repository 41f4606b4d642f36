"""The request that handlers get, and reading its body within the limits."""

from functools import cached_property
from io import BytesIO
from typing import Any

from django.core.handlers.wsgi import WSGIRequest
from django.http import HttpRequest, QueryDict
from rest_framework.request import Request

from apidto.errors import InvalidInput, LengthRequired, TooLarge, UnsupportedMediaType
from apidto.jsonapi.decoding import decode_json
from apidto.jsonapi.forms import FORMS, MULTIPART, Form
from apidto.jsonapi.media import MediaType, check_json, content_type
from apidto.query.model import Query
from apidto.revisions.revision import Revision
from apidto_drf import conf
from apidto_drf.forms import CSRF_FIELD, form_left_by_django, parse_form


class ApiRequest(Request):
    """DRF's request, with the served `revision` and the validated `query`."""

    revision: Revision
    query: Query = Query()

    @cached_property
    def body(self) -> bytes:
        return _read_body(self._request, conf.current().limits.max_body_size)

    @cached_property
    def data(self) -> Any:
        if self._form is not None:
            return {k: v[0] if len(v) == 1 else v for k, v in read_form(self).items()}
        return read_json(self) if self.body else {}

    @cached_property
    def _form(self) -> Form | None:
        media = media_of(self)
        if media.name not in FORMS:
            return None
        if _spent_by_django(self._request, media):
            return form_left_by_django(self._request)
        return parse_form(self.body, media)

    @property
    def POST(self) -> Any:  # type: ignore[override]
        # The CSRF check looks here first, and must not set off the reading of a JSON body.
        fields = QueryDict(mutable=True)
        for name, values in (self._form or {}).items():
            fields.setlist(name, [value for value in values if isinstance(value, str)])
        return fields


def read_form(request: ApiRequest) -> Form:
    return {name: values for name, values in (request._form or {}).items() if name != CSRF_FIELD}


def media_of(request: ApiRequest) -> MediaType:
    return content_type(request._request.META.get("CONTENT_TYPE") or "")


def read_json(request: ApiRequest) -> Any:
    media = media_of(request)
    # With no body, the missing document is the fault, whatever type it was said to have.
    if _spent_by_django(request._request, media) or request.body or media.name.endswith("json"):
        check_json(media)
    return decode_json(request.body, media.parameters.get("charset"), conf.current().limits)


def query_bytes(request: HttpRequest) -> bytes:
    text: str = request.META.get("QUERY_STRING", "")
    # WSGI hands over bytes as Latin-1, and Django's ASGI handler decodes them as UTF-8.
    return text.encode("latin-1" if isinstance(request, WSGIRequest) else "utf-8", "replace")


def _too_large(limit: int) -> TooLarge:
    return TooLarge(f"The body is larger than {limit:,} bytes (MAX_BODY_SIZE).")


def _declared_length(request: HttpRequest, limit: int) -> int | None:
    text = str(request.META.get("CONTENT_LENGTH") or "").strip()
    if not text:
        return None
    if not (text.isascii() and text.isdigit()):
        raise InvalidInput("Must be a number of bytes.", header="Content-Length")
    if len(text) > 18 or int(text) > limit:
        raise _too_large(limit)
    return int(text)


def _spent_by_django(request: HttpRequest, media: MediaType) -> bool:
    """Django keeps no copy of a multipart body that middleware has had it parse."""
    if media.name != MULTIPART or "_files" not in vars(request) or "_body" in vars(request):
        return False
    return bool(_declared_length(request, conf.current().limits.max_body_size))


def _stream(request: HttpRequest, length: int | None) -> Any:
    chunked = "chunked" in request.META.get("HTTP_TRANSFER_ENCODING", "").lower()
    if not (chunked and not length and isinstance(request, WSGIRequest)):
        return request
    # Django takes a body without a length to be empty. Some servers can still give it.
    if not request.META.get("wsgi.input_terminated"):
        raise LengthRequired(
            "This server cannot read a chunked body. Send Content-Length.", header="Content-Length"
        )
    return request.META["wsgi.input"]


def _read_body(request: HttpRequest, limit: int) -> bytes:
    """Reads the stream itself, so that this limit applies and not DATA_UPLOAD_MAX_MEMORY_SIZE."""
    length = _declared_length(request, limit)
    if request.META.get("HTTP_CONTENT_ENCODING", "identity").lower() not in ("", "identity"):
        raise UnsupportedMediaType("Send the body uncompressed.", header="Content-Encoding")
    # Middleware may have read the body already.
    body: bytes = getattr(request, "_body", b"")
    if not body:
        stream = _stream(request, length)
        try:
            body = stream.read(limit + 1)
        except MemoryError:
            raise
        # WSGI names no exception for a malformed chunk, so each server raises its own.
        except Exception:
            raise InvalidInput("The body could not be read to its end.") from None
    if len(body) > limit:
        raise _too_large(limit)
    if length is not None and len(body) < length:
        raise InvalidInput("The body ends before its Content-Length.", header="Content-Length")
    # As Django leaves it, so that `request.read()` still gives the body.
    request._body, request._stream = body, BytesIO(body)
    return body
