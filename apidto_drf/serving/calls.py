"""Serving a request: reading it, running the handler, and replying."""

from typing import Any

import attrs
from django.http import HttpResponseBase

from apidto.query.parameters import Parameters, split_query_string
from apidto_drf.requests import query_bytes
from apidto_drf.serving.endpoints import Asked, Endpoint
from apidto_drf.serving.exchange import Exchange
from apidto_drf.serving.loading import Loader
from apidto_drf.serving.replies import Reply
from apidto_drf.serving.transactions import atomically


@attrs.frozen
class Call:
    """A request to an action's own URL."""

    exchange: Exchange
    loader: Loader
    endpoint: Endpoint

    @property
    def parameters(self) -> Parameters:
        return split_query_string(query_bytes(self.exchange.request._request))

    def run_handler(self, asked: Asked) -> Any:
        exchange = self.exchange
        exchange.request.query, exchange.dto = asked.criteria.query, asked.dto
        return self.endpoint.operation.revision.func(exchange.view, exchange.request, asked.dto)

    def respond(self) -> HttpResponseBase:
        operation = self.endpoint.operation
        asked = self.endpoint.read(self.loader, self.parameters)
        reply = Reply(self.exchange, self.loader, operation, asked)
        if operation.method == "GET":
            return reply.to(self.run_handler(asked))
        return atomically(self.loader.access, operation, lambda: reply.to(self.run_handler(asked)))
