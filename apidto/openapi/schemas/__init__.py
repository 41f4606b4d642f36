"""Whether a schema accepts all that another does, asked both ways."""

from apidto.openapi.schemas.comparison import SchemaComparison
from apidto.openapi.schemas.findings import Direction, Finding
from apidto.openapi.schemas.reader import UnresolvedRef

__all__ = ["Direction", "Finding", "SchemaComparison", "UnresolvedRef"]
