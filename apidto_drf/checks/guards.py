"""Checking that a caller cannot get round a scope or a rate limit."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core import checks
from django.core.cache import BaseCache
from django.utils.module_loading import import_string

from apidto.revisions.dates import today
from apidto_drf.api import timeline_of
from apidto_drf.conf import Config


def check_guards(config: Config, viewsets: list[Any]) -> Iterator[checks.CheckMessage]:
    limited = False
    for viewset in viewsets:
        for action, revisions in viewset.revisions_by_method.items():
            if not any(revision.scopes or revision.rate_limit for revision in revisions):
                continue
            stages = timeline_of(config, viewset, action).stages
            live = [stage.revision for stage in stages if stage.is_live(today())]
            limited = limited or any(revision.rate_limit for revision in live)
            for option in ("scopes", "rate_limit"):
                bare = [str(revision) for revision in live if not getattr(revision, option)]
                if 0 < len(bare) < len(live):
                    yield checks.Error(
                        f"{viewset.__name__}.{action} has {option} at some revisions but not at "
                        f"{', '.join(bare)}, and the caller picks the revision.",
                        hint=f"Give every live revision {option}, or a past removal_date.",
                        id="apidto.E011",
                    )
    if limited:
        yield from _check_cache(config.rate_limit_cache)


def _cache_fault(alias: str) -> str | None:
    if alias not in settings.CACHES:
        return "is not in CACHES"
    try:
        backend = import_string(settings.CACHES[alias].get("BACKEND", ""))
    except ImportError:
        return "has a BACKEND that cannot be imported"
    # The `incr` that a backend inherits is a read and then a write.
    return "cannot count atomically" if getattr(backend, "incr", None) is BaseCache.incr else None


def _check_cache(alias: str) -> Iterator[checks.CheckMessage]:
    if fault := _cache_fault(alias):
        yield checks.Error(
            f"Rate limits are counted in the cache {alias!r}, which {fault}.",
            hint='Name a Redis, Memcached or local-memory cache in APIDTO["RATE_LIMIT_CACHE"].',
            id="apidto.E012",
        )
