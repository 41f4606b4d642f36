"""A method that `http_method_names` closes is closed by every route to the type."""

import pytest

from apidto.revisions.dates import RevisionDate
from apidto_drf.openapi.documents import document_at
from apidto_drf.testing import document, linkage
from tests.app.models.press import PressAuthor
from tests.drf.guards.support import ALL, holding, viewsets
from tests.drf.guards.test_related_scopes import Batches
from tests.drf.relationships import press
from tests.drf.relationships.press import FILLED, patch_book, stored

VIEWSETS = viewsets()


@pytest.fixture
def closing(serve, db):
    def closing(prefix, method):
        press.fill()
        base = VIEWSETS[prefix]
        names = [name for name in base.http_method_names if name != method]
        closed = type(base)("Closed", (base,), {"http_method_names": names})
        return holding(serve(**VIEWSETS | {prefix: closed}, batches=Batches), ALL)

    return closing


def refused(response):
    (error,) = response.json()["errors"]
    return response.status_code, error["detail"]


def test_a_reverse_key_changes_no_row_whose_owner_closes_patch(closing):
    response = patch_book(closing("reviews", "patch"), reviews=linkage("review", [1, 2, 3]))
    detail = "This changes resources of type 'review', which you may not update."
    assert (refused(response), stored()) == ((403, detail), FILLED)


@pytest.mark.parametrize(
    ("method", "onto", "detail"),
    [
        ("post", None, "You may not create resources of type 'author'."),
        ("patch", 1, "This changes resources of type 'author', which you may not update."),
    ],
)
def test_a_nested_resource_is_not_saved_by_a_method_that_its_owner_closes(
    closing, method, onto, detail
):
    authors = [document("author", {"name": "New"})["data"]]
    body = document("batch", {"authors": authors, "onto": onto})
    response = closing("authors", method).post("/api/batches", body)
    assert PressAuthor.objects.filter(name="New").count() == 0
    assert refused(response) == (403, detail)


def test_without_patch_no_write_to_a_relationship_is_served_or_described(closing):
    path = "/api/books/{id}/relationships/tags"
    response = closing("books", "patch").post(path.format(id=1), linkage("tag", [3]))
    assert (response.status_code, stored()) == (405, FILLED)
    described = document_at(RevisionDate.parse("2024-01-01"))["paths"][path]
    assert described.keys() - {"parameters"} == {"get"}


@pytest.mark.parametrize("method", ["post", "delete"])
def test_a_closed_method_is_neither_served_nor_described_at_a_relationship(closing, method):
    path = "/api/books/{id}/relationships/tags"
    response = getattr(closing("books", method), method)(path.format(id=1), linkage("tag", [1, 3]))
    assert (response.status_code, stored()) == (405, FILLED)
    assert method.upper() not in response["Allow"]
    assert method not in document_at(RevisionDate.parse("2024-01-01"))["paths"][path]
