"""Which relationships have URLs, and which of those take writes."""

from typing import Any

from apidto.caching import once
from apidto.dto.table import Field
from apidto.revisions.operation import Operation
from apidto_drf.api import Api, operation_for

# DRF's `suffix` tells a view which of its routes it is on. These are the two of a relationship.
RELATED, LINKAGE = "Related", "Relationship"
RELATIONSHIP_KEYWORD = "relationship"
LINKAGE_WRITES = ("POST", "PATCH", "DELETE")


@once
def relationship_names(api: Api, viewset: Any) -> frozenset[str]:
    """The relationships of every revision of a ViewSet's `retrieve`."""
    revisions = viewset.revisions_by_method.get("retrieve", ())
    tables = (operation_for(api, viewset, revision, "GET").egress for revision in revisions)
    return frozenset(name for table in tables if table for name in table.relationships)


def writable_relationship(patch: Operation | None, name: str) -> Field | None:
    """The relationship as `partial_update` takes it, if it does."""
    table = patch.ingress if patch else None
    return None if table is None or name in table.ignored else table.relationships.get(name)
