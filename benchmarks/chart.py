"""A run as an SVG bar chart: a panel for each request, and a bar for each contender."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape

from benchmarks.harness import Result
from benchmarks.report import OURS
from benchmarks.scenarios import Scenario

PANEL, LABEL, BAR, ROW, TOP = 390, 156, 160, 19, 30
# An image cannot know the theme of its page, so these tones read on both white and black.
INK, ACCENT, MUTED = "#757d87", "#2f81f7", "#9aa3ad"


def _panel(scenario: Scenario, results: Sequence[Result]) -> Iterator[str]:
    longest = max(result.seconds for result in results)
    yield f'<text y="13" font-size="13" font-weight="600">{escape(scenario.name)}</text>'
    for number, result in enumerate(sorted(results, key=lambda each: each.seconds)):
        y, width = 24 + number * ROW, BAR * result.seconds / longest
        fill = ACCENT if result.name == OURS else MUTED
        style = f' fill="{ACCENT}" font-weight="600"' if result.name == OURS else ""
        yield f'<text y="{y + 11}"{style}>{escape(result.name)}</text>'
        yield f'<rect x="{LABEL}" y="{y}" width="{width:.1f}" height="13" rx="2" fill="{fill}"/>'
        time = f"{result.seconds * 1000:.2f}"
        yield f'<text x="{LABEL + width + 6:.1f}" y="{y + 11}"{style}>{time}</text>'


def svg(run: Mapping[Scenario, Sequence[Result]]) -> str:
    step = 40 + ROW * max(map(len, run.values()))
    width, height = 2 * PANEL, TOP + step * ((len(run) + 1) // 2)
    caption = (
        "Milliseconds of CPU time for one request. Shorter is faster; each panel has its own scale."
    )
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}" role="img"'
        f' font-family="system-ui, sans-serif" font-size="12" fill="{INK}">',
        "<title>The time of a request in apidto and its peers</title>",
        f'<text y="13">{caption}</text>',
    ]
    for number, (scenario, results) in enumerate(run.items()):
        row, column = divmod(number, 2)
        lines.append(f'<g transform="translate({column * PANEL} {TOP + row * step})">')
        lines += [*_panel(scenario, results), "</g>"]
    return "\n".join([*lines, "</svg>\n"])
