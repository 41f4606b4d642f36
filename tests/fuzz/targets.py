"""What is fuzzed. A target takes any bytes, and raises only if it has found a fault."""

import base64
import json
import re
from contextlib import suppress
from urllib.parse import parse_qs, quote, urlsplit

from django.db import transaction
from django.test import Client
from django.utils.http import parse_header_parameters

from apidto.errors import ApiError, InvalidInput
from apidto.filters import FilterSyntaxError, parse_filter
from apidto.filters.parser import parse_within
from apidto.jsonapi.decoding import decode_json
from apidto.jsonapi.forms import URL_ENCODED
from apidto.jsonapi.media import JSON_API, check_accept, content_type
from apidto.limits import Limits
from apidto.query import cursors
from apidto_drf.forms import parse_form
from tests.fuzz.api import REVISION, VALUES

MULTIPART = "multipart/form-data; boundary=B"
LISTS = ("/fuzz/stored", "/fuzz/held")
WRITES = {
    b"sample": ("POST", "/fuzz/stored"),
    b"sketch": ("POST", "/fuzz/sketches"),
    b"book": ("POST", "/api/books"),
    b"patch": ("PATCH", "/api/books/101"),
    b"link": ("POST", "/api/books/101/relationships/tags"),
}
HEADERS = {
    b"accept": "HTTP_ACCEPT",
    b"revision": "HTTP_REVISION",
    b"type": "CONTENT_TYPE",
    b"encoding": "HTTP_CONTENT_ENCODING",
    b"transfer": "HTTP_TRANSFER_ENCODING",
    b"host": "HTTP_HOST",
    b"authorization": "HTTP_AUTHORIZATION",
}

_client = Client()


def send(method, path, query="", body=b"", media=JSON_API, **headers):
    """The document of a request that is then undone. Any refusal must be a 4xx in JSON:API."""
    environ = {"QUERY_STRING": query, "CONTENT_TYPE": media, "HTTP_REVISION": REVISION, **headers}
    with transaction.atomic():
        response = _client.generic(method, path, body, **environ)
        transaction.set_rollback(True)
    assert response.status_code < 500, response.content
    document = json.loads(response.content or "null")
    if response.status_code >= 400:
        assert response["Content-Type"] == JSON_API
        assert 1 <= len(document["errors"]) <= 100
        assert all(error["detail"] for error in document["errors"])
    return document


def filter_text(data):
    text = data.decode(errors="surrogateescape")
    try:
        tree = parse_filter(text)
    except FilterSyntaxError as error:
        position = error.position
    else:
        position = 0
        assert parse_within(str(tree), Limits(max_filter_length=10**6)) == tree
    assert 0 <= position <= len(text)


def filter_request(data):
    for path in LISTS:
        send("GET", path, f"page[size]=1&filter={quote(data)}")


def query_request(data):
    for path in ("/api/books", "/api/books/101/reviews"):
        send("GET", path, data.decode("latin-1"))


def cursor_token(data):
    """The bytes as a token, and as the payload of one whose checksum and fingerprint are right."""
    mark = cursors.fingerprint(None, ["id"])
    for token in (data.decode(errors="replace"), cursors._token(mark + data)):
        try:
            cursor = cursors.decode(token, mark, 2)
        except InvalidInput:
            continue
        assert cursors.decode(cursors.encode(cursor, mark), mark, 2) == cursor


_marks = {}


def _mark(path, query):
    """The fingerprint in a real cursor, which anybody can copy into one of their own."""
    if (path, query) not in _marks:
        link = send("GET", path, query)["links"]["next"]
        token = parse_qs(urlsplit(link).query)["page[cursor]"][0]
        _marks[path, query] = base64.urlsafe_b64decode(token[1:] + "==")[4:10]
    return _marks[path, query]


def cursor_request(data):
    """A sort key, a space and a payload."""
    key, _, payload = data.partition(b" ")
    sort = key.decode("latin-1")
    query = f"page[size]=1&sort={sort if sort.removeprefix('-') in VALUES else ''}"
    for path in LISTS:
        send("GET", path, f"{query}&page[cursor]={cursors._token(_mark(path, query) + payload)}")


def _depth(value):
    if not isinstance(value, list | dict):
        return 0
    return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)


def json_body(data):
    try:
        value = decode_json(data, None, Limits(max_json_depth=4))
    except InvalidInput:
        return
    assert _depth(value) <= 4
    with suppress(UnicodeDecodeError):
        assert value == json.loads(data)


def document_request(data):
    """The name of a write, a space and a body."""
    name, _, body = data.partition(b" ")
    send(*WRITES.get(name, WRITES[b"sketch"]), body=body)


def _form_type(data):
    return MULTIPART if data.startswith(b"--") else URL_ENCODED


def form_body(data):
    try:
        form = parse_form(data, content_type(_form_type(data)))
    except ApiError as error:
        status = error.status
    else:
        status = 400
        if _form_type(data) == URL_ENCODED and data.isascii():
            assert form == parse_qs(data.decode(), keep_blank_values=True)
    assert status in (400, 415)


def form_request(data):
    send("POST", "/fuzz/sketches", body=data, media=_form_type(data))


def header_text(data):
    text = data.decode("latin-1")
    assert all(name == name.strip().lower() for name in content_type(text).parameters)
    with suppress(ApiError):
        check_accept(text)


def header_request(data):
    """The name of a header, a space and a value, less the bytes that no server passes on."""
    name, _, value = re.sub(rb"[\0\r\n]", b"", data).partition(b" ")
    header = {HEADERS.get(name, "CONTENT_TYPE"): value.decode("latin-1")}
    try:
        parse_header_parameters(header.get("CONTENT_TYPE", ""))
    except (ValueError, LookupError):
        return  # Django fails on this while it builds the request: see test_findings.py.
    send("POST", "/fuzz/sketches", body=b'{"name":"a"}', **header)
    send("GET", "/api/tags/1", **header)
