"""Reading type annotations as shapes."""

import typing
from collections import abc
from collections.abc import Mapping
from enum import Enum, Flag
from itertools import repeat
from types import NoneType, UnionType
from typing import Annotated, Any, Final, ForwardRef, Literal, TypeVar, get_args, get_origin

from apidto.dto import shapes
from apidto.dto.relationships import ToMany, ToOne
from apidto.dto.shapes import ANYTHING, NULL, SCALARS, TEXT, Shape
from apidto.dto.unset import UNSET, Unset
from apidto.dto.validation import Validator, is_validator
from apidto.errors import DeclarationError

_CONTAINERS: dict[Any, type] = {
    list: list,
    set: set,
    frozenset: frozenset,
    abc.Sequence: list,
    abc.MutableSequence: list,
    abc.Collection: list,
    abc.Set: frozenset,
    abc.MutableSet: set,
}
_MAPPINGS = (dict, abc.Mapping, abc.MutableMapping)


def _mutable(shape: Shape) -> bool:
    if isinstance(shape, shapes.ListOf):
        return shape.container in (list, set)
    return isinstance(shape, shapes.MapOf)


class Member(int):
    """The index of a union's member, among the indexes of type arguments."""


def _is_inside(at: tuple[int, ...]) -> bool:
    return not all(isinstance(index, Member) for index in at)


def _spelling(annotation: Any) -> frozenset[type] | None:
    """The classes in an annotation that is a class, or a union of classes."""
    members = annotation.__args__ if type(annotation) is UnionType else (annotation,)
    return frozenset(members) if all(map(isinstance, members, repeat(type))) else None


# Most fields have one of these types, or an enum, which joins them when it is first read.
# Sharing their shapes shares their hooks too.
_COMMON: dict[frozenset[type] | None, tuple[Shape, bool]] = {
    frozenset({cls, *null, *unset}): (shape, bool(unset))
    for cls, scalar in SCALARS.items()
    for null, shape in (((), scalar), ((NoneType,), shapes.Nullable(scalar)))
    for unset in ((), (Unset,))
}


class Unresolved(DeclarationError):
    """An annotation names something that is not defined, or not yet."""


class AnnotationReader:
    """Reads the annotation of one field. A subclass says which classes are nested objects."""

    def __init__(
        self,
        label: str,
        names: Mapping[str, Any] | None = None,
        variables: Mapping[Any, Any] | None = None,
    ) -> None:
        self.label = label
        self.names = {} if names is None else names
        self.variables = variables or {}
        self.omittable = False

    def read(self, annotation: Any) -> Shape:
        classes = _spelling(annotation)
        if known := _COMMON.get(classes):
            shape, omittable = known
            self.omittable |= omittable
            return shape
        try:
            shape = self.shape(annotation, ())
        except RecursionError:
            raise self.error("its type alias holds itself. Use a recursive DTO, or Any.") from None
        is_choice = isinstance(shape.core, shapes.Choice)
        if is_choice and classes and all(issubclass(each, Enum | NoneType) for each in classes):
            _COMMON[classes] = (shape, Unset in classes)
        return shape

    def error(self, text: str) -> DeclarationError:
        return DeclarationError(f"{self.label}: {text}")

    def other(self, cls: type, arguments: tuple[Any, ...], at: tuple[int, ...]) -> Shape:
        """The shape of a class that is not built in. `at` holds the indexes of type arguments."""
        raise NotImplementedError

    def relation(self, target: Any, many: bool) -> Shape:
        raise NotImplementedError

    def validators(self, extras: tuple[Any, ...]) -> tuple[Validator, ...]:
        """The validators among the extras of `Annotated`."""
        return tuple(filter(is_validator, extras))

    def resolve(self, annotation: Any) -> Any:
        """Look through strings, type variables, aliases and new types."""
        if isinstance(annotation, ForwardRef):
            return self.resolve(annotation.__forward_arg__)
        if isinstance(annotation, str):
            return self.resolve(self._evaluate(annotation))
        if isinstance(annotation, TypeVar):
            return self.variables.get(annotation, Any)
        if isinstance(annotation, typing.NewType):
            return self.resolve(annotation.__supertype__)
        alias = get_origin(annotation) or annotation
        if type(alias).__name__ == "TypeAliasType":
            return self.resolve(self._expand(alias, get_args(annotation)))
        return self.resolve(get_args(annotation)[0]) if alias is Final else annotation

    def concrete(self, annotation: Any) -> Any:
        """The annotation with nothing left in it that needs this reader's names."""
        annotation = self.resolve(annotation)
        origin, arguments = get_origin(annotation), get_args(annotation)
        if not arguments or origin is Literal:
            return annotation
        if origin is Annotated:
            return Annotated[(self.concrete(arguments[0]), *arguments[1:])]
        generic: Any = typing.Union if origin is UnionType else origin
        return generic[tuple(map(self.concrete, arguments))]

    def _expand(self, alias: Any, arguments: tuple[Any, ...]) -> Any:
        """What a `type` statement stands for. Its value may use its parameters in any order."""
        try:
            value = alias.__value__
        except NameError as error:
            raise self._undefined(error) from None
        given = dict(zip(alias.__type_params__, arguments, strict=False))
        if isinstance(value, TypeVar):
            return given.get(value, Any)
        used = getattr(value, "__parameters__", ()) if get_origin(value) else ()
        return value[tuple(given.get(each, Any) for each in used)] if used else value

    def _undefined(self, error: NameError) -> Unresolved:
        return Unresolved(
            f"{self.label}: its type names {error.name!r}, which is not defined. "
            "Define it, or import it outside TYPE_CHECKING."
        )

    def _evaluate(self, text: str) -> Any:
        try:
            return eval(text, {}, self.names)
        except NameError as error:
            raise self._undefined(error) from None
        except (SyntaxError, TypeError, AttributeError) as error:
            raise Unresolved(f"{self.label}: {text!r} is not a type: {error}.") from None

    def shape(self, annotation: Any, at: tuple[int, ...]) -> Shape:
        annotation = self.resolve(annotation)
        origin, arguments = get_origin(annotation) or annotation, get_args(annotation)
        if origin in (Any, object):
            return ANYTHING
        if origin in (None, NoneType, Unset, Literal, typing.Union, UnionType):
            return self._union(annotation, at)
        if origin is Annotated:
            inner, validators = self.shape(arguments[0], at), self.validators(arguments[1:])
            return shapes.Checked(inner, validators) if validators else inner
        if not isinstance(origin, type):
            raise self.error(f"{annotation!r} is not a type that JSON can carry.")
        if origin in SCALARS:
            return SCALARS[origin]
        if origin in (ToOne, ToMany):
            if _is_inside(at) or not arguments:
                raise self.error("write a relationship as ToOne[SomeDTO] or ToMany[SomeDTO].")
            return self.relation(self.resolve(arguments[0]), origin is ToMany)
        if issubclass(origin, Enum) and not issubclass(origin, Flag):
            return self._choice(list(origin))
        return self._container(origin, arguments, at) or self.other(origin, arguments, at)

    def _container(
        self, origin: type, arguments: tuple[Any, ...], at: tuple[int, ...]
    ) -> Shape | None:
        def argument(index: int) -> Shape:
            return self.shape(arguments[index], (*at, index)) if arguments else ANYTHING

        if origin in _CONTAINERS:
            item, container = argument(0), _CONTAINERS[origin]
            if container is not list and any(map(_mutable, item.walk())):
                raise self.error("a set cannot hold lists, sets or dicts. Use a list, or tuples.")
            return shapes.ListOf(item, container)
        if origin is tuple:
            if not arguments or arguments[-1] is ...:
                return shapes.ListOf(argument(0), tuple)
            return shapes.TupleOf(tuple(map(argument, range(len(arguments)))))
        if origin in _MAPPINGS:
            if argument(0) not in (TEXT, ANYTHING):
                raise self.error("the keys of a JSON object are text. Use dict[str, ...].")
            return shapes.MapOf(argument(1))
        return None

    def _choice(self, values: list[Any]) -> Shape:
        members = tuple((v.value if isinstance(v, Enum) else v, v) for v in values)
        for wire, _ in members:
            if type(wire) not in (str, int, float, bool):
                raise self.error(f"the choice {wire!r} must be a string, a number or a boolean.")
        return shapes.Choice(members)

    def _alternatives(self, annotation: Any) -> list[Any]:
        annotation = self.resolve(annotation)
        if get_origin(annotation) in (typing.Union, UnionType):
            return [each for part in get_args(annotation) for each in self._alternatives(part)]
        return [annotation]

    def _union(self, annotation: Any, at: tuple[int, ...]) -> Shape:
        literals: list[Any] = []
        members: list[Shape] = []
        for index, each in enumerate(self._alternatives(annotation)):
            if get_origin(each) is Literal:
                literals += get_args(each)
            elif each in (None, NoneType, Unset):
                literals.append(UNSET if each is Unset else None)
            elif (member := self.shape(each, (*at, Member(index)))) not in members:
                members.append(member)
        if any(value is UNSET for value in literals):
            if _is_inside(at):
                raise self.error("only a whole field can be omitted. Move Unset to the outside.")
            self.omittable = True
        if values := [value for value in literals if value is not None and value is not UNSET]:
            members.append(self._choice(values))
        if ANYTHING in members:
            return ANYTHING
        if not members:
            return NULL
        shape = members[0] if len(members) == 1 else shapes.OneOf(tuple(members))
        nullable = None in literals or any(member.nullable for member in members)
        return shapes.Nullable(shape) if nullable and not shape.nullable else shape


def is_collection_type(annotation: Any) -> bool:
    cls = get_origin(annotation) or annotation
    if not isinstance(cls, type):
        return False
    if any(base.__name__ in ("QuerySet", "Page") for base in cls.__mro__):
        return True
    # Other classes can be iterated too, such as named tuples and pydantic models, but are one.
    standard = cls.__module__ in ("builtins", "collections", "collections.abc")
    one = issubclass(cls, str | bytes | Mapping)
    return standard and issubclass(cls, abc.Iterable) and not one
