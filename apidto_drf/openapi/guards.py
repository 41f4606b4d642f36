"""What DRF's authentication, permission and throttle classes mean in OpenAPI."""

from typing import Any

from django.conf import settings
from rest_framework import authentication, permissions

from apidto.openapi.describe.endpoints import Guards
from apidto_drf.viewsets import BaseApiViewSet


def _scheme(cls: Any) -> dict[str, Any]:
    if declared := getattr(cls, "openapi_security_scheme", None):
        return dict(declared)
    if issubclass(cls, authentication.SessionAuthentication):
        return {"type": "apiKey", "in": "cookie", "name": settings.SESSION_COOKIE_NAME}
    if issubclass(cls, authentication.BasicAuthentication):
        return {"type": "http", "scheme": "basic"}
    keyword = getattr(cls, "keyword", None)
    names = " ".join(base.__name__ for base in cls.__mro__)
    if keyword == "Bearer" or any(word in names for word in ("JWT", "OAuth2", "Bearer")):
        return {"type": "http", "scheme": "bearer"}
    hint = {"description": f'The word "{keyword}", a space, and the key.'} if keyword else {}
    return {"type": "apiKey", "in": "header", "name": "Authorization", **hint}


def _admits_anyone(permission: Any, method: str) -> bool:
    """A class that is not known to be open is taken to want credentials."""
    if isinstance(permission, permissions.OperandHolder):
        operands = (_admits_anyone(p, method) for p in (permission.op1_class, permission.op2_class))
        operator: Any = permission.operator_class
        return any(operands) if operator is permissions.OR else all(operands)
    read_only = (
        permissions.IsAuthenticatedOrReadOnly,
        permissions.DjangoModelPermissionsOrAnonReadOnly,
    )
    return permission is permissions.AllowAny or (method == "GET" and permission in read_only)


def guards_of(viewset: Any, options: dict[str, Any], method: str) -> Guards:
    """`options` holds what an `@action` sets for its own route."""

    def classes(kind: str) -> Any:
        return options.get(f"{kind}_classes", getattr(viewset, f"{kind}_classes"))

    def chosen_by_request(kind: str) -> bool:
        return getattr(viewset, f"get_{kind}s") is not getattr(BaseApiViewSet, f"get_{kind}s")

    is_open = all(_admits_anyone(each, method) for each in classes("permission"))
    return Guards(
        schemes={cls.__name__: _scheme(cls) for cls in classes("authentication")},
        anonymous=is_open and not chosen_by_request("permission"),
        throttled=bool(classes("throttle")) or chosen_by_request("throttle"),
    )
