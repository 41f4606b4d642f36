"""The demo behind a proxy, for real servers."""

import os

from testproject.settings import *  # noqa: F403

FORCE_SCRIPT_NAME = os.environ.get("FORCE_SCRIPT_NAME")
ALLOWED_HOSTS = ["127.0.0.1", "api.example.com"]
USE_X_FORWARDED_HOST = True
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
]
