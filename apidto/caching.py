"""Work that is done once and kept. The caches keep a function's signature for type checkers."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def once(function: F) -> F:
    """For arguments that come from declarations, of which there are only so many."""
    return cast(F, lru_cache(maxsize=None)(function))


def bounded(size: int) -> Callable[[F], F]:
    """For arguments that clients choose."""
    return cast(Any, lru_cache(maxsize=size))  # type: ignore[no-any-return]


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that keeps nearly all that it makes, which collections would only scan again."""
    if was_on := gc.isenabled():
        gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
