"""Writing relationships, in a resource's body and at their own URLs."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.core.management.color import no_style
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework.permissions import BasePermission

from apidto import UNSET, ToMany, ToOne, Unset, api_dto
from apidto.errors import InvalidInput
from apidto_drf import api_revision
from apidto_drf.testing import ApiClient, document, linkage
from tests.app.models.press import PressAuthor, PressBook, PressCover, PressReview, PressTag
from tests.drf.relationships import press
from tests.drf.relationships.press import (
    FILLED,
    TO_MANY,
    TO_ONE,
    ids,
    open_press,
    patch_book,
    stored,
    varied,
)
from tests.drf.shelf import refusal, sources

URL = "/api/books/1/relationships"
UNLINKABLE = {name: kind for name, kind in TO_MANY.items() if name != "reviews"}


@pytest.fixture
def api(db, serve):
    press.fill()
    return open_press(serve)


def handled_by(handler, dto=press.BookInput):
    class Books(press.VIEWSETS["books"]):
        @api_revision(press.DAY, ingress_dto_type=dto, egress_dto_type=press.Book)
        def partial_update(self, request, request_dto):
            return handler(self, request_dto)

    return Books


def test_create_writes_each_kind_of_relation(api):
    # PostgreSQL's sequence knows nothing of the keys that were given by hand.
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), [PressBook]):
            cursor.execute(statement)
    wanted = dict.fromkeys(TO_ONE, "3") | {name: ["2", "3"] for name in TO_MANY}
    sent = {name: linkage(kind, wanted[name]) for name, kind in (TO_ONE | TO_MANY).items()}
    response = api.post("/api/books?include=tags", document("book", relationships=sent))
    assert response.status_code == 201
    data = response.json()["data"]
    assert stored(data["id"]) == wanted
    assert data["relationships"]["tags"]["data"] == sent["tags"]["data"]


@pytest.mark.parametrize("value", ["2", "1", None])
@pytest.mark.parametrize(("name", "kind"), TO_ONE.items())
@pytest.mark.parametrize("at_url", [False, True])
def test_a_to_one_is_replaced_or_cleared(api, at_url, name, kind, value):
    sent = linkage(kind, value)
    response = api.patch(f"{URL}/{name}", sent) if at_url else patch_book(api, **{name: sent})
    assert response.status_code == (204 if at_url else 200)
    assert stored() == FILLED | {name: value}
    assert PressCover.objects.count() == 3


@pytest.mark.parametrize(
    ("method", "sent", "after"),
    [
        ("body", [2, 3], ["2", "3"]),
        ("body", [], []),
        ("patch", [3, 2, 3], ["2", "3"]),
        ("patch", [], []),
        ("post", [2, 3, 3], ["1", "2", "3"]),
        ("post", [], ["1", "2"]),
        ("delete", [1, 3], ["2"]),
        ("delete", [], ["1", "2"]),
    ],
)
@pytest.mark.parametrize(("name", "kind"), UNLINKABLE.items())
def test_a_to_many_is_replaced_added_to_and_taken_from(api, name, kind, method, sent, after):
    if method == "body":
        assert patch_book(api, **{name: linkage(kind, sent)}).status_code == 200
    else:
        response = getattr(api, method)(f"{URL}/{name}/", linkage(kind, sent))
        assert (response.status_code, response.content) == (204, b"")
    assert stored() == FILLED | {name: after}
    assert (PressTag.objects.count(), PressAuthor.objects.count()) == (3, 3)


@pytest.mark.parametrize("url", ["authors/1", "tags/1"])
def test_the_reverse_side_is_written_too(api, url):
    url = f"/api/{url}/relationships/books"
    for method, sent, after in (("post", [2], "12"), ("delete", [1], "2"), ("patch", [3], "3")):
        assert getattr(api, method)(url, linkage("book", sent)).status_code == 204
        assert ids(api.get(url)) == list(after)
    assert PressBook.objects.count() == 3


def test_a_key_that_cannot_be_null_moves_but_is_never_cleared(api):
    assert sources(api.delete(f"{URL}/reviews", linkage("review", [1]))) == (403, [""])
    response = patch_book(api, 1, {"name": "New"}, reviews=linkage("review", [1, 3]))
    assert sources(response) == (403, ["/data/relationships/reviews"])
    response = api.patch("/api/reviews/1/relationships/book", linkage("book", None))
    assert refusal(response) == (403, "This relationship cannot be empty.")
    assert (stored(), PressBook.objects.get(pk=1).name) == (FILLED, "C")
    assert api.post(f"{URL}/reviews", linkage("review", [3])).status_code == 204
    assert (stored(1)["reviews"], stored(2)["reviews"]) == (["1", "2", "3"], [])


def test_a_one_to_one_that_is_taken_is_a_conflict(api):
    assert sources(api.patch("/api/covers/2/relationships/book", linkage("book", 1))) == (409, [""])
    PressCover.objects.filter(pk=1).update(tenant="south")
    response = patch_book(api, cover=linkage("cover", 2))
    assert sources(response) == (409, ["/data/relationships/cover"])
    assert stored() == FILLED


TAG = {"type": "tag", "id": "3"}


@pytest.mark.parametrize(
    ("name", "sent", "status", "pointers"),
    [
        ("tags", {"data": [TAG, {"type": "book", "id": "1"}]}, 409, ["/data/1/type"]),
        ("tags", linkage("tag", [3, 8, 9]), 404, ["/data/1/id", "/data/2/id"]),
        ("tags", {"data": [TAG, {"type": "tag"}]}, 400, ["/data/1/id"]),
        ("tags", {"data": [{"id": "1"}]}, 400, ["/data/0/type"]),
        ("tags", {"data": [{"type": "tag", "id": 1}]}, 400, ["/data/0/id"]),
        ("tags", {"data": ["1"]}, 400, ["/data/0"]),
        ("tags", {"data": TAG}, 400, ["/data"]),
        ("tags", {"data": None}, 400, ["/data"]),
        ("tags", {}, 400, ["/data"]),
        ("tags", [], 400, [""]),
        ("markets", linkage("region", [3, 9]), 404, ["/data/1/id"]),
        ("author", linkage("tag", 1), 409, ["/data/type"]),
        ("author", linkage("author", [1]), 400, ["/data"]),
        ("author", "null", 400, [""]),
        *(
            ("author", linkage("author", id), 404, ["/data/id"])
            for id in ("9", "", "x", "01", "1.0", "9" * 30)
        ),
    ],
)
def test_bad_linkage_is_pointed_at_and_nothing_is_written(api, name, sent, status, pointers):
    for method in ("patch", "post", "delete") if name in TO_MANY else ("patch",):
        assert sources(getattr(api, method)(f"{URL}/{name}", sent)) == (status, pointers)
    sent = None if sent == "null" else sent
    response = patch_book(api, 1, {"name": "New"}, editors=linkage("author", []), **{name: sent})
    assert sources(response) == (status, [f"/data/relationships/{name}{p}" for p in pointers])
    assert (stored(), PressBook.objects.get(pk=1).name) == (FILLED, "C")


def test_a_late_refusal_undoes_the_links_and_keeps_its_pointer(api, serve):
    def refuse(view, dto):
        view.save(dto, view.get_object())
        raise InvalidInput("No.", pointer="/data/relationships/tags_of_old")

    response = open_press(serve, books=handled_by(refuse)).post(f"{URL}/tags", linkage("tag", [3]))
    assert sources(response) == (400, ["/data/relationships/tags_of_old"])
    assert stored() == FILLED


def test_a_write_to_a_missing_parent_is_404(api):
    response = api.post("/api/books/9/relationships/tags", linkage("tag", [3]))
    assert refusal(response) == (404, "No resource has this id.")


@api_dto(press.BOOK)
class Demanding:
    id: str
    name: str
    author: ToOne[press.Author] | Unset = UNSET
    tags: ToMany[press.Tag] | Unset = UNSET


@pytest.mark.parametrize(
    ("method", "name", "sent", "value"),
    [
        ("post", "tags", linkage("tag", [3]), ToMany(add=[3])),
        ("delete", "tags", linkage("tag", [3]), ToMany(remove=[3])),
        ("patch", "tags", linkage("tag", [3]), ToMany([3])),
        ("patch", "author", linkage("author", 3), ToOne(3)),
    ],
)
def test_handler_and_permissions_see_a_patch_of_one_field(api, serve, method, name, sent, value):
    seen = []

    class Watching(BasePermission):
        def has_permission(self, request, view):
            seen.append((request.method, view.action, dict(view.kwargs)))
            return True

    books = handled_by(lambda view, dto: seen.append(dto), Demanding)
    books.permission_classes = [Watching]
    assert getattr(open_press(serve, books=books), method)(f"{URL}/{name}", sent).status_code == 204
    dto = Demanding(id="1", name=UNSET, **{name: value})
    assert seen == [("PATCH", "partial_update", {"pk": "1"}), dto]


def test_a_handler_cannot_mistake_an_addition_for_a_replacement(api, serve):
    books = handled_by(lambda view, dto: view.get_object().tags.set(dto.tags.ids))
    api = open_press(serve, books=books)
    api.raise_request_exception = False
    assert api.post(f"{URL}/tags", linkage("tag", [3])).status_code == 500
    assert stored() == FILLED


def test_an_unsupported_update_is_403(api, serve):
    for method in (api.post, api.delete):
        assert refusal(method(f"{URL}/author", linkage("author", 2))) == (
            403,
            "The relationship 'author' is a to-one. Replace it with PATCH.",
        )
    read_only = press.model_viewset(press.BOOK, PressBook, press.Book)
    for books in (read_only, handled_by(print, Demanding)):
        api = open_press(serve, books=books)
        for method in (api.post, api.patch, api.delete):
            response = method(f"{URL}/editors", linkage("author", [3]))
            assert refusal(response) == (403, "The relationship 'editors' cannot be changed.")


class ReadOnly(BasePermission):
    def has_permission(self, request, view):
        return request.method == "GET"


class NotThird(BasePermission):
    def has_object_permission(self, request, view, obj):
        return view.action == "retrieve" or obj.pk != 3


def fewer_to_update(view):
    return PressReview.objects.exclude(pk=3 if view.action == "partial_update" else 0)


@pytest.mark.parametrize(
    "reviews",
    [
        varied("reviews", permission_classes=[ReadOnly]),
        varied("reviews", permission_classes=[NotThird]),
        varied("reviews", get_queryset=fewer_to_update),
        press.model_viewset(press.REVIEW, PressReview, press.Review),
    ],
)
def test_a_reverse_key_needs_leave_to_update_the_related_rows(api, serve, reviews):
    api = open_press(serve, reviews=reviews)
    response = patch_book(api, tags=linkage("tag", []), reviews=linkage("review", [1, 2, 3]))
    assert sources(response) == (403, ["/data/relationships/reviews"])
    assert stored() == FILLED


@pytest.mark.parametrize("method", ["post", "patch", "delete"])
@pytest.mark.parametrize(
    ("url", "kind", "model"),
    [
        ("tags/3/relationships/books", "book", PressBook),
        ("authors/3/relationships/books", "book", PressBook),
        ("books/3/relationships/editors", "author", PressAuthor),
    ],
)
def test_the_number_of_queries_does_not_depend_on_the_ids(api, method, url, kind, model):
    model.objects.bulk_create(model(pk=n) for n in range(100, 160))
    counts = []
    for keys in (range(100, 102), range(102, 160)):
        api.patch(f"/api/{url}", linkage(kind, keys if method == "delete" else [3]))
        with CaptureQueriesContext(connection) as queries:
            assert getattr(api, method)(f"/api/{url}", linkage(kind, keys)).status_code == 204
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize(("name", "kind"), TO_MANY.items())
def test_simultaneous_additions_all_survive_and_none_repeats(transactional_db, serve, name, kind):
    press.fill()
    # SQLite admits one writer at a time, so there the threads meet before their transactions.
    inside = connection.vendor != "sqlite"
    barrier = Barrier(3, timeout=20)

    def save_together(view, dto):
        book = view.get_object()
        if inside:
            barrier.wait()
        view.save(dto, book)

    def add(id):
        try:
            if not inside:
                barrier.wait()
            url, client = f"/api/books/3/relationships/{name}", ApiClient("2024-01-01")
            return client.post(url, linkage(kind, [id])).status_code
        finally:
            connection.close()

    open_press(serve, books=handled_by(save_together))
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(add, [1, 2, 2])) == [204] * 3
    assert stored(3)[name] == ["1", "2"]
