"""How an owner is asked: its rows without a `queryset`, its credentials and its actions."""

import pytest
from django.contrib.auth.models import User
from rest_framework.authentication import SessionAuthentication
from rest_framework.permissions import BasePermission, IsAuthenticated

from apidto import api_dto
from apidto_drf.testing import document, linkage
from tests.app.models.press import PressAuthor, PressBook, PressCredit, PressTag
from tests.drf.relationships import press
from tests.drf.relationships.press import ids, open_press, varied
from tests.drf.relationships.test_access import EXTRA, hide
from tests.drf.shelf import refusal


@pytest.fixture(autouse=True)
def rows(db):
    press.fill()


def by_manager(view):
    return PressAuthor.objects.filter(tenant=view.request.user.tenant)


def by_variable(view):
    rows = PressAuthor.objects.all()
    rows = rows.filter(tenant=view.request.user.tenant)
    return rows.order_by("pk")


def by_another_model(view):
    book = PressBook.objects.get(pk=1, tenant=view.request.user.tenant)
    return book.editors.filter(tenant=book.tenant)


def signed_in_authors(get_queryset, **members):
    permissions = [IsAuthenticated]
    return varied(
        "authors",
        queryset=None,
        get_queryset=get_queryset,
        permission_classes=permissions,
        **members,
    )


def by_line(api):
    return api.get("/api/ByName/1").json()["data"]["attributes"]["by"]


@pytest.mark.parametrize("members", [{}, {"load": lambda view, ids: []}])
@pytest.mark.parametrize("get_queryset", [by_manager, by_variable, by_another_model])
def test_an_owner_with_only_get_queryset_governs_sources(serve, get_queryset, members):
    api = open_press(serve, **EXTRA, authors=signed_in_authors(get_queryset, **members))
    api.credentials()
    # The first caller is anonymous, so get_queryset() has not yet shown its model.
    assert api.get("/api/ByName/1").status_code == 403
    api.credentials(HTTP_X_TENANT="north")
    assert by_line(api) == "C"
    hide("author")
    assert by_line(api) is None
    api.credentials()
    assert api.get("/api/ByName/1").status_code == 403


@pytest.mark.parametrize("get_queryset", [by_manager, by_variable])
def test_an_owner_that_cannot_answer_does_not_bar_other_models(serve, get_queryset):
    api = open_press(serve, **EXTRA, authors=signed_in_authors(get_queryset))
    api.credentials()
    assert api.get("/api/WithCoverName/1").json()["data"]["attributes"] == {"art": "C"}


class ByKey(press.ByTenant):
    header = "HTTP_X_KEY"


def trusting(authentication):
    return varied(
        "tags", authentication_classes=[authentication], permission_classes=[IsAuthenticated]
    )


def test_an_owner_reads_its_own_kind_of_credential(serve):
    api = open_press(serve, tags=trusting(ByKey))
    hide("tag")
    assert api.get("/api/books/1/tags").status_code == 403
    api.credentials(HTTP_X_TENANT="north", HTTP_X_KEY="south")
    assert ids(api.get("/api/books/1/tags")) == ["1"]


def test_another_credential_does_not_pass_for_a_session(serve):
    api = open_press(serve, tags=trusting(SessionAuthentication))
    assert [api.get(f"/api/{url}").status_code for url in ("tags/1", "books/1/tags")] == [403, 403]


def test_a_session_reaches_an_owner_past_a_viewset_that_ignores_it(serve, settings):
    settings.MIDDLEWARE = [
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ]
    api = open_press(serve, tags=trusting(SessionAuthentication))
    api.credentials()
    api.force_login(User.objects.create(username="reader"))
    assert ids(api.get("/api/books/1/tags")) == ["1", "2"]


def test_an_owner_is_asked_once_as_for_a_retrieve(serve):
    seen = []

    class Watching(BasePermission):
        def has_permission(self, request, view):
            seen.append((request.method, view.action, view.kwargs, request.user.tenant))
            return True

    api = open_press(serve, tags=varied("tags", permission_classes=[Watching]))
    assert api.post("/api/books/1/relationships/tags", linkage("tag", [3])).status_code == 204
    assert seen == [("GET", "retrieve", {}, "north")]


@pytest.mark.parametrize("infix", ["", "relationships/"])
@pytest.mark.parametrize("query", ['filter=equals(name,"C")', "sort=name"])
def test_the_filters_and_sorts_of_a_barred_list_are_barred(serve, infix, query):
    class NoList(BasePermission):
        def has_permission(self, request, view):
            return view.action != "list"

    api = open_press(serve, tags=varied("tags", permission_classes=[NoList]))
    assert ids(api.get(f"/api/books/1/{infix}tags")) == ["1", "2"]
    assert api.get(f"/api/books/1/{infix}tags?{query}").status_code == 403


def test_an_owners_join_does_not_repeat_a_member(serve):
    PressBook.objects.get(pk=2).tags.add(11)
    tags = varied("tags", get_queryset=lambda view: PressTag.objects.filter(books__tenant="north"))
    api = open_press(serve, tags=tags)
    assert api.patch("/api/books/1/relationships/tags", linkage("tag", [2])).status_code == 204
    assert press.stored()["tags"] == ["2"]


CREDIT = press.ApiResource("credit")


@api_dto(CREDIT)
class Credit:
    id: str


@pytest.mark.parametrize(("method", "id"), [("post", 3), ("delete", 1), ("patch", 3)])
def test_a_through_row_that_is_a_resource_is_neither_made_nor_deleted(serve, method, id):
    api = open_press(serve, credits=press.model_viewset(CREDIT, PressCredit, Credit))
    response = getattr(api, method)("/api/books/1/relationships/editors", linkage("author", [id]))
    detail = "Each of these links is a resource. Create or delete that instead."
    assert (refusal(response), press.stored()) == ((403, detail), press.FILLED)


@api_dto(press.BOOK)
class ByKeyColumn:
    author_id: int


def test_a_key_sent_as_an_attribute_passes_the_owner_too(serve):
    api = open_press(
        serve, books=press.model_viewset(press.BOOK, PressBook, press.Book, ByKeyColumn)
    )
    hide("author")
    for key, status in ((1, 404), (9, 404), (2, 200)):
        body = document("book", {"author_id": key}, id=3)
        assert api.patch("/api/books/3", body).status_code == status
    assert press.stored(3)["author"] == "2"
