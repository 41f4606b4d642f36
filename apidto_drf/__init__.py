"""Serve apidto's DTOs from Django REST framework."""

from importlib import import_module
from typing import TYPE_CHECKING

from apidto.errors import ApiError, Conflict, Forbidden, InvalidInput, NotFound
from apidto.jsonapi.responses import JsonApiResponse
from apidto.query.model import Page
from apidto_drf.decorators import api_revision
from apidto_drf.rate_limits import RateLimit

if TYPE_CHECKING:
    from apidto_drf.model_viewsets import ModelApiViewSet
    from apidto_drf.orm.factory import DjangoModelDTO
    from apidto_drf.requests import ApiRequest
    from apidto_drf.routers import ApiRouter
    from apidto_drf.viewsets import BaseApiViewSet

__all__ = [
    "ApiError",
    "ApiRequest",
    "ApiRouter",
    "BaseApiViewSet",
    "Conflict",
    "DjangoModelDTO",
    "Forbidden",
    "InvalidInput",
    "JsonApiResponse",
    "ModelApiViewSet",
    "NotFound",
    "Page",
    "RateLimit",
    "api_revision",
]

# Django imports this package before any model exists. Importing DRF's views would import the
# project's authentication classes, and with them its models, so these wait until they are used.
_MODULES = {
    "ApiRequest": "requests",
    "ApiRouter": "routers",
    "BaseApiViewSet": "viewsets",
    "DjangoModelDTO": "orm.factory",
    "ModelApiViewSet": "model_viewsets",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
