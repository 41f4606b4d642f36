"""`BaseApiViewSet`: DRF's ViewSet, with dated revisions and JSON:API."""

import time
from collections.abc import Iterable
from enum import Enum
from functools import partial
from typing import Any, ClassVar

from django import db
from django.http import HttpRequest, HttpResponseBase
from django.utils.cache import patch_vary_headers
from rest_framework import exceptions, viewsets
from rest_framework.renderers import JSONRenderer

from apidto.dto.resources import ApiResource
from apidto.errors import DeclarationError, Forbidden
from apidto.jsonapi.media import check_accept, check_parameters
from apidto.revisions.revision import Revision
from apidto.revisions.timeline import HEADER, lifecycle_headers
from apidto_drf import conf
from apidto_drf.api import Route, alone, operation_for, revised_actions
from apidto_drf.callers import caller_of
from apidto_drf.error_responses import refuse
from apidto_drf.metaclass import ApiMetaclass, extra_actions
from apidto_drf.rate_limits import admit
from apidto_drf.relationship_urls import (
    LINKAGE,
    LINKAGE_WRITES,
    RELATED,
    RELATIONSHIP_KEYWORD,
    relationship_names,
)
from apidto_drf.request_log import log_request
from apidto_drf.requests import ApiRequest, media_of
from apidto_drf.responses import FixedNegotiation, json_response
from apidto_drf.scopes import MissingScopes, check_scopes, granted_by
from apidto_drf.serving.calls import Call
from apidto_drf.serving.endpoints import Endpoint, endpoint_for
from apidto_drf.serving.exchange import OPT_OUT_HEADER, Exchange
from apidto_drf.serving.loading import Loader
from apidto_drf.serving.relationship_calls import (
    RelationshipRead,
    RelationshipWrite,
    check_writable,
    no_relationship,
    relationship_of,
)
from apidto_drf.serving.transactions import OptOuts


class BaseApiViewSet(viewsets.ViewSet, metaclass=ApiMetaclass):
    """Serves each action by the `@api_revision` that the request's `revision` header picks."""

    resource: ClassVar[ApiResource | Enum | None] = None
    """The type that this ViewSet owns: its permissions govern every way of reaching it."""
    revisions_by_method: ClassVar[dict[str, list[Revision]]]
    lookup_field: ClassVar[str | None] = None
    lookup_url_kwarg: ClassVar[str | None] = None

    request: ApiRequest
    parser_classes = ()
    renderer_classes = (JSONRenderer,)
    content_negotiation_class = FixedNegotiation
    versioning_class = None
    schema = None

    _route: Route | None = None
    _opt_outs: OptOuts | None = None
    _exchange: Exchange
    _loader: Loader
    _call: Call
    _endpoint: Endpoint | None = None
    _handling = False
    _session_user: Any = None

    @classmethod
    def as_view(cls, actions: Any = None, **options: Any) -> Any:
        opt_outs = OptOuts(getattr(cls.dispatch, "_non_atomic_requests", ()))
        view: Any = super().as_view(actions, **options | {"_opt_outs": opt_outs})
        view._non_atomic_requests = opt_outs
        return view

    @classmethod
    def get_extra_actions(cls) -> list[Any]:
        return extra_actions(cls)

    @property
    def default_response_headers(self) -> dict[str, str]:
        methods = {*self.action_map, "options"}
        return {"Allow": ", ".join(m.upper() for m in self.http_method_names if m in methods)}

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        started = time.perf_counter()
        handle = partial(super().dispatch, request, *args, **kwargs)
        try:
            response = handle() if self._opt_outs is None else self._opt_outs.around(handle)
        except db.Error as error:
            if not isinstance(self.request, ApiRequest):
                self.request = self.initialize_request(request, *args, **kwargs)
                self.headers = self.default_response_headers
            response = self.finalize_response(self.request, self.handle_exception(error))
        log_request(self, response, started)
        return response

    def initialize_request(self, request: HttpRequest, *args: Any, **kwargs: Any) -> ApiRequest:
        method = (request.method or "").lower()
        self._session_user = getattr(request, "user", None)
        self.action = "metadata" if method == "options" else self.action_map.get(method, "")
        wrapped = ApiRequest(
            request,
            authenticators=self.get_authenticators(),
            negotiator=self.get_content_negotiator(),
            parser_context={"view": self, "args": args, "kwargs": kwargs},
        )
        # DRF would proxy each use of these, by way of a failed lookup.
        wrapped.META, wrapped.method = request.META, request.method
        return wrapped

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        at_relationship = self.suffix in (RELATED, LINKAGE)
        name = self.kwargs.pop(RELATIONSHIP_KEYWORD) if at_relationship else None
        if self.action in self.revisions_by_method or (name and request.method in LINKAGE_WRITES):
            self._prepare(request, name)
        elif name is not None and self._route is not None:
            known = relationship_names(self._route.api, type(self))
            if name not in known:
                raise no_relationship(name, known)
        super().initial(request, *args, **kwargs)
        if self._endpoint is not None:
            self._guard(request)

    def get_scopes(self) -> Iterable[str]:
        """The scopes that this caller has."""
        return granted_by(self.request.auth)

    def _guard(self, request: ApiRequest) -> None:
        revision = request.revision
        try:
            check_scopes(self, revision.scopes)
        except MissingScopes as refusal:
            if request.successful_authenticator or not self.get_authenticate_header(request):
                raise
            raise exceptions.NotAuthenticated(f"Send credentials. {refusal.detail}") from None
        if revision.rate_limit is not None:
            self.headers |= admit(
                revision.rate_limit, type(self), revision.action, caller_of(request)
            )

    def _prepare(self, request: ApiRequest, name: str | None) -> None:
        """This comes first, so that permission classes see the revision and errors name it."""
        viewset, route = type(self), self._route or alone(type(self))
        exchange = self._exchange = Exchange(self, route)
        sent = request._request.method or ""
        method = "GET" if sent == "HEAD" else sent
        field = None if name is None else relationship_of(exchange, name)
        if field is not None and method != "GET":
            if self.suffix == RELATED or method.lower() not in self.http_method_names:
                raise exceptions.MethodNotAllowed(method)
            check_writable(exchange, field, method)
            method = request.method = "PATCH"
        stage = exchange.resolve(viewset, self.action)
        request.revision = stage.revision
        self.headers.update(lifecycle_headers(stage, exchange.today))
        operation = operation_for(route.api, viewset, stage.revision, method)
        endpoint = endpoint_for(exchange.config, operation)
        self._endpoint, self._loader = endpoint, Loader(exchange)
        if field is None:
            self._call = Call(exchange, self._loader, endpoint)
        elif method == "GET":
            self._call = RelationshipRead(
                exchange, self._loader, endpoint, field, self.suffix == LINKAGE
            )
        else:
            self._call = RelationshipWrite(exchange, self._loader, endpoint, field, sent)
        if endpoint.media_type is not None:
            check_accept(request._request.META.get("HTTP_ACCEPT", ""), endpoint.media_type)
        if "CONTENT_TYPE" in request._request.META:
            check_parameters(media_of(request))

    def _run(
        self, viewset: type, action: str, arguments: tuple[Any, ...], keywords: dict[str, Any]
    ) -> Any:
        """What every dispatcher calls."""
        if self._endpoint is None:
            raise DeclarationError(
                f"{type(self).__name__}.{self.action} calls {action}, which has revisions. "
                "Give it @api_revision too."
            )
        exchange = self._exchange
        if self._handling:
            # A handler called another, as in `super().list(request, request_dto)`.
            return exchange.called(viewset, action).func(self, self.request, *arguments, **keywords)
        # Links need the host, and a bad one must be refused before the handler acts.
        exchange.url  # noqa: B018
        self._handling = True
        response = self._call.respond()
        # A cache around the action, such as `cache_page`, sees it before `finalize_response` does.
        _vary_on_revision(response)
        return response

    def options(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        revisions = {
            method: [str(revision) for revision in self.revisions_by_method[action]]
            for method, action in revised_actions(self, self.action_map).items()
        }
        return json_response({"meta": {"revisions": revisions}}, 200)

    def http_method_not_allowed(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        if request.method == "PATCH" and self.detail and self.suffix == "Instance":
            # JSON:API asks for a 403 here, where HTTP alone would have a 405.
            raise Forbidden("This resource cannot be updated with PATCH.")
        raise exceptions.MethodNotAllowed(request.method)

    def handle_exception(self, exc: Exception) -> Any:
        operation = self._endpoint.operation if self._endpoint else None
        return refuse(self, exc, operation)

    def finalize_response(self, request: Any, response: Any, *args: Any, **kwargs: Any) -> Any:
        response = super().finalize_response(request, response, *args, **kwargs)
        _vary_on_revision(response)
        return response


def _vary_on_revision(response: HttpResponseBase) -> None:
    names = (HEADER, OPT_OUT_HEADER) if conf.current().fall_forward else (HEADER,)
    present, wanted = response.headers.get("Vary"), ", ".join(names)
    if present is None:
        response["Vary"] = wanted
    elif present != wanted:
        patch_vary_headers(response, names)
