"""Parsing URL-encoded and multipart bodies. Bytes that are not text are refused, never replaced.

Django's multipart parser is not used: it accepts a body that is cut off, drops a part whose
headers it cannot read, and ignores a part's own charset.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from django.conf import settings
from django.http import HttpRequest

from apidto.errors import InvalidInput, quoted
from apidto.jsonapi.decoding import decode_as
from apidto.jsonapi.forms import URL_ENCODED, Form
from apidto.jsonapi.media import MediaType, parse_media_types

CSRF_FIELD = "csrfmiddlewaretoken"

_LONGEST_HEADERS = 4096
# It takes up to two more bytes, so that it never ends inside an escape.
_SLICE = re.compile(rb".{1,8192}[^%]{0,2}", re.DOTALL)
_CUT_OFF = "The multipart body is cut off, or its boundary is not the one named."


class _Part(NamedTuple):
    name: bytes
    value: bytes
    charset: str | None = None
    is_file: bool = False


def parse_form(body: bytes, media: MediaType) -> Form:
    charset = media.parameters.get("charset")
    parts = _pairs(body) if media.name == URL_ENCODED else _parts(body, media)
    form: dict[str, list[str | bytes]] = {}
    counts = {"fields": 0, "files": 0}
    for part in parts:
        kind = "files" if part.is_file else "fields"
        counts[kind] += 1
        _check_count(kind, counts[kind])
        name = decode_as(part.name, charset, "A field's name")
        if part.is_file:
            form.setdefault(name, []).append(part.value)
        else:
            text = decode_as(part.value, part.charset or charset, f"The field {quoted(name)}")
            form.setdefault(name, []).append(text)
    return form


def form_left_by_django(request: HttpRequest) -> Form:
    """What remains of a multipart body once middleware has read `request.POST`."""
    form: dict[str, list[str | bytes]] = {}
    for name, texts in request.POST.lists():
        # Django has put this character in place of the bytes that it could not decode.
        if any("\ufffd" in text for text in texts):
            encoding = (request.encoding or settings.DEFAULT_CHARSET).upper()
            raise InvalidInput(f"The field {quoted(name)} is not valid {encoding}.")
        form[name] = list(texts)
    for name, uploads in request.FILES.lists():
        form.setdefault(name, []).extend(b"".join(upload.chunks()) for upload in uploads)
    return form


def _check_count(kind: str, count: int) -> None:
    setting = f"DATA_UPLOAD_MAX_NUMBER_{kind.upper()}"
    most = getattr(settings, setting)
    if most is not None and count > most:
        raise InvalidInput(f"The form has over {most} {kind} ({setting}).")


def _pairs(body: bytes) -> Iterator[_Part]:
    for pair in re.finditer(rb"[^&]+", body.replace(b"+", b" ")):
        name, _, value = pair[0].partition(b"=")
        yield _Part(_unquote(name), _unquote(value))


def _unquote(raw: bytes) -> bytes:
    """In slices, because `unquote_to_bytes` holds some 200 bytes for each escape."""
    return b"".join(map(unquote_to_bytes, _SLICE.findall(raw)))


def _parts(body: bytes, media: MediaType) -> Iterator[_Part]:
    boundary = media.parameters.get("boundary", "")
    if not (boundary and boundary.isascii()):
        raise InvalidInput("It must name the multipart boundary.", header="Content-Type")
    delimiter = re.compile(rb"\r\n--%b(?:(--)|[ \t]*\r\n)" % re.escape(boundary.encode()))
    body, start, blanks = b"\r\n" + body, None, 0
    for found in delimiter.finditer(body):
        if start is not None:
            if part := _part(body[start : found.start()]):
                yield part
            else:
                blanks += 1
                _check_count("fields", blanks)
        if found[1]:
            return
        start = found.end()
    raise InvalidInput(_CUT_OFF)


def _part(raw: bytes) -> _Part | None:
    """None for a file input that was left empty."""
    head, _, value = raw.partition(b"\r\n\r\n")
    if len(head) > _LONGEST_HEADERS:
        raise InvalidInput(f"A part's headers are longer than {_LONGEST_HEADERS:,} bytes.")
    # Latin-1 keeps every byte until the charset is known.
    lines = (line.partition(":") for line in head.decode("latin-1").split("\r\n"))
    headers = {key.strip().lower(): text for key, _, text in lines}
    disposition, media, transfer = (
        next(iter(parse_media_types(headers.get(f"content-{key}", ""))), MediaType("", {}))
        for key in ("disposition", "type", "transfer-encoding")
    )
    if "name" not in disposition.parameters:
        raise InvalidInput("Each part needs a Content-Disposition header with a name.")
    if transfer.name not in ("", "7bit", "8bit", "binary"):
        raise InvalidInput("Send each part as it is, with no Content-Transfer-Encoding.")
    filename = disposition.parameters.get("filename", disposition.parameters.get("filename*"))
    if filename == "" and not value:
        return None
    name = disposition.parameters["name"].encode("latin-1")
    return _Part(name, value, media.parameters.get("charset"), filename is not None)
