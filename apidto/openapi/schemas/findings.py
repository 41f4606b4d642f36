"""What a comparison of schemas reports."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple, TypeVar

T = TypeVar("T")

UNJUDGED = "which cannot be judged and so counts as breaking"


class Direction(Enum):
    REQUEST = "request"
    RESPONSE = "response"

    def order(self, old: T, new: T) -> tuple[T, T]:
        """What is sent, then what must accept all of it for clients to keep working."""
        return (old, new) if self is Direction.REQUEST else (new, old)


class Finding(NamedTuple):
    breaking: bool
    kind: str
    location: str
    """A dotted path inside the value, such as `data.tags[]`. The root is the empty path."""
    message: str
    """A phrase that reads after the location."""


def either(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def unjudged(keyword: str) -> Finding:
    message = f"had its `{keyword}` constraint changed, {UNJUDGED}"
    return Finding(True, "constraint-changed", "", message)
