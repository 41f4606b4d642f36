"""Asking the ViewSet that owns a type, on behalf of the caller."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404
from rest_framework import exceptions

from apidto.convert.sources import follow, source_on
from apidto.dto.table import Field
from apidto.errors import ApiError, DeclarationError, Forbidden
from apidto.jsonapi.rendering import wire_ids
from apidto_drf.api import Mount, lookup_keyword
from apidto_drf.holdings import has_queryset
from apidto_drf.orm.gates import Gate
from apidto_drf.orm.lookups import in_chunks, with_ids
from apidto_drf.orm.terms import Terms
from apidto_drf.requests import ApiRequest
from apidto_drf.scopes import MissingScopes, check_scopes
from apidto_drf.serving.exchange import Exchange

_REFUSALS = (
    exceptions.NotAuthenticated,
    exceptions.AuthenticationFailed,
    exceptions.PermissionDenied,
    exceptions.NotFound,
    PermissionDenied,
    Http404,
    ApiError,
)


def _stand_in(exchange: Exchange, mount: Mount, action: str, method: str) -> Any:
    """The owner's view, as it would be for this caller's own request to it."""
    caller, original = exchange.view, exchange.request
    view = mount.viewset(detail=action not in ("list", "create"), action=action)
    http = copy.copy(original._request)
    http.method = method
    # DRF leaves its own user on Django's request, where SessionAuthentication would trust it.
    http.user = caller._session_user
    authenticators = view.get_authenticators()
    request = view.request = ApiRequest(http, authenticators=authenticators)
    # The owner may trust other kinds of credential than the ViewSet in the URL does.
    kinds = {type(each) for each in request.authenticators or ()}
    used = original.successful_authenticator
    if type(used) in kinds or kinds == {type(each) for each in original.authenticators or ()}:
        request.user, request.auth = original.user, original.auth
        request._authenticator = used  # type: ignore[attr-defined]
    live = exchange.live(mount.viewset, action, method)
    request.revision = original.revision if live is None else live.revision
    view.args, view.format_kwarg, view.headers = (), None, {}
    view.kwargs = {k: v for k, v in caller.kwargs.items() if k != lookup_keyword(caller)}
    return view


class Owner:
    def __init__(self, exchange: Exchange, gate: Gate, resource: str, mount: Mount) -> None:
        self.exchange, self.gate, self.resource, self.mount = exchange, gate, resource, mount
        self.view = _stand_in(exchange, mount, "retrieve", "GET")
        self._admitted = False
        self._objects: dict[tuple[Field, str], Any] = {}

    @contextmanager
    def _asking(self, verb: str) -> Iterator[None]:
        """However the owner refuses, it is a 403: the URL's own resource may well be there."""
        try:
            yield
        except _REFUSALS as refusal:
            raise Forbidden(
                f"You may not {verb} resources of type {self.resource!r}. {refusal}".strip(),
                meta=refusal.meta if isinstance(refusal, MissingScopes) else None,
            ) from None

    def _ask(self, view: Any, verb: str, rows: Sequence[Model] = ()) -> None:
        with self._asking(verb):
            view.perform_authentication(view.request)
            view.check_permissions(view.request)
            check_scopes(view, self.exchange.scopes(self.mount.viewset, view.action))
            for row in rows:
                view.check_object_permissions(view.request, row)

    def admit(self) -> None:
        if not self._admitted:
            self._ask(self.view, "read")
            # get_queryset() may refuse too, and must do so whether or not a row is then needed.
            self.queryset  # noqa: B018
            self._admitted = True

    def admit_to_list(self) -> None:
        """A list's filters and sorts may tell more than `retrieve` does."""
        self._ask(_stand_in(self.exchange, self.mount, "list", "GET"), "filter or sort")

    @cached_property
    def queryset(self) -> QuerySet[Any] | None:
        if not has_queryset(self.mount.viewset):
            if hasattr(self.view, "load"):
                return None
            raise DeclarationError(no_rows(self.mount.viewset, self.resource))
        with self._asking("read"):
            return self.gate.fresh(self.view.get_queryset().all())

    def objects(self, identity: Field, ids: Iterable[str]) -> Mapping[str, Any]:
        wanted = list(dict.fromkeys(ids))
        unknown = [each for each in wanted if (identity, each) not in self._objects]
        for chunk in in_chunks(unknown):
            found = self._load(identity, chunk)
            self._objects.update(((identity, each), found.get(each)) for each in chunk)
        return {i: o for i in wanted if (o := self._objects[identity, i]) is not None}

    def _load(self, identity: Field, ids: Sequence[str]) -> dict[str, Any]:
        if self.queryset is None:
            loaded = self.view.load(list(ids))
            if isinstance(loaded, Mapping):
                return {str(key): value for key, value in loaded.items()}
            items = [item for item in loaded if item is not None]
        else:
            terms = Terms(self.queryset.order_by(), self.gate)
            with_ids(terms, identity.source, ids)
            items = list(terms.queryset)
        table = self.exchange.table(self.resource)
        sources = (source_on(table, identity, item) if table else identity.source for item in items)
        values = list(map(follow, items, sources))
        return dict(
            zip(wire_ids(self.exchange.config.storage, identity, values), items, strict=True)
        )

    def _writer(self, action: str, method: str, refusal: Forbidden) -> Any:
        """The view for a write, if the owner would serve that write at its own URL."""
        viewset = self.mount.viewset
        if not (
            method.lower() in viewset.http_method_names
            and self.exchange.live(viewset, action, method)
            and has_queryset(viewset)
        ):
            raise refusal
        return _stand_in(self.exchange, self.mount, action, method)

    @cached_property
    def creatable(self) -> QuerySet[Any]:
        """The rows that its `create` adds to, if the caller may do that."""
        refusal = Forbidden(f"You may not create resources of type {self.resource!r}.")
        view = self._writer("create", "POST", refusal)
        self._ask(view, "create")
        with self._asking("create"):
            rows: QuerySet[Any] = view.get_queryset().all()
        return rows

    def check_changeable(self, rows: Sequence[Model]) -> None:
        refusal = Forbidden(
            f"This changes resources of type {self.resource!r}, which you may not update."
        )
        view = self._writer("partial_update", "PATCH", refusal)
        self._ask(view, "update", rows)
        with self._asking("update"):
            changeable = self.gate.fresh(view.get_queryset())
        for chunk in in_chunks(rows):
            keys = {row.pk for row in chunk}
            if keys - set(changeable.filter(pk__in=keys).values_list("pk", flat=True)):
                raise refusal


def no_rows(viewset: Any, resource: str) -> str:
    return (
        f"{viewset.__name__} owns {resource!r}, which other resources relate to, but cannot load "
        "it. Give it get_queryset(), or load(ids) for a resource outside the ORM."
    )
