"""Compares the schemas of two documents, each pair of them once."""

import sys
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from apidto.caching import collector_paused
from apidto.openapi.schemas import containers
from apidto.openapi.schemas.changes import Alike, Beneath, Changes, Pair, Terms, Values
from apidto.openapi.schemas.findings import Direction, Finding
from apidto.openapi.schemas.forms import term
from apidto.openapi.schemas.graph import settle
from apidto.openapi.schemas.reader import Reader
from apidto.openapi.schemas.relations import Relations


class SchemaComparison:
    """Keeps what it learns about components, so one instance should serve a whole comparison."""

    def __init__(self, old_document: Mapping[str, Any], new_document: Mapping[str, Any]) -> None:
        self._old, self._new = Reader(old_document, "old"), Reader(new_document, "new")
        relations = Relations()
        self._graphs = {each: _Graph(Values(relations, each)) for each in Direction}

    def compare(self, old_schema: Any, new_schema: Any, direction: Direction) -> list[Finding]:
        """The breaking findings come first. A component is reported at its shortest location."""
        with collector_paused():
            root = Terms(term([self._old.read(old_schema)]), term([self._new.read(new_schema)]))
            findings = self._graphs[direction].findings(root)
        return sorted(findings, key=lambda finding: (not finding.breaking, finding.location))


class _Place:
    __slots__ = ("beneath", "findings", "number", "onward", "pair")

    def __init__(self, pair: Pair, number: int) -> None:
        self.pair, self.number = pair, number
        self.findings: list[Finding] = []
        self.beneath: list[tuple[str, _Place]] = []
        self.onward: list[tuple[int, int, str, _Place]] | None = None
        """The next places that lead to a finding, each after its number, distance and path."""


class _Graph:
    """Each place depends on its own pair alone, so it holds for every path that reaches it."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self._places: dict[Pair, _Place] = {}
        self._changed: dict[_Place, bool] = {}

    def findings(self, pair: Pair) -> list[Finding]:
        root = self._place(pair)
        settle(root, self._visit, self._changed)
        found: dict[Finding, None] = {}
        # This walk is repeated for each operation, and a list is much quicker than a dict here.
        depths = [sys.maxsize] * len(self._places)
        depths[root.number] = 0
        levels = defaultdict(list, {0: [("", root)]})
        while levels:
            depth = min(levels)
            for path, place in levels[depth]:
                if depths[place.number] < depth:
                    continue
                for breaking, kind, step, message in place.findings:
                    found[Finding(breaking, kind, (path + step).removeprefix("."), message)] = None
                for number, steps, step, child in place.onward or self._onward(place):
                    if depths[number] > depth + steps:
                        depths[number] = depth + steps
                        levels[depth + steps].append((path + step, child))
            del levels[depth]
        return list(found)

    def _onward(self, place: _Place) -> list[tuple[int, int, str, _Place]]:
        """Skips the unions and arrays with nothing to report, once for all later walks."""
        if place.onward is None:
            place.onward, depths = [], {place: 0}
            pending = [(place, 0, "")]
            for each, steps, path in pending:
                for step, child in each.beneath:
                    depth = steps + bool(step)
                    if self._changed[child] and depth < depths.get(child, depth + 1):
                        depths[child] = depth
                        if child.findings or _is_object(child.pair):
                            place.onward.append((child.number, depth, path + step, child))
                        else:
                            pending.append((child, depth, path + step))
        return place.onward

    def _place(self, pair: Pair) -> _Place:
        if pair not in self._places:
            self._places[pair] = _Place(pair, len(self._places))
        return self._places[pair]

    def _visit(self, place: _Place) -> tuple[bool, list[_Place]]:
        changes = list(self._changes(place.pair))
        place.findings = [each for each in changes if isinstance(each, Finding)]
        place.beneath = [(c.step, self._place(c.pair)) for c in changes if isinstance(c, Beneath)]
        return bool(place.findings), [child for _, child in place.beneath]

    def _changes(self, pair: Pair) -> Changes:
        if not isinstance(pair, Alike):
            yield from self._values.of_terms(pair)
            return
        yield from self._values.of_forms(pair)
        old, new = pair.old[0], pair.new[0]
        if old.kind == "array":
            yield from containers.of_arrays(old, new)
        elif old.kind == "object":
            yield from containers.of_objects(self._values, old, new)


def _is_object(pair: Pair) -> bool:
    return isinstance(pair, Alike) and pair.old[0].kind == "object"
