"""public_api.txt is what users may rely on for ever. Lines are added to it, and never removed."""

import re
from pathlib import Path

import pytest

from apidto import ApiResource, api_dto
from tests.public_surface import MODULES, ROOT, surface


def sections(text):
    _, *parts = re.split(r"^## (.+)\n", text, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


PINNED = {
    title: body.strip("\n").splitlines()
    for title, body in sections(Path(__file__).with_name("public_api.txt").read_text()).items()
}


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def entries(title):
    return [line for line in PINNED[title] if not line.startswith(" ")]


def first_cells(text):
    return re.findall(r"^\| `([^`]+)` \|", text, re.MULTILINE)


@pytest.fixture(scope="module")
def actual():
    return surface()


def test_every_part_of_the_api_is_pinned(actual):
    assert list(actual) == list(PINNED)


@pytest.mark.parametrize("title", PINNED)
def test_the_api_is_as_pinned(actual, title):
    assert actual[title] == PINNED[title]


def test_a_dto_keeps_its_options_under_these_names():
    @api_dto(ApiResource("book"), True, ["rank"], (5, 50))
    class Book:
        id: str

    assert Book.__api_dto__ is True
    assert Book.__resource__ == ApiResource("book")
    assert Book.__boolean_filters_enabled__ is True
    assert list(Book.__non_dto_sort_fields__) == ["rank"]
    assert Book.__min_max_page_size__ == (5, 50)


@pytest.mark.parametrize("module", MODULES)
def test_the_reference_has_exactly_the_public_names_and_signatures(module):
    listed = first_cells(sections(page("reference.md"))[f"`{module}`"])
    assert sorted(listed) == sorted(entries(module))


@pytest.mark.parametrize("module", MODULES)
def test_the_reference_names_every_member(module):
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page("reference.md")))))
    members = re.findall(r"^    (?:@\w+ )?(\w+)(?:\(| =|$)", "\n".join(PINNED[module]), re.M)
    assert [name for name in members if name not in words and name[0] != "_"] == []


def test_the_reference_has_exactly_the_fixtures():
    assert sorted(first_cells(sections(page("reference.md"))["Fixtures"])) == PINNED["fixtures"]


def test_the_reference_has_exactly_the_commands():
    usage = re.findall(r"^(?:manage\.py )?apidto .+", page("reference.md"), re.MULTILINE)
    assert usage == entries("commands")


def test_the_reference_has_exactly_the_docs_urls():
    listed = first_cells(sections(page("reference.md"))["Docs URLs"])
    assert listed == [line.split()[0].replace("str:", "") for line in PINNED["docs URLs"]]


def test_the_settings_page_has_exactly_the_settings_and_their_defaults():
    rows = re.findall(r"^\| `(\w+)` \| `([^`]+)`", page("settings.md"), re.MULTILINE)
    listed = [f"{key} = {default}".replace('"', "'") for key, default in rows]
    assert sorted(listed) == PINNED["settings"]


def test_the_errors_page_has_every_code():
    rows = re.findall(r"^\| (\d+) \| `(\w+)`", page("errors.md"), re.MULTILINE)
    assert {tuple(line.split()[:2]) for line in PINNED["error codes"]} - set(rows) == set()


def test_the_errors_page_has_exactly_the_check_ids():
    listed = first_cells(sections(page("errors.md"))["Mistakes in declarations"])
    assert listed == PINNED["check ids"]
