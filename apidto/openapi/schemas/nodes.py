"""Schemas without their references, prose and dialect, and when two of them say the same."""

import json
from collections.abc import Iterable
from typing import Any

from apidto.openapi.schemas.graph import settle

Slot = tuple[str, str]
"""A keyword, and the name or index under it, if it has any."""


class Node:
    __slots__ = ("children", "facts", "groups", "name")

    def __init__(self, facts: dict[str, Any] | None = None, name: str = "") -> None:
        self.name = name
        self.facts: dict[str, Any] = facts or {}
        """The keywords that hold no schema. Each value is hashable."""
        self.children: dict[Slot, Node] = {}
        self.groups: dict[str, list[Node]] = {}
        """Schemas whose order means nothing: allOf, anyOf, oneOf and the opaque constraints."""

    def under(self, keyword: str) -> dict[str, "Node"]:
        return {name: node for (key, name), node in self.children.items() if key == keyword}


def canonical(value: Any) -> str:
    """JSON text that is equal where JSON Schema calls values equal: 1 is 1.0, but is not true."""
    return json.dumps(_plain(value), sort_keys=True, ensure_ascii=False, default=str)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


class Sameness:
    """Tells whether two graphs of nodes are equal, whatever their names and order."""

    def __init__(self) -> None:
        self._differs: dict[tuple[Node, Node], bool] = {}
        self._prints: dict[tuple[Node, int], int] = {}

    def __call__(self, one: Node, other: Node) -> bool:
        return one is other or not settle((one, other), self._visit, self._differs)

    def each(self, ones: tuple[Node, ...], others: tuple[Node, ...]) -> bool:
        return len(ones) == len(others) and all(map(self, ones, others))

    def _visit(self, pair: tuple[Node, Node]) -> tuple[bool, Iterable[tuple[Node, Node]]]:
        one, other = pair
        if (
            one.facts != other.facts
            or one.children.keys() != other.children.keys()
            or one.groups.keys() != other.groups.keys()
        ):
            return True, ()
        pairs = [(node, other.children[slot]) for slot, node in one.children.items()]
        # A tag that differs ends the walk before it pairs up two unrelated graphs.
        if any(ours.facts != theirs.facts for ours, theirs in pairs):
            return True, ()
        for keyword, members in one.groups.items():
            if len(members) != len(other.groups[keyword]):
                return True, ()
            pairs += zip(self._sorted(members), self._sorted(other.groups[keyword]), strict=True)
        return False, pairs

    def _sorted(self, members: list[Node]) -> list[Node]:
        """Looks only as deep as it takes to tell the members apart."""
        if len(members) < 2:
            return members
        for depth in (0, 1, 2, 4, 8):
            prints = {member: self._print(member, depth) for member in members}
            if len(set(prints.values())) == len(prints):
                break
        return sorted(members, key=prints.__getitem__)

    def _print(self, node: Node, depth: int) -> int:
        if (node, depth) not in self._prints:
            marks: list[Any] = [*node.facts.items(), *node.children, *node.groups]
            if depth:
                marks += [(slot, self._print(n, depth - 1)) for slot, n in node.children.items()]
                marks += [
                    (keyword, self._print(member, depth - 1))
                    for keyword, members in node.groups.items()
                    for member in members
                ]
            self._prints[node, depth] = hash(frozenset(marks))
        return self._prints[node, depth]
