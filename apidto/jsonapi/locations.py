"""Finding where in a request's body one of its nested DTOs stood."""

from collections.abc import Iterator, Mapping
from typing import Any

from apidto.dto.declarations import declaration_of, table_of
from apidto.dto.faults import Path


def nested_resources(value: Any, path: Path) -> Iterator[tuple[int, Path]]:
    """The `id()` of each resource DTO in a value, with its path."""
    if declaration_of(type(value)):
        table = table_of(type(value))
        if table.resource:
            yield id(value), path
        for field in table.fields:
            steps = field.path(in_resource=table.resource is not None)
            yield from nested_resources(getattr(value, field.name), path + steps)
    elif isinstance(value, Mapping | list | tuple):
        for step, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from nested_resources(item, (*path, step))
