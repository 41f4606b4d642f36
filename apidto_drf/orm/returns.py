"""Telling from its code which model's rows a function returns, where it cannot be called."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

from django.db.models import Model, QuerySet

from apidto.caching import once


@once
def models_returned_by(function: Callable[..., Any]) -> list[type[Model]]:
    """Empty, unless every result is plainly `Model.manager` followed by QuerySet methods."""
    function = inspect.unwrap(function)
    try:
        nodes = list(ast.walk(ast.parse(textwrap.dedent(inspect.getsource(function)))))
        variables = inspect.getclosurevars(function)
    except (OSError, TypeError, ValueError, SyntaxError):
        return []
    known = {**variables.globals, **variables.nonlocals}
    pending = [node.value for node in nodes if isinstance(node, ast.Return)]
    followed: set[str] = set()
    models: dict[type[Model], None] = {}
    while pending:
        root, names = _chain(pending.pop())
        values = list(_assigned(nodes, root))
        if values and all(hasattr(QuerySet, name) for name in names):
            pending += [] if root in followed else values
            followed.add(root)
        elif model := _model_at(known.get(root), names):
            models[model] = None
        else:
            return []
    return list(models)


def _chain(node: ast.expr | None) -> tuple[str, list[str]]:
    """`Book.objects.filter(...)` as "Book" and ["objects", "filter"]."""
    names: list[str] = []
    while isinstance(node, ast.Call | ast.Attribute):
        if isinstance(node, ast.Attribute):
            names.insert(0, node.attr)
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else "", names


def _assigned(nodes: list[ast.AST], name: str) -> Iterator[ast.expr]:
    for node in nodes:
        match node:
            case ast.Assign(targets=[ast.Name(id=target)], value=value) if target == name:
                yield value


def _model_at(value: Any, names: list[str]) -> type[Model] | None:
    while names and isinstance(value, ModuleType):
        value, names = getattr(value, names[0], None), names[1:]
    if not (names and isinstance(value, type) and issubclass(value, Model)):
        return None
    manager = value._meta.managers_map.get(names[0])
    return value if manager and all(hasattr(manager, name) for name in names[1:]) else None
