"""Marks what reaches a difference in a graph with cycles."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

K = TypeVar("K", bound=Hashable)


def settle(root: K, visit: Callable[[K], tuple[bool, Iterable[K]]], known: dict[K, bool]) -> bool:
    """Whether `root` reaches a vertex that `visit` says differs.

    Nothing enters `known` until all that is reachable has been visited, so no answer rests on a
    guess about a cycle.
    """
    if root in known:
        return known[root]
    parents: dict[K, list[K]] = {root: []}
    pending, differing = [root], []
    while pending:
        vertex = pending.pop()
        differs, children = visit(vertex)
        for child in children:
            if child in known:
                differs = differs or known[child]
            elif child in parents:
                parents[child].append(vertex)
            else:
                parents[child] = [vertex]
                pending.append(child)
        if differs:
            differing.append(vertex)
    known.update(dict.fromkeys(parents, False))
    while differing:
        vertex = differing.pop()
        if not known[vertex]:
            known[vertex] = True
            differing += parents[vertex]
    return known[root]
