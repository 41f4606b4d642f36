"""The benchmark runs, and refuses unequal work. Nothing here judges a time."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchmarks.harness import Disagreement, check_agreement
from benchmarks.scenarios import RETRIEVE, SCENARIOS


def test_the_benchmark_reports_every_scenario():
    command = [sys.executable, "-m", "benchmarks", "--rounds", "2"]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    names = [line.split("  ")[0] for line in output.splitlines() if " apidto " in line]
    assert names == [scenario.name for scenario in SCENARIOS]


@pytest.mark.parametrize(
    ("records", "message"), [([], "other gave 0 rows"), ([{"id": 1}], "other gave {'id': 1}, not")]
)
def test_contenders_with_different_answers_are_refused(records, message):
    baseline = SimpleNamespace(label="base", scenario=RETRIEVE, records=lambda: [{"id": "1"}])
    other = SimpleNamespace(label="other", scenario=RETRIEVE, records=lambda: records)
    with pytest.raises(Disagreement, match=message):
        check_agreement([baseline, other])
