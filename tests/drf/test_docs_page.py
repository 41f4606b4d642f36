import base64
import re
import sys
import types

import pytest
from django.conf.urls.i18n import i18n_patterns
from django.contrib.auth.models import User
from django.urls import include, path, reverse
from django.utils import translation
from rest_framework.permissions import IsAdminUser

from apidto import ApiResource, api_dto
from apidto.revisions.dates import RevisionDate
from apidto_drf import ApiRouter, BaseApiViewSet, JsonApiResponse, api_revision
from apidto_drf.docs_page import shelf
from apidto_drf.openapi.documents import document_at

NOTE = ApiResource("note")
GUARDED = ["/docs/", "/docs/2024-01-01.json", "/docs/changes/2023-01-01/2024-01-01.json"]
ASSETS = ["page.css", "page.js", "swagger-ui-bundle.js", "swagger-ui.css"]


@api_dto(NOTE)
class ShortNote:
    id: str
    text: str


@api_dto(NOTE)
class LongNote:
    id: str
    text: str
    colour: str


class Notes(BaseApiViewSet):
    resource = NOTE

    @api_revision("2023-01-01", action="list", egress_dto_type=LongNote)
    @api_revision("2024-01-01", action="list", egress_dto_type=ShortNote)
    @api_revision("2024-06-01.pre", action="list", egress_dto_type=LongNote)
    def list_notes(self, request, request_dto):
        return JsonApiResponse([])


@pytest.fixture(autouse=True)
def route(settings):
    def route(patterns=lambda *each: list(each), **viewsets):
        router = ApiRouter()
        for prefix, viewset in viewsets.items():
            router.register(prefix, viewset)
        urls = types.ModuleType("urls")
        urls.urlpatterns = patterns(
            path("api/", include(router.urls)), path("docs/", include("apidto_drf.urls"))
        )
        settings.ROOT_URLCONF = urls

    route(notes=Notes)
    return route


def refusal(response):
    assert response["Content-Type"] == "application/vnd.api+json"
    (error,) = response.json()["errors"]
    return response.status_code, error["detail"]


def selected(response):
    """The revision, then where the changelog starts."""
    return re.findall(r" selected>([^<]+)", response.text)


@pytest.mark.parametrize(
    ("query", "choices"),
    [
        ("", ["2024-01-01", "2023-01-01"]),
        ("?revision=2023-01-01", ["2023-01-01"]),
        ("?revision=2024-06-01.pre", ["2024-06-01.pre (beta)", "2024-01-01"]),
        ("?revision=2024-06-01.pre&since=2023-01-01", ["2024-06-01.pre (beta)", "2023-01-01"]),
    ],
)
def test_the_page_shows_the_revision_asked_for_or_the_newest_stable(client, query, choices):
    assert selected(client.get("/docs/" + query)) == choices


def test_an_api_with_only_a_beta_shows_it(client, route):
    class Betas(BaseApiViewSet):
        @api_revision("2024-06-01.pre", action="list", egress_dto_type=ShortNote)
        def list_notes(self, request, request_dto):
            return JsonApiResponse([])

    route(notes=Betas)
    assert selected(client.get("/docs/")) == ["2024-06-01.pre (beta)"]


def test_an_api_with_no_revisions_says_so(client, route):
    route()
    assert "This API has no revisions yet." in client.get("/docs/").text


@pytest.mark.parametrize("debug", [False, True])
def test_the_page_and_its_files_need_no_templates_or_staticfiles(client, settings, debug):
    settings.DEBUG, settings.TEMPLATES = debug, []
    assert "django.contrib.staticfiles" not in settings.INSTALLED_APPS
    page = client.get(reverse("apidto:docs"))
    assert page["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self'; ")
    names = sorted(re.findall(r'"assets/([^"]+)"', page.text))
    assert names == ASSETS
    types = [client.get(f"/docs/assets/{name}")["Content-Type"].split(";")[0] for name in names]
    assert types == ["text/css", "text/javascript", "text/javascript", "text/css"]


def test_a_file_that_the_browser_holds_is_not_sent_again(client):
    url = "/docs/assets/swagger-ui-bundle.js"
    own, other = (client.get(each)["ETag"] for each in (url, "/docs/assets/page.js"))
    statuses = [client.get(url, headers={"If-None-Match": e}).status_code for e in (own, other)]
    assert statuses == [304, 200]


@pytest.mark.parametrize("name", ["views.py", "page.html", "oauth2-redirect.html", ".."])
def test_only_the_listed_files_are_served(client, name):
    detail = f"The page has no file {name!r}. Its files: {', '.join(ASSETS)}."
    assert refusal(client.get(f"/docs/assets/{name}")) == (404, detail)


def test_without_the_extra_the_page_names_it_and_the_json_works(client, monkeypatch):
    monkeypatch.setitem(sys.modules, "drf_spectacular_sidecar", None)
    page = client.get("/docs/").text
    assert ("<code>docs-page</code> extra" in page, "swagger-ui" in page) == (True, False)
    assert client.get("/docs/2024-01-01.json").json()["info"]["version"] == "2024-01-01"
    assert refusal(client.get("/docs/assets/swagger-ui.css")) == (
        404,
        "swagger-ui.css comes with apidto's docs-page extra, which is not installed.",
    )


@pytest.mark.parametrize("date", ["2023-01-01", "2024-06-01.pre"])
def test_each_revision_has_its_document(client, date):
    response = client.get(f"/docs/{date}.json", headers={"Accept": "text/html"})
    assert response["Content-Type"] == "application/json"
    assert response.json() == document_at(RevisionDate.parse(date))


@pytest.mark.parametrize(
    ("prefix", "url"), [("/shop", "/shop"), ("//a/{b} c/", "/a/%7Bb%7D%20c")], ids=["plain", "odd"]
)
def test_a_script_prefix_becomes_the_server_of_that_response_alone(client, prefix, url):
    behind = client.get("/docs/2024-01-01.json", SCRIPT_NAME=prefix)
    assert behind.json()["servers"] == [{"url": url}]
    assert "servers" not in client.get("/docs/2024-01-01.json").json()


@pytest.mark.parametrize("text", ["2023-06-01", "2024-13-45", "latest"])
@pytest.mark.parametrize(
    "url",
    ["?revision={}", "?since={}", "{}.json", "changes/{}/2024-01-01.json"],
)
def test_an_unknown_revision_is_refused_with_the_known_ones(client, url, text):
    assert refusal(client.get("/docs/" + url.format(text))) == (
        404,
        f"{text!r} is not a revision of this API. "
        "Its revisions: 2023-01-01, 2024-01-01, 2024-06-01.pre.",
    )


def test_only_reads_are_allowed(client):
    response = client.post("/docs/")
    assert refusal(response) == (405, 'Method "POST" not allowed.')
    assert (response["Allow"], client.head("/docs/").status_code) == ("GET, HEAD", 200)


def test_the_changelog_does_not_call_a_successor_undeprecated(client):
    changes = client.get("/docs/changes/2023-01-01/2024-01-01.json").json()
    assert changes
    assert [each for each in changes if "deprecat" in str(each).lower()] == []


def test_the_changelog_knows_its_direction(client):
    def breaking(old, new):
        changes = client.get(f"/docs/changes/{old}/{new}.json").json()
        return {
            (c["path"], "colour" in c["location"] + c["message"]) for c in changes if c["breaking"]
        }

    assert breaking("2023-01-01", "2024-01-01") == {("/api/notes", True)}
    assert breaking("2024-01-01", "2024-06-01.pre") == set()


def test_a_document_is_built_once_until_settings_or_routes_change(
    client, settings, route, monkeypatch
):
    built = []
    monkeypatch.setattr(shelf, "document_at", lambda date: built.append(date) or document_at(date))

    def fetch():
        return client.get("/docs/2024-01-01.json").json()

    assert (fetch() == fetch(), len(built)) == (True, 1)
    settings.SESSION_COOKIE_NAME = "visit"
    assert fetch()["components"]["securitySchemes"]["SessionAuthentication"]["name"] == "visit"
    route(memos=Notes)
    assert list(fetch()["paths"]) == ["/api/memos"]


def test_each_language_has_its_own_paths(client, settings, route):
    settings.MIDDLEWARE = ["django.middleware.locale.LocaleMiddleware"]
    route(i18n_patterns, notes=Notes)
    with translation.override(settings.LANGUAGE_CODE):
        found = [client.get(f"/{code}/docs/2024-01-01.json").json() for code in ("de", "fr")]
    assert [list(each["paths"]) for each in found] == [["/de/api/notes"], ["/fr/api/notes"]]


def signed_in(name, **flags):
    User.objects.create_user(name, password="secret", **flags)
    return {"Authorization": "Basic " + base64.b64encode(f"{name}:secret".encode()).decode()}


@pytest.mark.parametrize("url", GUARDED)
@pytest.mark.parametrize("permission", [IsAdminUser, "rest_framework.permissions.IsAdminUser"])
def test_the_setting_decides_who_reads(client, settings, db, url, permission):
    settings.APIDTO = {"DOCS_PERMISSION_CLASSES": [permission]}
    admitted = client.get(url, headers=signed_in("staff", is_staff=True))
    assert (admitted.status_code, admitted["Cache-Control"]) == (200, "private, no-cache")
    assert refusal(client.get(url)) == (403, "Authentication credentials were not provided.")
    assert refusal(client.get(url, headers=signed_in("reader"))) == (
        403,
        "You do not have permission to perform this action.",
    )


@pytest.mark.parametrize("url", GUARDED)
def test_the_defaults_of_drf_apply_until_the_setting_is_given(client, settings, db, url):
    settings.REST_FRAMEWORK = {
        "DEFAULT_AUTHENTICATION_CLASSES": ["rest_framework.authentication.BasicAuthentication"],
        "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.DjangoModelPermissions"],
    }
    refused = client.get(url)
    assert (refusal(refused)[0], refused["WWW-Authenticate"]) == (401, 'Basic realm="api"')
    assert client.get(url, headers=signed_in("reader")).status_code == 200
    settings.APIDTO = {"DOCS_PERMISSION_CLASSES": []}
    assert client.get(url).status_code == 200


def test_a_refusal_does_not_list_the_revisions(client, settings):
    settings.APIDTO = {"DOCS_PERMISSION_CLASSES": [IsAdminUser]}
    assert refusal(client.get("/docs/latest.json"))[0] == 403
