"""What the contenders that speak JSON:API share."""

from typing import Any

import orjson

from benchmarks.harness import Request
from benchmarks.scenarios import CREATE, INCLUDE, LIST, NEW_BOOK, RETRIEVE

REQUESTS = {
    LIST: Request("GET", "/books?page[size]=100"),
    INCLUDE: Request("GET", "/linked/books?page[size]=100&include=author"),
    RETRIEVE: Request("GET", "/books/17"),
    CREATE: Request(
        "POST", "/books", orjson.dumps({"data": {"type": "book", "attributes": NEW_BOOK}})
    ),
}


def records(document: Any) -> list[dict[str, Any]]:
    data = document["data"]
    resources = data if isinstance(data, list) else [data]
    return [*resources, *sorted(document.get("included", []), key=lambda each: each["id"])]
