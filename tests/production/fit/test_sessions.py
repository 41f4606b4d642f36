import gzip
import json

import pytest
from rest_framework.authentication import SessionAuthentication
from rest_framework.permissions import IsAuthenticated

from apidto_drf.testing import ApiClient, document, linkage
from tests.app.models.depot import Label, Parcel
from tests.production.fit.depot import codes, stored, viewsets

TOKEN = "t" * 32
SIGNED = {"X-CSRFToken": TOKEN}


@pytest.fixture
def api(db, serve, settings, django_user_model):
    settings.MIDDLEWARE = [
        "django.middleware.security.SecurityMiddleware",
        "django.middleware.gzip.GZipMiddleware",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.http.ConditionalGetMiddleware",
        "django.middleware.locale.LocaleMiddleware",
        "django.middleware.common.CommonMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.auth.middleware.LoginRequiredMiddleware",
    ]
    routed = viewsets()
    for viewset in routed.values():
        viewset.authentication_classes = [SessionAuthentication]
        viewset.permission_classes = [IsAuthenticated]
    serve(**routed)
    api = ApiClient("2024-01-01", enforce_csrf_checks=True)
    api.force_login(django_user_model.objects.create_user("clerk"))
    api.cookies["csrftoken"] = TOKEN
    return api


@pytest.mark.parametrize("url", ["/api/parcels", "/api/parcels/"])
def test_a_write_with_the_token_passes_and_is_not_redirected(api, url):
    response = api.post(url, document("parcel", {"code": "A"}), headers=SIGNED)
    assert (response.status_code, codes(api.get(url))) == (201, ["A"])


@pytest.mark.parametrize(
    ("headers", "detail"),
    [
        ({}, "CSRF Failed: CSRF token missing."),
        ({"X-CSRFToken": "x" * 32}, "CSRF Failed: CSRF token from the 'X-Csrftoken' HTTP header"),
        ({**SIGNED, "Origin": "https://example.org"}, "CSRF Failed: Origin checking failed"),
    ],
)
def test_a_write_that_fails_the_csrf_check_is_an_error_document(api, headers, detail):
    response = api.post("/api/parcels", document("parcel", {"code": "A"}), headers=headers)
    assert (response.status_code, stored()) == (403, [])
    assert response.json()["errors"][0]["detail"].startswith(detail)


@pytest.mark.parametrize("method", ["post", "patch", "delete"])
@pytest.mark.parametrize(("headers", "status"), [({}, 403), (SIGNED, 204)])
def test_a_relationship_write_needs_the_token(api, method, headers, status):
    url = f"/api/parcels/{Parcel.objects.create().pk}/relationships/labels"
    body = linkage("label", [Label.objects.create().pk])
    assert getattr(api, method)(url, body, headers=headers).status_code == status


def test_a_visitor_gets_an_error_document_and_no_login_page(api):
    api.logout()
    response = api.get("/api/parcels")
    assert (response.status_code, response.json()["errors"][0]["status"]) == (403, "403")


def test_compression_and_etags_keep_the_body_and_vary(api):
    Parcel.objects.create(code="A")
    plain, packed = (api.get("/api/parcels", headers={"Accept-Encoding": e}) for e in ("", "gzip"))
    assert json.loads(gzip.decompress(packed.content)) == plain.json()
    varies = {"revision", "Cookie", "Accept-Encoding", "Accept-Language"}
    assert set(packed["Vary"].split(", ")) == varies
    assert api.get("/api/parcels", headers={"If-None-Match": plain["ETag"]}).status_code == 304


def test_a_missing_resource_is_a_404_and_no_redirect_to_a_slash(api):
    response = api.get("/api/parcels/999999")
    assert (response.status_code, response["Content-Type"]) == (404, "application/vnd.api+json")
