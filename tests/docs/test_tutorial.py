import sys

import pytest

from tests.docs.tutorial import PAGE, Mismatch, follow


def test_each_command_of_the_tutorial_does_what_the_page_shows(tmp_path):
    done = follow(sys.executable, tmp_path)
    assert len(done) == PAGE.read_text("utf-8").count("\n$ ")
    locks = sorted(path.name for path in (tmp_path / "contracts").iterdir())
    assert locks == ["2025-01-15.json", "2025-06-01.json"]


@pytest.mark.parametrize(
    ("step", "complaint"),
    [
        ("$ echo one two\none\n", "The output is:\none two"),
        ("$ echo one two\n...three...\n", "The output is:\none two"),
        ("$ exit 3\n", "It exits with 3"),
    ],
)
def test_a_step_that_differs_from_the_page_fails(tmp_path, step, complaint):
    page = tmp_path / "page.md"
    page.write_text(f"```console\n{step}```\n")
    with pytest.raises(Mismatch, match=complaint):
        follow(sys.executable, tmp_path / "project", page)
