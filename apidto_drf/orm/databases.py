"""Which database a write goes to, and reads from."""

from typing import Any

from django.db import router
from django.db.models import Model, QuerySet


def write_alias(queryset: Any, instance: Model | None = None) -> str:
    """Where a QuerySet's rows are written. An instance from elsewhere goes back there."""
    if instance is not None and instance._state.db != queryset.db:
        return str(router.db_for_write(type(instance), instance=instance))
    hints = queryset._hints if instance is None else {"instance": instance}
    return str(queryset._db or router.db_for_write(queryset.model, **hints))


def on_primary(queryset: QuerySet[Any]) -> QuerySet[Any]:
    """The same rows, read where they are written. A replica lags, and sees no open transaction."""
    alias = write_alias(queryset)
    return queryset if alias == queryset.db else queryset.using(alias)
