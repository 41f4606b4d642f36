"""Envelopes for a page that the handler has cut itself."""

from dataclasses import dataclass
from typing import Generic, TypeVar

C = TypeVar("C")
T = TypeVar("T")


@dataclass
class ClassicPagination(Generic[T]):
    """A page by its number."""

    items: list[T]
    page_size: int
    current_page: int
    total_pages: int


@dataclass
class OffsetPagination(Generic[T]):
    """A page by the number of items before it."""

    items: list[T]
    limit: int
    offset: int
    total: int


@dataclass
class CursorPagination(Generic[C, T]):
    """A page, and the cursor of type `C` that asks for the next."""

    items: list[T]
    results_per_page: int
    cursor: C | None
