"""Pairs the operations of two documents, and compares each pair."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import attrs

from apidto.openapi.compare.changes import Change, Site
from apidto.openapi.compare.content import compare_request_bodies
from apidto.openapi.compare.documents import Document, Node
from apidto.openapi.compare.faults import Incomparable
from apidto.openapi.compare.parameters import compare_parameters, parameters_of
from apidto.openapi.compare.responses import compare_responses
from apidto.openapi.compare.security import compare_security
from apidto.openapi.schemas import SchemaComparison, UnresolvedRef
from apidto.openapi.schemas.findings import UNJUDGED

_METHODS = ("get", "head", "post", "put", "patch", "delete", "options", "trace")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_VARIABLE = re.compile(r"\{([^{}]*)\}")


class _Operation(NamedTuple):
    method: str
    path: str
    item: Node
    node: Node

    @property
    def parameters(self) -> dict[tuple[str, str], Node]:
        return parameters_of([self.item, self.node], _VARIABLE.findall(self.path))


_Operations = dict[tuple[str, str], _Operation]
_Pair = tuple[_Operation, _Operation | None, _Operation | None]


def compare(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Change]:
    """The breaking changes come first. Raises `Incomparable` for a malformed document."""
    try:
        site = Site(Document("old", old), Document("new", new), SchemaComparison(old, new), [])
        _compare_documents(site)
    except UnresolvedRef as error:
        raise Incomparable(error.side, str(error)) from error
    except RecursionError:
        raise Incomparable(None, "the $refs nest too deeply to compare") from None
    return sorted(
        set(site.changes),
        key=lambda c: (not c.breaking, c.path, c.method, c.location, c.kind, c.message),
    )


def _compare_documents(site: Site) -> None:
    roots = site.old.root, site.new.root
    paths = (_operations(root.child("paths").children(extensions=False)) for root in roots)
    for named, old, new in _pairs(*paths, templates=True):
        here = attrs.evolve(site, method=named.method, path=named.path)
        _compare_pair(here, "operation", old, new, set())
    webhooks = (_operations(root.child("webhooks").children()) for root in roots)
    for named, old, new in _pairs(*webhooks):
        here = attrs.evolve(site, method=named.method, path=named.path)
        _compare_pair(here.at("webhook").reversed(), "webhook", old, new, set())


def _operations(items: Mapping[str, Node]) -> _Operations:
    found = {}
    for path, target in items.items():
        item = attrs.evolve(target, members={**target.members, **target.beside_ref})
        for key in item.members:
            if key in _METHODS:
                found[key, path] = _Operation(key.upper(), path, item, item.child(key))
            elif str(key).lower() in _METHODS:
                raise item.fault(key, "must be in lower case")
    return found


def _callbacks(operation: Node) -> _Operations:
    """A callback's name is only a label: its URL expression identifies it."""
    callbacks = sorted(operation.child("callbacks").children().items())
    found: _Operations = {}
    for name, callback in callbacks:
        for (method, url), each in _operations(callback.children(extensions=False)).items():
            label = f"{url} ({name})" if (method, url) in found else url
            found[method, label] = each._replace(path=label)
    return found


def _pairs(old: _Operations, new: _Operations, *, templates: bool = False) -> Iterator[_Pair]:
    """Equal paths pair first, as some documents hold two that differ only in their variables."""

    def shape(key: tuple[str, str]) -> tuple[str, str]:
        return key[0], _VARIABLE.sub("{}", key[1]) if templates else key[1]

    spare: dict[tuple[str, str], list[_Operation]] = {}
    for key in sorted(new.keys() - old.keys()):
        spare.setdefault(shape(key), []).append(new[key])
    for key in sorted(old):
        alike = spare.get(shape(key))
        after = new.get(key) or (alike.pop(0) if alike else None)
        yield after or old[key], old[key], after
    yield from ((added, None, added) for rest in spare.values() for added in rest)


def _compare_pair(
    site: Site,
    subject: str,
    old: _Operation | None,
    new: _Operation | None,
    seen: set[tuple[str, str, bool]],
) -> None:
    if old is None:
        site.note(f"{subject}-added", "was added", breaking=False)
    elif new is None:
        site.note(f"{subject}-removed", "was removed", breaking=True)
    # A callback can refer to itself.
    elif (visit := (old.node.pointer, new.node.pointer, site.client_sends)) not in seen:
        seen.add(visit)
        site.compare_deprecated(subject, old.node, new.node)
        _compare_dates(site, old.node, new.node)
        compare_security(site, old.node, new.node)
        compare_parameters(site, old.parameters, new.parameters)
        compare_request_bodies(site.at("request body"), old.node, new.node)
        compare_responses(site.reversed(), old.node, new.node)
        for named, before, after in _pairs(_callbacks(old.node), _callbacks(new.node)):
            here = site.at(f"callback {named.method} {named.path}").reversed()
            _compare_pair(here, "callback", before, after, seen)


def _compare_dates(site: Site, old: Node, new: Node) -> None:
    """Announcing a removal breaks nobody, but bringing an announced one forward does."""
    for event in ("deprecation", "removal"):
        before, after = (str(node.members.get(f"x-{event}-date") or "") for node in (old, new))
        if before == after:
            continue
        if before and after:
            message = f"has its {event} date moved from {before} to {after}"
        else:
            message = f"now has the {event} date {after}" if after else f"has no {event} date now"
        moved = event == "removal" and bool(before and after)
        ordered = all(_DAY.fullmatch(each) for each in (before, after))
        if moved and not ordered:
            message += f", {UNJUDGED}"
        breaking = moved and (not ordered or after < before)
        site.note(f"{event}-date-changed", message, breaking=breaking)
