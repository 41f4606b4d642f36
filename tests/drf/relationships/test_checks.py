"""What `manage.py check` says about relationships."""

import gc

import pytest
from rest_framework.permissions import BasePermission, IsAuthenticated

from apidto import ToMany, ToOne, api_dto, field
from apidto_drf import BaseApiViewSet
from apidto_drf.checks import check_api
from tests.app.models.press import PressAuthor, PressBook
from tests.drf.relationships import press
from tests.drf.relationships.press import open_press, varied


def messages():
    # Other tests' DTOs are alive too, and E002 would report them.
    return [(each.id[7:], each.msg) for each in check_api() if each.id != "apidto.E002"]


def books_with(annotation, **options):
    members = {"__annotations__": {"id": str, "link": annotation}, "link": field(**options)}
    return press.model_viewset(press.BOOK, PressBook, api_dto(press.BOOK)(type("B", (), members)))


def test_a_sound_api_has_no_messages(serve):
    open_press(serve)
    assert messages() == []


def test_a_type_has_one_owner(serve):
    open_press(serve, labels=press.VIEWSETS["tags"])
    assert messages() == []
    open_press(serve, labels=type("Labels", (press.VIEWSETS["tags"],), {}))
    text = "Tags and Labels both own 'tag'. Set `resource` on only one of them."
    assert messages() == [("E007", text)]


def test_a_related_type_needs_an_owner(serve):
    serve(books=books_with(ToMany[press.Tag], source="tags"))
    text = (
        "B.link: No ViewSet of this API owns 'tag', so nothing says who may see it. "
        "Register one with that `resource` on the same ApiRouter."
    )
    assert messages() == [("E008", text)]


def test_an_owner_must_be_able_to_load(serve):
    class Regions(BaseApiViewSet):
        resource = press.REGION

    open_press(serve, regions=Regions)
    text = (
        "Regions owns 'region', which other resources relate to, but cannot load it. "
        "Give it get_queryset(), or load(ids) for a resource outside the ORM."
    )
    assert messages() == [("E009", text)]


@pytest.mark.parametrize(
    ("annotation", "source", "text"),
    [
        (ToOne[press.Tag], "tags", "many rows."),
        (ToMany[press.Author], "author", "one row."),
        (ToOne[press.Tag] | None, "author", "PressAuthor, but 'tag' is a PressTag."),
    ],
)
def test_a_source_must_fit_its_relationship(serve, annotation, source, text):
    open_press(serve, books=books_with(annotation, source=source))
    assert messages() == [("E010", f"B.link: its source leads to {text}")]


def test_a_sort_cannot_cross_a_to_many(serve):
    open_press(serve, books=books_with(str, source="tags.name", sortable=True))
    text = "'link' sorts through a to-many, which has no one value to sort by."
    assert messages() == [("E005", f"Books.list at 2020-01-01: {text}")]


class Own(BasePermission):
    def has_object_permission(self, request, view, obj):
        return False


IN_BULK = (
    "W001",
    "Authors has object permissions, but other resources reach 'author' in bulk, "
    "where has_object_permission is not asked.",
)


@pytest.mark.parametrize(
    "members",
    [
        {"permission_classes": [Own]},
        {"permission_classes": [IsAuthenticated & (press.Nobody | ~Own)]},
        {"check_object_permissions": lambda view, request, obj: None},
    ],
)
def test_object_permissions_on_a_related_type_draw_a_warning(serve, members):
    open_press(serve, authors=varied("authors", **members))
    assert messages() == [IN_BULK]


@api_dto(press.AUTHOR)
class LoneAuthor:
    id: str


def own_authors(view):
    return PressAuthor.objects.filter(tenant=view.request.user.tenant)


@pytest.mark.parametrize("queryset", [PressAuthor.objects.all(), None])
@pytest.mark.parametrize(("source", "expected"), [("author.name", [IN_BULK]), ("name", [])])
def test_so_do_those_on_a_model_that_a_source_crosses_into(serve, queryset, source, expected):
    authors = press.model_viewset(press.AUTHOR, PressAuthor, LoneAuthor)
    authors.permission_classes, authors.queryset = [Own], queryset
    authors.get_queryset = own_authors
    serve(authors=authors, books=books_with(str | None, source=source))
    assert messages() == expected


def test_a_relationship_to_a_name_that_does_not_exist(serve):
    @api_dto(press.BOOK)
    class Dangling:
        author: "ToOne[Nowhere]"  # noqa: F821

    serve()
    found = [(each.id, each.msg) for each in check_api() if "Dangling" in each.msg]
    del Dangling
    gc.collect()
    ((id, text),) = found
    assert (id, "Nowhere" in text) == ("apidto.E002", True)
