"""Errors for programmers, and errors for the clients of an API."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn


class DeclarationError(TypeError):
    """A mistake in a DTO or a ViewSet. The message names the class, the field and the fix."""


class Unqueryable(DeclarationError):
    """A declared filter or sort has no source on the data that it is applied to."""


class ApiError(Exception):
    """One JSON:API error object. Subclass it to set `status`, `code` and `title`."""

    status: int = 400
    code: str = "error"
    title: str = "The request failed."

    def __init__(
        self,
        detail: str | None = None,
        *,
        pointer: str | None = None,
        parameter: str | None = None,
        header: str | None = None,
        meta: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        self.detail = self.title if detail is None else str(detail)
        super().__init__(self.detail)
        source = {"pointer": pointer, "parameter": parameter, "header": header}
        self.source = {key: value for key, value in source.items() if value is not None}
        self.meta = dict(meta or {})
        self.headers = dict(headers or {})


class InvalidInput(ApiError):
    status, code, title = 400, "invalid", "Invalid input."


class Forbidden(ApiError):
    status, code, title = 403, "permission_denied", "Permission denied."


class NotFound(ApiError):
    status, code, title = 404, "not_found", "Not found."


class NotAcceptable(ApiError):
    status, code, title = 406, "not_acceptable", "Not acceptable."


class Conflict(ApiError):
    status, code, title = 409, "conflict", "Conflict."


class Gone(ApiError):
    status, code, title = 410, "gone", "Gone."


class LengthRequired(ApiError):
    status, code, title = 411, "length_required", "Length required."


class TooLarge(ApiError):
    status, code, title = 413, "too_large", "Request too large."


class UnsupportedMediaType(ApiError):
    status, code, title = 415, "unsupported_media_type", "Unsupported media type."


class TooManyRequests(ApiError):
    status, code, title = 429, "throttled", "Too many requests."


class Unavailable(ApiError):
    status, code, title = 503, "unavailable", "Service unavailable."


class ServerError(ApiError):
    status, code, title = 500, "server_error", "A server error occurred."


def raise_all(errors: Sequence[ApiError]) -> NoReturn:
    """Refuse a request for all of these reasons at once."""
    raise errors[0] if len(errors) == 1 else ExceptionGroup("The request was refused.", errors)


def json_pointer(path: Iterable[str | int]) -> str:
    """The RFC 6901 pointer to the value at a path."""
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)


def quoted(text: str) -> str:
    """A client's text, short and printable enough for a message."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def encodable(text: str) -> str:
    """A client's text without the halves of surrogate pairs, which no response can carry."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def listed(names: Iterable[str]) -> str:
    return ", ".join(sorted(names)) or "none"
