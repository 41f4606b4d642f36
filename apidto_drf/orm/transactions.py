"""One transaction for one write request."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models import QuerySet
from django.http import HttpResponseBase

from apidto.dto.table import tables_in
from apidto.errors import DeclarationError
from apidto_drf.orm.databases import own_rows, write_alias


def _written(view: Any) -> Iterator[QuerySet[Any] | None]:
    """The rows of each type that `save()` may write: those nested in the body, and the view's."""
    ingress = view._endpoint.operation.ingress
    for field in ingress.fields if ingress else ():
        for table in tables_in(field.shape):
            if table.resource is not None:
                with suppress(DeclarationError):
                    yield own_rows(view._loader.access.view_of(table.resource))
    yield own_rows(view)


def _aliases(view: Any) -> list[str]:
    """The default database comes first, and so commits last."""
    aliases = [DEFAULT_DB_ALIAS]
    if len(connections.settings) > 1:
        aliases += [write_alias(rows) for rows in _written(view) if rows is not None]
    engines = {alias: connections.settings[alias]["ENGINE"] for alias in aliases}
    return [alias for alias, engine in engines.items() if engine != "django.db.backends.dummy"]


def _check_deferred(connection: Any) -> None:
    """ATOMIC_REQUESTS commits after the view, too late for a broken constraint to become a 409."""
    # MariaDB defers nothing, and SQLite could tell only by reading the whole database.
    if connection.settings_dict["ATOMIC_REQUESTS"] and connection.vendor == "postgresql":
        connection.check_constraints()


def atomically(view: Any, handle: Callable[[], HttpResponseBase]) -> HttpResponseBase:
    """The response is built inside the transaction, so any refusal undoes the write."""
    aliases = _aliases(view)
    with ExitStack() as stack:
        for alias in aliases:
            stack.enter_context(transaction.atomic(using=alias))
        response = handle()
        for alias in aliases:
            if response.status_code >= 400:
                transaction.set_rollback(True, using=alias)
            elif not transaction.get_rollback(using=alias):
                _check_deferred(connections[alias])
        return response
