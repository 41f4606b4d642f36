"""A page's Python examples run in order, as one module, which is the URLconf if it has routes."""

import re
import sys
import types
from pathlib import Path

import pytest

from apidto_drf.testing import ApiClient

ROOT = Path(__file__).parents[2]
EXAMPLE = re.compile(r"^```python\n(.*?)^```$", re.DOTALL | re.MULTILINE)
PAGES = [page for page in sorted(ROOT.glob("docs/*.md")) if EXAMPLE.search(page.read_text("utf-8"))]


@pytest.fixture
def run_examples(db, settings, monkeypatch):
    def run(page):
        module = types.ModuleType(f"examples_in_{page.stem}")
        monkeypatch.setitem(sys.modules, module.__name__, module)
        text = page.read_text("utf-8")
        for example in EXAMPLE.finditer(text):
            # The blank lines make a traceback point at the line of the page.
            source = "\n" * text.count("\n", 0, example.start(1)) + example[1]
            exec(compile(source, page, "exec"), vars(module))
            if hasattr(module, "urlpatterns"):
                settings.ROOT_URLCONF = urls = types.ModuleType("urls")
                urls.urlpatterns = module.urlpatterns

    return run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_hold_what_they_assert(run_examples, page):
    run_examples(page)


def test_the_readme_serves_both_of_its_revisions(run_examples, emma):
    run_examples(ROOT / "README.md")
    new = ApiClient("2024-09-01").get('/api/books?filter=contains(title,"mm")&sort=title')
    old = ApiClient("2022-01-01").get("/api/books")
    assert new.json()["data"][0]["attributes"] == {"title": "Emma", "author_name": "Jane Austen"}
    assert old.json()["data"][0]["attributes"] == {"name": "Emma"}
