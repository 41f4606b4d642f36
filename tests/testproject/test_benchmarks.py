"""The benchmark runs, and refuses unequal work. Nothing here judges a time."""

import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from django.http import HttpResponse

from benchmarks import report
from benchmarks.__main__ import main
from benchmarks.harness import (
    ENVELOPE,
    Caller,
    Contender,
    Disagreement,
    Request,
    Result,
    check_agreement,
)
from benchmarks.scenarios import (
    AGAINST_PEERS,
    DERIVED_CREATE,
    DERIVED_LIST,
    FILTER,
    LIST,
    RETRIEVE,
    REVISIONS,
    ROUND_TRIP,
    SCENARIOS,
)

PEERS = (
    "hand-written",
    "apidto",
    "django-ninja",
    "plain DRF",
    "DRF JSON:API",
    "DRF JSON:API with links",
)
SHRUNK = """
from benchmarks import harness, large_api
harness.BATCH, large_api.RESOURCES, large_api.STARTS = 1, 2, 1
from benchmarks.__main__ import main
main()
"""


def run(*options):
    """The cells of the table of results, and those of the table of targets."""
    command = [sys.executable, "-c", SHRUNK, "--rounds=2", *options]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    blocks = [
        [re.split(" {2,}", line) for line in each.splitlines()] for each in output.split("\n\n")
    ]
    return SimpleNamespace(rows=blocks[1][1:], targets=blocks[3])


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    chart = tmp_path_factory.mktemp("benchmarks") / "chart.svg"
    return SimpleNamespace(**vars(run(f"--chart={chart}")), chart=chart)


def test_the_benchmark_reports_every_scenario_and_target(whole):
    rivals = {
        DERIVED_LIST: ("api_dto", "DjangoModelDTO"),
        DERIVED_CREATE: ("api_dto", "DjangoModelDTO", "DTOData"),
        ROUND_TRIP: ("Litestar", "apidto"),
        REVISIONS: ("1 revision", "newest of 20", "oldest of 20"),
    }
    assert [row[:2] for row in whole.rows] == [
        [scenario.name, name] for scenario in SCENARIOS for name in rivals.get(scenario, PEERS)
    ]
    subjects = [target.scenario.name for target in report.TARGETS]
    assert [row[0] for row in whole.targets] == [*subjects, "large API, start-up"]


def test_no_contender_makes_a_query_for_each_row(whole):
    assert {row[-2] for row in whole.rows if row[0] != ROUND_TRIP.name} == {"1", "2"}


def test_the_chart_has_a_bar_for_each_peer_and_request(whole):
    panels = ElementTree.parse(whole.chart).findall("{*}g")
    assert [(each.findtext("{*}text"), len(each.findall("{*}rect"))) for each in panels] == [
        (scenario.name, len(PEERS)) for scenario in AGAINST_PEERS
    ]


def test_only_runs_the_named_scenario():
    output = run("--only=retrieve")
    assert {row[0] for row in output.rows + output.targets} == {RETRIEVE.name}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--only=lists"], "invalid choice: 'lists'"),
        (["--only=revisions", "--chart=a.svg"], "--chart needs one of: list, linked"),
        (["--chart=missing/a.svg"], "a folder that exists, not missing/a.svg"),
    ],
)
def test_bad_options_are_refused_before_the_run(options, message, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["benchmarks", *options])
    with pytest.raises(SystemExit):
        main()
    assert message in capsys.readouterr().err


def test_targets_are_judged_by_their_own_bounds():
    seconds = dict(zip(PEERS, [1, 2, 4, 4, 18, 22], strict=True))
    results = [Result(name, [each, each], 1, 0) for name, each in seconds.items()]
    assert [re.split(" {2,}", line)[1:] for line in report.verdicts({LIST: results})] == [
        ["10 times as fast as DRF JSON:API", "9.00", "MISSED"],
        ["10 times as fast as DRF JSON:API with links", "11.00", "met"],
        ["2.5 times as fast as plain DRF", "2.00", "MISSED"],
        ["2 times as fast as django-ninja", "2.00", "met"],
        ["apidto takes at most 1.5 times hand-written", "2.00", "MISSED"],
    ]


@pytest.mark.django_db(transaction=True)
def test_a_filter_value_is_never_sent_twice():
    class Echo(Caller):
        def get_response(self, request):
            return HttpResponse(request.GET["price"])

    caller = Echo(Contender("echo", "", {FILTER: Request("GET", "/?price=PRICE")}, list), FILTER)
    assert len({float(caller.send()) for _ in range(200)}) == 200


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([], "other gave 0 rows"),
        ([{"id": 1}], "other gave {'id': 1}, not"),
        ([{"id": "1", ENVELOPE: "/b"}], "other gave {'id': '1', 'envelope': '/b'}, not"),
    ],
)
def test_contenders_with_different_answers_are_refused(records, message):
    expected = [{"id": "1", ENVELOPE: "/a"}]
    baseline = SimpleNamespace(label="base", scenario=RETRIEVE, records=lambda: expected)
    other = SimpleNamespace(label="other", scenario=RETRIEVE, records=lambda: records)
    with pytest.raises(Disagreement, match=message):
        check_agreement([baseline, other])
