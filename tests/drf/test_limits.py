from io import BytesIO
from urllib.parse import quote

import orjson
import pytest
from asgiref.sync import async_to_sync
from django.test import AsyncClient
from hypothesis import given
from hypothesis import strategies as st

from apidto_drf.testing import document
from tests.drf.shelf import JSON_API, Poems, refusal, sources

pytestmark = pytest.mark.django_db

BODY = orjson.dumps(document("poem", {"title": "If"}))
MIB = 1024 * 1024


@pytest.fixture
def api(serve):
    return serve(poems=Poems)


def chunked(api, body, *, readable):
    environ = {"wsgi.input": BytesIO(body), "wsgi.input_terminated": readable}
    return api.generic(
        "POST", "/api/poems", content_type=JSON_API, HTTP_TRANSFER_ENCODING="chunked", **environ
    )


def test_a_body_may_be_five_mebibytes_whatever_django_allows(api):
    assert api.post("/api/poems", BODY.ljust(5 * MIB)).status_code == 201
    assert refusal(api.post("/api/poems", BODY.ljust(5 * MIB + 1))) == (
        413,
        "The body is larger than 5,242,880 bytes (MAX_BODY_SIZE).",
    )


def test_a_chunked_body_is_read_up_to_the_limit_where_the_server_allows(api, settings):
    settings.APIDTO = {"MAX_BODY_SIZE": len(BODY)}
    assert chunked(api, BODY, readable=True).status_code == 201
    assert chunked(api, BODY + b" ", readable=True).status_code == 413
    assert sources(chunked(api, BODY, readable=False)) == (411, ["Content-Length"])


def test_the_body_limit_holds_under_asgi(api, settings):
    settings.APIDTO = {"MAX_BODY_SIZE": len(BODY), "DEFAULT_REVISION": "2024-01-01"}

    @async_to_sync
    async def status(body):
        return (await AsyncClient().post("/api/poems", body, JSON_API)).status_code

    assert (status(BODY), status(BODY + b" ")) == (201, 413)


def test_json_may_nest_64_levels(api):
    def nested(depth):
        return BODY[:-1] + b',"meta":' + b'{"a":' * (depth - 1) + b"1" + b"}" * depth

    assert api.post("/api/poems", nested(64)).status_code == 201
    for depth in (65, 100_000):
        assert refusal(api.post("/api/poems", nested(depth))) == (
            400,
            "The body nests more than 64 levels deep (MAX_JSON_DEPTH).",
        )


@pytest.mark.parametrize(("setting", "count"), [({}, 100), ({"MAX_ERRORS": 3}, 3)])
def test_errors_are_capped(api, settings, setting, count):
    settings.APIDTO = setting
    names = {f"x{number}": 1 for number in range(1500)}
    assert len(api.post("/api/poems", document("poem", names)).json()["errors"]) == count
    assert len(api.get("/api/poems", names).json()["errors"]) == count


WORDS = st.sampled_from(
    ["data", "type", "poem", "id", "1", "attributes", "relationships", "meta", "title", "lid"]
)
TEXT = WORDS | st.text(max_size=8)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-9, 9) | TEXT,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(TEXT, inner, max_size=3),
    max_leaves=5,
)
PARAMETERS = st.sampled_from(
    ["filter", "sort", "include", "page[size]", "page[cursor]", "fields[poem]", "fields[]"]
)
HEADERS = st.sampled_from(["HTTP_ACCEPT", "HTTP_REVISION", "CONTENT_TYPE", "HTTP_CONTENT_ENCODING"])


@given(
    members=st.dictionaries(WORDS, VALUES, max_size=3), method=st.sampled_from(["post", "patch"])
)
def test_no_document_crashes(api, members, method):
    body = {"data": {"type": "poem", "id": "1"} | members}
    response = getattr(api, method)("/api/poems" if method == "post" else "/api/poems/1", body)
    assert response.status_code in (200, 201, 400, 403, 409)


@given(id=st.binary(max_size=4), name=PARAMETERS | TEXT, value=st.binary(max_size=8) | TEXT)
def test_no_url_crashes(api, id, name, value):
    assert api.get(f"/api/poems/{quote(id)}?{quote(name)}={quote(value)}").status_code in (
        200,
        400,
        404,
    )


@given(name=HEADERS, value=st.text('a/*;,="\\ q0é', max_size=12))
def test_no_header_crashes(api, name, value):
    sent = {"CONTENT_TYPE": JSON_API, name: value}
    assert api.generic("POST", "/api/poems", BODY, None, **sent).status_code in (201, 400, 406, 415)
