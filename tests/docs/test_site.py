import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text("utf-8")


def build(folder, index):
    """Builds a site of one page, with the project's theme, hook and validation."""
    (folder / "docs").mkdir()
    (folder / "docs/index.md").write_text(index)
    (folder / "demo.py").touch()
    shutil.copy(ROOT / "docs/repository_links.py", folder / "docs")
    (folder / "mkdocs.yml").write_text(f"INHERIT: {ROOT / 'mkdocs.yml'}\nnav: [index.md]\n")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_a_page_shows_repository_links_as_paths_and_loads_nothing_from_other_hosts(tmp_path):
    result = build(tmp_path, "See [the demo](../demo.py) or [demo.py](../demo.py#L1).")
    assert result.returncode == 0, result.stderr
    html = (tmp_path / "site/index.html").read_text("utf-8")
    assert "See the demo (<code>demo.py</code>) or <code>demo.py</code>." in html
    assert re.findall(r'<(?:script|link|img)\b[^>]*"(?:https?:)?//[^>]*>', html) == []


@pytest.mark.parametrize(
    ("target", "complaint"),
    [
        ("../gone.py", "index.md links to gone.py, which is not in the repository."),
        ("index.md#gone", "#gone"),
    ],
)
def test_a_dead_link_fails_the_build(tmp_path, target, complaint):
    result = build(tmp_path, f"[Gone]({target})")
    assert result.returncode == 1
    assert complaint in result.stderr


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[[^]]+\]\(docs/([\w-]+\.md)\)", README, re.MULTILINE)
    assert {*listed, "index.md"} == {page.name for page in ROOT.glob("docs/*.md")}


def test_the_readme_links_only_to_files_that_exist():
    targets = re.findall(r"\]\((?!http)([^)#]+)", README)
    assert [target for target in targets if not (ROOT / target).exists()] == []


def test_no_page_installs_apidto_by_its_bare_name():
    """It is not on PyPI, where the name could come to mean another project."""
    bare = re.compile(
        r"""(?<![/\w])apidto\[|(?:install|add) ['"]?apidto\b(?! @)(?=['"`=]|$)""", re.M
    )
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    assert [page.name for page in pages if bare.search(page.read_text("utf-8"))] == []
