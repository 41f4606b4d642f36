"""Building request bodies."""

from collections.abc import Iterable, Mapping
from typing import Any


def document(
    type: str,
    attributes: Mapping[str, Any] | None = None,
    *,
    id: object = None,
    relationships: Mapping[str, Any] | None = None,
    meta: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The body that creates or updates one resource. Build relationships with `linkage`."""
    members = {"attributes": attributes, "relationships": relationships, "meta": meta}
    data: dict[str, Any] = {"type": type} if id is None else {"type": type, "id": str(id)}
    return {"data": data | {name: dict(each) for name, each in members.items() if each is not None}}


def linkage(type: str, ids: object) -> dict[str, Any]:
    """A relationship to one id, to a list of them, or to None. It is also a whole body."""
    if isinstance(ids, Iterable) and not isinstance(ids, str):
        return {"data": [{"type": type, "id": str(each)} for each in ids]}
    return {"data": None if ids is None else {"type": type, "id": str(ids)}}
