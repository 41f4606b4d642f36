"""Reading a request as one revision of one action defines it."""

from typing import Any, NamedTuple

from apidto.caching import once
from apidto.dto.table import FieldTable
from apidto.errors import ApiError, raise_all
from apidto.jsonapi.inputs import Incoming, InputReader
from apidto.jsonapi.media import JSON, JSON_API
from apidto.jsonapi.references import references_in
from apidto.query.includes import steps_of
from apidto.query.model import Criteria
from apidto.query.parameters import Parameters, QueryReader
from apidto.revisions.operation import Operation
from apidto_drf.access import Access
from apidto_drf.conf import Config
from apidto_drf.exchange import Exchange
from apidto_drf.requests import read_json


class Asked(NamedTuple):
    parameters: Parameters
    criteria: Criteria
    dto: Any


class Endpoint:
    """The work that is done once for an operation."""

    def __init__(self, config: Config, operation: Operation) -> None:
        self.operation = operation
        self.media_type = JSON_API if operation.resource or operation.linkage else JSON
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

    def read(
        self, exchange: Exchange, access: Access, parameters: Parameters, body: Any = None
    ) -> Asked:
        """The query and the DTO, or all that is wrong with them. `body` replaces the request's."""
        operation = self.operation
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
                body = read_json(exchange.request)
            dto = self.input.read(incoming, body, errors)
        if errors:
            raise_all(errors)
        # The owners are asked before the handler acts, and whether or not there prove to be rows.
        if criteria.query.include and operation.egress is not None:
            for step in steps_of(criteria.query.include, operation.egress, exchange.table):
                access.related(step.relation.resource)
        if body is not None:
            self.check_references(access, body)
        return Asked(parameters, criteria, dto)

    def check_references(self, access: Access, body: Any) -> None:
        table = self.operation.ingress
        assert table is not None
        sent, path = (body["data"], ("data",)) if table.resource else (body, ())
        access.check_references(references_in(table, sent, path))


@once
def input_reader(config: Config, table: FieldTable, has_body: bool) -> InputReader:
    return InputReader(config.converter, table, has_body=has_body)


@once
def endpoint_for(config: Config, operation: Operation) -> Endpoint:
    return Endpoint(config, operation)
