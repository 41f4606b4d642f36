"""Compares the schemas of two documents, each pair of them once."""

from collections import deque
from collections.abc import Mapping
from typing import Any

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
        root = Terms(term([self._old.read(old_schema)]), term([self._new.read(new_schema)]))
        findings = self._graphs[direction].findings(root)
        return sorted(findings, key=lambda finding: (not finding.breaking, finding.location))


class _Place:
    __slots__ = ("beneath", "findings", "pair")

    def __init__(self, pair: Pair) -> None:
        self.pair = pair
        self.findings: list[Finding] = []
        self.beneath: list[tuple[str, _Place]] = []


class _Graph:
    """Each place depends on its own pair alone, so it holds for every path that reaches it."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self._places: dict[Pair, _Place] = {}
        self._changed: dict[_Place, bool] = {}
        self._fresh: list[_Place] = []

    def findings(self, pair: Pair) -> list[Finding]:
        root = self._place(pair)
        settle(root, self._visit, self._changed)
        while self._fresh:
            place = self._fresh.pop()
            place.beneath = [edge for edge in place.beneath if self._changed[edge[1]]]
        found: dict[Finding, None] = {}
        seen = {root}
        queue = deque([("", root)])
        while queue:
            path, place = queue.popleft()
            for breaking, kind, step, message in place.findings:
                found[Finding(breaking, kind, (path + step).removeprefix("."), message)] = None
            for step, child in place.beneath:
                if child not in seen:
                    seen.add(child)
                    if step:
                        queue.append((path + step, child))
                    else:
                        queue.appendleft((path, child))
        return list(found)

    def _place(self, pair: Pair) -> _Place:
        if pair not in self._places:
            self._places[pair] = _Place(pair)
        return self._places[pair]

    def _visit(self, place: _Place) -> tuple[bool, list[_Place]]:
        changes = list(self._changes(place.pair))
        place.findings = [each for each in changes if isinstance(each, Finding)]
        place.beneath = [(c.step, self._place(c.pair)) for c in changes if isinstance(c, Beneath)]
        self._fresh.append(place)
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
