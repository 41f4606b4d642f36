import json
import sys
from itertools import permutations

import pytest
import yaml

from tests.drf.commands.notes import BareNote, LongerNote, revision, viewset

KNOWN = "Revisions: 2022-01-01, 2023-01-01, 2024-01-01, 2025-01-01.pre."


@pytest.fixture(autouse=True)
def notes(serve):
    serve(
        notes=viewset(
            revision("2022-01-01", removal_date="2024-06-01"),
            revision("2023-01-01", LongerNote),
            revision("2024-01-01", BareNote),
            revision("2025-01-01.pre"),
        )
    )


@pytest.mark.parametrize("date", [None, "2022-01-01", "2022-07-15", "2025-01-01.pre"])
def test_openapi_prints_the_date_asked_for_or_the_newest_stable(run, date):
    code, out, err = run("openapi", *(["--revision", date] if date else []))
    assert (code, json.loads(out)["info"]["version"], err) == (0, date or "2024-01-01", "")


def test_yaml_holds_the_same_document(run):
    assert yaml.safe_load(run("openapi", "--format", "yaml").out) == json.loads(run("openapi").out)


def test_yaml_without_its_extra_names_the_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "yaml", None)
    assert run("openapi", "--format=yaml") == (
        2,
        "",
        "YAML needs the `yaml` extra: pip install PyYAML\n",
    )


@pytest.mark.parametrize(
    ("date", "cause"),
    [
        ("v1", "'v1' is not YYYY-MM-DD or YYYY-MM-DD.pre."),
        ("2024-02-30", "'2024-02-30' is not YYYY-MM-DD or YYYY-MM-DD.pre."),
        ("2021-12-31", "The API does not exist at 2021-12-31."),
    ],
)
def test_a_bad_date_lists_the_revisions(run, date, cause):
    assert run("openapi", "--revision", date) == (2, "", f"{cause} {KNOWN}\n")
    assert run("diff", "2022-01-01", date) == (2, "", f"{cause} {KNOWN}\n")


@pytest.mark.parametrize("command", ["openapi", "revisions", "lock"])
def test_a_project_without_revisions_is_told_so(run, serve, contracts, command):
    serve()
    message = "No routed action declares a revision. Add the router's URLs to the URLconf.\n"
    assert run(command) == (2, "", message)


@pytest.mark.parametrize("command", ["openapi", "lock"])
def test_a_beta_is_never_taken_for_stable(run, serve, contracts, command):
    serve(notes=viewset(revision("2025-01-01.pre")))
    assert run(command) == (2, "", "No revision is stable yet. Revisions: 2025-01-01.pre.\n")


def test_revisions_shows_each_lifecycle(run, travel):
    travel("2024-06-01")
    assert run("revisions").out.splitlines() == [
        "ViewSet       Action  Revision        State       Deprecated  Removed",
        "NotesViewSet  list    2025-01-01.pre  beta        -           -",
        "NotesViewSet  list    2024-01-01      stable      -           -",
        "NotesViewSet  list    2023-01-01      deprecated  2024-01-01  -",
        "NotesViewSet  list    2022-01-01      removed     2023-01-01  2024-06-01",
    ]


@pytest.mark.parametrize("format", ["text", "markdown", "json"])
@pytest.mark.parametrize(
    ("old", "new", "code"), [("2024-01-01", "2023-01-01", 0), ("2023-01-01", "2024-01-01", 1)]
)
def test_diff_exits_1_only_for_a_breaking_change(run, format, old, new, code):
    result = run("diff", old, new, "--format", format)
    assert (result.code, "stars" in result.out) == (code, True)


@pytest.mark.parametrize("dates", [*permutations(["2022-01-01", "2023-01-01", "2024-01-01"], 2)])
def test_the_lifecycle_of_a_revision_is_no_change_for_its_successor(run, serve, dates):
    notes = viewset(
        revision("2022-01-01", removal_date="2024-06-01"),
        revision("2023-01-01", removal_date="2025-06-01"),
        revision("2024-01-01"),
    )
    serve(notes=notes)
    assert run("diff", *dates) == (0, "No changes.\n", "")


def test_dates_of_one_revision_do_not_differ(run):
    assert run("diff", "2023-01-01", "2023-12-31", "--format", "json") == (0, "[]\n", "")


def test_djangos_options_may_follow_the_subcommand(run):
    assert run("revisions", "--no-color", "--traceback", "-v", "2") == run("revisions")
