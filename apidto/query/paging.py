"""Cutting a page, and finding its neighbours. SQL and memory share this."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from apidto.query import cursors
from apidto.query.cursors import Cursor
from apidto.query.model import Criteria, Page

T = TypeVar("T")


class Pager:
    def __init__(self, criteria: Criteria, order: Sequence[str]) -> None:
        """`order` names each sort key, tie-breakers included."""
        self._filter, self._order = criteria.written_filter, order
        self.size, token = criteria.query.page
        self.cursor = None if token is None else cursors.decode(token, self._mark(), len(order))
        self.backwards = self.cursor is not None and self.cursor.backwards
        self.limit = None if self.size is None else self.size + 1
        """How many rows to fetch: one more than the page tells whether another page follows."""

    def _mark(self) -> bytes:
        return cursors.fingerprint(self._filter, self._order)

    def _token(self, cursor: Cursor) -> str:
        return cursors.encode(cursor, self._mark())

    def cut(self, fetched: Sequence[T], keys: Callable[[T], Sequence[Any]]) -> Page[T]:
        """`fetched` holds up to `limit` rows from the cursor on, in the direction of travel."""
        rows, backwards = fetched[: self.size], self.backwards
        onward = behind = None
        if len(fetched) > len(rows):
            onward = self._token(Cursor(tuple(keys(rows[-1])), backwards))
        if self.cursor is not None and rows:
            behind = self._token(Cursor(tuple(keys(rows[0])), not backwards))
        elif self.cursor is not None:
            # The rows past the cursor are gone. Turning back must give the rest.
            values, _, inclusive = self.cursor
            behind = self._token(Cursor(values, not backwards, not inclusive))
        return Page(rows[::-1], behind, onward) if backwards else Page(rows, onward, behind)
