"""A hidden row looks like a deleted one, and an owner's refusal is a 403, on every route."""

import pytest
from django.db import transaction

from apidto import UNSET, ToMany, ToOne, Unset, api_dto, field
from apidto_drf import BaseApiViewSet, api_revision
from apidto_drf.testing import document, linkage
from tests.app.models.press import PressAuthor, PressBook, PressCover, PressReview, PressTag
from tests.drf.relationships import press
from tests.drf.relationships.press import EQUALS, TO_MANY, TO_ONE, open_press, stored, varied
from tests.drf.shelf import sources

ROWS = {
    "author": PressAuthor.objects.filter(pk=1),
    "book": PressBook.objects.filter(pk=1),
    "cover": PressCover.objects.filter(pk=1),
    "review": PressReview.objects.filter(pk=1),
    "tag": PressTag.objects.filter(slug="1"),
}


@api_dto()
class Named:
    name: str


@api_dto(press.BOOK)
class ByName:
    id: str
    by: str | None = field(source="author.name", filter_operators=EQUALS, sortable=True)


@api_dto(press.BOOK)
class ByObject:
    id: str
    author: Named | None


@api_dto(press.BOOK)
class WithTagNames:
    id: str
    tags: list[Named]


@api_dto(press.BOOK)
class WithCoverName:
    id: str
    art: str | None = field(source="cover.name", filter_operators=EQUALS, sortable=True)


@api_dto(press.BOOK)
class ByMembers:
    id: str
    tags: ToMany[press.Tag] = field(filter_operators={press.Op.ANY})


@api_dto(press.BOOK)
class Draft:
    author: ToOne[press.Author] | Unset = UNSET
    tags: ToMany[press.Tag] | Unset = UNSET


@api_dto(press.ApiResource("import"))
class Import:
    books: list[Draft]


class Imports(BaseApiViewSet):
    authentication_classes = (press.ByTenant,)

    @api_revision(press.DAY, ingress_dto_type=Import)
    def create(self, request, request_dto):
        return None


EXTRA = {"imports": Imports} | {
    dto.__name__: press.model_viewset(None, PressBook, dto)
    for dto in (ByName, ByObject, WithTagNames, WithCoverName, ByMembers)
}


def import_of(**relationships):
    return document("import", {"books": [document("book", relationships=relationships)["data"]]})


def routes():
    """Each way to row 1 of a type: the type, the method, the path and the body."""
    for name, kind in (TO_ONE | TO_MANY).items():
        sent = linkage(kind, [1] if name in TO_MANY else 1)
        yield kind, "get", f"books?include={name}&additional-fields[book]=cover", None
        yield kind, "get", f"books/1?include={name}&additional-fields[book]=cover", None
        yield kind, "get", f"books/1/{name}", None
        yield kind, "patch", "books/1", document("book", id=1, relationships={name: sent})
        yield kind, "patch", f"books/1/relationships/{name}", sent
        if name not in ("author", "region"):
            yield kind, "get", f"books/1/relationships/{name}", None
        if name in TO_MANY:
            yield kind, "get", f"books/1/{name}?page[size]=1&sort=name", None
            yield kind, "get", f'books/1/relationships/{name}?filter=equals(name,"C")', None
            yield kind, "post", f"books/3/relationships/{name}", sent
            yield kind, "delete", f"books/3/relationships/{name}", sent
    yield "tag", "get", "authors/1?include=books.tags", None
    yield "tag", "get", "authors/1/books?include=tags", None
    yield "book", "get", "tags?include=books.author", None
    yield "book", "get", "tags/1/relationships/books", None
    yield "book", "get", "authors/1/books", None
    for kind, prefix in (("author", "ByName"), ("author", "ByObject"), ("tag", "WithTagNames")):
        yield kind, "get", prefix, None
        yield kind, "get", f"{prefix}/1", None
    yield "cover", "get", "WithCoverName/1", None
    for kind, prefix, name in (("author", "ByName", "by"), ("cover", "WithCoverName", "art")):
        for query in (f'filter=equals({name},"C")', f"filter=equals({name},null)", f"sort={name}"):
            yield kind, "get", f"{prefix}?{query}&fields[book]=&page[size]=1", None
    yield "tag", "get", 'ByMembers?filter=any(tags,["1"])', None
    yield "author", "post", "imports", import_of(author=linkage("author", 1))
    yield "tag", "post", "imports", import_of(tags=linkage("tag", [2, 1]))


every_route = pytest.mark.parametrize(
    ("kind", "method", "path", "body"),
    [pytest.param(*route, id=f"{route[1]} {route[2]}") for route in routes()],
)


@pytest.fixture(autouse=True)
def rows(db):
    press.fill()


def answer(api, method, path, body):
    """The status and the document, without error ids. Whatever it wrote is undone."""
    with transaction.atomic():
        response = getattr(api, method)(f"/api/{path}", body)
        transaction.set_rollback(True)
    sent = response.json() if response.content else {}
    for error in sent.get("errors", ()):
        del error["id"]
    return response.status_code, sent


def hide(kind):
    if kind == "region":
        press.REGIONS["1"].tenant = "south"
    else:
        ROWS[kind].update(tenant="south")


@every_route
def test_a_hidden_row_answers_as_a_deleted_one(serve, kind, method, path, body):
    api = open_press(serve, **EXTRA)
    visible = answer(api, method, path, body)
    hide(kind)
    hidden = answer(api, method, path, body)
    press.REGIONS.pop("1") if kind == "region" else ROWS[kind].delete()
    assert hidden == answer(api, method, path, body)
    assert hidden != visible
    assert hidden[0] == (200 if method == "get" else 404)


def refuse(view):
    view.permission_denied(view.request)


@every_route
@pytest.mark.parametrize("by", ["permission", "rows"])
def test_a_refusal_is_403_whether_or_not_there_are_rows(serve, by, kind, method, path, body):
    members = {"permission_classes": [press.Nobody]}
    if by == "rows" and kind != "region":
        members = {"get_queryset": refuse}
    api = open_press(serve, **EXTRA, **{f"{kind}s": varied(f"{kind}s", **members)})
    status, refused = answer(api, method, path, body)
    assert status == 403
    assert refused["errors"][0]["detail"].startswith(f"You may not read resources of type '{kind}'")
    if kind == "region":
        PressBook.objects.update(region=None, markets=[])
    else:
        ROWS[kind].model.objects.all().delete()
        PressBook.objects.update(author=None)
    assert answer(api, method, path, body) == (403, refused)


@pytest.mark.parametrize("path", ["tags", "relationships/tags", "author", "relationships/author"])
def test_the_other_tenant_finds_no_parent(serve, path):
    api = open_press(serve)
    api.credentials(HTTP_X_TENANT="south")
    missing = answer(api, "get", f"books/9/{path}", None)
    assert (missing[0], answer(api, "get", f"books/1/{path}", None)) == (404, missing)


@pytest.mark.parametrize(("name", "kind"), TO_MANY.items())
def test_replacing_leaves_hidden_members_alone(serve, name, kind):
    hide(kind)
    sent = [2, 3] if name == "reviews" else [3]
    response = open_press(serve).patch(f"/api/books/1/relationships/{name}", linkage(kind, sent))
    assert (response.status_code, stored()[name]) == (204, ["1", *map(str, sent)])


def test_an_id_in_a_nested_resource_is_checked_for_a_handler_that_never_saves(serve):
    hide("tag")
    response = open_press(serve, **EXTRA).post(
        "/api/imports", import_of(tags=linkage("tag", [2, 1]))
    )
    assert sources(response) == (404, ["/data/attributes/books/0/relationships/tags/data/1/id"])
