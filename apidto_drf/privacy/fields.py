"""Which fields a ViewSet can reach that are PII or secret."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from apidto.caching import once
from apidto.dto.shapes import Nested, Relation
from apidto.dto.table import FieldTable
from apidto.errors import DeclarationError
from apidto_drf.api import Api, Route, alone, operation_for
from apidto_drf.relationship_urls import RELATIONSHIP_KEYWORD

# Where ToMany keeps its ids.
_LINKS = ("_ids", "add", "remove")


class Sensitive(NamedTuple):
    names: frozenset[str]
    """What the fields are called on the wire, on DTOs and on models."""
    ids: bool
    """Whether the id of some type is among them."""

    def in_url(self, keywords: Mapping[str, Any]) -> list[str]:
        return [
            str(value)
            for name, value in keywords.items()
            if name != RELATIONSHIP_KEYWORD and (self.ids or name.split("__")[-1] in self.names)
        ]


def sensitive_in(viewset: Any, route: Route | None) -> Sensitive | None:
    """Every action and revision counts: `destroy` has no DTO, yet loads what `retrieve` marks."""
    if not hasattr(viewset, "revisions_by_method"):
        return None
    return _sensitive((route or alone(viewset)).api, viewset)


@once
def _sensitive(api: Api, viewset: Any) -> Sensitive | None:
    fields = [f for table in _reached(api, viewset) for f in table.fields if f.options.sensitive]
    names = {name for f in fields for name in (f.name, f.wire, *f.source[-1:])}
    names |= {f"{field.source[-1]}_id" for field in fields if field.relation}
    ids = any(field.name == "id" or field.wire == "id" for field in fields)
    return Sensitive(frozenset(names.union(_LINKS if ids else ())), ids) if fields else None


def _reached(api: Api, viewset: Any) -> set[FieldTable]:
    pending, seen = list(_declared(api, viewset)), set[FieldTable]()
    resources: set[str] = set()
    while pending:
        if (table := pending.pop()) in seen:
            continue
        seen.add(table)
        named = {table.resource} if table.resource else set()
        for part in (part for field in table.fields for part in field.shape.walk()):
            with suppress(DeclarationError):
                if isinstance(part, Nested):
                    pending.append(part.table)
                elif isinstance(part, Relation):
                    named.add(part.resource)
                    pending.append(part.target())
        for resource in named - resources:
            for mount in api.claims.get(resource, ()):
                pending += _declared(api, mount.viewset)
        resources |= named
    return seen


def _declared(api: Api, viewset: Any) -> Iterator[FieldTable]:
    for revisions in viewset.revisions_by_method.values():
        for revision in revisions:
            # An action's DTOs may suit only one of these, and a broken one serves no data.
            for method in ("GET", "PATCH"):
                with suppress(DeclarationError):
                    operation = operation_for(api, viewset, revision, method)
                    meta = operation.envelope.meta if operation.envelope else None
                    yield from filter(None, (operation.ingress, operation.egress, meta))
