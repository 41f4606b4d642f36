"""A page's Python examples run in order, as one module, which is the URLconf if it has routes.

Each page is one test. Sybil's own collector makes a test of each example, and xdist would then
part an example from those that it builds on.
"""

import re
import sys
import types
from pathlib import Path

import pytest
from sybil import Sybil
from sybil.parsers.markdown import PythonCodeBlockParser, SkipParser

from apidto_drf.testing import ApiClient
from tests.docs import tutorial

ROOT = Path(__file__).parents[2]
FENCE = re.compile(r"^ *```python\b", re.MULTILINE)
PAGES = [
    page
    for page in sorted(ROOT.glob("docs/**/*.md"))
    # The tutorial's blocks are the files of a project, which tests/docs builds and serves.
    if page != tutorial.PAGE and FENCE.search(page.read_text("utf-8"))
]


@pytest.fixture
def run_examples(db, settings, monkeypatch, empty_cache):
    def run(page):
        module = types.ModuleType(f"examples_in_{page.stem}")
        monkeypatch.setitem(sys.modules, module.__name__, module)
        document = Sybil([PythonCodeBlockParser(), SkipParser()]).parse(page)
        # Forward references in DTOs resolve through the module's own namespace.
        document.namespace = vars(module)
        for example in document.examples():
            example.evaluate()
            if hasattr(module, "urlpatterns"):
                settings.ROOT_URLCONF = urls = types.ModuleType("urls")
                urls.urlpatterns = module.urlpatterns

    return run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_hold_what_they_assert(run_examples, page):
    run_examples(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_sybil_finds_every_python_block(page):
    found = list(Sybil([PythonCodeBlockParser()]).parse(page).examples())
    assert len(found) == len(FENCE.findall(page.read_text("utf-8")))


def test_a_wrong_example_fails(run_examples, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nyear = 1815\n```\n\n```python\nassert year == 1, year\n```\n")
    with pytest.raises(AssertionError, match="1815"):
        run_examples(page)


def test_the_readme_serves_both_of_its_revisions(run_examples, emma):
    run_examples(ROOT / "README.md")
    new = ApiClient("2024-09-01").get('/api/books?filter=contains(title,"mm")&sort=title')
    old = ApiClient("2022-01-01").get("/api/books")
    assert new.json()["data"][0]["attributes"] == {"title": "Emma", "author_name": "Jane Austen"}
    assert old.json()["data"][0]["attributes"] == {"name": "Emma"}
