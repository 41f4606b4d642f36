"""From a declared class to its field table."""

import threading
import weakref
from collections.abc import Callable
from functools import cache, partial
from types import FrameType
from typing import Any, get_args, get_origin

import attrs

from apidto.dto import shapes
from apidto.dto.annotations import AnnotationReader, Unresolved
from apidto.dto.fields import options_of
from apidto.dto.guards import Guard, lone_converter
from apidto.dto.rules import check_references, check_table
from apidto.dto.scope import Scope
from apidto.dto.table import Field, FieldTable, place_of
from apidto.dto.unset import UNSET
from apidto.errors import DeclarationError

_declared: weakref.WeakSet[type] = weakref.WeakSet()
_lock = threading.RLock()
_importing = False

derived_targets: list[Callable[[Any], tuple[str, Callable[[], FieldTable]] | None]] = []
"""How a later layer lets `ToOne[...]` name its kind of DTO: each gives a type and its table."""


@attrs.define(eq=False)
class Declaration:
    """What `api_dto` was told. The table follows once the annotations can be resolved."""

    cls: type
    frame: FrameType | None
    rename: Callable[[str], str]
    settings: dict[str, Any]
    tables: list[tuple[tuple[Any, ...], FieldTable]] = attrs.Factory(list)

    def register(self) -> None:
        """Fail now on any mistake that does not wait on a class defined later."""
        global _importing
        with _lock:
            _importing = True
            try:
                check_references(self.table(()))
            except Unresolved:
                pass
            finally:
                _importing = False
            _declared.add(self.cls)

    def table(self, arguments: tuple[Any, ...]) -> FieldTable:
        with _lock:
            for known, table in self.tables:
                if known == arguments:
                    return table
            table = self._build(arguments)
            check_table(table)
            self.tables.append((arguments, table))
            return table

    def _build(self, arguments: tuple[Any, ...]) -> FieldTable:
        cls = self.cls
        variables = type_variables(cls, arguments)
        fields = [self._field(each, variables) for each in attrs.fields(cls)]
        suffix = "".join(map(_title, arguments))
        return FieldTable(
            name=cls.__name__ + (f"Of{suffix}" if suffix else ""),
            module=cls.__module__,
            doc=cls.__doc__,
            fields=tuple(fields),
            cls=cls,
            build=cls,
            ignored=frozenset(field.wire for field in fields if not field.attribute.init),
            **self.settings,
        )

    def _field(self, attribute: Any, variables: dict[type, dict[Any, Any]]) -> Field:
        name, options = attribute.name, options_of(attribute)
        home = _home(self.cls, name) if attribute.inherited else self.cls
        frame = getattr(declaration_of(home), "frame", None)
        scope = Scope(home, frame, _only_dto_called)
        reader = DtoReader(f"{self.cls.__name__}.{name}", scope, variables.get(home))
        shape = reader.read(attribute.type)
        resource = self.settings["resource"]
        wire = options.name
        if wire is None:
            wire = name if name == "id" and resource is not None else self.rename(name)
        guard = attribute.validator
        return Field(
            owner=self.cls.__name__,
            name=name,
            wire=wire,
            source=tuple((name if options.source is None else options.source).split(".")),
            argument=attribute.alias,
            shape=shape,
            place=place_of(name, shape, options, resource),
            default=attribute.default,
            omittable=reader.omittable or attribute.default is UNSET,
            options=options,
            validators=guard.validators if isinstance(guard, Guard) else (),
            converter=lone_converter(attribute),
            attribute=attribute,
        )


def _home(cls: type, name: str) -> type:
    """The base whose body declares a field, and so whose names its annotation uses."""
    for base in cls.__mro__:
        if any(a.name == name and not a.inherited for a in vars(base).get("__attrs_attrs__", ())):
            return base
    return cls


def _title(annotation: Any) -> str:
    name: str = getattr(get_origin(annotation) or annotation, "__name__", "")
    return name[:1].upper() + name[1:] + "".join(map(_title, get_args(annotation)))


def type_variables(cls: type, arguments: tuple[Any, ...]) -> dict[type, dict[Any, Any]]:
    """What the type variables of a generic class, and of each of its bases, stand for."""
    own = dict(zip(getattr(cls, "__parameters__", ()), arguments, strict=False))
    found = {cls: own}
    reader = AnnotationReader(cls.__name__, Scope(cls, None, _only_dto_called), own)
    for base in vars(cls).get("__orig_bases__", cls.__bases__):
        origin = get_origin(base) or base
        if isinstance(origin, type) and origin.__module__ not in ("builtins", "typing"):
            found |= type_variables(origin, tuple(map(reader.concrete, get_args(base))))
    return found


def _only_dto_called(name: str) -> type:
    """Lets modules that cannot import each other name each other's DTOs."""
    # During import, a class of this name may yet be defined nearer by.
    found = [] if _importing else [cls for cls in declared_dtos() if cls.__name__ == name]
    if len(found) != 1:
        raise KeyError(name)
    return found[0]


class DtoReader(AnnotationReader):
    def other(self, cls: type, arguments: tuple[Any, ...], at: tuple[int, ...]) -> shapes.Shape:
        declaration = declaration_of(cls)
        if declaration is None:
            return shapes.Custom(cls)
        return shapes.Nested(
            cache(partial(declaration.table, tuple(map(self.concrete, arguments))))
        )

    def relation(self, target: Any, many: bool) -> shapes.Shape:
        declaration = declaration_of(target)
        resource = declaration.settings["resource"] if declaration else None
        for derived in derived_targets:
            if found := derived(target):
                return shapes.Relation(found[0], many, found[1])
        if resource is None:
            raise self.error(
                f"{getattr(target, '__name__', target)} names no resource. "
                "Relate to a DTO that is declared with one."
            )
        return shapes.Relation(resource, many, partial(table_of, target))


def declaration_of(cls: object) -> Declaration | None:
    declaration: Declaration | None = (
        vars(cls).get("__declaration__") if isinstance(cls, type) else None
    )
    return declaration


def declared_dtos() -> list[type]:
    with _lock:
        return sorted(_declared, key=lambda cls: (cls.__module__, cls.__qualname__))


def table_of(dto: Any) -> FieldTable:
    """The table of an `@api_dto` class, or of a generic one with its arguments."""
    declaration = declaration_of(get_origin(dto) or dto)
    if declaration is None:
        name = getattr(dto, "__name__", repr(dto))
        raise DeclarationError(f"{name} is not a DTO. Decorate it with @api_dto().")
    return declaration.table(get_args(dto))


def shape_of(annotation: Any) -> shapes.Shape:
    """The shape of an annotation that stands outside any class."""
    label = getattr(annotation, "__name__", repr(annotation))
    return DtoReader(label, Scope(object, None, _only_dto_called)).read(annotation)
