"""Error documents."""

import uuid
from collections.abc import Sequence
from typing import Any

from apidto.convert.hooks import Hooks
from apidto.errors import ApiError, encodable


def overall_status(errors: Sequence[ApiError]) -> int:
    """The most general status that fits all of the errors."""
    statuses = {error.status for error in errors}
    return statuses.pop() if len(statuses) == 1 else max(statuses) // 100 * 100


def error_object(hooks: Hooks, error: ApiError, *, integer_status: bool) -> dict[str, Any]:
    return {
        "id": str(uuid.uuid4()),
        "status": int(error.status) if integer_status else str(int(error.status)),
        "code": str(error.code),
        "title": str(error.title),
        "detail": encodable(error.detail),
        "source": {key: encodable(value) for key, value in error.source.items()},
        "meta": hooks.write_any(error.meta),
    }
