import pytest

from apidto_drf.testing import document
from tests.drf.shelf import JSON_API, Poems, sources

pytestmark = pytest.mark.django_db

BODY = document("poem", {"title": "If"})


@pytest.fixture
def api(serve):
    return serve(poems=Poems)


@pytest.mark.parametrize(
    "media",
    [JSON_API, JSON_API.upper(), f'{JSON_API}; profile="urn:a;b,c"', "application/json",
     "application/json; charset=UTF-8"],
)  # fmt: skip
def test_json_bodies_are_answered_as_json_api(api, media):
    response = api.post("/api/poems", BODY, content_type=media)
    assert (response.status_code, response["Content-Type"]) == (201, JSON_API)


@pytest.mark.parametrize(
    "media",
    [f"{JSON_API}; charset=utf-8", f'{JSON_API}; ext="urn:a"', "text/plain",
     "application/x-www-form-urlencoded", "multipart/form-data", "application/json; charset=nope"],
)  # fmt: skip
def test_other_bodies_are_unsupported(api, media):
    response = api.post("/api/poems", b"{}", content_type=media)
    assert (sources(response), response["Content-Type"]) == ((415, ["Content-Type"]), JSON_API)


@pytest.mark.parametrize("method", ["GET", "DELETE"])
def test_a_media_type_parameter_is_refused_even_without_a_body(api, method):
    response = api.generic(method, "/api/poems/1", content_type=f'{JSON_API}; ext="urn:a"')
    assert sources(response) == (415, ["Content-Type"])


@pytest.mark.parametrize(
    "accept",
    ["", "*/*", "application/*", "application/json", f"{JSON_API};q=0.5", "text/html,*/*;q=0.8",
     f"{JSON_API};v=1, {JSON_API}", f'{JSON_API};ext="urn:a", {JSON_API};profile="urn:b"'],
)  # fmt: skip
def test_one_usable_accept_entry_is_enough(api, accept):
    response = api.get("/api/poems", HTTP_ACCEPT=accept)
    assert (response.status_code, response["Content-Type"]) == (200, JSON_API)


@pytest.mark.parametrize(
    "accept",
    [
        f"{JSON_API};v=1",
        f"{JSON_API};v=1, */*",
        f'{JSON_API};ext="urn:a"',
        f"{JSON_API};q=0",
        "text/html",
    ],
)
def test_no_usable_accept_entry_is_refused(api, accept):
    assert sources(api.get("/api/poems", HTTP_ACCEPT=accept)) == (406, ["Accept"])


def test_members_that_json_api_ignores_are_ignored(api):
    body = document("poem", {"title": "If", "@context": "x"})
    body["data"]["extra"] = 1
    response = api.post("/api/poems", body | {"jsonapi": {"ext": ["urn:a"]}, "extra": 1})
    assert response.json()["data"]["attributes"] == {"title": "If"}
