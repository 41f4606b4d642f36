"""The `APIDTO` setting."""

import os
from collections.abc import Callable
from datetime import UTC, timedelta
from functools import cache
from pathlib import Path
from typing import Any

import attrs
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.signals import setting_changed
from django.dispatch import receiver
from django.utils import timezone

from apidto.convert.converter import APIConverter, OrjsonConverter
from apidto.errors import listed
from apidto.limits import Limits
from apidto.revisions.dates import RevisionDate


@attrs.frozen(kw_only=True, eq=False)
class Config:
    """The settings, and what is built from them. Caches of prepared work are keyed on it."""

    default_revision: str | None = None
    fall_forward: bool = False
    retire_after: timedelta | None = None
    integer_error_status: bool = False
    title: str = "API"
    contracts_dir: Path = Path("contracts")
    docs_permission_classes: tuple[type | str, ...] | None = None
    """Classes, or dotted paths that are not yet imported. None stands for DRF's default."""
    rate_limit_cache: str = "default"
    rate_limit_fail_closed: bool = False
    limits: Limits
    converter: APIConverter
    """Its output is for orjson."""
    storage: APIConverter
    """Its output is plain JSON, for a JSON column."""


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("True or False")
    return value


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("text")
    return value


def _limit(value: Any) -> int:
    if type(value) is not int or value < 1:
        raise ValueError("a whole number from 1")
    return value


def _revision(value: Any) -> str | None:
    try:
        return None if value is None else str(RevisionDate.parse(str(value)))
    except ValueError:
        raise ValueError('a date such as "2024-01-15", or None') from None


def _period(value: Any) -> timedelta | None:
    days = value.days if isinstance(value, timedelta) else value
    if value is not None and not (type(days) is int and 0 <= days <= 36_500):
        raise ValueError("a timedelta or a number of days, up to 100 years, or None")
    return None if value is None else timedelta(days=days)


def _directory(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise ValueError("the path of a directory")
    return Path(value)


def _permissions(value: Any) -> tuple[Any, ...] | None:
    if value is None:
        return None
    # `IsAdminUser | ReadOnly` is no class, but is called like one.
    if not isinstance(value, list | tuple) or not all(
        isinstance(each, str) or callable(each) for each in value
    ):
        raise ValueError("a list of permission classes or of their dotted paths, or None")
    return tuple(value)


_LIMITS = {attribute.name.upper() for attribute in attrs.fields(Limits)}
SETTINGS: dict[str, Callable[[Any], Any]] = {
    "DEFAULT_REVISION": _revision,
    "FALL_FORWARD": _flag,
    "RETIRE_AFTER": _period,
    "INTEGER_ERROR_STATUS": _flag,
    "TITLE": _text,
    "CONTRACTS_DIR": _directory,
    "DOCS_PERMISSION_CLASSES": _permissions,
    "RATE_LIMIT_CACHE": _text,
    "RATE_LIMIT_FAIL_CLOSED": _flag,
    **dict.fromkeys(_LIMITS, _limit),
}


def _read(name: str, value: Any) -> Any:
    if name not in SETTINGS:
        raise ImproperlyConfigured(f"APIDTO has no {name!r}. Its keys: {listed(SETTINGS)}.")
    try:
        return SETTINGS[name](value)
    except ValueError as error:
        raise ImproperlyConfigured(f"APIDTO[{name!r}] is {value!r}. Use {error}.") from None


@cache
def current() -> Config:
    given = getattr(settings, "APIDTO", {})
    if not isinstance(given, dict):
        raise ImproperlyConfigured("The APIDTO setting must be a dict.")
    values = {name: _read(name, value) for name, value in given.items()}
    limits = Limits(**{name.lower(): values.pop(name) for name in _LIMITS & values.keys()})
    base = Path(str(getattr(settings, "BASE_DIR", None) or ""))
    values["CONTRACTS_DIR"] = base / values.get("CONTRACTS_DIR", "contracts")
    zone = UTC if settings.USE_TZ else timezone.get_default_timezone()
    return Config(
        limits=limits,
        converter=OrjsonConverter(max_faults=limits.max_errors, naive_zone=zone),
        storage=APIConverter(naive_zone=zone),
        **{name.lower(): value for name, value in values.items()},
    )


@receiver(setting_changed)
def _reload(*, setting: str, **_: Any) -> None:
    if setting in ("APIDTO", "USE_TZ", "TIME_ZONE", "BASE_DIR"):
        current.cache_clear()
