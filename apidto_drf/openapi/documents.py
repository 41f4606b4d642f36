"""The document of each revision of the project's API."""

import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import count
from typing import Any
from urllib.parse import quote

import attrs
from django.utils.regex_helper import normalize

from apidto.dto.table import Field, FieldTable
from apidto.openapi.describe.document import DocumentWriter
from apidto.openapi.describe.endpoints import Endpoint
from apidto.revisions.dates import RevisionDate
from apidto.revisions.operation import Operation, linkage_operation, related_operation
from apidto.revisions.revision import date_of
from apidto.revisions.timeline import Stage
from apidto_drf import conf
from apidto_drf.api import Api, Route, lookup_keyword, operation_for, timeline_of
from apidto_drf.discovery import Routed, routed_views
from apidto_drf.openapi.guards import guards_of
from apidto_drf.relationship_urls import (
    LINKAGE,
    LINKAGE_WRITES,
    RELATED,
    RELATIONSHIP_KEYWORD,
    writable_relationship,
)
from apidto_drf.scopes import scopes_of

_LINKAGE_VERBS = {"GET": "get", "POST": "add", "PATCH": "replace", "DELETE": "remove"}


def revision_dates() -> list[RevisionDate]:
    """Every date that a routed action declares, oldest first."""
    by_action = (view.viewset.revisions_by_method for view in routed_views())
    return sorted({date_of(r) for found in by_action for each in found.values() for r in each})


def document_at(date: RevisionDate) -> dict[str, Any]:
    """What a client that sends this date sees. Removed revisions are in it, with their dates."""
    config = conf.current()
    writer = DocumentWriter(
        config.storage, config.limits, integer_status=config.integer_error_status
    )
    return writer.write(config.title, date, _Survey(config, date).endpoints())


class _Survey:
    def __init__(self, config: conf.Config, date: RevisionDate) -> None:
        self.config, self.date = config, date
        self._table = cache(self._find_table)

    def endpoints(self) -> Iterator[Endpoint]:
        routed: set[tuple[str, str]] = set()
        names: set[str] = set()
        for view in routed_views():
            at_relationship = view.options.get("suffix") in (RELATED, LINKAGE)
            for endpoint in self._relationships(view) if at_relationship else self._actions(view):
                # The first pattern that matches a URL serves it, whatever its methods.
                if (endpoint.path, endpoint.method) not in routed:
                    routed.add((endpoint.path, endpoint.method))
                    numbered = (
                        f"{endpoint.name}_{n}" if n > 1 else endpoint.name for n in count(1)
                    )
                    names.add(name := next(each for each in numbered if each not in names))
                    yield attrs.evolve(endpoint, name=name)

    def _served(
        self, api: Api, viewset: Any, action: str, method: str
    ) -> tuple[Stage, Operation] | None:
        stage = timeline_of(self.config, viewset, action).at(self.date)
        return (stage, operation_for(api, viewset, stage.revision, method)) if stage else None

    def _read(self, api: Api, viewset: Any, action: str) -> Operation | None:
        served = self._served(api, viewset, action, "GET")
        return served[1] if served else None

    def _find_table(self, route: Route, resource: str) -> FieldTable | None:
        retrieval = route.retrieval(resource, partial(self._read, route.api))
        return None if retrieval is None else retrieval[1]

    def _read_scopes(self, api: Api, resource: str) -> frozenset[str]:
        owner = api.owner(resource)
        if owner is None:
            return frozenset()
        timeline = timeline_of(self.config, owner.viewset, "retrieve")
        return scopes_of(timeline, timeline.at(self.date))

    def _actions(self, view: Routed) -> Iterator[Endpoint]:
        for method, action in view.actions.items():
            if served := self._served(view.route.api, view.viewset, action, method):
                yield self._endpoint(view, method, action, *served)

    def _endpoint(
        self,
        view: Routed,
        method: str,
        words: str,
        stage: Stage,
        operation: Operation,
        field: Field | None = None,
    ) -> Endpoint:
        template, keywords = normalize(view.regex)[0]
        lookup = lookup_keyword(view.viewset)
        names = {k: "id" if k == lookup == "pk" and "id" not in keywords else k for k in keywords}
        fills = {keyword: f"{{{name}}}" for keyword, name in names.items()}
        if field is not None:
            del names[RELATIONSHIP_KEYWORD]
            fills[RELATIONSHIP_KEYWORD] = quote(field.wire)
        steps = [
            step for step in view.route.mount.template[0].split("/") if step and "%(" not in step
        ]
        tag = steps[-1] if steps else view.viewset.__name__
        scopes = stage.revision.scopes
        # A to-one's linkage alone may come from the parent's own column.
        if field and (field.related.many or method != "GET" or not operation.linkage):
            scopes |= self._read_scopes(view.route.api, field.related.resource)
        return Endpoint(
            path="/" + template % fills,
            keywords=names,
            method=method,
            name=re.sub(r"\W+", "_", "_".join([*steps[:-1], tag, words])),
            tag=tag,
            summary=f"{tag}: {words}".replace("_", " "),
            operation=operation,
            stage=stage,
            shapes=partial(self._table, view.route),
            guards=attrs.evolve(
                guards_of(view.viewset, view.options, method),
                scopes=tuple(sorted(scopes)),
                rate_limited=stage.revision.rate_limit is not None,
            ),
            relationship=field,
        )

    def _relationships(self, view: Routed) -> Iterator[Endpoint]:
        api, linkage = view.route.api, view.options["suffix"] == LINKAGE
        served = self._served(api, view.viewset, "retrieve", "GET")
        if served is None or served[1].egress is None:
            return
        stage, retrieve = served
        for field in served[1].egress.relationships.values():
            table = self._table(view.route, field.related.resource)
            if table is None and not linkage:
                continue
            owner = api.owner(field.related.resource)
            listing = self._read(api, owner.viewset, "list") if owner else None
            read = related_operation(retrieve, field, None if linkage else table, listing)
            words = f"get_{field.wire}" + "_ids" * linkage
            yield attrs.evolve(
                self._endpoint(view, "GET", words, stage, read, field), handled_by=retrieve
            )
            if linkage:
                yield from self._linkage_writes(view, field)

    def _linkage_writes(self, view: Routed, read: Field) -> Iterator[Endpoint]:
        served = self._served(view.route.api, view.viewset, "partial_update", "PATCH")
        field = writable_relationship(served[1] if served else None, read.wire)
        # Each of these writes is served as a PATCH, so none works where that method is closed.
        if served is None or field is None or "PATCH" not in view.actions:
            return
        for method in LINKAGE_WRITES if field.related.many else ("PATCH",):
            if method in view.actions:
                words = f"{_LINKAGE_VERBS[method]}_{field.wire}"
                yield self._endpoint(
                    view, method, words, served[0], linkage_operation(served[1]), field
                )
