"""Who is calling, for rate limits and for the log."""

from typing import Any

from rest_framework.settings import api_settings
from rest_framework.throttling import BaseThrottle


def address_of(request: Any) -> str:
    # Without NUM_PROXIES, DRF would trust an X-Forwarded-For that the caller made up.
    if api_settings.NUM_PROXIES is None:
        return f"address:{request.META.get('REMOTE_ADDR', '')}"
    return f"address:{BaseThrottle().get_ident(request)}"


def caller_of(request: Any) -> str:
    """The user, by key and never by name, or else the address."""
    user = request.user
    if getattr(user, "is_authenticated", False):
        for name in ("pk", "id"):
            if (key := getattr(user, name, None)) is not None:
                return f"user:{key}"
    return address_of(request)
