"""What a handler's annotations say."""

import collections.abc
import inspect
import typing
from collections import ChainMap
from collections.abc import Iterator
from types import UnionType
from typing import Any, get_args, get_origin

from apidto.dto.annotations import AnnotationReader, Unresolved
from apidto.dto.scope import unknown
from apidto.jsonapi.responses import JsonApiResponse
from apidto.revisions.revision import Revision, local_names


class _Names(ChainMap[str, Any]):
    def __missing__(self, name: str) -> Any:
        known = getattr(collections.abc, name, None)
        return known or unknown(name)


class Signature:
    def __init__(self, revision: Revision) -> None:
        function = inspect.unwrap(revision.func)
        # Generic only to type checkers, QuerySet and the like still allow a subscript.
        names = _Names(dict(local_names(revision)), function.__globals__, function.__builtins__)
        self._reader = AnnotationReader(function.__qualname__, names)
        self._annotations = function.__annotations__
        self._parameters = function.__code__.co_varnames[: function.__code__.co_argcount]

    def _resolve(self, name: str) -> Any:
        if name not in self._annotations:
            return Any
        try:
            return self._reader.concrete(self._annotations[name])
        except (Unresolved, TypeError):
            return Any

    @property
    def takes(self) -> Any:
        """The annotation of `request_dto`."""
        annotation = self._resolve(self._parameters[2]) if len(self._parameters) > 2 else Any
        members = list(_unwrapped(annotation))
        return members[0] if len(members) == 1 else annotation

    @property
    def annotations(self) -> list[Any]:
        return list(map(self._resolve, self._annotations))

    @property
    def result(self) -> Any:
        return self._resolve("return")

    @property
    def returns(self) -> list[Any]:
        """Each type of data that the handler may return."""
        return list(_unwrapped(self.result))


def _unwrapped(annotation: Any) -> Iterator[Any]:
    origin, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if origin in (typing.Union, UnionType):
        for member in arguments:
            yield from _unwrapped(member)
    elif origin in (JsonApiResponse, typing.Annotated):
        yield from _unwrapped(arguments[0] if arguments else Any)
    elif annotation not in (None, type(None)):
        yield annotation
