"""What the contenders that speak JSON:API share."""

from typing import Any

import orjson

from benchmarks.harness import Request
from benchmarks.scenarios import CREATE, LIST, NEW_BOOK, RETRIEVE

REQUESTS = {
    LIST: Request("GET", "/books?page[size]=100"),
    RETRIEVE: Request("GET", "/books/17"),
    CREATE: Request(
        "POST", "/books", orjson.dumps({"data": {"type": "book", "attributes": NEW_BOOK}})
    ),
}


def records(document: Any) -> list[dict[str, Any]]:
    data = document["data"]
    resources = data if isinstance(data, list) else [data]
    return [{"id": each["id"], **each["attributes"]} for each in resources]
