"""One request on its way through an API: its date, and what the API looks like on that date."""

from functools import cached_property
from typing import Any
from urllib.parse import quote

from apidto.dto.faults import Path
from apidto.dto.table import FieldTable
from apidto.errors import DeclarationError
from apidto.factories.data import DTOData
from apidto.jsonapi.locations import nested_resources
from apidto.revisions.dates import RevisionDate, today
from apidto.revisions.operation import Operation
from apidto.revisions.revision import Revision, date_of
from apidto.revisions.timeline import Stage, requested_date
from apidto_drf import conf
from apidto_drf.api import Mount, Route, lookup_keyword, operation_for, timeline_of
from apidto_drf.requests import ApiRequest
from apidto_drf.scopes import scopes_of

OPT_OUT_HEADER = "revision-fall-forward"


class Exchange:
    def __init__(self, view: Any, route: Route) -> None:
        self.view, self.route, self.api = view, route, route.api
        self.request: ApiRequest = view.request
        self.config, self.today = conf.current(), today()
        meta = self.request._request.META
        header = meta.get("HTTP_REVISION") or self.config.default_revision
        self.date = requested_date(header, self.today, self.api.newest)
        opted_out = meta.get("HTTP_REVISION_FALL_FORWARD", "").strip().lower() in ("false", "0")
        self.fall_forward = self.config.fall_forward and not opted_out
        self.dto: Any = None
        """What the handler was given."""
        self.sent: dict[int, DTOData[Any]] = {}
        """The data behind each model or `DTOData` in it, by their `id()`."""
        self.built: dict[int, dict[str, Any]] = {}
        """The columns of each Django model in it, before the handler could change them."""
        self._url: str | None = None
        self._retrievals: dict[str, tuple[Mount, FieldTable] | None] = {}

    def resolve(self, viewset: Any, action: str) -> Stage:
        timeline = timeline_of(self.config, viewset, action)
        return timeline.resolve(self.date, self.today, self.fall_forward)

    def called(self, viewset: Any, action: str) -> Revision:
        """What a handler gets when it calls an action. Removal concerns clients, not handlers."""
        served = self.request.revision
        date = RevisionDate(max(self.date.day, date_of(served).day), self.date.pre)
        stage = timeline_of(self.config, viewset, action).at(date)
        if stage is None:
            raise DeclarationError(
                f"{type(self.view).__name__}.{served.action} at {served} calls "
                f"{viewset.__name__}.{action}, which has no revision by {date}. Add one."
            )
        return stage.revision

    def live(self, viewset: Any, action: str, method: str = "GET") -> Operation | None:
        """What an action does on the requested date, if it is served then."""
        timeline = timeline_of(self.config, viewset, action)
        stage = timeline.live_at(self.date, self.today, self.fall_forward)
        return None if stage is None else operation_for(self.api, viewset, stage.revision, method)

    def scopes(self, viewset: Any, action: str) -> frozenset[str]:
        timeline = timeline_of(self.config, viewset, action)
        return scopes_of(timeline, timeline.live_at(self.date, self.today, self.fall_forward))

    def _retrieval(self, resource: str) -> tuple[Mount, FieldTable] | None:
        if resource not in self._retrievals:
            self._retrievals[resource] = self.route.retrieval(resource, self.live)
        return self._retrievals[resource]

    def table(self, resource: str) -> FieldTable | None:
        """The shape of a type: that of its `retrieve`."""
        retrieval = self._retrieval(resource)
        return None if retrieval is None else retrieval[1]

    def link(self, resource: str) -> str | None:
        retrieval = self._retrieval(resource)
        if retrieval is None or self.route.depth is None:
            return None
        prefix = retrieval[0].path(self.view.kwargs)
        if prefix is None:
            return None
        # The path knows the proxy's prefix and the include's, and costs less than reverse().
        root = self.url.rstrip("/").rsplit("/", self.route.depth)[0]
        return f"{root}/{prefix}/" if prefix else f"{root}/"

    @property
    def url(self) -> str:
        """The URL that was asked for, without its query."""
        # On Python 3.11, `cached_property` takes a lock that all requests share.
        self._url = self._url or self._build_url()
        return self._url

    def _build_url(self) -> str:
        request = self.request._request
        path = request.path
        if path == request.path_info:
            # Under ASGI, Django leaves the path without a prefix that the proxy has stripped.
            path = request.META.get("SCRIPT_NAME", "").rstrip("/") + path
        return f"{request.scheme}://{request.get_host()}{quote(path, '/$:@,;=+')}"

    @cached_property
    def nested(self) -> dict[int, Path]:
        """Where in the body each resource DTO stood, by its `id()`."""
        root = ("data",) if getattr(self.dto, "__resource__", None) else ()
        return dict(nested_resources(self.dto, root))

    @property
    def url_id(self) -> str | None:
        value = self.view.kwargs.get(lookup_keyword(self.view))
        return None if value is None else str(value)
