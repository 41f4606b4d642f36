"""The whole document of one revision. Nothing in it depends on today's date."""

import inspect
from collections.abc import Iterable
from http import HTTPStatus
from itertools import count
from typing import Any

from apidto.convert.converter import APIConverter
from apidto.jsonapi.media import JSON_API
from apidto.limits import Limits
from apidto.openapi.describe.bodies import Bodies, Content
from apidto.openapi.describe.endpoints import Endpoint, Guards
from apidto.openapi.describe.parameters import Parameters
from apidto.openapi.describe.refusals import REFUSALS, error_document, statuses_of
from apidto.openapi.describe.schemas import TEXT, Schemas, one_of
from apidto.revisions.dates import RevisionDate
from apidto.revisions.timeline import HEADER

_INTEGER = {"type": "integer"}
_HEADERS = {
    HEADER: ("The date of the revision that served the request.", TEXT),
    "Deprecation": ("When this revision was deprecated, once that day has come.", TEXT),
    "Sunset": ("When this revision will be removed.", TEXT),
    "Location": ("The URL of the new resource.", TEXT),
    "Link": ("The URLs of the next and the previous page.", TEXT),
    "RateLimit-Limit": ("The nearest limit, then each limit with its window in seconds.", TEXT),
    "RateLimit-Remaining": ("How many requests the nearest limit has left.", _INTEGER),
    "RateLimit-Reset": ("The seconds until the nearest limit starts anew.", _INTEGER),
    "Retry-After": ("The seconds to wait.", _INTEGER),
}


def _content(content: Content) -> dict[str, Any]:
    return {"content": {name: {"schema": s} for name, s in content.items()}} if content else {}


class DocumentWriter:
    def __init__(self, hooks: APIConverter, limits: Limits, *, integer_status: bool) -> None:
        self.schemas = Schemas(hooks)
        self.parameters, self.bodies = (
            Parameters(self.schemas, limits),
            Bodies(self.schemas, limits),
        )
        self.integer_status = integer_status
        self.shared: dict[str, dict[str, Any]] = {
            kind: {} for kind in ("parameters", "responses", "headers", "securitySchemes")
        }

    def write(
        self, title: str, date: RevisionDate, endpoints: Iterable[Endpoint]
    ) -> dict[str, Any]:
        self.shared["parameters"][HEADER] = {
            "name": HEADER,
            "in": "header",
            "required": True,
            "description": "The date of the API that the client was written against.",
            "schema": one_of([str(date)]) | {"default": str(date)},
            "x-revision": True,
        }
        paths: dict[str, dict[str, Any]] = {}
        for endpoint in endpoints:
            paths.setdefault(endpoint.path, {})[endpoint.method.lower()] = self._operation(endpoint)
        document = {
            "openapi": "3.1.0",
            "info": {"title": title, "version": str(date)},
            "paths": paths,
            "components": {
                k: dict(sorted(held.items())) for k, held in self.shared.items() if held
            },
        }
        return self.schemas.components.finish(document)

    def _operation(self, endpoint: Endpoint) -> dict[str, Any]:
        stage, guards = endpoint.stage, endpoint.guards
        text = None if endpoint.relationship else stage.revision.func.__doc__
        request = self.bodies.request(endpoint)
        responses = {
            str(status): self._success(endpoint, status, content)
            for status, content in self.bodies.responses(endpoint).items()
        }
        responses |= {str(s): self._refusal(s) for s in statuses_of(endpoint, bool(request))}
        revision = {"$ref": f"#/components/parameters/{HEADER}"}
        members: dict[str, Any] = {
            "operationId": endpoint.name,
            "tags": [endpoint.tag],
            "summary": endpoint.summary,
            "description": text and inspect.cleandoc(text),
            "deprecated": stage.deprecated is not None,
            "x-deprecation-date": stage.deprecated and str(stage.deprecated),
            "x-removal-date": stage.removed and str(stage.removed),
            "x-scopes": list(guards.scopes),
            "security": self._security(guards),
            "parameters": [*self.parameters.of(endpoint), revision],
            "requestBody": {"required": True, **_content(request)} if request else None,
            "responses": responses,
        }
        return {key: value for key, value in members.items() if value}

    def _security(self, guards: Guards) -> list[dict[str, list[str]]]:
        held, ways = self.shared["securitySchemes"], []
        for name, scheme in guards.schemes.items():
            # Classes of one name in two modules may ask for different credentials.
            names = (f"{name}_{number}" if number > 1 else name for number in count(1))
            free = next(each for each in names if held.setdefault(each, dict(scheme)) == scheme)
            ways.append({free: list(guards.scopes)})
        return [*ways, {}] if ways and guards.anonymous and not guards.scopes else ways

    def _success(self, endpoint: Endpoint, status: int, content: Content) -> dict[str, Any]:
        operation, stage = endpoint.operation, endpoint.stage
        sent = {
            HEADER: True,
            "Deprecation": stage.deprecated,
            "Sunset": stage.removed,
            "Location": status == 201
            and operation.resource
            and endpoint.shapes(operation.resource),
            "Link": operation.many and content and JSON_API not in content,
        }
        names = [name for name, present in sent.items() if present]
        names += [n for n in _HEADERS if n.startswith("RateLimit") and endpoint.guards.rate_limited]
        phrase = next((each.phrase for each in HTTPStatus if each == status), "Success")
        return {"description": f"{phrase}.", "headers": self._headers(names), **_content(content)}

    def _headers(self, names: list[str]) -> dict[str, Any]:
        for name in names:
            description, schema = _HEADERS[name]
            self.shared["headers"][name] = {"description": description, "schema": schema} | (
                {"required": True} if name == HEADER else {}
            )
        return {name: {"$ref": f"#/components/headers/{name}"} for name in names}

    def _refusal(self, status: int) -> dict[str, Any]:
        name, description = REFUSALS[status]
        schema = self.schemas.components.ref(
            "errors", "ErrorDocument", lambda: error_document(integer_status=self.integer_status)
        )
        headers = {"headers": self._headers(["Retry-After"])} if status == 429 else {}
        response = {"description": description, **headers, **_content({JSON_API: schema})}
        self.shared["responses"][name] = response
        return {"$ref": f"#/components/responses/{name}"}
