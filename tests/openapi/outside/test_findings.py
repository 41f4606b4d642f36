"""What the outside tools have turned up, each in its smallest form."""

import pytest

from apidto_drf.testing import ApiClient
from testproject.library.models import Author, Book


@pytest.fixture
def api(db):
    author = Author.objects.create(name="Jane Austen")
    for title, year in [("Northanger", 1817), ("Persuasion", 1817), ("Emma", 1815)]:
        Book.objects.create(title=title, year=year, author=author, price=5)
    return ApiClient("2026-07-15")


@pytest.mark.parametrize(
    ("repeated", "joined"),
    [
        ("sort=year&sort=-title", "sort=year,-title"),
        ("sort=&sort=year,-title&sort=-year", "sort=year,-title"),
        ("include=tags&include=author", "include=tags,author"),
        ("fields[book]=title&fields[book]=year", "fields[book]=title,year"),
        ("fields[book]=&fields[book]=", "fields[book]="),
        (
            "additional-fields[book]=&additional-fields[book]=summary",
            "additional-fields[book]=summary",
        ),
    ],
)
def test_a_repeated_list_parameter_reads_as_one_list(api, repeated, joined):
    found, wanted = (api.get(f"/api/books?{query}").json() for query in (repeated, joined))
    assert (found["data"], found.get("included")) == (wanted["data"], wanted.get("included"))


@pytest.mark.parametrize(
    ("query", "parameter"),
    [
        ("sort=year&sort=nope", "sort"),
        ("include=nope&include=author", "include"),
        ("page[size]=1&page[size]=2", "page[size]"),
    ],
)
def test_a_repeat_hides_no_bad_name_and_gives_no_second_page_size(api, query, parameter):
    response = api.get(f"/api/books?{query}")
    assert response.status_code == 400
    assert [error["source"] for error in response.json()["errors"]] == [{"parameter": parameter}]
