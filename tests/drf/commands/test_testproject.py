import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


def test_the_testprojects_contracts_hold_and_cover_every_stable_revision(run):
    code, out, err = run("check")
    assert (code, err) == (0, ""), out


@pytest.mark.parametrize(
    ("apidto", "code"), [("{}", 0), ("{'CONTRACTS_DIR': 'absent'}", 2), ("{'TITLE': 1}", 2)]
)
def test_the_shell_gets_the_exit_code(tmp_path, apidto, code):
    settings = f"from testproject.settings import *\nAPIDTO = {{**APIDTO, **{apidto}}}"
    (tmp_path / "ci_settings.py").write_text(settings)
    command = [sys.executable, ROOT / "testproject/manage.py", "apidto", "check"]
    done = subprocess.run(
        [*command, "--settings=ci_settings"],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (code, False), done.stderr
