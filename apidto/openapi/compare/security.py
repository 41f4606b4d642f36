"""Whether the credentials that were enough still are."""

from typing import NamedTuple

from apidto.openapi.compare.changes import Site
from apidto.openapi.compare.documents import Node


class _Credential(NamedTuple):
    """A scheme is known by what goes over the wire, so renaming it changes nothing."""

    name: str
    wire: tuple[str, ...]
    flows: frozenset[tuple[str, ...]]
    scopes: frozenset[str]

    def meets(self, need: "_Credential") -> bool:
        return self.wire == need.wire and self.flows <= need.flows and self.scopes >= need.scopes


# Every credential of one way is needed, and any one way is enough.
_Way = list[_Credential]


def compare_security(site: Site, old: Node, new: Node) -> None:
    site = site.at("security")
    before, after = _ways(old, site), _ways(new, site)
    had, has = _own_scopes(old, before), _own_scopes(new, after)
    if old.has("x-scopes") or new.has("x-scopes"):
        for scope in has - had:
            site.note("scope-added", f"now needs the scope {scope!r}", breaking=True)
        for scope in had - has:
            site.note("scope-removed", f"no longer needs the scope {scope!r}", breaking=False)
        before, after = _without(before, had | has), _without(after, had | has)
    verb = "accepts" if site.client_sends else "sends"
    for way in before:
        if not any(_meets(way, need) for need in after):
            wanted = " or ".join(sorted(map(_describe, after)))
            message = f"no longer {verb} {_describe(way)}; it {verb} {wanted}"
            if wanted == _describe(way):
                message = f"defines {wanted} in another way"
            site.note("security-removed", message, breaking=site.client_sends)
    for way in after:
        if not any(_meets(way, need) for need in before):
            # A redefined scheme, which both loops find, is told of once.
            if site.client_sends and _describe(way) in map(_describe, before):
                continue
            message = f"now {verb} {_describe(way)}"
            site.note("security-added", message, breaking=not site.client_sends)


def _own_scopes(operation: Node, ways: list[_Way]) -> set[str]:
    """`x-scopes` holds even where no scheme is described."""
    each = [{scope for credential in way for scope in credential.scopes} for way in ways]
    listed = operation.members.get("x-scopes")
    own = {str(scope) for scope in listed} if isinstance(listed, list) else set()
    return own | set.intersection(*each)


def _without(ways: list[_Way], scopes: set[str]) -> list[_Way]:
    return [[each._replace(scopes=each.scopes - scopes) for each in way] for way in ways]


def _meets(held: _Way, needed: _Way) -> bool:
    return all(any(credential.meets(need) for credential in held) for need in needed)


def _describe(way: _Way) -> str:
    names = (f"{c.name} ({', '.join(sorted(c.scopes))})" if c.scopes else c.name for c in way)
    return " with ".join(sorted(names)) or "anonymous requests"


def _ways(operation: Node, site: Site) -> list[_Way]:
    root = operation.document.root
    # The document's own requirement guards the API, not the servers that it calls.
    owner = root if site.client_sends and not operation.has("security") else operation
    schemes = root.child("components").child("securitySchemes")
    ways = [
        [_credential(name, schemes.child(name), way.texts(name)) for name in way.members]
        for way in owner.listed("security")
    ]
    return ways or [[]]


def _credential(name: str, scheme: Node, scopes: list[str]) -> _Credential:
    place, key = scheme.text("in"), scheme.text("name")
    wires = {
        "": (name,),
        "apiKey": (place, key.lower() if place == "header" else key),
        "http": (scheme.text("scheme").lower(),),
        "openIdConnect": (scheme.text("openIdConnectUrl"),),
    }
    flows = frozenset(
        (kind, flow.text("authorizationUrl"), flow.text("tokenUrl"))
        for kind, flow in scheme.child("flows").children(extensions=False).items()
    )
    kind = scheme.text("type")
    return _Credential(name, (kind, *wires.get(kind, ())), flows, frozenset(scopes))
