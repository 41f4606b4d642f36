"""One transaction for one write request."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models import QuerySet
from django.http import HttpResponseBase

from apidto.dto.table import tables_in
from apidto.errors import DeclarationError
from apidto.revisions.operation import Operation
from apidto_drf.holdings import has_queryset, model_of
from apidto_drf.orm.databases import write_alias
from apidto_drf.serving.access import Access


def own_rows(view: Any) -> QuerySet[Any] | None:
    """A view's QuerySet, to learn its database from."""
    if not has_queryset(type(view)):
        return None
    try:
        rows = view.get_queryset()
    except Exception:
        # This action may not need it. One that does meets the exception itself.
        rows = getattr(view, "queryset", None)
        model = model_of(type(view))
        return model._base_manager.all() if rows is None and model else rows
    return rows.all() if hasattr(rows, "db") else None


def _written(access: Access, operation: Operation) -> Iterator[QuerySet[Any] | None]:
    """The rows of each type that `save()` may write: those nested in the body, and the view's."""
    for field in operation.ingress.fields if operation.ingress else ():
        for table in tables_in(field.shape):
            if table.resource is not None:
                with suppress(DeclarationError):
                    yield own_rows(access.view_of(table.resource))
    yield own_rows(access.exchange.view)


def _aliases(access: Access, operation: Operation) -> list[str]:
    """The default database comes first, and so commits last."""
    aliases = [DEFAULT_DB_ALIAS]
    if len(connections.settings) > 1:
        aliases += [write_alias(rows) for rows in _written(access, operation) if rows is not None]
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


def atomically(
    access: Access, operation: Operation, handle: Callable[[], HttpResponseBase]
) -> HttpResponseBase:
    """The response is built inside the transaction, so any refusal undoes the write."""
    aliases = _aliases(access, operation)
    with ExitStack() as stack:
        for alias in aliases:
            stack.enter_context(transaction.atomic(using=alias))
        response = handle()
        if response.status_code >= 400:
            for alias in aliases:
                transaction.set_rollback(True, using=alias)
        return response
