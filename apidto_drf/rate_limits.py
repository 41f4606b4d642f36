"""`RateLimit`, and counting requests in fixed windows."""

import hashlib
import logging
import math
import os
import time
from typing import Any, NamedTuple

import attrs
from django.core.cache import BaseCache, caches

from apidto.caching import once
from apidto.errors import DeclarationError, TooManyRequests, Unavailable
from apidto_drf import conf

logger = logging.getLogger("apidto")

_SECONDS = {"burst": 1, "steady": 60, "daily": 86_400}
_PERIODS = {1: "second", 60: "minute", 86_400: "day"}
# A counter outlives its window, so that it is still there for a host whose clock is behind.
_GRACE = 60


@attrs.frozen
class RateLimit:
    """The most requests that a caller may make in a second, a minute and a day (UTC)."""

    burst: int | None = 10
    steady: int | None = 150
    daily: int | None = None

    def __attrs_post_init__(self) -> None:
        limits = list(limits_of(self).values())
        if not limits or not all(type(limit) is int and limit >= 1 for limit in limits):
            raise DeclarationError(
                f"{self!r}: give at least one limit, each a whole number from 1."
            )


def limits_of(rate_limit: RateLimit) -> dict[int, int]:
    """Each limit by the length of its window, shortest first."""
    limits = {seconds: getattr(rate_limit, name) for name, seconds in _SECONDS.items()}
    return {seconds: limit for seconds, limit in limits.items() if limit is not None}


class _Window(NamedTuple):
    remaining: int
    """Negative if this request is past the limit."""
    reset: int
    seconds: int


@once
def _lengths(viewset: Any, action: str) -> list[int]:
    """A request counts in the windows of every revision, so a caller gains nothing by switching."""
    limited = (each.rate_limit for each in viewset.revisions_by_method[action] if each.rate_limit)
    return sorted({seconds for rate_limit in limited for seconds in limits_of(rate_limit)})


def _increment(cache: BaseCache, key: str, timeout: int) -> int:
    try:
        return cache.incr(key)
    except ValueError:
        return 1 if cache.add(key, 1, timeout) else cache.incr(key)


def _count(cache: BaseCache, name: str, lengths: list[int], limits: dict[int, int]) -> _Window:
    """The window that is nearest its limit, or of those that refuse, the last to end."""
    now, refused = time.time(), False
    windows = []
    for seconds in lengths:
        number, passed = divmod(now, seconds)
        key, reset = f"apidto:{name}:{seconds}:{number:.0f}", math.ceil(seconds - passed)
        # A refused request spares the longer windows, but a full one prolongs the caller's wait.
        used = cache.get(key, 0) + 1 if refused else _increment(cache, key, reset + _GRACE)
        if seconds in limits:
            windows.append(_Window(max(limits[seconds] - used, -1), reset, seconds))
            refused = refused or used > limits[seconds]
    return min(windows, key=lambda window: (window.remaining, -window.seconds))


def _described(fault: BaseException) -> str:
    """A client's own message may quote the cache's URL, and with it the password."""
    for each in (fault, fault.__cause__, fault.__context__):
        if isinstance(each, OSError) and isinstance(each.errno, int) and each.errno > 0:
            return f"{type(fault).__name__}: {os.strerror(each.errno)}"
    return type(fault).__name__


def admit(rate_limit: RateLimit, viewset: Any, action: str, caller: str) -> dict[str, str]:
    """Count a request, and give the headers of its response. Past a limit, this raises."""
    config, limits = conf.current(), limits_of(rate_limit)
    identity = f"{viewset.__module__} {viewset.__qualname__} {viewset.resource} {action} {caller}"
    name = hashlib.blake2s(identity.encode(errors="replace"), digest_size=16).hexdigest()
    try:
        window = _count(caches[config.rate_limit_cache], name, _lengths(viewset, action), limits)
    except Exception as fault:  # Each cache backend raises its own client's errors.
        logger.error(
            "The rate limit's cache %r failed (%s). A request was %s.",
            config.rate_limit_cache,
            _described(fault),
            "refused" if config.rate_limit_fail_closed else "served uncounted",
        )
        if config.rate_limit_fail_closed:
            detail = "The rate limit cannot be checked just now. Nothing was changed."
            raise Unavailable(detail, headers={"Retry-After": "1"}) from None
        return {}
    nearest = limits[window.seconds]
    policies = (f"{limit};w={seconds}" for seconds, limit in limits.items())
    headers = {
        "RateLimit-Limit": ", ".join([str(nearest), *policies]),
        "RateLimit-Remaining": str(max(window.remaining, 0)),
        "RateLimit-Reset": str(window.reset),
    }
    if window.remaining < 0:
        raise TooManyRequests(
            f"The limit of {nearest} per {_PERIODS[window.seconds]} is used up. "
            f"Try again in {window.reset} s.",
            headers=headers | {"Retry-After": str(window.reset)},
        )
    return headers
