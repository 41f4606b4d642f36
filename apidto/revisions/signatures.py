"""What a handler's annotations say."""

import collections.abc
import inspect
import typing
from collections import ChainMap
from collections.abc import Iterator
from types import GenericAlias, UnionType
from typing import Any, get_args, get_origin

from apidto.dto.annotations import AnnotationReader, Unresolved
from apidto.jsonapi.responses import JsonApiResponse
from apidto.query.model import Page
from apidto.revisions.revision import Revision, local_names


class Unknown:
    """Stands for a name that is imported only for type checkers."""

    def __class_getitem__(cls, arguments: Any) -> GenericAlias:
        return GenericAlias(cls, arguments)


class _Names(ChainMap[str, Any]):
    def __missing__(self, name: str) -> Any:
        known = getattr(collections.abc, name, None)
        return known or type(name, (Unknown,), {})


class Signature:
    def __init__(self, revision: Revision) -> None:
        function = inspect.unwrap(revision.func)
        # Generic only to type checkers, QuerySet and the like still allow a subscript.
        names = _Names(dict(local_names(revision)), function.__globals__, function.__builtins__)
        self._reader = AnnotationReader(function.__qualname__, names)
        self._annotations = function.__annotations__
        self._parameters = function.__code__.co_varnames[: function.__code__.co_argcount]

    def _resolve(self, name: str) -> Any:
        try:
            return self._reader.concrete(self._annotations.get(name, Any))
        except (Unresolved, TypeError):
            return Any

    @property
    def returns(self) -> list[Any]:
        """Each type of data that the handler may return."""
        return list(_unwrapped(self._resolve("return")))

    @property
    def returns_many(self) -> bool:
        return any(map(is_collection_type, self.returns))


def _unwrapped(annotation: Any) -> Iterator[Any]:
    origin, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if origin in (typing.Union, UnionType):
        for member in arguments:
            yield from _unwrapped(member)
    elif origin in (JsonApiResponse, typing.Annotated):
        yield from _unwrapped(arguments[0] if arguments else Any)
    elif annotation not in (None, type(None)):
        yield annotation


def is_collection_type(annotation: Any) -> bool:
    cls = get_origin(annotation) or annotation
    if not isinstance(cls, type):
        return False
    if cls is Page or any(base.__name__ in ("QuerySet", "Page") for base in cls.__mro__):
        return True
    # Other classes can be iterated too, such as named tuples and pydantic models, but are one.
    standard = cls.__module__ in ("builtins", "collections", "collections.abc")
    one = issubclass(cls, str | bytes | collections.abc.Mapping)
    return standard and issubclass(cls, collections.abc.Iterable) and not one
