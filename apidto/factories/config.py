"""`DTOConfig` and `dto_field`: what a project says about a model's fields."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import Enum
from typing import Any, Literal, TypeAlias, Unpack, get_args

import attrs

from apidto.dto.fields import OptionKeywords
from apidto.dto.naming import RenameStrategy, renamer
from apidto.dto.resources import ApiResource, type_name
from apidto.dto.validation import Validator, flatten
from apidto.errors import DeclarationError, listed

Mark: TypeAlias = Literal["private", "read-only", "write-only"]

_KEY = "apidto.factories"


@attrs.frozen(eq=False)
class Note:
    """What one or more calls of `dto_field` said."""

    readable: bool = True
    writable: bool = True
    options: Mapping[str, Any] = attrs.Factory(dict)
    validators: tuple[Validator, ...] = ()

    def __or__(self, other: "Note") -> "Note":
        """A later option wins, but no note lifts another's mark."""
        return Note(
            self.readable and other.readable,
            self.writable and other.writable,
            {**self.options, **other.options},
            self.validators + other.validators,
        )


class _Metadata(dict[str, Note]):
    """SQLAlchemy wants a real dict, and a union hashes what `Annotated` holds."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.values()))


def dto_field(
    mark: Mark | None = None,
    *,
    validator: Validator | Sequence[Validator] | None = None,
    **options: Unpack[OptionKeywords],
) -> dict[str, Any]:
    """Metadata for a model's field: a mark, and the options of `apidto.field`."""
    if mark is not None and mark not in get_args(Mark):
        raise DeclarationError(f"dto_field: {mark!r} is no mark. Marks: {listed(get_args(Mark))}.")
    if unknown := options.keys() - OptionKeywords.__annotations__.keys():
        raise DeclarationError(
            f"dto_field has no option {listed(unknown)}. Defaults belong on the model. "
            f"Options: {listed([*OptionKeywords.__annotations__, 'validator'])}."
        )
    note = Note(
        mark in (None, "read-only"), mark in (None, "write-only"), options, flatten(validator)
    )
    # Each mark has a key of its own, so that merging two of these mappings loses no mark.
    return _Metadata({f"{_KEY}.{mark}" if mark else _KEY: note})


def _notes(holder: object) -> list[Note]:
    values = holder.values() if isinstance(holder, Mapping) else ()
    return [value for value in values if isinstance(value, Note)]


def holds_note(holder: object) -> bool:
    return bool(_notes(holder))


def note_in(holders: Iterable[object]) -> Note:
    """All that `dto_field` said in these mappings. Anything else among them is passed over."""
    note = Note()
    for holder in holders:
        for each in _notes(holder):
            note |= each
    return note


@attrs.frozen(eq=False)
class DTOConfig:
    """How a factory derives a DTO. A path is a dotted run of the model's attribute names."""

    resource: ApiResource | Enum | None = None
    exclude: Collection[str] = ()
    include: Collection[str] = ()
    rename_fields: Mapping[str, str] = attrs.Factory(dict)
    rename_strategy: RenameStrategy | None = None
    max_nested_depth: int = 1
    partial: bool = False
    underscore_fields_private: bool = True
    forbid_unknown_fields: bool | None = None
    fields: Mapping[str, Mapping[str, Any]] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        type_name(self.resource, "DTOConfig")
        renamer(self.rename_strategy, "DTOConfig")
        for name in ("exclude", "include", "rename_fields", "fields"):
            paths = getattr(self, name)
            if not isinstance(paths, Collection) or isinstance(paths, str):
                raise DeclarationError(f"DTOConfig: {name} must be a collection of paths.")
            if not all(isinstance(path, str) for path in paths):
                raise DeclarationError(f'DTOConfig: a path in {name} is text, as "address.id".')
        if not (isinstance(self.rename_fields, Mapping) and isinstance(self.fields, Mapping)):
            raise DeclarationError("DTOConfig: rename_fields and fields are dicts, keyed by path.")
        for path, metadata in self.fields.items():
            if not holds_note(metadata):
                raise DeclarationError(f"DTOConfig: fields[{path!r}] must come from dto_field().")
        if type(self.max_nested_depth) is not int or not 0 <= self.max_nested_depth <= 32:
            raise DeclarationError("DTOConfig: max_nested_depth must be from 0 to 32.")
