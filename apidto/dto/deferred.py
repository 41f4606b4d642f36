"""A DTO's `__eq__` and `__repr__`, which attrs writes when they are first used.

Compiling them is much of the cost of declaring a class, and most DTOs never need them.
"""

from typing import Any

import attrs


def deferred_methods(cls: type) -> dict[str, Any]:
    """Stand-ins for the methods that attrs would give a class: those that its body lacks."""
    own = vars(cls)
    methods: dict[str, Any] = {}
    if "__repr__" not in own:
        methods["__repr__"] = _Deferred(cls, "__repr__")
    # To attrs, as to Python, an exception is equal only to itself.
    if not ("__eq__" in own or "__ne__" in own or issubclass(cls, BaseException)):
        methods |= {"__eq__": _Deferred(cls, "__eq__"), "__ne__": object.__ne__}
    return methods


class _Deferred:
    def __init__(self, cls: type, name: str) -> None:
        self.cls, self.name = cls, name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        method = vars(_twin(self.cls))[self.name]
        setattr(self.cls, self.name, method)
        return method.__get__(instance, owner)


def _twin(cls: type) -> type:
    """A class with the same fields. Its methods read them by name, so they fit both."""
    fields = {
        a.name: attrs.field(eq=a.eq_key or a.eq, repr=a.repr, init=a.init, alias=a.alias)
        for a in attrs.fields(cls)
    }
    names = {"__module__": cls.__module__, "__qualname__": cls.__qualname__}
    return attrs.define(type(cls.__name__, (), names), these=fields, slots=False)
