import io
import json
from datetime import date
from typing import NamedTuple

import pytest
from django.core.management import CommandError, call_command

from apidto.revisions import dates


class Result(NamedTuple):
    code: int
    out: str
    err: str

    def changes(self, *keys):
        return [tuple(change[key] for key in keys) for change in json.loads(self.out)]


@pytest.fixture
def run():
    def run(*arguments):
        out, err, code = io.StringIO(), io.StringIO(), 0
        try:
            call_command("apidto", *arguments, stdout=out, stderr=err)
        except CommandError as error:
            code = error.returncode
            err.write(f"{error}\n")
        except SystemExit as error:
            code = error.code
        return Result(code, out.getvalue(), err.getvalue())

    return run


@pytest.fixture
def contracts(settings, tmp_path):
    settings.APIDTO = {"CONTRACTS_DIR": tmp_path / "contracts"}
    return tmp_path / "contracts"


@pytest.fixture
def travel(monkeypatch):
    return lambda day: monkeypatch.setattr(dates, "today", lambda: date.fromisoformat(day))
