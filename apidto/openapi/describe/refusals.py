"""The errors that an endpoint can give."""

from apidto.openapi.describe.components import Schema
from apidto.openapi.describe.endpoints import Endpoint
from apidto.openapi.describe.schemas import TEXT, an_object

REFUSALS = {
    400: ("InvalidInput", "The revision, a parameter or the body is not valid."),
    401: ("NotAuthenticated", "The credentials are missing or wrong."),
    403: ("Forbidden", "The caller may not do this, or may not reach a related resource."),
    404: ("NotFound", "The URL or an id names nothing that the caller may see."),
    406: ("NotAcceptable", "The Accept header rules out what this endpoint sends."),
    409: ("Conflict", "The request conflicts with its URL or with stored data."),
    410: ("Gone", "This revision is past its removal date."),
    411: ("LengthRequired", "The server cannot read a body without a Content-Length."),
    413: ("TooLarge", "The body is too large."),
    415: ("UnsupportedMediaType", "The Content-Type or its charset is not supported."),
    429: ("TooManyRequests", "The caller is past a rate limit."),
    500: ("ServerError", "An unexpected error, logged under its id."),
    503: ("Unavailable", "The database or the rate limit's cache is out of reach."),
}


def statuses_of(endpoint: Endpoint, has_body: bool) -> list[int]:
    guards, writes = endpoint.guards, endpoint.method != "GET"
    given = {
        401: bool(guards.schemes),
        409: writes,
        410: endpoint.stage.removed is not None,
        411: has_body,
        413: has_body,
        429: guards.throttled or guards.rate_limited,
    }
    return [status for status in REFUSALS if given.get(status, True)]


def error_document(*, integer_status: bool) -> Schema:
    source = an_object(dict.fromkeys(["pointer", "parameter", "header"], TEXT))
    members = {
        "id": TEXT | {"format": "uuid"},
        "status": {"type": "integer"} if integer_status else TEXT,
        **dict.fromkeys(["code", "title", "detail"], TEXT),
        "source": source,
        "meta": {"type": "object"},
    }
    errors = {"type": "array", "items": an_object(members, members), "minItems": 1}
    return an_object({"errors": errors}, ["errors"])
