"""The results as text, and whether they meet the targets."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from benchmarks.harness import Result
from benchmarks.large_api import NEWEST, OLDEST, ONE
from benchmarks.scenarios import (
    CREATE,
    FILTER,
    INCLUDE,
    LINKED,
    LIST,
    RETRIEVE,
    REVISIONS,
    Scenario,
)

OURS = "apidto"
HEADING = (
    f"{'Scenario':<30}{'Contender':<25}{'ms':>8}{'Ratio':>8}  {'Quartiles':<16}"
    f"{'apidto is':>9}{'Queries':>9}{'Peak KiB':>10}"
)
LEGEND = (
    "Ratio: its time over that of the scenario's first contender."
    " apidto is: how many times as fast."
)


class Target(NamedTuple):
    """A bound on one contender's time over another's."""

    scenario: Scenario
    contender: str
    over: str
    bound: float
    is_ceiling: bool = False


TARGETS = [
    Target(LIST, "DRF JSON:API", OURS, 10),
    Target(LIST, "DRF JSON:API with links", OURS, 10),
    Target(LIST, "plain DRF", OURS, 2.5),
    Target(LIST, "django-ninja", OURS, 2),
    Target(LIST, OURS, "hand-written", 1.5, is_ceiling=True),
    Target(LINKED, "DRF JSON:API", OURS, 10),
    Target(LINKED, "DRF JSON:API with links", OURS, 10),
    Target(LINKED, "plain DRF", OURS, 2.5),
    Target(LINKED, "django-ninja", OURS, 2),
    Target(LINKED, OURS, "hand-written", 1.5, is_ceiling=True),
    Target(INCLUDE, "DRF JSON:API", OURS, 12),
    Target(INCLUDE, "DRF JSON:API with links", OURS, 12),
    Target(RETRIEVE, "DRF JSON:API", OURS, 1.8),
    Target(RETRIEVE, "DRF JSON:API with links", OURS, 1.8),
    Target(RETRIEVE, "plain DRF", OURS, 1),
    Target(FILTER, "DRF JSON:API", OURS, 1),
    Target(FILTER, "DRF JSON:API with links", OURS, 1),
    Target(FILTER, "plain DRF", OURS, 1),
    Target(CREATE, "DRF JSON:API", OURS, 1),
    Target(CREATE, "DRF JSON:API with links", OURS, 1),
    Target(CREATE, "plain DRF", OURS, 1),
    # The same cost, give or take the noise of a run.
    Target(REVISIONS, NEWEST, ONE, 1.05, is_ceiling=True),
    Target(REVISIONS, OLDEST, ONE, 1.05, is_ceiling=True),
]
START_UP_SECONDS = 2


def rows(scenario: Scenario, results: Sequence[Result]) -> Iterator[str]:
    ours = next((each for each in results if each.name == OURS), None)
    for result in results:
        low, ratio, high = result.over(results[0])
        speed = "-" if ours in (None, result) else f"{result.over(ours).median:.2f}x"
        yield (
            f"{scenario.name:<30}{result.name:<25}{result.seconds * 1000:>8.3f}{ratio:>8.2f}"
            f"  {f'{low:.2f} to {high:.2f}':<16}{speed:>9}"
            f"{result.queries:>9}{result.peak_bytes / 1024:>10.0f}"
        )


def verdict(subject: str, aim: str, found: float, met: bool) -> str:
    return f"{subject:<30}{aim:<50}{found:>7.2f}  {'met' if met else 'MISSED'}"


def start_up_verdict(seconds: float) -> str:
    aim = f"imports and checks in {START_UP_SECONDS} s"
    return verdict("large API, start-up", aim, seconds, seconds <= START_UP_SECONDS)


def verdicts(run: Mapping[Scenario, Sequence[Result]]) -> Iterator[str]:
    for scenario, contender, over, bound, is_ceiling in TARGETS:
        if scenario not in run:
            continue
        named = {result.name: result for result in run[scenario]}
        found = named[contender].over(named[over]).median
        if is_ceiling:
            aim = f"{contender} takes at most {bound} times {over}"
            yield verdict(scenario.name, aim, found, found <= bound)
        elif bound == 1:
            yield verdict(scenario.name, f"faster than {contender}", found, found > 1)
        else:
            yield verdict(
                scenario.name, f"{bound} times as fast as {contender}", found, found >= bound
            )
