import types
import uuid

import pytest
from django.urls import include, path
from hypothesis import HealthCheck, settings

from apidto_drf import ApiRouter
from apidto_drf.testing import ApiClient

pytest_plugins = ["apidto_drf.testing.fixtures", "pytester"]

settings.register_profile(
    "quick",
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture
def serve(settings):
    """`serve(books=BooksViewSet)` routes ViewSets under /api/ and gives a client for them."""

    def serve(revision="2024-01-01", **viewsets):
        router = ApiRouter()
        for prefix, viewset in viewsets.items():
            router.register(prefix, viewset)
        urls = types.ModuleType("urls")
        urls.urlpatterns = [path("api/", include(router.urls))]
        settings.ROOT_URLCONF = urls
        return ApiClient(revision)

    return serve


@pytest.fixture
def empty_cache(settings):
    """Keys of this test's own. `cache.clear()` would flush a Redis that other processes use."""
    settings.CACHES = {"default": {**settings.CACHES["default"], "KEY_PREFIX": uuid.uuid4().hex}}
