"""Tools for testing an API."""

from apidto_drf.testing.client import ApiClient
from apidto_drf.testing.documents import document, linkage

__all__ = ["ApiClient", "document", "linkage"]
