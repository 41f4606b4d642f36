"""One transaction for one write request."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, router, transaction
from django.http import HttpResponseBase

from apidto.errors import DeclarationError


def write_alias(queryset: Any) -> str:
    return str(queryset._db or router.db_for_write(queryset.model))


def _aliases(view: Any) -> list[str]:
    """The default database and the ViewSet's own, which commits first."""
    aliases = [DEFAULT_DB_ALIAS]
    if len(connections.settings) > 1 and hasattr(view, "get_queryset"):
        with suppress(DeclarationError):
            aliases.append(write_alias(view.get_queryset()))
    engines = {alias: connections.settings[alias]["ENGINE"] for alias in aliases}
    return [alias for alias, engine in engines.items() if engine != "django.db.backends.dummy"]


def atomically(view: Any, handle: Callable[[], HttpResponseBase]) -> HttpResponseBase:
    """The response is built inside the transaction, so any refusal undoes the write."""
    aliases = _aliases(view)
    with ExitStack() as stack:
        for alias in aliases:
            stack.enter_context(transaction.atomic(using=alias))
        response = handle()
        if response.status_code >= 400:
            for alias in aliases:
                transaction.set_rollback(True, using=alias)
        return response
