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


class OptOuts(set[str]):
    """The databases that a project has taken a view out of ATOMIC_REQUESTS for.

    To Django it names them all. The view then begins and commits those transactions itself, so
    that a failure at either end is a JSON:API error.
    """

    def __contains__(self, alias: object) -> bool:
        return True

    def around(self, handle: Callable[[], HttpResponseBase]) -> HttpResponseBase:
        atomic = [a for a, settings in connections.settings.items() if settings["ATOMIC_REQUESTS"]]
        if not atomic:
            return handle()
        with ExitStack() as stack:
            for alias in reversed(atomic):
                if not super().__contains__(alias):
                    stack.enter_context(transaction.atomic(using=alias))
            return handle()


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
