"""A through row that its owner hides links nothing, on any route."""

import pytest

from apidto import FilterOperators, ToMany, api_dto, field
from tests.app.models.press import PressAuthor, PressBook, PressCredit
from tests.drf.relationships import press
from tests.drf.relationships.press import ids, model_viewset, open_press
from tests.drf.relationships.test_access_owners import CREDIT, Credit


@api_dto(press.BOOK)
class EditedBook:
    id: str
    editors: ToMany["Editor"] = field(filter_operators={FilterOperators.EQUALS})
    editor_names: list[str] = field(source="editors.name")


@api_dto(press.AUTHOR)
class Editor:
    id: str
    edited: ToMany[EditedBook] = field(filter_operators={FilterOperators.EQUALS})


@pytest.fixture
def api(db, serve):
    """Authors 1 and 2 edit book 1, but the credit of the first is hidden."""
    press.fill()
    PressBook.objects.get(pk=2).editors.add(1)
    PressCredit.objects.filter(book=1, editor=1).update(tenant="south")
    return open_press(
        serve,
        credits=model_viewset(CREDIT, PressCredit, Credit),
        books=model_viewset(press.BOOK, PressBook, EditedBook),
        authors=model_viewset(press.AUTHOR, PressAuthor, Editor),
    )


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("books/1/editors", ["2"]),
        ("books/1/relationships/editors", ["2"]),
        ("authors/1/edited", ["2"]),
        ('books?filter=equals(editors,"1")', ["2"]),
        ('books?filter=equals(editors,"2")', ["1"]),
        ('authors?filter=equals(edited,"1")', ["2"]),
    ],
)
def test_lists_and_filters_skip_the_link(api, url, expected):
    assert ids(api.get(f"/api/{url}")) == expected


def test_includes_and_sources_skip_the_link(api):
    body = api.get("/api/books/1?include=editors").json()
    assert [each["id"] for each in body["included"]] == ["2"]
    assert body["data"]["attributes"] == {"editor_names": ["B"]}
