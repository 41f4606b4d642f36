import base64

import pytest
from rest_framework.authentication import BasicAuthentication, SessionAuthentication
from rest_framework.permissions import BasePermission, IsAuthenticated
from rest_framework.throttling import AnonRateThrottle

from apidto_drf.testing import ApiClient, document
from tests.drf.shelf import Poems, refusal

pytestmark = pytest.mark.django_db

BODY = document("poem", {"title": "If"})


class Private(Poems):
    authentication_classes = (BasicAuthentication, SessionAuthentication)
    permission_classes = (IsAuthenticated,)


@pytest.fixture
def reader(django_user_model):
    return django_user_model.objects.create_user("reader", password="pw")


def basic(credentials):
    return {"Authorization": "Basic " + base64.b64encode(credentials).decode()}


def test_credentials_let_a_caller_in(serve, reader):
    response = serve(poems=Private).post("/api/poems", BODY, headers=basic(b"reader:pw"))
    assert response.status_code == 201


@pytest.mark.parametrize(
    "headers", [{}, basic(b"reader:no"), basic(b"\xff"), {"Authorization": "Basic é"}]
)
def test_a_stranger_is_challenged_before_the_body_is_read(serve, reader, headers):
    response = serve(poems=Private).post("/api/poems", "{", headers=headers)
    assert (refusal(response)[0], response["WWW-Authenticate"]) == (401, 'Basic realm="api"')


def test_a_name_that_no_database_can_hold_is_refused(serve):
    response = serve(poems=Private).get("/api/poems", headers=basic(b"a\0b:pw"))
    assert refusal(response)[0] in (400, 401)


def test_a_session_needs_its_csrf_token_to_write(serve, reader, settings):
    settings.MIDDLEWARE = [
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ]
    serve(poems=Private)
    api = ApiClient("2024-01-01", enforce_csrf_checks=True)
    api.force_login(reader)
    token = api.cookies["csrftoken"] = "t" * 32
    assert api.get("/api/poems")["Vary"] == "revision, Cookie"
    assert refusal(api.post("/api/poems", BODY)) == (403, "CSRF Failed: CSRF token missing.")
    assert api.post("/api/poems", BODY, headers={"X-CSRFToken": token}).status_code == 201


def test_a_permission_sees_the_revision_and_the_body(serve):
    class NoOdes(BasePermission):
        message = "No odes."

        def has_permission(self, request, view):
            title = request.data["data"]["attributes"]["title"]
            return (view.action, str(request.revision), title) == ("create", "2020-01-01", "If")

    class Picky(Poems):
        authentication_classes = ()
        permission_classes = (NoOdes,)

    api = serve(poems=Picky)
    assert api.post("/api/poems", BODY).status_code == 201
    assert refusal(api.post("/api/poems", document("poem", {"title": "Ode"}))) == (403, "No odes.")


def test_a_throttle_says_when_to_retry(serve, empty_cache):
    class Hourly(AnonRateThrottle):
        rate = "1/hour"

        def timer(self):
            return 0

    class Slow(Poems):
        throttle_classes = (Hourly,)

    api = serve(poems=Slow)
    first, second = api.get("/api/poems"), api.get("/api/poems")
    assert (first.status_code, refusal(second)[0], second["Retry-After"]) == (200, 429, "3600")
