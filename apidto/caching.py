"""`functools` caches that keep the signature of the function for type checkers."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def once(function: F) -> F:
    """For arguments that come from declarations, of which there are only so many."""
    return cast(F, lru_cache(maxsize=None)(function))


def bounded(size: int) -> Callable[[F], F]:
    """For arguments that clients choose."""
    return cast(Any, lru_cache(maxsize=size))  # type: ignore[no-any-return]
