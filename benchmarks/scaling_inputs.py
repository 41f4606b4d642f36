"""Each kind of input that a client can make larger, at a size within its limit."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple
from urllib.parse import quote

import orjson

from apidto.jsonapi.forms import URL_ENCODED
from apidto.jsonapi.media import JSON_API

MANY = 10_000
"""How many tags there are, and how many reviews the book with that id has."""


class Request(NamedTuple):
    method: str
    path: str
    body: bytes = b""
    media: str = JSON_API
    headers: Mapping[str, str] = {}


class Kind(NamedTuple):
    name: str
    size: int
    status: int
    build: Callable[[int], Request]


def sketch(body: Any, media: str = JSON_API) -> Request:
    data = body.encode() if isinstance(body, str) else orjson.dumps(body)
    return Request("POST", "plain/sketches", data, media)


def form(text: str) -> Request:
    return sketch(text, URL_ENCODED)


def multipart(count: int, value: str = "1", head: str = "") -> Request:
    part = f'--B\r\n{head}Content-Disposition: form-data; name="extra"\r\n\r\n{value}\r\n'
    return sketch(part * count + "--B--", "multipart/form-data; boundary=B")


def nested(depth: int, leaf: Any) -> Request:
    for _ in range(depth):
        leaf = {"inner": leaf}
    return sketch(leaf)


def tags(ids: range) -> Request:
    body = orjson.dumps({"data": [{"type": "tag", "id": str(id)} for id in ids]})
    return Request("PATCH", f"books/{MANY}/relationships/tags", body)


def books(query: str) -> Request:
    return Request("GET", f"books?{query}")


def filtered(text: str) -> Request:
    return books(f"filter={quote(text)}")


def paths(count: int) -> Request:
    names = [f"{first}.{second}" for second in "abcde" for first in "abcde"]
    return Request("GET", f"plain/knots/1?include={','.join(names[:count])}")


def header(name: str, value: str) -> Request:
    return Request("GET", "tags/1", headers={name: value})


KINDS = [
    Kind("Body: one string", 5_000_000, 201, lambda n: sketch({"name": "a" * n})),
    Kind("Body: objects", 50_000, 201, lambda n: sketch({"marks": [{"size": 1}] * n})),
    Kind("Body: empty arrays", 50_000, 201, lambda n: sketch({"extra": [[]] * n})),
    Kind("Body: long numbers", 20_000, 201, lambda n: sketch({"extra": [0.1 + 0.2] * n})),
    Kind("Nesting", 60, 201, lambda n: nested(n, {})),
    Kind("Nesting over 100 faults", 60, 400, lambda n: nested(n, {"marks": [1] * 100})),
    Kind("Faults", 200_000, 400, lambda n: sketch({"marks": [1] * n})),
    Kind("Faults: key length", 500_000, 400, lambda n: sketch({"labels": {"k" * n: [""] * 100}})),
    Kind("Unknown fields", 100_000, 400, lambda n: sketch({f"x{i}": 1 for i in range(n)})),
    Kind("Linkage ids", MANY, 204, lambda n: tags(range(1, n + 1))),
    Kind("Linkage ids: missing", 50_000, 404, lambda n: tags(range(MANY + 1, MANY + n))),
    Kind("Filter: length", 16_000, 200, lambda n: filtered(f'contains(title,"{"a" * n}")')),
    Kind("Filter: unclosed", 16_000, 400, lambda n: filtered("equals(title," + "a " * (n // 2))),
    Kind("Filter: nesting", 10, 200, lambda n: filtered("not(" * n + "has(year)" + ")" * n)),
    Kind("Filter: conditions", 100, 200, lambda n: filtered(",".join(["has(year)"] * n))),
    Kind(
        "Filter: to-many conditions",
        100,
        200,
        lambda n: filtered(",".join(f'equals(tags.name,"{i}")' for i in range(n))),
    ),
    Kind("Filter: list items", 1000, 200, lambda n: filtered(f"any(year,{list(range(n))})")),
    Kind("Filter: repeated", 100, 200, lambda n: books("filter=has(year)&" * n)),
    Kind("Parameters: unknown", 1000, 400, lambda n: books("&".join(map(str, range(n))))),
    Kind("Parameters: repeated", 1000, 200, lambda n: books("fields[tag]=name&" * n)),
    Kind("Form: one field", 200_000, 201, lambda n: form("name=" + "%41" * n)),
    Kind("Form: fields", 1000, 201, lambda n: form("&".join(f"extra.{i}=1" for i in range(n)))),
    Kind("Form: nesting", 60, 201, lambda n: form("inner." * n + "name=a")),
    Kind(
        "Form: 500 nested names",
        60,
        201,
        lambda n: form("&".join(f"extra.{i}{'.a' * n}=1" for i in range(500))),
    ),
    Kind("Multipart: one part", 5_000_000, 201, lambda n: multipart(1, "a" * n)),
    Kind("Multipart: parts", 1000, 201, multipart),
    Kind("Multipart: headers", 1000, 201, lambda n: multipart(100, head="a:b\r\n" * (n // 2))),
    Kind("Include: paths", 20, 200, paths),
    Kind("Include: resources", MANY, 200, lambda n: Request("GET", f"books/{n}?include=reviews")),
    Kind("Header: Accept", 1000, 200, lambda n: header("Accept", "a/b;q=1," * n + "*/*")),
    Kind("Header: Content-Type", 2000, 201, lambda n: sketch({}, "application/json" + ";a=b" * n)),
    Kind("Header: revision", 8000, 400, lambda n: header("Revision", "2" * n)),
]
