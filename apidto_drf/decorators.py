"""`@api_revision`."""

import datetime
import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from apidto.errors import DeclarationError
from apidto.revisions.registry import declare
from apidto_drf.rate_limits import RateLimit
from apidto_drf.scopes import declared_scopes

F = TypeVar("F", bound=Callable[..., Any])

_NO_SCOPES: frozenset[str] = frozenset()


def api_revision(
    date: str | datetime.date,
    *,
    ingress_dto_type: type | None = None,
    egress_dto_type: type | None = None,
    auto_deprecate: bool = True,
    deprecation_date: str | datetime.date | None = None,
    removal_date: str | datetime.date | None = None,
    action: str | None = None,
    status: int | None = None,
    scopes: Iterable[str] = (),
    rate_limit: RateLimit | None = None,
) -> Callable[[F], F]:
    """Serve an action with `handler(self, request, request_dto)` from this date on.

    The action is the method's name, unless `action` gives another.
    """
    if callable(date):
        raise DeclarationError(f'{date.__qualname__}: give a date, as @api_revision("2024-01-15").')
    if rate_limit is not None and not isinstance(rate_limit, RateLimit):
        raise DeclarationError(f"@api_revision: rate_limit is {rate_limit!r}. Use RateLimit(...).")
    needed = _NO_SCOPES if scopes == () else declared_scopes(scopes)
    # A ViewSet that is declared in a function may name that function's classes in annotations.
    around = sys._getframe(1).f_back
    names = {} if around is None or around.f_locals is around.f_globals else around.f_locals
    return lambda handler: declare(
        handler,
        date,
        {name: value for name, value in names.items() if isinstance(value, type)},
        action=action,
        deprecation_date=deprecation_date,
        removal_date=removal_date,
        auto_deprecate=auto_deprecate,
        ingress_dto_cls=ingress_dto_type,
        egress_dto_cls=egress_dto_type,
        status=status,
        scopes=needed,
        rate_limit=rate_limit,
    )
