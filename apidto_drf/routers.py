"""`ApiRouter`."""

from typing import Any

from django.urls import URLPattern, re_path
from django.utils.regex_helper import normalize
from rest_framework.routers import SimpleRouter

from apidto_drf.api import Api, Mount, Route, lookup_keyword, resource_of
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
        return [
            pattern
            for mount, (_, _, basename) in zip(mounts, self.registry, strict=True)
            for pattern in self._patterns(api, mount, basename)
        ]

    def _patterns(self, api: Api, mount: Mount, basename: str) -> list[URLPattern]:
        viewset, patterns = mount.viewset, []
        lookup = self.get_lookup_regex(viewset)
        for route in self.get_routes(viewset):
            actions = self.get_method_map(viewset, route.mapping)
            if not actions:
                continue
            regex = route.url.format(prefix=mount.prefix, lookup=lookup, trailing_slash="")
            regex = "^" + regex[1:-1].removeprefix("/")
            options = {**route.initkwargs, "basename": basename, "detail": route.detail}
            if issubclass(viewset, BaseApiViewSet):
                depth = len(list(filter(None, normalize(regex)[0][0].split("/"))))
                options["_route"] = Route(api, mount, depth)
            view = viewset.as_view(actions, **options)
            patterns.append(re_path(f"{regex}/?$", view, name=route.name.format(basename=basename)))
        return patterns
