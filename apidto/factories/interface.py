"""`DTOInterface`: a DTO that reads and writes its own format."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Literal

import attrs

from apidto.jsonapi.decoding import decode_text


@attrs.frozen(kw_only=True)
class HandlerContext:
    """One use of a custom DTO, by one revision of one action."""

    handler_id: str
    dto_for: Literal["data", "return"]
    annotation: Any
    """That of `request_dto` or of the result. `Any` if the handler has none."""
    request_encoding_type: str
    """The media type that the DTO declares for bodies."""


@attrs.frozen(kw_only=True)
class ConnectionContext:
    """One request to a handler with a custom DTO."""

    handler_id: str
    request_encoding_type: str
    """The request's media type, without parameters. Empty if it names none."""
    charset: str | None = None

    def decode(self, raw: bytes) -> str:
        """Text, by its byte-order mark, else the request's charset, else UTF-8. Or a 400."""
        return decode_text(raw, self.charset)


class DTOInterface(ABC):
    """An instance is made for each use in each request. A `ValueError` while reading is a 400."""

    media_type: ClassVar[str | None] = None
    """The type of its bodies. Without one, bytes go as a byte stream and all else as JSON."""

    def __init__(self, connection_context: ConnectionContext) -> None:
        self.connection_context = connection_context

    @abstractmethod
    def bytes_to_data_type(self, raw: bytes) -> Any:
        """The handler's `request_dto`, from any body but a form."""

    @abstractmethod
    def builtins_to_data_type(self, builtins: Any) -> Any:
        """The same from a form: a dict of text, bytes for a file, and lists for repeated names."""

    @abstractmethod
    def data_to_encodable_type(self, data: Any) -> Any:
        """The response's bytes, or a value to send as JSON."""

    @classmethod
    def create_openapi_schema(cls, handler_context: HandlerContext) -> Mapping[str, Any]:
        """The JSON Schema of the body."""
        return {}

    @classmethod  # noqa: B027
    def on_registration(cls, handler_context: HandlerContext) -> None:
        """Called for each use when the ViewSet is defined. Raise to refuse its annotation."""


def is_custom(dto: object) -> bool:
    return isinstance(dto, type) and issubclass(dto, DTOInterface)
