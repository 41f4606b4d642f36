"""What the contenders that speak JSON:API share."""

from typing import Any

import orjson

from benchmarks.harness import ENVELOPE, Request
from benchmarks.scenarios import CREATE, FILTER, INCLUDE, LINKED, LIST, NEW_BOOK, RETRIEVE

REQUESTS = {
    LIST: Request("GET", "/books?page[size]=100"),
    LINKED: Request("GET", "/linked/books?page[size]=100"),
    INCLUDE: Request("GET", "/linked/books?page[size]=100&include=author"),
    RETRIEVE: Request("GET", "/books/17"),
    FILTER: Request(
        "GET", "/search/books?filter=greater-or-equal(price,PRICE)&sort=-title&page[size]=20"
    ),
    CREATE: Request(
        "POST", "/books", orjson.dumps({"data": {"type": "book", "attributes": NEW_BOOK}})
    ),
}


def _flat(resource: Any, included: dict[tuple[str, str], Any]) -> dict[str, Any]:
    linkage = {name: each["data"] for name, each in resource.get("relationships", {}).items()}
    related = {
        name: _flat(included[each["type"], each["id"]], included) if included else each["id"]
        for name, each in linkage.items()
    }
    return {"id": resource["id"], **resource["attributes"], **related}


def _primary(document: Any) -> list[Any]:
    return document["data"] if isinstance(document["data"], list) else [document["data"]]


def values(document: Any) -> list[dict[str, Any]]:
    """Each resource as a plain object, with what it includes nested in it."""
    included = {(each["type"], each["id"]): each for each in document.get("included", [])}
    return [_flat(resource, included) for resource in _primary(document)]


def records(document: Any) -> list[dict[str, Any]]:
    """The values, and beside them the resources as sent, with their types and links."""
    included = sorted(document.get("included", []), key=lambda each: each["id"])
    return [
        {**row, ENVELOPE: (resource, included)}
        for row, resource in zip(values(document), _primary(document), strict=True)
    ]
