"""What a handler returns."""

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

import attrs

T_co = TypeVar("T_co", covariant=True)


@attrs.frozen
class JsonApiResponse(Generic[T_co]):
    """Data for the egress DTO to send, with a status, top-level `meta` and headers."""

    data: T_co
    status: int | None = None
    meta: Mapping[str, Any] | None = None
    headers: Mapping[str, str] | None = None
