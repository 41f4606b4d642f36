"""A project with DRF settings of its own. It prints how its views answer some requests."""

import json
import types

import django
from django.conf import settings
from django.http import HttpResponse


def teapot(exception, context):
    return HttpResponse(type(exception).__name__, status=418)


def routes():
    from django.urls import include, path
    from rest_framework.response import Response
    from rest_framework.viewsets import ViewSet

    from apidto import ApiResource, api_dto
    from apidto_drf import ApiRouter, BaseApiViewSet, api_revision

    @api_dto(ApiResource("note"))
    class Note:
        id: str = "1"
        text: str

    class Notes(BaseApiViewSet):
        @api_revision("2024-01-01", ingress_dto_type=Note, egress_dto_type=Note)
        def create(self, request, request_dto):
            return request_dto

    class Plain(ViewSet):
        def create(self, request):
            return Response(f"{request.data['text']} at {request.version}")

    router = ApiRouter()
    router.register("notes", Notes)
    router.register("plain", Plain)
    return [path("api/", include(router.urls)), path("plain/", Plain.as_view({"post": "create"}))]


def answers():
    from django.contrib.auth.models import User

    from apidto_drf.testing import ApiClient, document

    def post(url, body, content_type=None):
        response = api.post(url, body, content_type=content_type)
        return response.status_code, response["Content-Type"], response.content.decode()

    api, note = ApiClient("2024-01-01"), document("note", {"text": "7"})
    yield "anonymous", post("/api/notes", note)
    api.force_authenticate(User(username="clerk"))
    for url in ("/api/notes", "/api/plain/", "/plain/"):
        yield f"document {url}", post(url, note)
        yield f"form {url}", post(url, "text=7", "application/x-www-form-urlencoded")


if __name__ == "__main__":
    settings.configure(
        SECRET_KEY="only-for-this-test",
        ALLOWED_HOSTS=["testserver"],
        INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "apidto_drf"],
        ROOT_URLCONF=(urls := types.ModuleType("urls")),
        REST_FRAMEWORK={
            "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.FormParser"],
            "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.StaticHTMLRenderer"],
            "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
            "DEFAULT_VERSIONING_CLASS": "rest_framework.versioning.AcceptHeaderVersioning",
            "DEFAULT_VERSION": "v1",
            "EXCEPTION_HANDLER": "__main__.teapot",
        },
    )
    django.setup()
    urls.urlpatterns = routes()
    print(json.dumps(dict(answers())))
