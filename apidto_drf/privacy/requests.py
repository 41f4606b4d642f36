"""The request that a log record carries, whose repr and reports show its URL and its form."""

import copy
import logging
from io import BytesIO
from typing import Any

from django.http import HttpRequest, QueryDict
from django.utils.datastructures import MultiValueDict

from apidto.dto.redaction import REDACTED, scrub
from apidto_drf.privacy.fields import Sensitive, sensitive_in

_URLS = ("RAW_URI", "REQUEST_URI", "HTTP_REFERER", "HTTP_X_ORIGINAL_URI", "HTTP_X_FORWARDED_URI")


def masked_request(request: HttpRequest, sensitive: Sensitive) -> HttpRequest:
    """A copy without the query, the body or a sensitive id. Middleware still needs the original."""
    match = request.resolver_match
    ids = sensitive.in_url(match.kwargs) if match else []
    safe: Any = copy.copy(request)
    safe.path, safe.path_info = scrub(request.path, ids), scrub(request.path_info, ids)
    safe.META = {name: value for name, value in request.META.items() if name not in _URLS}
    safe.META |= {"PATH_INFO": safe.path_info, "QUERY_STRING": ""}
    safe.environ, safe.scope = safe.META, {"scheme": request.scheme}
    safe.GET, safe._post, safe._files = QueryDict(), QueryDict(), MultiValueDict()
    safe._body, safe._stream = b"", BytesIO()
    vars(safe).pop("headers", None)
    if ids:
        safe.resolver_match = None
        if REDACTED not in safe.path:  # A path converter changed how the id is written.
            safe.path = safe.path_info = safe.META["PATH_INFO"] = f"/{REDACTED}"
    return safe  # type: ignore[no-any-return]


def mask_record(record: logging.LogRecord) -> bool:
    """A filter for `django.request`, which logs each 4xx and 5xx after the view has returned."""
    request: Any = getattr(record, "request", None)
    view = getattr(getattr(request, "resolver_match", None), "func", None)
    route = getattr(view, "initkwargs", {}).get("_route")
    if sensitive := sensitive_in(getattr(view, "cls", None), route):
        safe = vars(record)["request"] = masked_request(request, sensitive)
        if isinstance(record.args, tuple):
            paths = (request.path, _escaped(request.path))
            record.args = tuple(_escaped(safe.path) if a in paths else a for a in record.args)
    return True


def _escaped(path: str) -> str:
    """As Django writes a path in a message."""
    return path.encode("unicode_escape").decode("ascii")
