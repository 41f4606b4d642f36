from collections.abc import Iterator
from types import SimpleNamespace

import pytest
from django.http import HttpResponse
from rest_framework.decorators import action
from rest_framework.response import Response

from apidto import DeclarationError, FilterOperators, api_dto, field
from apidto_drf import BaseApiViewSet, JsonApiResponse, Page, api_revision
from apidto_drf.testing import document
from tests.app.models.basic import Novel
from tests.drf.shelf import JSON_API, Poem, Poems, refusal, sources, viewset

pytestmark = pytest.mark.django_db

ROOT = "http://testserver/api/poems"
ROW = {"id": "1", "title": "If"}
SENT = {"type": "poem", "id": "1", "attributes": {"title": "If"}}


@api_dto()
class Count:
    lines: int


@api_dto()
class Titled:
    title: str = field(default="", filter_operators={FilterOperators.CONTAINS}, sortable=True)


@pytest.fixture
def api(serve):
    return serve(poems=Poems)


@pytest.fixture
def answer(serve):
    def answer(action, result, egress=Poem, query="", **options):
        api = serve(poems=viewset(action, lambda *_: result, egress_dto_type=egress, **options))
        url = "/api/poems/1" if action == "retrieve" else "/api/poems"
        return api.generic("POST" if action == "create" else "GET", url + query)

    return answer


@pytest.mark.parametrize("slash", ["", "/"])
def test_urls_route_with_and_without_a_slash(api, slash):
    resource = {
        "type": "poem",
        "id": "2",
        "attributes": {"title": "The Tyger"},
        "links": {"self": f"{ROOT}/2"},
    }
    assert api.get(f"/api/poems/2{slash}").json() == {
        "data": resource,
        "links": {"self": f"{ROOT}/2{slash}"},
    }
    listed = api.get(f"/api/poems{slash}").json()
    assert listed["data"][1] == resource
    assert listed["links"] == {"self": ROOT + slash, "next": None, "prev": None}


def test_page_links_keep_the_other_parameters(api):
    first, second = api.pages("/api/poems?sort=-title&page[size]=1")
    assert first["links"]["self"] == f"{ROOT}?sort=-title&page%5Bsize%5D=1"
    assert [page["data"][0]["id"] for page in (first, second)] == ["2", "1"]
    assert api.get(second["links"]["prev"]).json()["data"] == first["data"]


def test_links_keep_a_proxys_prefix_and_scheme(api):
    data = api.get("/api/poems/1", SCRIPT_NAME="/v", secure=True).json()["data"]
    assert data["links"] == {"self": "https://testserver/v/api/poems/1"}


def test_a_resource_has_a_link_only_once_it_can_be_retrieved(serve):
    class Early(Poems):
        @api_revision("2019-01-01", egress_dto_type=Poem)
        def list(self, request, request_dto):
            return [ROW]

    assert serve(poems=Early, revision="2019-01-01").get("/api/poems").json()["data"] == [SENT]


@pytest.mark.parametrize(
    ("id", "links"),
    [("a b?é.c", {"self": f"{ROOT}/a%20b%3F%C3%A9.c"}), ("a/b", None), ("..", None)],
)
def test_an_id_is_linked_only_if_a_url_can_hold_it(serve, id, links):
    class Odd(Poems):
        @api_revision("2020-01-01", egress_dto_type=Poem)
        def list(self, request, request_dto):
            return [{"id": id, "title": ""}]

    assert serve(poems=Odd).get("/api/poems").json()["data"][0].get("links") == links


def test_create_gives_201_and_the_location(api):
    response = api.post("/api/poems", document("poem", {"title": "If"}))
    assert (response.status_code, response["Location"]) == (201, f"{ROOT}/3")
    assert response.json()["data"]["links"] == {"self": f"{ROOT}/3"}


def test_none_is_204_but_404_from_retrieve(api):
    response = api.delete("/api/poems/1")
    assert (response.status_code, response.content, response.get("Content-Type")) == (
        204,
        b"",
        None,
    )
    assert refusal(api.get("/api/poems/9")) == (404, "No resource has this id.")


@pytest.mark.parametrize(
    "result",
    [ROW, Poem(**ROW), SimpleNamespace(**ROW, secret=1), JsonApiResponse(ROW), Response(ROW)],
)
def test_any_object_or_mapping_is_sent_through_the_dto(answer, result):
    assert answer("create", result).json() == {"data": SENT}


@pytest.mark.parametrize("wrap", [list, tuple, iter, Page, lambda rows: JsonApiResponse(rows)])
def test_any_iterable_is_a_collection(answer, wrap):
    assert answer("list", wrap([ROW])).json()["data"] == [SENT]


def test_querysets_managers_and_instances_are_sent(answer, db):
    novel = Novel.objects.create(pk=1, title="If")
    assert answer("list", Novel.objects).json()["data"] == [SENT]
    assert answer("create", novel).json()["data"] == SENT
    assert answer("create", Novel.objects.all()).json()["data"] == SENT
    assert answer("retrieve", Novel.objects.none()).status_code == 404


def test_a_handlers_own_page_keeps_its_cursors(answer):
    assert answer("list", Page([ROW], next_cursor="n&1"), query="?page[cursor]=c").json()[
        "links"
    ] == {
        "self": f"{ROOT}?page%5Bcursor%5D=c",
        "next": f"{ROOT}?page%5Bcursor%5D=n%261",
        "prev": None,
    }


def test_a_response_sets_status_meta_and_headers(answer):
    response = answer("create", JsonApiResponse(ROW, 202, {"job": 7}, {"Retry-After": "5"}))
    assert (response.status_code, response["Retry-After"]) == (202, "5")
    assert response.json() == {"data": SENT, "meta": {"job": 7}}
    assert answer("create", JsonApiResponse(None, meta={"job": 7})).json() == {"meta": {"job": 7}}
    assert answer("create", None, status=202).status_code == 202


def test_a_django_response_passes_through(answer):
    response = answer("list", HttpResponse("a,b", content_type="text/csv"))
    assert (response.content, response["revision"]) == (b"a,b", "2020-01-01")


@pytest.mark.parametrize(
    ("result", "expected"),
    [
        (Response({"detail": "Taken."}, 409), (409, "Taken.")),
        (Response({"detail": "No."}, 400), (400, "No.")),
        (Response(status=404), (404, "Not Found")),
    ],
)
def test_a_drf_response_that_refuses_becomes_an_error(answer, result, expected):
    assert refusal(answer("create", result)) == expected


def test_a_return_annotation_makes_an_action_a_collection(serve):
    class Recent(BaseApiViewSet):
        @action(detail=False)
        @api_revision("2020-01-01", egress_dto_type=Poem)
        def recent(self, request, request_dto) -> "JsonApiResponse[Iterator[Poem]]":
            return JsonApiResponse(iter([{"id": "2", "title": "Fog"}, ROW]))

    response = serve(poems=Recent).get('/api/poems/recent?filter=equals(title,"If")')
    assert response.json()["data"] == [SENT]


@pytest.mark.parametrize(
    ("action", "result", "egress", "message"),
    [
        ("create", [ROW], Poem, "it returned many items"),
        ("list", ROW, Poem, "it returned a dict"),
        ("create", JsonApiResponse({"lines": 1}, meta={"a": 1}), Count, "no place for meta"),
        ("create", JsonApiResponse({"lines": 1}, meta={"a": 1}), None, "no place for meta"),
    ],
)
def test_a_result_that_does_not_fit_is_a_mistake(answer, action, result, egress, message):
    with pytest.raises(DeclarationError, match=message):
        answer(action, result, egress)


def test_a_plain_dto_is_plain_json_both_ways(serve):
    echo = viewset("create", lambda _, sent: sent, ingress_dto_type=Count, egress_dto_type=Count)
    api = serve(counts=echo)
    response = api.post("/api/counts", {"lines": 3}, format="json")
    assert (response.json(), response["Content-Type"]) == ({"lines": 3}, "application/json")
    response = api.post("/api/counts", {"lines": "3"})
    assert (sources(response), response["Content-Type"]) == ((400, ["/lines"]), JSON_API)


def test_a_plain_list_is_paged_only_when_asked(answer):
    rows = [{"lines": number} for number in range(150)]
    assert answer("list", rows, Count).json() == rows
    response = answer("list", rows, Count, "?page[size]=2")
    assert (response.json(), response["Link"].endswith('; rel="next"')) == (rows[:2], True)


def test_a_list_without_an_egress_dto_still_obeys_its_query(answer):
    rows = [{"title": title} for title in ("Fog", "If", "Frost", "Fire")]
    query = '?filter=contains(title,"F")&sort=-title&page[size]=2'
    assert answer("list", rows, None, query, ingress_dto_type=Titled).json() == [rows[2], rows[0]]


def test_an_action_without_revisions_is_plain_drf(serve):
    class Echo(BaseApiViewSet):
        @action(detail=False, methods=["post"])
        def echo(self, request):
            return Response(request.data)

    assert serve(poems=Echo).post("/api/poems/echo", {"a": 1}, revision=None).json() == {"a": 1}


def test_options_needs_no_revision(api):
    response = api.options("/api/poems", revision=None)
    assert response["Allow"] == "GET, POST, HEAD, OPTIONS"
    assert response.json() == {
        "meta": {"revisions": {"GET": ["2020-01-01"], "POST": ["2020-01-01"]}}
    }


def test_head_has_the_headers_of_get(api):
    head, get = api.head("/api/poems/1"), api.get("/api/poems/1")
    assert (head.status_code, head.content, dict(head.headers)) == (200, b"", dict(get.headers))


def test_an_unserved_method_is_405_but_403_for_patch(serve):
    api = serve(poems=viewset("retrieve", lambda *_: ROW))
    response = api.delete("/api/poems/1")
    assert (response.status_code, response["Allow"]) == (405, "GET, HEAD, OPTIONS")
    assert api.patch("/api/poems/1", {}).status_code == 403


def test_a_refusing_drf_response_keeps_its_headers(serve):
    busy = Response({"detail": "Later."}, status=429, headers={"Retry-After": "7"})
    response = serve(poems=viewset("retrieve", lambda *_: busy)).get("/api/poems/1")
    assert (response.status_code, response["Retry-After"]) == (429, "7")
