"""Keeping PII and secrets out of text."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from apidto.dto.fields import options_of
from apidto.dto.unset import UNSET

REDACTED = "[redacted]"


def redact(dto: Any) -> dict[str, Any]:
    """A DTO's fields as a dict that is safe to log: PII and secrets are masked at any depth."""
    return {
        attribute.name: REDACTED if options_of(attribute).sensitive else _redacted(value)
        for attribute in attrs.fields(type(dto))
        if (value := getattr(dto, attribute.name)) is not UNSET
    }


def _redacted(value: Any) -> Any:
    if getattr(type(value), "__api_dto__", False):
        return redact(value)
    if isinstance(value, Mapping):
        return {key: _redacted(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [_redacted(item) for item in value]
    return value


def texts_in(value: Any) -> Iterator[str]:
    """The ways that the parts of a value are likely to be written in a message."""
    if attrs.has(type(value)):
        value = attrs.astuple(value, recurse=False)
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple | set | frozenset):
        for item in value:
            yield from texts_in(item)
    elif value is not None and value is not UNSET and not isinstance(value, bool):
        yield str(value)
        yield repr(value)[1:-1] if isinstance(value, str) else repr(value)


def scrub(text: str, secrets: set[str]) -> str:
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        text = text.replace(secret, REDACTED)
    return text
