"""The names that a class's annotations can see."""

import builtins
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from types import FrameType, GenericAlias
from typing import Any


class Scope(Mapping[str, Any]):
    """The class itself, its body, the function that defines it, its module, then `fallback`."""

    def __init__(
        self,
        cls: type,
        frame: FrameType | None = None,
        fallback: Callable[[str], Any] | None = None,
    ) -> None:
        self._cls, self._frame, self._fallback = cls, frame, fallback

    def _namespaces(self) -> Iterator[Mapping[str, Any]]:
        yield {self._cls.__name__: self._cls}
        for parameters in ("__type_params__", "__parameters__"):
            yield {each.__name__: each for each in getattr(self._cls, parameters, ())}
        # Only classes count, for in `date: date` the field's slot must not hide the type.
        yield {name: value for name, value in vars(self._cls).items() if isinstance(value, type)}
        if self._frame is not None:
            yield self._frame.f_locals
            yield self._frame.f_globals
        yield getattr(sys.modules.get(self._cls.__module__), "__dict__", {})
        yield vars(builtins)

    def __getitem__(self, name: str) -> Any:
        for namespace in self._namespaces():
            if name in namespace:
                return namespace[name]
        if self._fallback is None:
            raise KeyError(name)
        return self._fallback(name)

    def __iter__(self) -> Iterator[str]:
        return iter({name for namespace in self._namespaces() for name in namespace})

    def __len__(self) -> int:
        return sum(1 for _ in self)


class Unknown:
    """Stands for a name that is imported only for type checkers."""

    def __class_getitem__(cls, arguments: Any) -> GenericAlias:
        return GenericAlias(cls, arguments)


def unknown(name: str) -> type:
    return type(name, (Unknown,), {})


def defining_frame(cls: type) -> FrameType | None:
    """The running function that defined a class, whose local names its annotations may use."""
    function = cls.__qualname__.rpartition(".<locals>.")[0]
    frame: FrameType | None = sys._getframe(1) if function else None
    while frame is not None and frame.f_code.co_qualname != function:
        frame = frame.f_back
    return frame


def home_of(cls: type, name: str) -> type:
    """The class whose body declares an attribute, and so whose names its annotation uses."""
    for base in cls.__mro__:
        if name in inspect.get_annotations(base):
            return base
    return next((base for base in cls.__mro__ if name in vars(base)), cls)


def annotation_of(cls: type, name: str) -> Any:
    return inspect.get_annotations(home_of(cls, name)).get(name, Any)
