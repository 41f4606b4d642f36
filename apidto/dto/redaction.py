"""Keeping PII and secrets out of text."""

import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from enum import Enum
from typing import Any
from urllib.parse import quote, quote_plus

import attrs

from apidto.dto.fields import options_of
from apidto.dto.unset import UNSET

REDACTED = "[redacted]"
SHORT = 2
"""A secret of this length is part of many words by chance, so it counts only on its own."""
# Messages cut long values short, so a value is known by its start.
_HEAD = 32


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
    elif isinstance(value, Enum):
        yield from (repr(value), str(value), *texts_in(value.value))
    elif isinstance(value, str):
        yield from (value, value.strip(), value.lower(), value.upper())
        encoded = value.encode(errors="replace")
        yield from (repr(value)[1:-1], json.dumps(value)[1:-1], repr(encoded)[2:-1])
        yield from (quote(encoded), quote_plus(encoded))
    elif isinstance(value, bytes):
        yield from texts_in(value.decode(errors="replace"))
        yield repr(value)[2:-1]
    elif value is not None and value is not UNSET and not isinstance(value, bool):
        yield from (str(value), repr(value))
        if isinstance(value, datetime):
            yield value.isoformat()


def scrub(text: str, secrets: Iterable[str]) -> str:
    """The text with one mark for each run of secrets, which may overlap."""
    parts, done = [], 0
    for start, end in sorted(span for each in secrets if each for span in _spans(text, each)):
        if start >= done:
            parts += [text[done:start], REDACTED]
        done = max(done, end)
    return "".join([*parts, text[done:]])


def _spans(text: str, secret: str) -> Iterator[tuple[int, int]]:
    head, end = secret[:_HEAD], 0
    while (start := text.find(head, end)) >= 0:
        end, limit = start + len(head), min(len(text), start + len(secret))
        while end < limit and text[end] == secret[end - start]:
            end += 1
        in_a_word = text[start - 1 : start].isalnum() or text[end : end + 1].isalnum()
        if len(secret) > SHORT or not in_a_word:
            yield start, end
