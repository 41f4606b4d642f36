"""Parsing URL-encoded and multipart bodies. Bytes that are not text are refused, never replaced."""

from io import BytesIO
from urllib.parse import unquote_to_bytes

from django.conf import settings
from django.core.files.uploadhandler import MemoryFileUploadHandler
from django.http.multipartparser import MultiPartParser, MultiPartParserError

from apidto.errors import InvalidInput
from apidto.jsonapi.decoding import decode_text
from apidto.jsonapi.forms import URL_ENCODED
from apidto.jsonapi.media import MediaType

CSRF_FIELD = "csrfmiddlewaretoken"


class _InMemory(MemoryFileUploadHandler):
    """The body is in memory already, and within its limit."""

    def handle_raw_input(self, *arguments: object, **keywords: object) -> None:
        self.activated = True


def parse_form(body: bytes, media: MediaType) -> dict[str, list[str | bytes]]:
    charset = media.parameters.get("charset")

    def text(raw: bytes) -> str:
        # A value's first bytes are its own, and no mark of an encoding.
        return decode_text(b"  " + raw, charset)[2:]

    form: dict[str, list[str | bytes]] = {}
    if media.name == URL_ENCODED:
        _check_count(body.count(b"&") + 1)
        for pair in filter(None, body.replace(b"+", b" ").split(b"&")):
            name, _, value = map(unquote_to_bytes, pair.partition(b"="))
            form.setdefault(text(name), []).append(text(value))
        return form
    boundary = media.parameters.get("boundary", "")
    if not boundary.isascii() or f"--{boundary}--".encode() not in body:
        raise InvalidInput("The multipart body is cut off, or its boundary is not the one named.")
    meta = {"CONTENT_TYPE": f'{media.name}; boundary="{boundary}"', "CONTENT_LENGTH": len(body)}
    try:
        # Latin-1 keeps every byte, where Django would replace those that it cannot decode.
        fields, files = MultiPartParser(meta, BytesIO(body), [_InMemory()], "latin-1").parse()
    except MultiPartParserError:
        raise InvalidInput("The body is not valid multipart/form-data.") from None
    for key, values in fields.lists():
        form[text(key.encode("latin-1"))] = [text(each.encode("latin-1")) for each in values]
    for key, uploads in files.lists():
        form.setdefault(text(key.encode("latin-1")), []).extend(each.read() for each in uploads)
    return form


def _check_count(count: int) -> None:
    most = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
    if most is not None and count > most:
        raise InvalidInput(f"The form has over {most} fields (DATA_UPLOAD_MAX_NUMBER_FIELDS).")
