"""`ApiRouter`."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from django.urls import URLPattern, re_path
from django.urls.resolvers import RegexPattern
from django.utils.regex_helper import normalize
from rest_framework.routers import SimpleRouter

from apidto_drf.api import Api, Mount, Route, lookup_keyword, resource_of
from apidto_drf.relationship_urls import (
    LINKAGE,
    LINKAGE_WRITES,
    RELATED,
    RELATIONSHIP_KEYWORD,
    relationship_names,
)
from apidto_drf.viewsets import BaseApiViewSet


class ApiRouter(SimpleRouter):
    """Routes ViewSets with and without a trailing slash. Together they are one API."""

    def __init__(self) -> None:
        super().__init__()
        self.trailing_slash = "/?"

    def get_default_basename(self, viewset: Any) -> str:
        name: str = resource_of(viewset) or viewset.__name__.removesuffix("ViewSet").lower()
        taken = {basename for _, _, basename in self.registry}
        names = (name, *(f"{name}-{number}" for number in range(2, len(taken) + 2)))
        return next(each for each in names if each not in taken)

    def get_lookup_regex(self, viewset: Any, lookup_prefix: str = "") -> str:
        if not issubclass(viewset, BaseApiViewSet):
            return super().get_lookup_regex(viewset, lookup_prefix)
        value = getattr(viewset, "lookup_value_regex", "[^/]+")
        return f"(?P<{lookup_prefix}{lookup_keyword(viewset)}>{value})"

    def get_urls(self) -> list[Any]:
        mounts = [Mount(viewset, prefix.strip("/")) for prefix, viewset, _ in self.registry]
        api = Api(mounts)
        named = [(mount, entry[2]) for mount, entry in zip(mounts, self.registry, strict=True)]
        patterns = [each for mount, name in named for each in self._patterns(api, mount, name)]
        # These come last, so that an action or a nested ViewSet of the same name wins.
        return patterns + [each for m, name in named for each in self._relationships(api, m, name)]

    def _patterns(self, api: Api, mount: Mount, basename: str) -> Iterator[URLPattern]:
        lookup = self.get_lookup_regex(mount.viewset)
        for route in self.get_routes(mount.viewset):
            if actions := self.get_method_map(mount.viewset, route.mapping):
                path = route.url.format(prefix=mount.prefix, lookup=lookup, trailing_slash="")[1:-1]
                options = {**route.initkwargs, "basename": basename, "detail": route.detail}
                view = _view(api, mount, path, actions, options)
                yield re_path(_regex(path), view, name=route.name.format(basename=basename))

    def _relationships(self, api: Api, mount: Mount, basename: str) -> Iterator[URLPattern]:
        viewset = mount.viewset
        revised = getattr(viewset, "revisions_by_method", {})
        if "retrieve" not in revised:
            return
        writes = [method.lower() for method in LINKAGE_WRITES if "partial_update" in revised]
        parent = f"{mount.prefix}/{self.get_lookup_regex(viewset)}"
        for suffix, infix, methods in ((RELATED, "", []), (LINKAGE, "relationships/", writes)):
            path = f"{parent}/{infix}(?P<{RELATIONSHIP_KEYWORD}>[^/]+)"
            actions = {"get": "retrieve"} | dict.fromkeys(methods, "partial_update")
            options = {"basename": basename, "detail": True, "suffix": suffix}
            name = f"{basename}-{suffix.lower()}"
            kind = partial(_Related, api, viewset) if suffix == RELATED else RegexPattern
            pattern = kind(_regex(path), name=name, is_endpoint=True)
            yield URLPattern(pattern, _view(api, mount, path, actions, options), name=name)


class _Related(RegexPattern):
    """Matches only a relationship's name, and leaves other URLs under a resource to the project."""

    def __init__(self, api: Api, viewset: Any, regex: str, **options: Any) -> None:
        super().__init__(regex, **options)
        self.api, self.viewset = api, viewset

    def match(self, path: str) -> Any:
        found = super().match(path)
        known = found and found[2][RELATIONSHIP_KEYWORD] in relationship_names(
            self.api, self.viewset
        )
        return found if known else None


def _regex(path: str) -> str:
    return f"^{path.removeprefix('/')}/?$"


def _view(
    api: Api, mount: Mount, path: str, actions: Mapping[str, str], options: dict[str, Any]
) -> Any:
    if issubclass(mount.viewset, BaseApiViewSet):
        depth = len(list(filter(None, normalize(path)[0][0].split("/"))))
        options = options | {"_route": Route(api, mount, depth)}
    return mount.viewset.as_view(dict(actions), **options)
