import sys
import types

import pytest
from django.contrib.auth.models import User
from django.urls import include, path
from playwright.sync_api import expect

from apidto import ApiResource, api_dto, field
from apidto_drf import ApiRouter, BaseApiViewSet, JsonApiResponse, api_revision
from testproject.library.models import Author, Book


@pytest.fixture
def emma(site):
    author = Author.objects.create(name="Jane Austen", birth_year=1775)
    return Book.objects.create(title="Emma", author=author, year=1815, pages=474, price="7.50")


def unfold(page, operation_id):
    operation = page.locator(f".opblock[id$='-{operation_id}']")
    operation.locator(".opblock-summary-control").click()
    return operation


def try_out(page, operation_id, body=None):
    operation = unfold(page, operation_id)
    operation.get_by_role("button", name="Try it out").click()
    if body is not None:
        operation.locator("textarea.body-param__text").fill(body)
    with page.expect_response(lambda response: "/api/" in response.url) as sent:
        operation.get_by_role("button", name="Execute").click()
    return operation, sent.value


def test_the_picker_starts_at_the_newest_and_keeps_its_choice_in_the_url(page, site):
    page.goto(site.docs)
    picker = page.get_by_label("Revision", exact=True)
    expect(picker).to_have_value("2026-07-15")
    expect(page.locator("[data-tag='catalog-items']")).to_be_visible()

    picker.select_option("2022-01-01")
    expect(page).to_have_url(site.docs + "?revision=2022-01-01")
    page.reload()
    expect(picker).to_have_value("2022-01-01")
    expect(page.locator("[data-tag='books']")).to_be_visible()
    expect(page.locator("[data-tag='catalog-items']")).to_have_count(0)

    page.go_back()
    expect(picker).to_have_value("2026-07-15")


@pytest.mark.parametrize(
    ("prefix", "revision", "member"), [("", "2022-01-01", "name"), ("/v/1", "2024-09-01", "title")]
)
def test_try_it_out_sends_the_chosen_revision(page, site, emma, prefix, revision, member):
    site.prefix = prefix
    page.goto(f"{site.docs}?revision={revision}")
    operation, response = try_out(page, "books_list")
    assert response.url.partition("?")[0] == f"{site.origin}{prefix}/api/books"
    assert response.request.headers["revision"] == revision
    assert response.json()["data"][0]["attributes"][member] == "Emma"
    expect(operation.locator(".live-responses-table")).to_contain_text(f'"{member}": "Emma"')
    expect(operation.locator(".curl-command")).to_contain_text(f"-H 'revision: {revision}'")


def test_an_operation_shows_its_values_and_its_deprecation(page, site):
    page.goto(site.docs + "?revision=2022-01-01")
    operation = unfold(page, "books_list")
    expect(operation).to_contain_text("Available values: name, -name")
    expect(operation).to_contain_text("Default value: 20")
    expect(operation.locator("tr", has_text="x-deprecation-date")).to_contain_text("2023-06-01")


@pytest.mark.parametrize(
    "csrf",
    [{}, {"CSRF_USE_SESSIONS": True, "CSRF_HEADER_NAME": "HTTP_X_XSRF_TOKEN"}],
    ids=["cookie", "session"],
)
def test_a_signed_in_user_can_write(page, site, client, settings, csrf):
    for name, value in csrf.items():
        setattr(settings, name, value)
    settings.APIDTO = {"DOCS_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"]}
    client.force_login(User.objects.create_user("reader"))
    session = client.cookies["sessionid"].value
    page.context.add_cookies([{"name": "sessionid", "value": session, "url": site.origin}])
    page.goto(site.docs)
    body = '{"data": {"type": "author", "attributes": {"name": "Mary Shelley"}}}'
    operation, response = try_out(page, "authors_create", body)
    assert response.status == 201
    assert Author.objects.get().name == "Mary Shelley"
    expect(operation.locator(".curl-command")).not_to_contain_text("srf", ignore_case=True)


def test_the_changelog_lists_what_the_server_compares(page, site, client):
    site.prefix = "/v/1"
    page.goto(site.docs + "?revision=2024-09-01")
    page.get_by_text("Changelog").click()
    expect(page).to_have_url(site.docs + "?revision=2024-09-01&since=2023-06-01")
    page.get_by_label("Changes since").select_option("2022-01-01")
    page.reload()
    changes = client.get("/docs/changes/2022-01-01/2024-09-01.json").json()
    breaking = [f"{c['location']} {c['message']}".strip() for c in changes if c["breaking"]]
    tally = f"{len(breaking)} breaking, {len(changes) - len(breaking)} compatible"
    expect(page.locator("#tally")).to_have_text(tally)
    assert breaking
    assert sorted(page.locator(".breaking li").all_text_contents()) == sorted(breaking)


def test_a_changelog_that_is_refused_says_why(page, site, settings):
    page.goto(site.docs)
    expect(page.locator("[data-tag='books']")).to_be_visible()
    settings.APIDTO = {"DOCS_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"]}
    page.get_by_text("Changelog").click()
    expect(page.locator("#tally")).to_have_text(
        "The changelog did not load. Authentication credentials were not provided."
    )


def test_the_address_cannot_name_another_document(page, site):
    page.goto(site.docs + "?url=/other.json&configUrl=/other-config.json")
    expect(page.locator("[data-tag='books']")).to_be_visible()
    assert [each for each in site.paths if each.endswith(".json")] == ["/docs/2026-07-15.json"]


def test_without_the_extra_the_picker_still_leads_to_the_documents(page, site, monkeypatch):
    monkeypatch.setitem(sys.modules, "drf_spectacular_sidecar", None)
    page.goto(site.docs)
    expect(page.locator(".notice")).to_contain_text("docs-page extra")
    page.get_by_label("Revision", exact=True).select_option("2023-06-01")
    link = page.get_by_role("link", name="OpenAPI document")
    expect(link).to_have_attribute("href", "2023-06-01.json")


def markup(place):
    return (
        f"{place} <img src=/loaded onerror=window.ran=1> ![x](/loaded) [x](/loaded) "
        "</title><script>window.ran=1</script><b class=made>x</b>"
    )


@pytest.mark.parametrize("bypass_csp", [False, True], ids=["with_policy", "without_policy"])
def test_markup_stays_text(page, site, settings):
    note = ApiResource("note")

    @api_dto(note)
    class Old:
        id: str
        text: str = field(name="body")

    @api_dto(note)
    class Note:
        id: str
        text: str = field(external_desc=markup("field"), example=markup("example"))
        extra: dict[str, str] = field(example={"$ref": "/loaded"})

    class Notes(BaseApiViewSet):
        resource = note

        @api_revision("2023-01-01", action="list", egress_dto_type=Old)
        def old(self, request, request_dto):
            return JsonApiResponse([])

        def new(self, request, request_dto):
            return JsonApiResponse([Note(id="1", text=markup("data"), extra={})])

        new.__doc__ = markup("handler") + "\n\n- one `<i>`\n- two"
        new = api_revision("2024-01-01", action="list", egress_dto_type=Note)(new)

    router = ApiRouter()
    router.register("notes", Notes)
    settings.ROOT_URLCONF = urls = types.ModuleType("urls")
    urls.urlpatterns = [
        path("api/", include(router.urls)),
        path("docs/", include("apidto_drf.urls")),
    ]
    settings.APIDTO = {"TITLE": markup("title")}

    page.goto(site.docs)
    expect(page.locator(".bar h1")).to_have_text(markup("title"))
    operation, _ = try_out(page, "notes_list")
    description = operation.locator(".opblock-description")
    expect(description.locator("p")).to_have_text(markup("handler"))
    expect(description.locator("li")).to_have_text(["one <i>", "two"])
    expect(operation).to_contain_text(markup("example"))
    expect(operation).to_contain_text(markup("data"))
    page.locator(".models-control").click()
    schema = page.locator(".models article", has=page.get_by_text("Note", exact=True)).first
    schema.get_by_role("button", name="Expand all").first.click()
    expect(schema).to_contain_text(markup("field"))

    assert page.evaluate("window.ran") is None
    expect(page.locator("img, .made, a[href*=loaded]")).to_have_count(0)
    assert [each for each in site.paths if "loaded" in each] == []
