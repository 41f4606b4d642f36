"""What the framework tells the generator about one method at one URL."""

from collections.abc import Mapping
from typing import Any

import attrs

from apidto.dto.table import Field
from apidto.query.includes import Shapes
from apidto.revisions.operation import Operation
from apidto.revisions.timeline import Stage


@attrs.frozen(kw_only=True)
class Guards:
    """What may turn a caller away."""

    schemes: Mapping[str, Mapping[str, Any]] = attrs.Factory(dict)
    """The security schemes that it accepts, by name."""
    anonymous: bool = True
    scopes: tuple[str, ...] = ()
    throttled: bool = False
    rate_limited: bool = False


@attrs.frozen(kw_only=True, eq=False)
class Endpoint:
    path: str
    keywords: Mapping[str, str]
    """The name in `path` of each keyword of the URL."""
    method: str
    name: str
    tag: str
    summary: str
    operation: Operation
    stage: Stage
    shapes: Shapes
    guards: Guards
    relationship: Field | None = None
    """Set at a relationship's URLs."""
    handled_by: Operation | None = None
    """There, the `retrieve` or `partial_update` that the request passes through."""
