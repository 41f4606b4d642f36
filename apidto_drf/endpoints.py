"""Reading a request as one revision of one action defines it."""

from typing import Any, NamedTuple

from apidto.caching import once
from apidto.dto.table import FieldTable
from apidto.errors import ApiError, raise_all
from apidto.jsonapi.inputs import Incoming, InputReader
from apidto.jsonapi.media import JSON, JSON_API
from apidto.query.model import Criteria
from apidto.query.parameters import Parameters, QueryReader, split_query_string
from apidto.revisions.operation import Operation
from apidto_drf.conf import Config
from apidto_drf.exchange import Exchange
from apidto_drf.requests import query_bytes, read_json


class Asked(NamedTuple):
    parameters: Parameters
    criteria: Criteria
    dto: Any


class Endpoint:
    """The work that is done once for an operation."""

    def __init__(self, config: Config, operation: Operation) -> None:
        self.operation = operation
        self.media_type = JSON_API if operation.resource else JSON
        self.query = QueryReader(
            hooks=config.converter,
            limits=config.limits,
            schema=operation.schema,
            names=operation.parameters,
            primary=operation.egress if operation.resource else None,
            paged=operation.many and (operation.resource is not None),
        )
        ingress = operation.ingress
        self.input = input_reader(config, ingress, operation.has_body) if ingress else None

    def read(self, exchange: Exchange) -> Asked:
        """The query and the DTO, or all that is wrong with them."""
        operation, request = self.operation, exchange.request
        errors: list[ApiError] = []
        parameters = split_query_string(query_bytes(request._request))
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
            body = read_json(request) if operation.has_body else None
            dto = self.input.read(incoming, body, errors)
        if errors:
            raise_all(errors)
        request.query = criteria.query
        return Asked(parameters, criteria, dto)


@once
def input_reader(config: Config, table: FieldTable, has_body: bool) -> InputReader:
    return InputReader(config.converter, table, has_body=has_body)


@once
def endpoint_for(config: Config, operation: Operation) -> Endpoint:
    return Endpoint(config, operation)
