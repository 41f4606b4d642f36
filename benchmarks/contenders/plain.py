"""What the contenders that speak plain JSON share. They nest the author, having no includes."""

from typing import Any

import orjson

from benchmarks.harness import Request
from benchmarks.scenarios import CREATE, FILTER, INCLUDE, LINKED, LIST, NEW_BOOK, RETRIEVE

AUTHOR_FIELDS = ["id", "name", "birth_year"]
BOOK_FIELDS = [
    "id",
    "title",
    "genre",
    "year",
    "pages",
    "price",
    "in_print",
    "shelf_mark",
    "added_at",
]

REQUESTS = {
    LIST: Request("GET", "/books?page_size=100"),
    LINKED: Request("GET", "/keyed/books?page_size=100"),
    INCLUDE: Request("GET", "/linked/books?page_size=100"),
    RETRIEVE: Request("GET", "/books/17"),
    FILTER: Request("GET", "/search/books?price__gte=PRICE&ordering=-title&page_size=20"),
    CREATE: Request(
        "POST", "/books", orjson.dumps({**NEW_BOOK, "author_id": 7}), "application/json"
    ),
}


def _with_text_ids(row: dict[str, Any]) -> dict[str, Any]:
    ids = {key: row[key] for key in ("id", "author_id", "author") if key in row}
    return row | {k: _with_text_ids(v) if isinstance(v, dict) else str(v) for k, v in ids.items()}


def records(document: Any) -> list[dict[str, Any]]:
    rows = document.get("results", document.get("items", [document]))
    return [_with_text_ids(row) for row in rows]
