"""The scaling benchmark runs. Nothing here judges a time."""

import subprocess
import sys

from tests.servers import ROOT


def test_the_benchmark_reports_the_kinds_that_are_asked_for():
    command = [sys.executable, "-m", "benchmarks.scaling", "--rounds=1", "--only=parameters"]
    output = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True).stdout
    assert [line.split()[:3] for line in output.splitlines()[3:]] == [
        ["Parameters:", "unknown", "1,000"],
        ["Parameters:", "repeated", "1,000"],
    ]
