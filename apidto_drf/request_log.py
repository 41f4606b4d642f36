"""One record for each request. It holds no path, query or body, for those may be personal."""

import logging
import time
from typing import Any
from urllib.parse import quote

from django.http import HttpResponseBase
from django.utils.crypto import salted_hmac

from apidto.revisions.dates import RevisionDate
from apidto_drf.callers import address_of, caller_of

logger = logging.getLogger("apidto.requests")


def _asked(header: str | None) -> str | None:
    """A header is the client's own text, so only a date is repeated."""
    try:
        return str(RevisionDate.parse(header.strip())) if header else None
    except ValueError:
        return "invalid"


def _caller(request: Any) -> str:
    # A removed revision is refused before authentication, and its callers matter most.
    try:
        return caller_of(request)
    except Exception:
        return address_of(request)


def note_caller(request: Any) -> None:
    """Authenticate now: under ATOMIC_REQUESTS, no query runs once a rollback is due."""
    if logger.isEnabledFor(logging.INFO):
        _caller(request)


def _shown(caller: str) -> str:
    """One word, whatever a key or a proxy's header holds. A key that is an email is personal."""
    kind, _, key = caller.partition(":")
    if kind == "user" and "@" in key:
        return f"user:#{salted_hmac('apidto.caller', key, algorithm='sha256').hexdigest()[:16]}"
    return quote(caller, safe=":,|", errors="replace")[:200]


def log_request(view: Any, response: HttpResponseBase, started: float) -> None:
    if not logger.isEnabledFor(logging.INFO):
        return
    request = view.request
    served, method = vars(request).get("revision"), request._request.method
    field = getattr(getattr(view, "_call", None), "field", None)
    fields = {
        "viewset": type(view).__name__,
        "action": view.action or None,
        "relationship": field and field.wire,
        "method": method if method.lower() in view.http_method_names else "invalid",
        "revision_requested": _asked(request.META.get("HTTP_REVISION")),
        "revision_served": served and str(served),
        "deprecated": response.has_header("Deprecation"),
        "caller": _shown(_caller(request)),
        "status": response.status_code,
        "duration_ms": round((time.perf_counter() - started) * 1000, 1),
    }
    logger.info(" ".join(f"{name}=%s" for name in fields), *fields.values(), extra=fields)
