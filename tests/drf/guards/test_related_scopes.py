"""Every route to a type needs the scopes of that type's own actions."""

import pytest

from apidto import ToMany, api_dto
from apidto_drf import ModelApiViewSet, api_revision
from apidto_drf.testing import document, linkage
from tests.app.models.press import PressAuthor, PressBook
from tests.drf.guards.support import ALL, ByToken, holding, missing, viewsets
from tests.drf.relationships import press, test_access
from tests.drf.relationships.press import FILLED, ids, patch_book, stored
from tests.drf.shelf import refusal

VIEWSETS = viewsets()


@pytest.fixture
def api(serve, db):
    press.fill()
    extra = {
        prefix: type(base)(prefix, (base,), {"authentication_classes": [ByToken]})
        for prefix, base in test_access.EXTRA.items()
    }
    return serve(**VIEWSETS, **extra, batches=Batches)


def without(api, *scopes):
    return holding(api, ALL - set(scopes))


@pytest.mark.parametrize(("kind", "method", "path", "body"), list(test_access.routes()))
def test_each_route_needs_the_scope_of_retrieve(api, kind, method, path, body):
    def send(client):
        return getattr(client, method)(f"/api/{path}", body)

    before = [stored(pk) for pk in (1, 2, 3)]
    assert missing(send(without(api, f"{kind}:read"))) == (403, [f"{kind}:read"])
    assert [stored(pk) for pk in (1, 2, 3)] == before
    allowed = send(without(api))
    if (kind, method) == ("review", "patch"):
        # With every scope, the request gets as far as the review that it would orphan.
        assert refusal(allowed)[1].startswith("Its members cannot exist without it.")
    else:
        assert allowed.status_code in (200, 201, 204)


def test_an_id_in_the_parents_own_column_needs_no_scope_of_the_related_type(api):
    holding(api, ["book:read"])
    relationships = api.get("/api/books/1").json()["data"]["relationships"]
    assert relationships["author"]["data"] == {"type": "author", "id": "1"}
    assert ids(api.get("/api/books/1/relationships/author")) == "1"


@pytest.mark.parametrize("path", ["books/1/tags", "books/1/relationships/tags"])
def test_a_relationship_is_read_with_the_scopes_of_its_parent_too(api, path):
    assert missing(without(api, "book:read").get(f"/api/{path}")) == (403, ["book:read"])
    assert without(api, "book:read").head(f"/api/{path}").status_code == 403
    assert ids(holding(api, ["book:read", "tag:read"]).get(f"/api/{path}")) == ["1", "2"]


@pytest.mark.parametrize("query", ["sort=name", 'filter=equals(name,"C")'])
def test_filtering_or_sorting_a_relationship_needs_the_scopes_of_list(api, query):
    response = without(api, "tag:list").get(f"/api/books/1/tags?{query}")
    assert missing(response) == (403, ["tag:list"])


@pytest.mark.parametrize("method", ["post", "patch", "delete"])
def test_a_relationship_is_written_with_the_scopes_of_partial_update(api, method):
    send = getattr(without(api, "book:update"), method)
    response = send("/api/books/1/relationships/tags", linkage("tag", [2, 3]))
    assert (missing(response), stored()) == ((403, ["book:update"]), FILLED)


@pytest.mark.parametrize(
    ("name", "kind", "sent", "after"),
    [
        ("reviews", "review", [1, 2, 3], ["1", "2", "3"]),
        ("cover", "cover", 2, "2"),
        ("cover", "cover", None, None),
    ],
)
def test_a_reverse_key_needs_the_scopes_that_update_its_rows(api, name, kind, sent, after):
    change = {name: linkage(kind, sent)}
    response = patch_book(without(api, f"{kind}:update"), **change)
    assert (missing(response), stored()) == ((403, [f"{kind}:update"]), FILLED)
    assert (patch_book(without(api), **change).status_code, stored()[name]) == (200, after)


@api_dto(press.AUTHOR)
class NewAuthor:
    name: str


@api_dto(press.ApiResource("batch"))
class Batch:
    authors: list[NewAuthor]
    onto: int | None


class Batches(ModelApiViewSet):
    queryset = PressBook.objects.all()
    authentication_classes = (ByToken,)

    @api_revision(press.DAY, ingress_dto_type=Batch)
    def create(self, request, request_dto):
        for author in request_dto.authors:
            self.save(author, PressAuthor.objects.filter(pk=request_dto.onto).first())


@pytest.mark.parametrize(("onto", "scope"), [(None, "author:create"), (1, "author:update")])
def test_saving_a_nested_resource_needs_the_scopes_of_that_write(api, onto, scope):
    if onto is None:
        # The rows' keys are explicit, so a sequence would give the new row one of them.
        PressAuthor.objects.all().delete()
    authors = [document("author", {"name": "New"})["data"]]
    body = document("batch", {"authors": authors, "onto": onto})
    assert missing(without(api, scope).post("/api/batches", body)) == (403, [scope])
    assert PressAuthor.objects.filter(name="New").count() == 0
    assert holding(api, [scope]).post("/api/batches", body).status_code == 204
    assert PressAuthor.objects.filter(name="New").count() == 1


@api_dto(press.AUTHOR)
class LateAuthor:
    id: str
    books: ToMany[press.Book]


def late_authors(day, **options):
    class Authors(ModelApiViewSet):
        resource = press.AUTHOR
        queryset = PressAuthor.objects.all()
        authentication_classes = (ByToken,)

        @api_revision(day, egress_dto_type=LateAuthor, scopes={"author:read"}, **options)
        def retrieve(self, request, request_dto):
            return self.get_object()

    return Authors


@pytest.mark.parametrize("path", ["ByName/1", "books/1/relationships/editors"])
@pytest.mark.parametrize(
    "authors", [late_authors("2025-01-01"), late_authors(press.DAY, removal_date="2021-01-01")]
)
def test_a_date_with_no_live_retrieve_gets_round_no_scope(serve, db, authors, path):
    press.fill()
    api = serve(**VIEWSETS | {"authors": authors, "ByName": test_access.EXTRA["ByName"]})
    assert missing(without(api, "author:read").get(f"/api/{path}")) == (403, ["author:read"])
    assert without(api).get(f"/api/{path}").status_code == 200
