"""The links of a many-to-many whose through model is a resource, and so may be hidden."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db.models import Exists, QuerySet

from apidto_drf.orm.gates import Gate, keys_of, restricts
from apidto_drf.orm.lookups import in_chunks
from apidto_drf.orm.routes import Hop


class VisibleLinks(NamedTuple):
    rows: QuerySet[Any]
    near: str
    far: str

    def between(self, near: Any, far: Any) -> Exists:
        """Whether one of them joins two rows, given as references to their primary keys."""
        visible = self.rows.model._base_manager.filter(pk__in=keys_of(self.rows))
        return Exists(visible.filter(**{f"{self.near}__pk": near, f"{self.far}__pk": far}))

    def pairs(self, parents: Sequence[Any]) -> set[tuple[Any, Any]]:
        """The primary keys that they join, from these parents."""
        near, far = f"{self.near}__pk", f"{self.far}__pk"
        found = (self.rows.filter(**{f"{near}__in": chunk}) for chunk in in_chunks(parents))
        return {pair for rows in found for pair in rows.order_by().values_list(near, far)}


def visible_links(gate: Gate, hop: Hop) -> VisibleLinks | None:
    """None if the caller may see every link."""
    if hop.through is None:
        return None
    model, near, far = hop.through
    rows = gate.rows(model) if gate.is_owned(model) else None
    return VisibleLinks(rows, near, far) if rows is not None and restricts(rows) else None
