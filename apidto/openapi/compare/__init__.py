"""What changed between two OpenAPI 3.0 or 3.1 documents, and whether it breaks clients."""

from apidto.openapi.compare.changes import Change
from apidto.openapi.compare.faults import Incomparable, Unreadable
from apidto.openapi.compare.operations import compare
from apidto.openapi.compare.reading import read_document
from apidto.openapi.compare.rendering import FORMATS, render

__all__ = ["FORMATS", "Change", "Incomparable", "Unreadable", "compare", "read_document", "render"]
