"""What the makers of hooks need from the converter."""

from collections.abc import Callable
from datetime import tzinfo
from typing import Any, Protocol, TypeAlias

from apidto.dto.shapes import Shape

Reader: TypeAlias = Callable[[Any], Any]
"""Turns a JSON value into a Python value, or raises `ValidationError`."""

Writer: TypeAlias = Callable[[Any], Any]
"""Turns a Python value into a JSON value."""


class Hooks(Protocol):
    max_faults: int
    naive_zone: tzinfo
    for_orjson: bool
    reader: Callable[[Shape], Reader]
    writer: Callable[[Shape], Writer]

    def write_any(self, value: Any) -> Any: ...
