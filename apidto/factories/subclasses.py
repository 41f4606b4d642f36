"""A subclass of a model may mark more fields than the model does, and never adds one to a DTO."""

from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any, get_args, get_origin

import attrs

from apidto.caching import bounded, once
from apidto.dto.table import Field, Place
from apidto.factories.abstract import Factory, ModelField
from apidto.factories.members import kind_of, note_of


def withholder(
    kind: Factory, model: type, fields: Sequence[Field], frame: FrameType | None, *, output: bool
) -> Callable[[type], frozenset[Field]]:
    """Gives the fields that the marks of an instance's own class keep in, or keep unchanged."""

    @bounded(256)
    def withheld(cls: type) -> frozenset[Field]:
        if cls is model or not issubclass(cls, model):
            return frozenset()
        own_kind = kind_of(cls, kind) or kind
        members = {member.name: member for member in own_kind.fields_of(cls)}

        def allows(name: str) -> bool:
            note = note_of(own_kind, cls, members.get(name) or ModelField(name, Any), frame)
            return note.readable if output else note.writable

        found = frozenset(field for field in fields if not allows(field.argument))
        for field in found:
            if output and field.place is Place.ID:
                raise field.error(f"a resource always sends its id, but {cls.__name__} hides it.")
        return found

    return withheld


def building(factory: Factory, annotation: Any) -> Factory:
    """The factory for a handler that asks for a subclass of the model."""
    cls = get_origin(annotation) or annotation
    if not isinstance(cls, type) or cls is factory._model or not issubclass(cls, factory._model):
        return factory
    return _building(factory, cls, get_args(annotation))


@once
def _building(factory: Factory, cls: type, arguments: tuple[Any, ...]) -> Factory:
    config = factory.config
    added = {member.name for member in factory.fields_of(cls)}
    added -= {member.name for member in factory.fields_of(factory._model)}
    body = {
        "__module__": factory.__module__,
        "__doc__": factory.__doc__,
        "_model": cls,
        "_arguments": arguments,
        "config": attrs.evolve(config, exclude={*config.exclude, *added}),
    }
    return type(factory.__name__, (factory,), body)
