"""GET, and the other methods, at `/books/1/tags` and `/books/1/relationships/tags`."""

import pytest

from apidto import ToMany, api_dto, field
from apidto_drf import JsonApiResponse, api_revision
from apidto_drf.testing import linkage
from tests.app.models.press import PressReview
from tests.drf.relationships import press
from tests.drf.relationships.press import TO_MANY, TO_ONE, ids, open_press, varied
from tests.drf.shelf import JSON_API, refusal, sources

ROOT = "http://testserver/api"
both_urls = pytest.mark.parametrize("infix", ["", "relationships/"])


@pytest.fixture
def api(db, serve):
    press.fill()
    return open_press(serve)


@pytest.mark.parametrize("slash", ["", "/"])
@pytest.mark.parametrize(("name", "kind"), (TO_ONE | TO_MANY).items())
def test_a_relationship_url_gives_linkage_and_links(api, name, kind, slash):
    url = f"{ROOT}/books/1/relationships/{name}{slash}"
    response = api.get(url)
    links = {"self": url, "related": f"{ROOT}/books/1/{name}"}
    links |= {"next": None, "prev": None} if name in TO_MANY else {}
    assert response.json() == linkage(kind, press.FILLED[name]) | {"links": links}
    assert response["Content-Type"] == JSON_API


@pytest.mark.parametrize("slash", ["", "/"])
@pytest.mark.parametrize(("name", "kind"), (TO_ONE | TO_MANY).items())
def test_a_related_url_gives_what_retrieve_gives(api, name, kind, slash):
    own = [api.get(f"/api/{kind}s/{each}").json()["data"] for each in "12"]
    data = api.get(f"/api/books/1/{name}{slash}").json()["data"]
    assert data == (own if name in TO_MANY else own[0])


@both_urls
@pytest.mark.parametrize("name", TO_ONE | TO_MANY)
def test_empty_is_200_and_a_missing_parent_404(api, infix, name):
    assert ids(api.get(f"/api/books/3/{infix}{name}")) == ([] if name in TO_MANY else None)
    for parent in ("9", "x"):
        response = api.get(f"/api/books/{parent}/{infix}{name}")
        assert refusal(response) == (404, "No resource has this id.")


@both_urls
@pytest.mark.parametrize("name", TO_MANY)
def test_a_to_many_pages_filters_and_sorts_as_its_list(api, infix, name):
    url = f"/api/books/1/{infix}{name}"
    pages = list(api.pages(url, {"page[size]": 1, "sort": "name"}))
    assert [[each["id"] for each in page["data"]] for page in pages] == [["2"], ["1"]]
    assert ids(api.get(pages[1]["links"]["prev"])) == ["2"]
    assert ids(api.get(url, {"filter": 'equals(name,"B")'})) == ["2"]
    assert ids(api.get(url, {"filter": 'equals(name,"A")'})) == []
    assert sources(api.get(url, {"filter": 'equals(tenant,"north")'})) == (400, ["filter"])
    assert sources(api.get(url, {"sort": "tenant"})) == (400, ["sort"])


@both_urls
@pytest.mark.parametrize("parameter", ["sort", "filter", "page[size]", "colour"])
def test_a_to_one_takes_no_list_parameter(api, infix, parameter):
    assert sources(api.get(f"/api/books/1/{infix}author", {parameter: "1"})) == (400, [parameter])


def test_a_related_url_takes_include_and_fieldsets(api):
    query = {"include": "book", "fields[book]": "name", "fields[review]": "book"}
    body = api.get("/api/books/1/reviews", query).json()
    assert [each["attributes"] for each in body["data"]] == [{}, {}]
    assert [(each["id"], each["attributes"]) for each in body["included"]] == [("1", {"name": "C"})]
    assert api.get("/api/books/3/author?include=books").json()["included"] == []
    assert sources(api.get("/api/books/1/relationships/tags?include=books")) == (400, ["include"])


def test_an_unknown_relationship_is_404(api):
    assert refusal(api.get("/api/reviews/1/relationships/name")) == (
        404,
        "'name' is not a relationship. Relationships: book.",
    )
    assert api.options("/api/reviews/1/relationships/name").status_code == 404
    assert api.get("/api/reviews/1/name").status_code == 404


@pytest.mark.parametrize(
    ("method", "path", "allowed"),
    [
        *((each, "tags", "GET, HEAD, OPTIONS") for each in ("post", "put", "patch", "delete")),
        ("put", "relationships/tags", "GET, POST, PATCH, DELETE, HEAD, OPTIONS"),
    ],
)
def test_a_wrong_method_is_405(api, method, path, allowed):
    response = getattr(api, method)(f"/api/books/1/{path}", linkage("tag", [3]))
    assert (response.status_code, response["Allow"]) == (405, allowed)
    assert press.stored() == press.FILLED


def test_head_and_options(api):
    assert api.head("/api/books/1/tags").status_code == 200
    assert api.options("/api/books/1/tags").json() == {"meta": {"revisions": {"GET": [press.DAY]}}}
    revisions = api.options("/api/books/1/relationships/tags").json()["meta"]["revisions"]
    assert revisions == {each: [press.DAY] for each in ("GET", "POST", "PATCH", "DELETE")}


@api_dto(press.BOOK)
class LaterBook:
    id: str
    tags: ToMany[press.Tag]


@api_dto(press.TAG)
class LaterTag:
    id: str = field(source="slug")
    label: str = field(source="name")


def test_the_date_picks_the_relationships_and_the_related_shape(api, serve):
    def revised(prefix, early, late):
        class Revised(press.VIEWSETS[prefix]):
            @api_revision(press.DAY, egress_dto_type=early)
            @api_revision("2022-01-01", egress_dto_type=late)
            def retrieve(self, request, request_dto):
                return self.get_object()

        return Revised

    books, tags = revised("books", press.Book, LaterBook), revised("tags", press.Tag, LaterTag)
    api = open_press(serve, books=books, tags=tags)
    for revision, attributes, status in (
        ("2021-01-01", {"name": "C"}, 200),
        ("2022-01-01", {"label": "C"}, 404),
    ):
        data = api.get("/api/books/1/tags", revision=revision).json()["data"]
        assert data[0]["attributes"] == attributes
        for path in ("author", "relationships/author"):
            assert api.get(f"/api/books/1/{path}", revision=revision).status_code == status


@both_urls
def test_the_parents_handler_and_permissions_can_refuse(api, serve, infix):
    class Gone(press.VIEWSETS["books"]):
        @api_revision(press.DAY, egress_dto_type=press.Book)
        def retrieve(self, request, request_dto):
            return JsonApiResponse(None, 410)

    barred = varied("books", permission_classes=[press.Nobody])
    for books, status in ((Gone, 410), (barred, 403)):
        assert open_press(serve, books=books).get(f"/api/books/1/{infix}tags").status_code == status


@both_urls
def test_a_page_of_members_takes_two_queries(api, infix, django_assert_num_queries):
    PressReview.objects.bulk_create(PressReview(pk=n, book_id=1) for n in range(10, 90))
    with django_assert_num_queries(2):
        assert len(ids(api.get(f"/api/books/1/{infix}reviews?page[size]=100"))) == 82
