"""One API: the ViewSets of one router, and which of them serves each type."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import cached_property, partial
from typing import Any
from urllib.parse import quote

import attrs
from django.utils.regex_helper import normalize

from apidto.caching import once
from apidto.dto.resources import type_name
from apidto.dto.table import FieldTable
from apidto.errors import DeclarationError, listed
from apidto.factories.context import Link
from apidto.revisions.operation import Operation, operation_of
from apidto.revisions.revision import Revision, date_of
from apidto.revisions.timeline import Timeline
from apidto_drf.conf import Config
from apidto_drf.holdings import serves


@once
def timeline_of(config: Config, viewset: Any, action: str) -> Timeline:
    return Timeline(viewset.revisions_by_method.get(action, ()), config.retire_after)


@once
def operation_for(api: "Api", viewset: Any, revision: Revision, method: str) -> Operation:
    operation = operation_of(viewset.__name__, revision, method, api)
    owned = resource_of(viewset)
    if owned and revision.action == "retrieve" and operation.resource not in (owned, None):
        raise operation.error(
            f"it sends a {operation.resource!r}, but the ViewSet's resource is {owned!r}. "
            "Make them the same."
        )
    return operation


def resource_of(viewset: Any) -> str | None:
    return type_name(getattr(viewset, "resource", None), viewset.__name__)


def lookup_keyword(viewset: Any) -> str:
    keyword: str = viewset.lookup_url_kwarg or viewset.lookup_field or "pk"
    return keyword


def revised_actions(view: Any, actions: Mapping[str, str]) -> dict[str, str]:
    """The action of each HTTP method that a route serves by revisions. HEAD goes with GET."""
    return {
        method.upper(): action
        for method, action in actions.items()
        if action in view.revisions_by_method
        and method in view.http_method_names
        and method != "head"
    }


@attrs.frozen(eq=False, slots=False)
class Mount:
    """A ViewSet at a prefix."""

    viewset: Any
    prefix: str

    @cached_property
    def template(self) -> tuple[str, list[str]]:
        """The prefix as a format string, with the URL keywords that it needs."""
        text, keywords = normalize(self.prefix)[0]
        return text, list(keywords)

    def path(self, keywords: Mapping[str, Any]) -> str | None:
        text, needed = self.template
        if any(name not in keywords for name in needed):
            return None
        return quote(text % keywords if needed else text, "/$:@,;=+")


class Api:
    def __init__(self, mounts: Iterable[Mount]) -> None:
        self.mounts = [each for each in mounts if hasattr(each.viewset, "revisions_by_method")]

    @cached_property
    def newest(self) -> date | None:
        timelines = [r for mount in self.mounts for r in mount.viewset.revisions_by_method.values()]
        return max((date_of(revisions[0]).day for revisions in timelines), default=None)

    @cached_property
    def claims(self) -> dict[str, list[Mount]]:
        """The mounts whose ViewSet sets each type as its `resource`, plain prefixes first."""
        found: dict[str, list[Mount]] = {}
        for mount in sorted(self.mounts, key=lambda mount: len(mount.template[1])):
            if resource := resource_of(mount.viewset):
                found.setdefault(resource, []).append(mount)
        return found

    def owner(self, resource: str) -> Mount | None:
        mounts = self.claims.get(resource)
        if not mounts:
            return None
        for other in mounts:
            if other.viewset is not mounts[0].viewset:
                raise DeclarationError(
                    f"{mounts[0].viewset.__name__} and {other.viewset.__name__} both own "
                    f"{resource!r}. Set `resource` on only one of them."
                )
        return mounts[0]

    def type_of(self, model: type) -> Link | None:
        """The type that a derived DTO relates to, where its model holds this one."""
        names = [name for name, mounts in self.claims.items() if serves(mounts[0].viewset, model)]
        if len(names) > 1:
            raise DeclarationError(
                f"{model.__name__} is served as each of {listed(names)}, so a factory cannot tell "
                "which to relate to. Write this DTO with @api_dto and ToOne or ToMany."
            )
        return Link(names[0], partial(self._first_shape, names[0])) if names else None

    def _first_shape(self, resource: str) -> FieldTable | None:
        viewset = self.claims[resource][0].viewset
        for revision in viewset.revisions_by_method.get("retrieve", ())[-1:]:
            return operation_for(self, viewset, revision, "GET").egress
        return None


@attrs.frozen(eq=False)
class Route:
    """Where the router put a view."""

    api: Api
    mount: Mount
    depth: int | None
    """How many segments of the URL's path are the router's. None without an `ApiRouter`."""

    def retrieval(
        self, resource: str, served: Callable[[Any, str], Operation | None]
    ) -> tuple[Mount, FieldTable] | None:
        """Where a type is retrieved, and in what shape: by its owner, or else by this view first.

        `served` tells what a ViewSet's action does on the date in question.
        """
        owner = self.api.owner(resource)
        for mount in [owner] if owner else [self.mount, *self.api.mounts]:
            operation = served(mount.viewset, "retrieve")
            if operation and operation.egress and operation.resource == resource:
                return mount, operation.egress
        return None


@once
def alone(viewset: Any) -> Route:
    """The route of a ViewSet that no `ApiRouter` has placed."""
    mount = Mount(viewset, "")
    return Route(Api([mount]), mount, None)
