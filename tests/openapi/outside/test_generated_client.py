"""A client that openapi-python-client generates, unedited, against a live testproject."""

import importlib
import json
import subprocess
import sys
from decimal import Decimal
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

from apidto_drf.openapi.documents import document_at, revision_dates
from testproject.library.models import Author, Book, Tag

PACKAGE = "generated_library_client"


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("client")
    (folder / "openapi.json").write_text(json.dumps(document_at(revision_dates()[-1])))
    # The default hooks only format the code. The generator sends CSV once told it is bytes.
    config = {"post_hooks": [], "content_type_overrides": {"text/csv": "application/octet-stream"}}
    (folder / "config.json").write_text(json.dumps(config))
    options = f"--path openapi.json --config config.json --meta none --output-path {PACKAGE}"
    run = subprocess.run(
        [sys.executable, "-m", "openapi_python_client", "generate", *options.split()],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield SimpleNamespace(
            output=run.stdout + run.stderr,
            load=lambda name: importlib.import_module(f"{PACKAGE}.{name}"),
        )
    for name in [name for name in sys.modules if name.startswith(PACKAGE)]:
        del sys.modules[name]


@pytest.fixture
def models(generated):
    return generated.load("models")


@pytest.fixture
def call(generated, origin):
    """`call("list", pagesize=2)` runs an operation on books, and gives its parsed response."""
    with generated.load("client").Client(origin, raise_on_unexpected_status=True) as client:

        def call(name, *args, status=200, **options):
            operation = generated.load(f"api.books.books_{name}")
            response = operation.sync_detailed(*args, client=client, **options)
            assert response.status_code == status, response.content
            return response.parsed

        yield call


@pytest.fixture
def austen(transactional_db):
    return Author.objects.create(name="Jane Austen")


@pytest.fixture
def shelf(austen):
    years = {"Emma": 1815, "Northanger": 1817, "Persuasion": 1817, "Sanditon": None, "Susan": 1871}
    return [
        Book.objects.create(title=title, year=year, author=austen, price=5)
        for title, year in years.items()
    ]


def new_book(models, author, **attributes):
    link = models.AuthorIdentifier(type_=models.AuthorIdentifierType.AUTHOR, id=str(author.pk))
    return models.BooksCreateBody(
        data=models.BookInput(
            type_=models.BookInputType.BOOK,
            attributes=models.BookInputAttributes(**attributes),
            relationships=models.BookInputRelationships(
                author=models.BookInputRelationshipsAuthor(data=link)
            ),
        )
    )


def titles(page):
    return [book.attributes.title for book in page.data]


def test_the_generator_leaves_nothing_out(generated):
    assert generated.output.splitlines() == [f"Generating {PACKAGE}"]


def test_it_creates_a_book_and_reads_it_back(call, models, austen):
    created = call("create", body=new_book(models, austen, title="Emma", price="7.50"), status=201)
    read = call("retrieve", created.data.id)

    book = Book.objects.get()
    assert (book.title, book.price, book.author) == ("Emma", Decimal("7.50"), austen)
    assert read.data == created.data
    attributes = read.data.attributes
    assert (attributes.title, attributes.price, attributes.year) == ("Emma", "7.50", None)
    assert (read.data.id, attributes.added_at) == (str(book.pk), book.added_at)


def test_it_reads_a_refusal_as_an_error_document(call, models, austen):
    refusal = call("create", body=new_book(models, austen, title="Emma", price="-1"), status=400)
    assert [(error.code, error.source.pointer) for error in refusal.errors] == [
        ("invalid", "/data/attributes/price")
    ]


def test_it_pages_through_books(call, models, shelf):
    query = {"pagesize": 2, "sort": [models.BooksListSortItem("-title")]}
    pages = [call("list", **query)]
    while pages[-1].links.next_ and len(pages) <= len(shelf):
        [cursor] = parse_qs(urlsplit(pages[-1].links.next_).query)["page[cursor]"]
        pages.append(call("list", pagecursor=cursor, **query))

    assert list(map(titles, pages)) == [
        ["Susan", "Sanditon"],
        ["Persuasion", "Northanger"],
        ["Emma"],
    ]


# This client ignores `explode: false`, and sends a list as `sort=year&sort=-title`.


def test_it_pages_by_two_sort_keys(call, models, shelf):
    query = {"pagesize": 2, "sort": list(map(models.BooksListSortItem, ["year", "-title"]))}
    first = call("list", **query)
    second = call("list", pagecursor=first.links.next_, **query)
    assert (titles(first), titles(second)) == (["Emma", "Persuasion"], ["Northanger", "Susan"])


def test_it_asks_for_two_includes_and_several_fields(call, models, shelf):
    shelf[0].tags.add(Tag.objects.create(name="satire"))
    found = call(
        "retrieve",
        str(shelf[0].pk),
        include=list(map(models.BookResponseInclude, ["author", "tags"])),
        fieldsbook=list(map(models.BookResponseField, ["title", "year", "author", "tags"])),
    )
    assert found.data.attributes.to_dict() == {"title": "Emma", "year": 1815}
    assert [(type(each), each.attributes.name) for each in found.included] == [
        (models.AuthorResponse, "Jane Austen"),
        (models.TagResponse, "satire"),
    ]
