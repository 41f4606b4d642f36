"""Who is calling, for rate limits and for the log."""

import re
from typing import Any

from rest_framework.settings import api_settings
from rest_framework.throttling import BaseThrottle

# Some proxies add the caller's port, which is new with each connection.
_WITH_PORT = re.compile(r"\[([^]]+)\](?::\d+)?|([\d.]+):\d+")


def address_of(request: Any) -> str:
    # Without NUM_PROXIES, DRF would trust an X-Forwarded-For that the caller made up.
    if api_settings.NUM_PROXIES is None:
        return f"address:{request.META.get('REMOTE_ADDR', '')}"
    address = BaseThrottle().get_ident(request) or ""
    if found := _WITH_PORT.fullmatch(address):
        address = found[1] or found[2]
    return f"address:{address}"


def caller_of(request: Any) -> str:
    """The user, by key and never by name, or else the address."""
    user = request.user
    if getattr(user, "is_authenticated", False):
        for name in ("pk", "id"):
            if (key := getattr(user, name, None)) is not None:
                return f"user:{key}"
    return address_of(request)
