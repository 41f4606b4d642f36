import json
import os

from testproject.settings import *  # noqa: F403

_options = json.loads(os.environ["LOAD_CONNECTION"])
DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": _options.pop("dbname"),
        "OPTIONS": _options,
        # With no health check, each cut connection reaches a request.
        "CONN_MAX_AGE": None,
    }
}
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
