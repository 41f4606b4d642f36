"""schemathesis against a live testproject.

To search for longer, add options: FUZZ_OPTIONS="--max-examples 100 --phases coverage,fuzzing".
"""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from apidto_drf.openapi.documents import document_at, revision_dates
from testproject.catalog.models import Category, Item, Job, Variant
from testproject.library.management.commands.seed import author_numbered, book_numbered
from testproject.library.models import Review, Tag

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)
OPTIONS = f"""
    --checks {",".join(CHECKS)} --phases fuzzing --max-examples 6 --seed 1 --no-shrink
    --generation-database none --generation-with-security-parameters false --max-redirects 0
    --suppress-health-check all --warnings off --no-color
"""
ROWS = range(1, 6)


def saved(row):
    row.save()
    return row


def entries(model, **values):
    kind = {"integration_type": "$custom", "catalog_type": "$default"}
    return [saved(model(external_id=f"row-{n}", **kind, **values)) for n in ROWS]


@pytest.fixture
def ids(transactional_db):
    """Rows of every type. Only the first of each is a parent, so the others can be deleted."""
    authors = [saved(author_numbered(n)) for n in ROWS]
    books = [saved(book_numbered(n, authors[0])) for n in ROWS]
    tag = Tag.objects.create(name="satire")
    tag.books.set(books)
    items = entries(Item, published=True, images=["a.png"], custom_metadata={"size": [1, None]})
    categories = entries(Category, name="Shoes")
    categories[0].items.set(items)
    stock = {"price": 4.5, "inventory_quantity": 3, "inventory_policy": 0}
    rows = {
        "author": authors,
        "book": books,
        "tag": [tag],
        "review": [Review.objects.create(book=books[0], stars=4, text="Good.")],
        "catalog-item": items,
        "catalog-variant": entries(Variant, item=items[0], published=False, **stock),
        "catalog-category": categories,
        "catalog-item-bulk-create-job": [Job.objects.create(status="complete", total_count=1)],
    }
    return {kind: [str(row.pk) for row in found] for kind, found in rows.items()}


@pytest.fixture
def fuzz(origin, ids, tmp_path):
    """Runs schemathesis in a process and a directory of its own, and gives the finished process."""

    def fuzz(document, more_options):
        (tmp_path / "openapi.json").write_text(json.dumps(document))
        (tmp_path / "ids.json").write_text(json.dumps(ids))
        hooks = Path(__file__).with_name("fuzz_hooks.py")
        arguments = shlex.split(f"run openapi.json --url {origin} {OPTIONS} {more_options}")
        return subprocess.run(
            [sys.executable, "-m", "schemathesis.cli", *arguments],
            cwd=tmp_path,
            env=os.environ | {"SCHEMATHESIS_HOOKS": str(hooks), "PYTHONHASHSEED": "0"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    return fuzz


@pytest.mark.parametrize("date", revision_dates(), ids=str)
def test_every_operation_succeeds_and_no_response_departs_from_the_document(date, fuzz, tmp_path):
    document = document_at(date)

    run = fuzz(document, os.environ.get("FUZZ_OPTIONS", ""))

    assert run.returncode == 0, run.stdout
    calls = map(json.loads, (tmp_path / "calls.jsonl").read_text().splitlines())
    assert {operation for operation, status in calls if 200 <= status < 300} == {
        f"{method.upper()} {path}" for path, item in document["paths"].items() for method in item
    }


def test_each_kind_of_departure_from_a_document_is_noticed(fuzz):
    document = document_at(revision_dates()[0])
    authors, author, books, book = (
        document["paths"][f"/api/{path}"]["get"]["responses"]
        for path in ("authors", "authors/{id}", "books", "books/{id}")
    )
    authors["206"] = authors.pop("200")
    author["200"]["content"] = {"text/plain": {}}
    books["200"]["headers"]["ETag"] = {"required": True, "schema": {"type": "string"}}
    book["200"]["content"]["application/vnd.api+json"]["schema"]["required"] = ["absent"]

    run = fuzz(document, "--include-method GET --max-examples 1")

    assert run.returncode == 1
    assert set(re.findall(r"^- ST\d+ (.+)$", run.stdout, re.MULTILINE)) == {
        "Undocumented status code",
        "Undocumented Content-Type",
        "Missing required response headers",
        "Response violates schema",
    }, run.stdout
