"""Finding the project's APIs in its URLconf."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.conf import settings
from django.urls import URLResolver, get_resolver

from apidto_drf.api import Route, alone, revised_actions


class Routed(NamedTuple):
    """One URL pattern of an apidto ViewSet."""

    regex: str
    route: Route
    actions: dict[str, str]
    """The action of each HTTP method that has revisions."""
    options: dict[str, Any]
    """What the view is built with."""

    @property
    def viewset(self) -> Any:
        return self.route.mount.viewset


def routed_views(urlconf: str | None = None) -> list[Routed]:
    if urlconf is None and not getattr(settings, "ROOT_URLCONF", None):
        return []
    return list(_walk(get_resolver(urlconf).url_patterns, ""))


def _walk(patterns: Any, prefix: str) -> Iterator[Routed]:
    for pattern in patterns:
        regex = prefix + pattern.pattern.regex.pattern.removeprefix("^")
        if isinstance(pattern, URLResolver):
            yield from _walk(pattern.url_patterns, regex)
        elif getattr(getattr(pattern.callback, "cls", None), "revisions_by_method", None):
            view = pattern.callback
            route = view.initkwargs.get("_route") or alone(view.cls)
            yield Routed(regex, route, revised_actions(view.cls, view.actions), view.initkwargs)
