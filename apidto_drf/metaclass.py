"""Binding the revisions in a class body to one dispatcher for each action."""

import builtins
import inspect
from collections.abc import Callable
from typing import Any

from rest_framework.decorators import MethodMapper

from apidto.dto.resources import type_name
from apidto.errors import DeclarationError
from apidto.revisions import bindings, registry
from apidto.revisions.revision import Revision, date_of

STANDARD_ACTIONS = ("list", "create", "retrieve", "update", "partial_update", "destroy")

_ROUTE_ATTRIBUTES = ("detail", "url_path", "url_name", "kwargs")


class _ClassBody(dict[str, Any]):
    """Sees every handler, even one whose name is used again."""

    def __init__(self) -> None:
        self.handlers: list[Callable[..., Any]] = []

    def __setitem__(self, name: str, value: Any) -> None:
        if name == "__qualname__":
            registry.forget(self["__module__"], value)
        if registry.revisions_on(value):
            self.handlers.append(value)
            # `def list` would hide the builtin from `list[...]` in the signatures that follow.
            if hasattr(builtins, name):
                return
        super().__setitem__(name, value)


class ApiMetaclass(type):
    revisions_by_method: dict[str, list[Revision]]

    @classmethod
    def __prepare__(cls, name: str, bases: tuple[type, ...], /, **options: Any) -> _ClassBody:
        return _ClassBody()

    def __new__(
        mcs, name: str, bases: tuple[type, ...], body: dict[str, Any], /, **options: Any
    ) -> "ApiMetaclass":
        cls = super().__new__(mcs, name, bases, dict(body), **options)
        type_name(getattr(cls, "resource", None), name)
        handlers = body.handlers if isinstance(body, _ClassBody) else _handlers_in(cls)
        own = registry.claim(cls.__module__, cls.__qualname__, handlers)
        setattr(cls, "_own_revisions", own)  # noqa: B010
        cls.revisions_by_method = _inherit(cls)
        _register(cls)
        for action, revisions in cls.revisions_by_method.items():
            _check_action(cls, action, revisions)
        dispatchers = {action: _dispatcher(cls, action) for action in cls.revisions_by_method}
        _move_routes(cls, dispatchers)
        for action, dispatcher in dispatchers.items():
            setattr(cls, action, dispatcher)
        _check_routed(cls)
        return cls


def _register(cls: ApiMetaclass) -> None:
    """Each revision once, however many ViewSets inherit it."""
    bases = [getattr(base, "revisions_by_method", {}) for base in cls.__bases__]
    known = {revision for base in bases for revisions in base.values() for revision in revisions}
    for revisions in cls.revisions_by_method.values():
        for revision in (each for each in revisions if each not in known):
            try:
                bindings.register(revision)
            except DeclarationError as error:
                label = f"{cls.__name__}.{revision.action} at {revision}"
                raise DeclarationError(f"{label}: {error}") from None


def _handlers_in(cls: type) -> list[Callable[..., Any]]:
    return [value for value in vars(cls).values() if registry.revisions_on(value)]


def _own(cls: type) -> list[Revision]:
    """The revisions that the body of a ViewSet, or of a plain mixin, declares."""
    own: list[Revision] | None = vars(cls).get("_own_revisions")
    return (
        registry.claim(cls.__module__, cls.__qualname__, _handlers_in(cls)) if own is None else own
    )


def _inherit(cls: type) -> dict[str, list[Revision]]:
    """A subclass adds revisions, and replaces one by declaring its date again."""
    found: dict[str, dict[str, Revision]] = {}
    for base in reversed(cls.__mro__):
        for revision in _own(base):
            found.setdefault(revision.action, {})[revision.revision_date] = revision
    return {
        action: sorted(dated.values(), key=date_of, reverse=True) for action, dated in found.items()
    }


def _check_action(cls: type, action: str, revisions: list[Revision]) -> None:
    for name in {action, *(revision.func.__name__ for revision in revisions)}:
        if owner := _plain_override(cls, name, revisions):
            raise DeclarationError(
                f"{owner.__name__}.{name} has revisions, so this plain method would never run. "
                "Give it @api_revision too."
            )
    for handler in {revision.func for revision in revisions}:
        try:
            inspect.signature(handler, follow_wrapped=False).bind(None, None, None)
        except TypeError:
            raise DeclarationError(
                f"{cls.__name__}.{handler.__name__} must take (self, request, request_dto). "
                "The URL's keywords are in self.kwargs."
            ) from None


def _plain_override(cls: type, name: str, revisions: list[Revision]) -> type | None:
    """The class that hides a handler or a dispatcher behind an attribute without revisions."""
    owner = next((base for base in cls.__mro__ if name in vars(base)), None)
    if owner is None or registry.revisions_on(vars(owner)[name]):
        return None
    # A finished ViewSet was checked when it was made, and now holds its dispatcher there.
    if owner is not cls and name in vars(owner).get("revisions_by_method", ()):
        return None
    # A plain method further up, as in DRF's mixins, is the one that is overridden.
    nearer = cls.__mro__[: cls.__mro__.index(owner)]
    handlers = {each.func for base in nearer for each in _own(base)}
    return None if any(revision.func in handlers for revision in revisions) else owner


def _dispatcher(cls: type, action: str) -> Any:
    def dispatcher(self: Any, request: Any, /, *arguments: Any, **keywords: Any) -> Any:
        return self._run(cls, action, arguments, keywords)

    dispatcher.__name__, dispatcher.__qualname__ = action, f"{cls.__qualname__}.{action}"
    return dispatcher


def _move_routes(cls: ApiMetaclass, dispatchers: dict[str, Any]) -> None:
    """DRF's @action marks a handler, but the router must find the mark on the dispatcher."""
    actions = {
        revision.func.__name__: action
        for action, revisions in cls.revisions_by_method.items()
        for revision in revisions
    }
    for action, revisions in cls.revisions_by_method.items():
        marked: Any = next((r.func for r in revisions if hasattr(r.func, "mapping")), None)
        if marked is None:
            continue
        dispatcher = dispatchers[action]
        for name in _ROUTE_ATTRIBUTES:
            setattr(dispatcher, name, getattr(marked, name))
        if marked.url_path == marked.__name__:
            dispatcher.url_path = action
        if marked.url_name == marked.__name__.replace("_", "-"):
            dispatcher.url_name = action.replace("_", "-")
        dispatcher.mapping = MethodMapper(dispatcher, [])
        for revision in reversed(revisions):
            for method, name in getattr(revision.func, "mapping", {}).items():
                dispatcher.mapping[method] = actions.get(name, name)


def extra_actions(cls: type) -> list[Any]:
    """The methods with a route of their own. A handler's route belongs to its dispatcher."""
    found = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
    return [
        value
        for _, value in sorted(found.items())
        if inspect.isfunction(value)
        and isinstance(getattr(value, "mapping", None), MethodMapper)
        and not registry.revisions_on(value)
    ]


def _check_routed(cls: ApiMetaclass) -> None:
    routed = {name for route in extra_actions(cls) for name in route.mapping.values()}
    for action in cls.revisions_by_method.keys() - routed - set(STANDARD_ACTIONS):
        raise DeclarationError(
            f"{cls.__name__}.{action} has revisions but no route. Name a standard action with "
            "action=, or give it DRF's @action."
        )
