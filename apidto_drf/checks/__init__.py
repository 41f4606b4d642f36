"""What `manage.py check` reports."""

from collections.abc import Iterator
from typing import Any

from django.core import checks
from django.core.exceptions import ImproperlyConfigured

from apidto.caching import collector_paused, once
from apidto.dto.declarations import declared_dtos, table_of
from apidto.dto.rules import check_references
from apidto.dto.table import FieldTable
from apidto.errors import DeclarationError
from apidto.jsonapi.inputs import check_input
from apidto.revisions.operation import Operation
from apidto.revisions.revision import Revision
from apidto_drf import conf
from apidto_drf.api import operation_for
from apidto_drf.checks.guards import check_guards
from apidto_drf.checks.relationships import check_relationships
from apidto_drf.checks.sources import check_sources
from apidto_drf.discovery import Routed, routed_views
from apidto_drf.relationship_urls import LINKAGE, RELATED


def check_api(**_: Any) -> list[checks.CheckMessage]:
    with collector_paused():
        return _check_api()


def _check_api() -> list[checks.CheckMessage]:
    try:
        config = conf.current()
    except ImproperlyConfigured as error:
        return [checks.Error(str(error), id="apidto.E001")]
    # The URLconf comes first, for importing it declares the DTOs.
    views = routed_views()
    messages = list(_check_dtos())
    operations: dict[Any, list[Operation]] = {}
    for view in views:
        if view.options.get("suffix") not in (RELATED, LINKAGE):
            messages += _check_view(config, view, operations.setdefault(view.viewset, []))
    for api in dict.fromkeys(view.route.api for view in views):
        messages += check_relationships(api, operations)
    for viewset, found in operations.items():
        messages += check_sources(viewset, found)
    messages += check_guards(config, list(operations))
    return _distinct(messages)


def _distinct(messages: list[checks.CheckMessage]) -> list[checks.CheckMessage]:
    """A DTO's mistake is reported once, however many revisions use the DTO."""
    kept: list[checks.CheckMessage] = []
    for message in messages:
        if not any(message.msg.endswith(earlier.msg) for earlier in kept):
            kept.append(message)
    return kept


def _check_dtos() -> Iterator[checks.CheckMessage]:
    for dto in declared_dtos():
        try:
            check_references(table_of(dto))
        except DeclarationError as error:
            yield checks.Error(str(error), id="apidto.E002")


def _check_view(
    config: conf.Config, view: Routed, operations: list[Operation]
) -> Iterator[checks.CheckMessage]:
    for method, action in view.actions.items():
        # Revisions that differ only in their dates have the same mistakes.
        alike: dict[tuple[Any, int, int], Revision] = {}
        for each in view.viewset.revisions_by_method[action]:
            alike.setdefault((each.func, id(each.ingress_dto_cls), id(each.egress_dto_cls)), each)
        for revision in alike.values():
            try:
                operation = operation_for(view.route.api, view.viewset, revision, method)
                if operation.ingress is not None:
                    check_input(config.converter, operation.ingress, has_body=operation.has_body)
                if operation.egress is not None:
                    _check_output(config, operation.egress)
                operations.append(operation)
            except DeclarationError as error:
                yield checks.Error(str(error), id="apidto.E003")


@once
def _check_output(config: conf.Config, table: FieldTable) -> None:
    config.converter.check_hook(table, reading=False)
