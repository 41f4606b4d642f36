"""Real WSGI and ASGI servers. The client plays a proxy that publishes them under a prefix."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

import httpx
import pytest

from apidto_drf.testing import document, linkage
from tests.servers import ROOT, gunicorn, uvicorn

SETTINGS = "tests.production.fit.settings"
PUBLIC = "https://api.example.com/shop"
HEADERS = {
    "revision": "2024-09-01",
    "Content-Type": "application/vnd.api+json",
    "X-Forwarded-Host": "api.example.com",
    "X-Forwarded-Proto": "https",
}


@pytest.fixture(scope="module")
def env(tmp_path_factory):
    database = tmp_path_factory.mktemp("served") / "db.sqlite3"
    env = {"DJANGO_SETTINGS_MODULE": SETTINGS, "DATABASE_URL": f"sqlite:///{database}"}
    command = [sys.executable, "-m", "django", "migrate", "library", "--skip-checks"]
    subprocess.run(command, cwd=ROOT, env=os.environ | env, check=True, capture_output=True)
    return env


@contextmanager
def upstream(kind, env):
    """The URL that the proxy puts in place of the public one."""
    if kind == "wsgi-script-name":
        with gunicorn(SETTINGS, env=env | {"SCRIPT_NAME": "/shop"}) as server:
            yield f"{server.url}/shop"
    elif kind == "asgi-root-path":
        with uvicorn(env, ["--root-path=/shop"]) as url:
            yield url
    else:
        with uvicorn(env | {"FORCE_SCRIPT_NAME": "/shop"}) as url:
            yield url


@pytest.fixture(scope="module", params=["wsgi-script-name", "asgi-root-path", "asgi-forced"])
def proxy(request, env):
    with (
        upstream(request.param, env) as url,
        httpx.Client(base_url=url, headers=HEADERS, trust_env=False, timeout=60) as client,
    ):
        yield client


def inward(link):
    assert link.startswith(f"{PUBLIC}/api/")
    return link.removeprefix(PUBLIC)


@pytest.fixture
def create(proxy):
    made = []

    def create(name):
        body = json.dumps(document("author", {"name": name}), ensure_ascii=False).encode()
        # Without a length the body goes in chunks, and these split its characters.
        response = proxy.post("/api/authors", content=(bytes([byte]) for byte in body))
        assert response.request.headers["Transfer-Encoding"] == "chunked"
        assert response.status_code == 201, response.text
        made.append(response.json()["data"]["id"])
        return response

    yield create
    for id in made:
        proxy.delete(f"/api/authors/{id}")


def test_a_chunked_body_is_stored_and_found_at_its_location(proxy, create):
    created = create("Brontë 紫")
    location = created.headers["Location"]
    assert location == f"{PUBLIC}/api/authors/{created.json()['data']['id']}"
    assert proxy.get(inward(location)).json()["data"]["attributes"]["name"] == "Brontë 紫"


def test_relationship_links_are_public_and_lead_to_themselves(proxy, create):
    author = {"author": linkage("author", create("Austen").json()["data"]["id"])}
    book = document("book", {"title": "Emma", "price": 1}, relationships=author)
    links = proxy.post("/api/books", json=book).json()["data"]["relationships"]["tags"]["links"]
    ids, related = (proxy.get(inward(links[name])).json() for name in ("self", "related"))
    assert ids["links"] == {**links, "next": None, "prev": None}
    assert related["links"]["self"] == links["related"]


def test_next_pages_keep_the_prefix_and_a_non_ascii_filter(proxy, create):
    for name in ("紫 ë 1", "other", "紫 ë 2"):
        create(name)
    query = {"filter": 'contains(name,"紫 ë")', "page[size]": 1}
    first = proxy.get("/api/authors/", params=query).json()
    second = proxy.get(inward(first["links"]["next"])).json()
    names = [each["attributes"]["name"] for each in first["data"] + second["data"]]
    assert (names, second["links"]["next"]) == (["紫 ë 1", "紫 ë 2"], None)


def test_a_query_that_is_not_utf_8_is_a_400(proxy):
    response = proxy.get("/api/authors?filter=contains(name,%22%FF%22)")
    assert (response.status_code, response.json()["errors"][0]["code"]) == (400, "invalid")


def test_the_openapi_document_names_the_prefix(proxy):
    assert proxy.get("/docs/2024-09-01.json").json()["servers"] == [{"url": "/shop"}]
