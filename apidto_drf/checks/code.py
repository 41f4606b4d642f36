"""What a ViewSet's code shows without being run."""

from collections.abc import Callable
from inspect import unwrap
from types import CodeType
from typing import Any

from apidto.caching import once

_GIVE_ROWS = frozenset(
    {
        *("JsonApiResponse", "queryset", "get_queryset", "get_object", "save", "request", "user"),
        *("all", "filter", "exclude", "order_by", "select_related", "prefetch_related"),
    }
)


def surely_returns_rows(handler: Callable[..., Any]) -> bool:
    """Whether a handler names nothing that could put other objects in the place of its rows."""
    code = unwrap(handler).__code__
    return not code.co_freevars and _GIVE_ROWS.issuperset(code.co_names)


@once
def names_in_code(viewset: Any) -> set[str]:
    functions = [value for base in viewset.__mro__ for value in vars(base).values()]
    functions += [each.func for found in viewset.revisions_by_method.values() for each in found]
    pending: list[Any] = [getattr(function, "__code__", None) for function in functions]
    names: set[str] = set()
    while pending:
        item = pending.pop()
        if isinstance(item, CodeType):
            pending += [*item.co_consts, *item.co_names]
        elif isinstance(item, tuple):
            pending += item
        elif isinstance(item, str):
            names.add(item)
    return names
