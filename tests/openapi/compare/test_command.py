import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from apidto.__main__ import main
from apidto.openapi.compare import Change, render
from tests.openapi.compare.documents import api, parameter, taking

ROOT = Path(__file__).parents[3]


@pytest.fixture
def diff(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def diff(old, new, *flags):
        Path("old.json").write_text(json.dumps(old))
        Path("new.json").write_text(json.dumps(new))
        return main(["diff", "old.json", "new.json", *flags]), *capsys.readouterr()

    return diff


def test_harmless_changes_exit_0(diff):
    assert diff(api(), api()) == (0, "No changes.\n", "")
    text = "Other changes (1):\n- GET /books: query parameter q was added\n"
    assert diff(api(), taking(parameter())) == (0, text, "")


def test_a_breaking_change_exits_1(diff):
    text = (
        "## Breaking changes (1)\n\n- `GET /books` was removed\n\n"
        "## Other changes (1)\n\n- `GET /a` was added\n"
    )
    assert diff(api(), api(path="/a"), "--format", "markdown") == (1, text, "")


def test_json_is_a_list_of_objects(diff):
    assert json.loads(diff(api(), api(paths={}), "--format", "json")[1]) == [
        {
            "breaking": True,
            "kind": "operation-removed",
            "method": "GET",
            "path": "/books",
            "location": "",
            "message": "was removed",
        }
    ]


@pytest.mark.parametrize("ref", ["#/components/schemas/Gone", "old.json#/paths"])
def test_a_schema_ref_that_leads_nowhere_exits_2(diff, ref):
    status, out, error = diff(taking(parameter()), taking(parameter(schema={"$ref": ref})))
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert error.startswith("new.json: ")
    assert ref in error


@pytest.mark.parametrize(
    ("name", "line"), [(".", ".: is a directory"), ("a\nb", "a\\nb: no such file or directory")]
)
def test_a_path_that_is_no_file_exits_2(capsys, name, line):
    assert (main(["diff", name, name]), *capsys.readouterr()) == (2, "", f"{line}\n")


def test_it_runs_without_django_on_an_ascii_terminal(tmp_path):
    files = tmp_path / "old.json", tmp_path / "new.json"
    files[0].write_text(json.dumps(api(path="/é")))
    files[1].write_text(json.dumps(api(paths={})))
    code = "import runpy, sys; sys.modules['django'] = None; "
    code += "runpy.run_module('apidto', run_name='__main__')"
    done = subprocess.run(
        [sys.executable, "-c", code, "diff", *files],
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    text = "Breaking changes (1):\n- GET /\\xe9 was removed\n"
    assert (done.returncode, done.stdout, done.stderr) == (1, text, "")


def test_names_stay_text():
    change = Change(True, "kind", "GET", "/`a`", "b\n\x1b[2J\u202e", "lost <b> [x](y) @all")
    assert render([change], "text").splitlines()[1:] == [
        r"- GET /`a`: b\n\x1b[2J\u202e lost <b> [x](y) @all"
    ]
    assert render([change], "markdown").splitlines()[2:] == [
        r"- `` GET /`a` ``: `b\n\x1b[2J\u202e` lost \<b\> \[x\](y) \@all"
    ]
