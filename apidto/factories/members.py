"""A model's fields, with all that the model and its bases say about each."""

import dataclasses
import functools
from collections.abc import Iterable, Iterator, Mapping
from types import FrameType
from typing import Annotated, Any, Literal, get_args, get_origin

import attrs

from apidto.dto.annotations import AnnotationReader, Unresolved
from apidto.dto.declarations import type_variables
from apidto.dto.scope import Scope, annotation_of, home_of, unknown
from apidto.errors import DeclarationError
from apidto.factories.abstract import Factory, ModelField
from apidto.factories.config import Note, dto_field, holds_note, note_in
from apidto.factories.constraints import description_in
from apidto.factories.kinds.attrs import AttrsDTO
from apidto.factories.kinds.dataclasses import DataclassDTO
from apidto.factories.kinds.msgspec import MsgspecDTO
from apidto.factories.kinds.pydantic import PydanticDTO
from apidto.factories.kinds.sqlalchemy import SQLAlchemyDTO

# A mapped class may be a dataclass too, so the general kinds come last.
_KINDS: tuple[Factory, ...] = (SQLAlchemyDTO, PydanticDTO, MsgspecDTO, AttrsDTO, DataclassDTO)


def kind_of(candidate: type, preferred: Factory) -> Factory | None:
    """The factory that can read a nested class. Models of different kinds may hold each other."""
    return next((kind for kind in (preferred, *_KINDS) if kind.is_model(candidate)), None)


def members_of(kind: Factory, model: type, included: Iterable[str]) -> dict[str, ModelField]:
    """The model's fields, and the properties that `include` names."""
    members = {member.name: member for member in kind.fields_of(model)}
    for name in included:
        found = next((vars(base)[name] for base in model.__mro__ if name in vars(base)), None)
        getter = found.func if isinstance(found, functools.cached_property) else None
        if name not in members and (getter := getter or getattr(found, "fget", None)):
            annotation = getter.__annotations__.get("return", Any)
            members[name] = ModelField(
                name, annotation, required=False, metadata=(dto_field("read-only"),)
            )
    return members


def note_of(
    kind: Factory,
    model: type,
    member: ModelField,
    frame: FrameType | None,
    arguments: tuple[Any, ...] = (),
) -> Note:
    """A subclass that declares a field again keeps the marks that its bases gave it."""
    if holds_note(member.default):
        raise DeclarationError(
            f"{model.__name__}.{member.name}: dto_field() is its default, and so marks nothing. "
            "Put it in Annotated[...], or in the field's metadata."
        )
    variables = type_variables(model, arguments)
    holders: list[object] = []
    for base in reversed(model.__mro__[1:-1]):
        if base.__module__ != "typing" and home_of(base, member.name) is base:
            holders += _extras(base, annotation_of(base, member.name), frame, variables)
            inherited = kind.fields_of(base) if kind.is_model(base) else ()
            holders += [m for each in inherited if each.name == member.name for m in each.metadata]
    home = home_of(model, member.name)
    annotations = [annotation_of(model, member.name), member.annotation]
    extras = [extra for each in annotations for extra in _extras(home, each, frame, variables)]
    unique = {id(holder): holder for holder in [*holders, *member.metadata, *extras]}
    note = note_in(unique.values())
    text = member.description or next(filter(None, map(description_in, extras)), None)
    return attrs.evolve(note, options={"external_desc": text, **note.options})


def _extras(
    home: type, annotation: Any, frame: FrameType | None, variables: Mapping[type, Any]
) -> Iterator[object]:
    """All that `Annotated` holds, at any depth: a mark anywhere in a type marks the field."""
    reader = AnnotationReader(home.__name__, Scope(home, frame, unknown), variables.get(home))
    pending = [annotation]
    # A type alias may hold itself.
    for _ in range(1000):
        if not pending:
            return
        try:
            found = reader.resolve(pending.pop())
        except Unresolved:
            continue  # Reading its shape reports this, unless the field is left out.
        if isinstance(found, dataclasses.InitVar):
            pending.append(found.type)
        origin, arguments = get_origin(found), get_args(found)
        if origin is Annotated:
            yield from arguments[1:]
        pending += () if origin is Literal else arguments[:1] if origin is Annotated else arguments
