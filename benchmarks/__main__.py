import argparse
import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

import django
from django.core.management import call_command

from benchmarks.contenders import MODULES
from benchmarks.harness import BATCH, Caller, Disagreement, check_agreement, measure
from benchmarks.scenarios import ROUND_TRIP, SCENARIOS


def run(rounds: int) -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "benchmarks.settings"
    django.setup()
    call_command("migrate", verbosity=0)
    call_command("seed", verbosity=0)
    contenders = [import_module(f"benchmarks.contenders.{name}").CONTENDER for name in MODULES]
    heats = {s: [Caller(c, s) for c in contenders if s in c.requests] for s in SCENARIOS}
    heats[ROUND_TRIP] = import_module("benchmarks.round_trip").runners()
    for callers in heats.values():
        check_agreement(callers)
    libraries = f"Django {django.__version__}, Litestar {version('litestar')}"
    print(f"Python {platform.python_version()}, {libraries}, SQLite in memory.")
    print(f"All contenders return the same data. Median CPU time of {rounds} rounds of {BATCH}.\n")
    print(f"{'Scenario':<30}{'Contender':<16}{'ms':>7}{'Ratio':>8}  Quartiles")
    for scenario, callers in heats.items():
        for name, seconds, (low, ratio, high) in measure(callers, rounds):
            figures = f"{seconds * 1000:>7.3f}{ratio:>8.2f}  {low:.2f} to {high:.2f}"
            print(f"{scenario.name:<30}{name:<16}{figures}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--rounds", type=int, default=200, help="turns that each contender takes")
    rounds = parser.parse_args().rounds
    if rounds < 2:
        parser.error("--rounds must be at least 2")
    try:
        run(rounds)
    except Disagreement as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
