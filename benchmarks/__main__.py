import argparse
import os
import platform
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import django
from django.core.management import call_command

from benchmarks import chart, large_api, report
from benchmarks.contenders import MODULES
from benchmarks.harness import BATCH, Caller, Disagreement, Result, Runner, check_agreement, measure
from benchmarks.scenarios import AGAINST_PEERS, REVISIONS, ROUND_TRIP, SCENARIOS, Scenario

LIBRARIES = {
    "Django": "django",
    "DRF": "djangorestframework",
    "DRF JSON:API": "djangorestframework-jsonapi",
    "django-ninja": "django-ninja",
    "Litestar": "litestar",
}


def runners(scenario: Scenario, folder: Path) -> Sequence[Runner]:
    if scenario == REVISIONS:
        large_api.write(folder)
        return large_api.runners(folder)
    if scenario == ROUND_TRIP:
        return import_module("benchmarks.round_trip").runners()
    contenders = [import_module(f"benchmarks.contenders.{name}").CONTENDER for name in MODULES]
    return [Caller(each, scenario) for each in contenders if scenario in each.requests]


def run(scenarios: Sequence[Scenario], rounds: int, folder: Path) -> dict[Scenario, list[Result]]:
    os.environ["DJANGO_SETTINGS_MODULE"] = "benchmarks.settings"
    django.setup()
    call_command("migrate", verbosity=0)
    call_command("seed", verbosity=0)
    libraries = ", ".join(f"{name} {version(package)}" for name, package in LIBRARIES.items())
    print(f"Python {platform.python_version()}, {libraries}.")
    print(f"SQLite in memory. Median CPU time of {rounds} rounds of {BATCH} requests.")
    print(f"{report.LEGEND}\n\n{report.HEADING}")
    results = {}
    for scenario in scenarios:
        callers = runners(scenario, folder)
        check_agreement(callers)
        results[scenario] = measure(callers, rounds)
        print(*report.rows(scenario, results[scenario]), sep="\n", flush=True)
    print("\nIn each scenario, all contenders return the same data.\n")
    print(*report.verdicts(results), sep="\n")
    if REVISIONS in results:
        ready, process = large_api.start_up(folder)
        print(report.start_up_verdict(ready))
        print(f"\n{large_api.describe()}")
        print(f"With Python's exit, it adds {process:.2f} s to the whole process.")
    return results


def main() -> None:
    keys = [scenario.key for scenario in SCENARIOS]
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--rounds", type=int, default=50, help="turns that each contender takes")
    parser.add_argument(
        "--only",
        action="append",
        choices=keys,
        metavar="NAME",
        help=f"a scenario to run; may be repeated: {', '.join(keys)}",
    )
    parser.add_argument(
        "--chart", type=Path, metavar="PATH", help="write an SVG chart of the peers"
    )
    options = parser.parse_args()
    if options.rounds < 2:
        parser.error("--rounds must be at least 2")
    scenarios = [each for each in SCENARIOS if each.key in (options.only or keys)]
    charted = [each for each in scenarios if each in AGAINST_PEERS]
    if options.chart and not charted:
        parser.error(f"--chart needs one of: {', '.join(each.key for each in AGAINST_PEERS)}")
    if options.chart and (options.chart.is_dir() or not options.chart.parent.is_dir()):
        parser.error(f"--chart needs a file in a folder that exists, not {options.chart}")
    try:
        with TemporaryDirectory() as folder:
            results = run(scenarios, options.rounds, Path(folder))
    except Disagreement as error:
        sys.exit(str(error))
    if options.chart:
        options.chart.write_text(chart.svg({each: results[each] for each in charted}))


if __name__ == "__main__":
    main()
