"""The settings of a server with one rate limit."""

from testproject.settings import *  # noqa: F403

ROOT_URLCONF = "tests.production.limited_urls"
