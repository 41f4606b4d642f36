"""The views behind `apidto_drf.urls`. None of them needs a `revision` header."""

from typing import Any
from urllib.parse import quote

from django.http import HttpResponse, HttpResponseBase, JsonResponse
from django.middleware.csrf import get_token
from django.utils.cache import get_conditional_response
from django.utils.decorators import method_decorator
from django.utils.module_loading import import_string
from django.views.decorators.csrf import ensure_csrf_cookie
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.settings import api_settings
from rest_framework.views import APIView

from apidto_drf import conf
from apidto_drf.docs_page import page
from apidto_drf.docs_page.assets import asset
from apidto_drf.docs_page.shelf import current_shelf
from apidto_drf.error_responses import refuse
from apidto_drf.responses import FixedNegotiation


class _DocsView(APIView):
    http_method_names = ["get", "head"]
    renderer_classes = (JSONRenderer,)
    content_negotiation_class = FixedNegotiation
    versioning_class = None
    schema = None
    # DjangoModelPermissions, a common default, fails on a view with no model unless this is set.
    _ignore_model_permissions = True

    @property
    def default_response_headers(self) -> dict[str, str]:
        return {
            "Allow": "GET, HEAD",
            # A shared cache would answer for callers whom the permissions refuse.
            "Cache-Control": "private, no-cache",
            "X-Content-Type-Options": "nosniff",
        }

    def get_authenticators(self) -> list[Any]:
        classes: Any = api_settings.DEFAULT_AUTHENTICATION_CLASSES
        return [each() for each in classes]

    def get_permissions(self) -> list[Any]:
        classes: Any = conf.current().docs_permission_classes
        if classes is None:
            classes = api_settings.DEFAULT_PERMISSION_CLASSES
        return [(import_string(each) if isinstance(each, str) else each)() for each in classes]

    def handle_exception(self, exc: Exception) -> Any:
        return refuse(self, exc, None)


class PageView(_DocsView):
    # SessionAuthentication wants the token even where CsrfViewMiddleware is not installed.
    @method_decorator(ensure_csrf_cookie)
    def get(self, request: Request) -> HttpResponse:
        shelf, query = current_shelf(), request.query_params
        revision, since = (
            shelf.find(query[name], name) if query.get(name) else None
            for name in ("revision", "since")
        )
        return HttpResponse(
            page.render(shelf.dates, revision, since, get_token(request._request)),
            content_type="text/html; charset=utf-8",
            headers={"Content-Security-Policy": page.POLICY},
        )


class DocumentView(_DocsView):
    def get(self, request: Request, revision: str) -> HttpResponse:
        shelf = current_shelf()
        document = shelf.document(shelf.find(revision))
        if prefix := request.META.get("SCRIPT_NAME", "").strip("/"):
            document = {**document, "servers": [{"url": "/" + quote(prefix)}]}
        return JsonResponse(document)


class ChangesView(_DocsView):
    def get(self, request: Request, old: str, new: str) -> HttpResponse:
        shelf = current_shelf()
        return JsonResponse(shelf.changes(shelf.find(old), shelf.find(new)), safe=False)


class AssetView(_DocsView):
    """The files say nothing of the API, so they are open and count against no throttle."""

    throttle_classes = ()

    def get_authenticators(self) -> list[Any]:
        return []

    def get_permissions(self) -> list[Any]:
        return []

    def get(self, request: Request, name: str) -> HttpResponseBase:
        content, media_type, etag = asset(name)
        response = HttpResponse(content, content_type=media_type, headers={"ETag": etag})
        return get_conditional_response(request._request, etag, response=response) or response
