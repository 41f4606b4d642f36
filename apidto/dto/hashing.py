"""Hashing DTOs, whose fields may hold lists and dicts."""

from collections.abc import Hashable, Mapping
from typing import Any

import attrs


def hash_dto(dto: Any) -> int:
    fields = attrs.fields(type(dto))
    compared = (a for a in fields if a.eq and a.eq_key is None and a.hash is not False)
    return hash(tuple(hashable(getattr(dto, each.name)) for each in compared))


def hashable(value: Any) -> object:
    """A stand-in for a value that is equal wherever the values are equal."""
    if isinstance(value, Mapping):
        return frozenset((key, hashable(item)) for key, item in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(hashable, value))
    if isinstance(value, set):
        return frozenset(value)
    return value if isinstance(value, Hashable) else type(value)
