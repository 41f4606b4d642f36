"""The benchmark runs, and refuses unequal work. Nothing here judges a time."""

import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchmarks.harness import Disagreement, check_agreement
from benchmarks.scenarios import DERIVED_CREATE, DERIVED_LIST, RETRIEVE, ROUND_TRIP, SCENARIOS

PEERS = ("hand-written", "apidto", "django-ninja", "plain DRF", "DRF JSON:API")


def test_the_benchmark_reports_every_scenario():
    command = [sys.executable, "-m", "benchmarks", "--rounds", "2"]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    rows = [re.split(" {2,}", line)[:2] for line in output.split("\n\n")[1].splitlines()[1:]]
    rivals = {
        DERIVED_LIST: ("api_dto", "DjangoModelDTO"),
        DERIVED_CREATE: ("api_dto", "DjangoModelDTO", "DTOData"),
        ROUND_TRIP: ("Litestar", "apidto"),
    }
    assert rows == [
        [scenario.name, name]
        for scenario in SCENARIOS
        for name in rivals.get(scenario, PEERS)
    ]


@pytest.mark.parametrize(
    ("records", "message"), [([], "other gave 0 rows"), ([{"id": 1}], "other gave {'id': 1}, not")]
)
def test_contenders_with_different_answers_are_refused(records, message):
    baseline = SimpleNamespace(label="base", scenario=RETRIEVE, records=lambda: [{"id": "1"}])
    other = SimpleNamespace(label="other", scenario=RETRIEVE, records=lambda: records)
    with pytest.raises(Disagreement, match=message):
        check_agreement([baseline, other])
