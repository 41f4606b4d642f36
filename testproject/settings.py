"""Settings of the demo. They suit loopback only."""

import os
from pathlib import Path

import dj_database_url

BASE_DIR = Path(__file__).resolve().parent

SECRET_KEY = "only-for-the-demo"
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "testserver"]
ROOT_URLCONF = "testproject.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "apidto_drf",
    "testproject.catalog",
    "testproject.library",
]
MIDDLEWARE: list[str] = []

APIDTO = {"TITLE": "Library"}

_database = dj_database_url.config(default=f"sqlite:///{BASE_DIR / 'demo.sqlite3'}")
if _database["ENGINE"].endswith("sqlite3"):
    # A write request reads first. In SQLite's default mode, two of those at once would deadlock.
    _database["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 30}
if _database["ENGINE"].endswith("mysql"):
    import pymysql

    pymysql.install_as_MySQLdb()
    _database["TEST"] = {"CHARSET": "utf8mb4"}
DATABASES = {"default": _database}

if _redis := os.environ.get("REDIS_URL"):
    CACHES = {
        "default": {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": _redis,
            "KEY_PREFIX": os.environ.get("CACHE_PREFIX", ""),
            # Without these, a Redis that has stopped answering holds every request.
            "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 1},
        }
    }
