"""Bodies and their media types."""

from collections.abc import Iterable
from email.message import Message
from typing import Any, NamedTuple

from apidto.caching import bounded
from apidto.openapi.compare.changes import Site
from apidto.openapi.compare.documents import Node
from apidto.openapi.schemas.findings import UNJUDGED


class _Media(NamedTuple):
    type: str
    subtype: str
    parameters: frozenset[tuple[str, str]]

    def covers(self, other: "_Media") -> bool:
        suffixed = self.subtype.startswith("*+") and other.subtype.endswith(self.subtype[1:])
        return (
            self.type in ("*", other.type)
            and (suffixed or self.subtype in ("*", other.subtype))
            and self.parameters <= other.parameters
        )

    @property
    def precision(self) -> tuple[bool, bool, bool, int, list[tuple[str, str]]]:
        exact = self.type != "*", self.subtype != "*", "*" not in self.subtype
        return *exact, len(self.parameters), sorted(self.parameters)


@bounded(256)
def _parse(name: str) -> _Media:
    essence, _, rest = name.partition(";")
    header = Message()
    header["Content-Type"] = "a/b;" + " ".join(rest.split())
    pairs = {
        (key.lower(), value.lower() if key.lower() == "charset" else str(value))
        for key, value in (header.get_params() or [])[1:]
        if key
    }
    kind, _, subtype = essence.strip().lower().partition("/")
    # UTF-8 is what both ends assume when no charset is named.
    return _Media(kind, subtype, frozenset(pairs - {("charset", "utf-8")}))


def _closest(media: _Media, offered: Iterable[_Media]) -> _Media | None:
    covering = (each for each in offered if each.covers(media))
    return max(covering, key=lambda each: each.precision, default=None)


def _media_of(owner: Node) -> dict[_Media, tuple[str, Node]]:
    entries = sorted(owner.child("content").children().items(), reverse=True)
    return {_parse(name): (name, node) for name, node in entries}


def compare_request_bodies(site: Site, old: Node, new: Node) -> None:
    before, after = old.child("requestBody"), new.child("requestBody")
    if old.has("requestBody") and new.has("requestBody"):
        site.compare_required("request-body", before, after)
        compare_content(site, before, after, negotiated=False)
    elif new.has("requestBody"):
        site.note_added("request-body", after)
    elif old.has("requestBody"):
        site.note("request-body-removed", "was removed", breaking=True)


def compare_content(site: Site, old: Node, new: Node, *, negotiated: bool) -> None:
    """`negotiated` says that the reader picks the media type, with `Accept`."""
    before, after = _media_of(old), _media_of(new)
    client_picks = site.client_sends != negotiated
    verb = "accepted" if site.client_sends else "sent"
    kept = {media: _closest(media, after) for media in before}
    known = {media: _closest(media, before) for media in after}
    for media, successor in kept.items():
        # A server that narrows `*/*` to one type sends nothing that it could not before.
        narrowed = not site.client_sends and media in known.values()
        if successor is None and not narrowed:
            message = f"is no longer {verb} as {before[media][0]}"
            site.note("media-type-removed", message, breaking=client_picks or not after)
    for media, forerunner in known.items():
        if forerunner is None:
            breaking = bool(before) and not client_picks
            site.note("media-type-added", f"is now {verb} as {after[media][0]}", breaking=breaking)
    pairs = {(media, other) for media, other in kept.items() if other}
    pairs |= {(other, media) for media, other in known.items() if other}
    for was, now in pairs:
        name = after[now][0] if was.covers(now) else before[was][0]
        here = site.at(f"({name})") if len(pairs) > 1 else site
        here.compare_schemas(before[was][1].schema, after[now][1].schema)
        _compare_encodings(here, before[was][1], after[now][1])


def _compare_encodings(site: Site, old: Node, new: Node) -> None:
    before, after = old.child("encoding").children(), new.child("encoding").children()
    for name in before.keys() | after.keys():
        if name not in before and _is_new_part(name, old):
            continue
        if _encoding(before.get(name)) != _encoding(after.get(name)):
            message = f"has another encoding, {UNJUDGED}"
            site.at(name).note("encoding-changed", message, breaking=True)


def _is_new_part(name: str, old: Node) -> bool:
    schema = old.document.peek(old.schema)
    parts = schema.get("properties") if isinstance(schema, dict) else None
    return isinstance(parts, dict) and name not in parts


def _encoding(part: Node | None) -> tuple[Any, ...]:
    if part is None:
        return set(), "form", True, False, set()
    style = part.text("style", "form")
    headers = part.child("headers").children()
    return (
        {_parse(name) for name in part.text("contentType").split(",") if name},
        style,
        part.flag("explode", default=style == "form"),
        part.flag("allowReserved"),
        {name.lower() for name, header in headers.items() if header.flag("required")},
    )
