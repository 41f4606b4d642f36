from types import SimpleNamespace

import pytest
from django.core.cache import cache

from apidto_drf import rate_limits

MIDNIGHT = 20_000 * 86_400


@pytest.fixture
def clock(settings, monkeypatch):
    """Empty counters, on a clock that stands `clock.seconds` after a midnight."""
    backend = "django.core.cache.backends.locmem.LocMemCache"
    settings.CACHES = {"default": {"BACKEND": backend, "LOCATION": "guards"}}
    cache.clear()
    clock = SimpleNamespace(seconds=0, time=lambda: MIDNIGHT + clock.seconds)
    monkeypatch.setattr(rate_limits, "time", clock)
    return clock
