"""Statuses and response headers."""

import re
from collections.abc import Collection

from apidto.openapi.compare.changes import Site
from apidto.openapi.compare.content import compare_content
from apidto.openapi.compare.documents import Node
from apidto.openapi.compare.parameters import compare_values

_DEFAULT = "default"
_STATUS = re.compile(r"[1-9]([0-9][0-9]|XX)|default")
# These go when an operation stops being deprecated, which harms no client.
_NOTICES = ("deprecation", "sunset")


def compare_responses(site: Site, old: Node, new: Node) -> None:
    before, after = _responses(old), _responses(new)
    pairs = {(status, status) for status in before.keys() & after.keys()}
    for status in before.keys() - after.keys():
        if cover := _cover(status, after):
            pairs.add((status, cover))
        narrowed = not site.client_sends and any(_cover(s, before) == status for s in after)
        breaking = _succeeds(status, before) and not cover and not narrowed
        message = f"now falls under {cover}" if cover else "was removed"
        site.at(f"response {status}").note("status-removed", message, breaking=breaking)
    for status in after.keys() - before.keys():
        if cover := _cover(status, before):
            pairs.add((cover, status))
        unforeseen = bool(before) and not cover and not site.client_sends
        breaking = unforeseen and _succeeds(status, after)
        site.at(f"response {status}").note("status-added", "was added", breaking=breaking)
    for was, now in pairs:
        # An error listed with only a description says nothing against the general one.
        if was == now or _succeeds(now, after) or all(map(_has_body, (before[was], after[now]))):
            here = site.at(f"response {min(was, now)}")
            _compare_headers(here, before[was], after[now])
            compare_content(here.at("body"), before[was], after[now], negotiated=True)


def _has_body(response: Node) -> bool:
    return bool(response.child("content").members)


def _responses(operation: Node) -> dict[str, Node]:
    responses, found = operation.child("responses"), {}
    for key, response in responses.children(extensions=False).items():
        status = _DEFAULT if key.lower() == _DEFAULT else key.upper()
        if not _STATUS.fullmatch(status):
            raise responses.fault(key, "is not a status, a range such as 4XX, or default")
        found[status] = response
    return found


def _succeeds(status: str, statuses: Collection[str]) -> bool:
    """`default` stands for the errors, unless no success is listed beside it."""
    if status == _DEFAULT:
        return not any(_succeeds(each, ()) for each in statuses if each != _DEFAULT)
    # Only a client that asks for 304 gets it.
    return status[0] in "123" and status != "304"


def _cover(status: str, statuses: Collection[str]) -> str | None:
    """The range or the default under which a status falls."""
    if (group := f"{status[0]}XX") in statuses:
        return group
    if _DEFAULT in statuses and (_succeeds(_DEFAULT, statuses) or not _succeeds(status, ())):
        return _DEFAULT
    return None


def _headers(response: Node) -> dict[str, tuple[str, Node]]:
    headers = response.child("headers").children().items()
    return {name.lower(): (name, h) for name, h in headers if name.lower() != "content-type"}


def _compare_headers(site: Site, old: Node, new: Node) -> None:
    before, after = _headers(old), _headers(new)
    for key, (name, header) in (before | after).items():
        here = site.at(f"header {name}")
        if key not in before:
            here.note_added("header", header)
        elif key not in after:
            here.note("header-removed", "was removed", breaking=key not in _NOTICES)
        else:
            here.compare_required("header", before[key][1], header)
            here.compare_deprecated("header", before[key][1], header)
            compare_values(here, "header", before[key][1], header)
