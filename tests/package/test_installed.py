import csv
import json
from email import message_from_string
from pathlib import Path

from tests.docs.tutorial import follow
from tests.openapi.compare.documents import api
from tests.package.conftest import PACKAGES, ROOT


def installed_files(environment):
    with (environment.metadata / "RECORD").open(newline="") as record:
        names = {name for name, _, _ in csv.reader(record)}
    return {name for name in names if not name.startswith(environment.metadata.name)}


def test_it_holds_the_two_packages_and_the_command_and_nothing_else(installed):
    files = {name for name in installed_files(installed.environment) if not name.endswith(".pyc")}
    assert files == {*installed.sources, "../../../bin/apidto"}


def test_it_holds_the_files_that_no_import_would_miss(environment):
    needed = {
        "apidto/py.typed",
        "apidto_drf/py.typed",
        "apidto_drf/docs_page/page.css",
        "apidto_drf/docs_page/page.html",
        "apidto_drf/docs_page/page.js",
        "apidto_drf/management/commands/apidto.py",
    }
    assert needed - installed_files(environment) == set()


def test_it_carries_its_licence(environment):
    metadata = message_from_string((environment.metadata / "METADATA").read_text("utf-8"))
    licence = environment.metadata / "licenses" / "LICENSE"
    assert metadata["License-Expression"] == "MIT"
    assert licence.read_text() == (ROOT / "LICENSE").read_text()


def test_both_packages_import_from_the_environment_without_an_extra(environment):
    script = "import apidto, apidto_drf; print(*apidto.__path__, *apidto_drf.__path__, sep='\\n')"
    folders = environment.run("python", "-c", script).splitlines()
    assert [Path(folder) for folder in folders] == [
        environment.metadata.parent / name for name in PACKAGES
    ]


def test_the_command_tells_a_breaking_change_from_none(environment, tmp_path):
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    old.write_text(json.dumps(api()))
    new.write_text(json.dumps(api() | {"paths": {}}))
    assert environment.run("apidto", "diff", old, old) == "No changes.\n"
    assert environment.run("apidto", "diff", old, new, status=1) == (
        "Breaking changes (1):\n- GET /books was removed\n"
    )


def test_it_serves_the_tutorials_api_and_docs_page(with_docs_page, tmp_path):
    """`follow` raises at the first answer, page or asset that is not as the tutorial says."""
    follow(with_docs_page.folder / "bin" / "python", tmp_path)
    locked = sorted(contract.name for contract in (tmp_path / "contracts").iterdir())
    assert locked == ["2025-01-15.json", "2025-06-01.json"]
