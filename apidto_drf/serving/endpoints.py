"""Reading a request as one revision of one action defines it."""

from typing import Any, NamedTuple

from apidto.caching import once
from apidto.dto.faults import Path
from apidto.dto.table import FieldTable
from apidto.errors import ApiError, raise_all
from apidto.jsonapi.forms import FORMS, form_as_json
from apidto.jsonapi.inputs import Incoming, InputReader
from apidto.jsonapi.media import JSON, JSON_API, content_type
from apidto.jsonapi.references import references_in, relating
from apidto.query.includes import steps_of
from apidto.query.model import Criteria
from apidto.query.parameters import Parameters, QueryReader
from apidto.revisions.operation import Operation
from apidto_drf.conf import Config
from apidto_drf.requests import media_of, read_form, read_json
from apidto_drf.serving.access import Access
from apidto_drf.serving.exchange import Exchange
from apidto_drf.serving.intake import from_records, read_custom
from apidto_drf.serving.loading import Loader


class Asked(NamedTuple):
    parameters: Parameters
    criteria: Criteria
    dto: Any


class Endpoint:
    """The work that is done once for an operation."""

    def __init__(self, config: Config, operation: Operation) -> None:
        self.operation = operation
        self.media_type: str | None = JSON_API if operation.resource or operation.linkage else JSON
        if operation.custom_egress is not None and not operation.linkage:
            declared = operation.custom_egress.cls.media_type
            self.media_type = declared and content_type(declared).name
        self.query = QueryReader(
            hooks=config.converter,
            limits=config.limits,
            schema=operation.schema,
            names=operation.parameters,
            primary=operation.egress if operation.resource else None,
            paged=operation.paged,
        )
        ingress = operation.ingress
        self.input = input_reader(config, ingress, operation.has_body) if ingress else None

    def read(self, loader: Loader, parameters: Parameters, body: Any = None) -> Asked:
        """The query and the DTO, or all that is wrong with them. `body` replaces the request's."""
        operation, exchange, access = self.operation, loader.exchange, loader.access
        errors: list[ApiError] = []
        criteria = self.query.read(parameters, exchange.table, errors)
        dto = None
        if self.input is not None:
            incoming = Incoming(
                url_id=exchange.url_id,
                url_keywords=exchange.view.kwargs,
                parameters=parameters,
                criteria=criteria,
                resource=operation.resource,
                needs_id=operation.revision.action in ("update", "partial_update"),
            )
            if operation.has_body and body is None:
                body = self._body(exchange, self.input.table)
            read = self.input.read_array if operation.intake.many else self.input.read
            dto = read(incoming, body, errors)
        if errors:
            raise_all(errors)
        # The owners are asked before the handler acts, and whether or not there prove to be rows.
        if criteria.query.include and operation.egress is not None:
            for step in steps_of(criteria.query.include, operation.egress, exchange.table):
                access.related(step.relation.resource)
        if body is not None:
            self.check_references(access, body)
        if operation.intake.records and self.input is not None:
            dto = from_records(loader, operation, dto)
        if operation.intake.many:
            dto = operation.intake.container(dto)
        if operation.custom_ingress is not None:
            dto = read_custom(operation.custom_ingress, exchange.request)
        return Asked(parameters, criteria, dto)

    def _body(self, exchange: Exchange, table: FieldTable) -> Any:
        request = exchange.request
        if self.operation.takes_forms and media_of(request).name in FORMS:
            return form_as_json(read_form(request), table, exchange.config.limits)
        return read_json(request)

    def check_references(self, access: Access, body: Any) -> None:
        table = self.operation.ingress
        assert table is not None
        if not relating(table):
            return
        objects: list[tuple[Any, Path]] = [
            (body["data"], ("data",)) if table.resource else (body, ())
        ]
        if self.operation.intake.many:
            objects = [(item, (index,)) for index, item in enumerate(body)]
        access.check_references(
            r for sent, path in objects for r in references_in(table, sent, path)
        )


@once
def input_reader(config: Config, table: FieldTable, has_body: bool) -> InputReader:
    return InputReader(config.converter, table, has_body=has_body)


@once
def endpoint_for(config: Config, operation: Operation) -> Endpoint:
    return Endpoint(config, operation)
