"""The scopes that a caller has, and those that a revision needs."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from apidto.errors import DeclarationError, Forbidden, listed
from apidto.revisions.timeline import Stage, Timeline


def declared_scopes(scopes: Iterable[str]) -> frozenset[str]:
    names = list(scopes) if isinstance(scopes, Iterable) and not isinstance(scopes, str) else [None]
    if not all(isinstance(name, str) and name.split() == [name] for name in names):
        raise DeclarationError(
            f'@api_revision: scopes is {scopes!r}. Use a set of words, such as {{"books:read"}}.'
        )
    return frozenset(map(str, names))


def scopes_of(timeline: Timeline, served: Stage | None) -> frozenset[str]:
    """What an action needs. A date on which it is not served gets round none of it."""
    stages = [served] if served else timeline.stages
    return frozenset().union(*(each.revision.scopes for each in stages))


def granted_by(auth: Any) -> Collection[str]:
    """An OAuth token has a `scope` string. Its `scopes` may be a mapping to descriptions."""
    for name in ("scopes", "scope"):
        found = auth.get(name) if isinstance(auth, Mapping) else getattr(auth, name, None)
        if found is None and isinstance(claims := getattr(auth, "payload", None), Mapping):
            found = claims.get(name)
        if found is not None:
            return _names(found)
    return frozenset()


def _names(scopes: Iterable[str]) -> frozenset[str]:
    return frozenset(scopes.split() if isinstance(scopes, str) else scopes)


def check_scopes(view: Any, needed: frozenset[str]) -> None:
    if needed and (missing := needed - _names(view.get_scopes())):
        raise MissingScopes(
            f"These scopes are missing: {listed(missing)}.",
            meta={"missing_scopes": sorted(missing)},
        )


class MissingScopes(Forbidden):
    pass
