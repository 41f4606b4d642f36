"""mypy and pyright understand a DTO with no plugin."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

SAMPLE = Path(__file__).with_name("sample.py")
ROOT = SAMPLE.parents[2]
WRONG = {
    number
    for number, line in enumerate(SAMPLE.read_text().splitlines(), 1)
    if line.endswith("# wrong")
}


def run(*arguments):
    # The wrapper of pyright otherwise asks the network whether a newer one exists.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYRIGHT_PYTHON_")}
    environment["PYRIGHT_PYTHON_IGNORE_WARNINGS"] = "1"
    command = [sys.executable, "-m", *arguments, str(SAMPLE)]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stdout


def test_mypy_flags_exactly_the_wrong_lines():
    output = run("mypy", "--config-file=", "--strict", "--follow-imports=silent")
    assert {int(n) for n in re.findall(r"sample\.py:(\d+): error", output)} == WRONG, output


def test_pyright_flags_exactly_the_wrong_lines():
    output = run("pyright", "--outputjson", "--pythonpath", sys.executable)
    found = json.loads(output)["generalDiagnostics"]
    assert {each["range"]["start"]["line"] + 1 for each in found} == WRONG, output
