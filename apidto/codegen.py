"""Compiling the functions that are generated once per DTO."""

import hashlib
import linecache
from collections.abc import Callable, Iterable
from types import FunctionType
from typing import Any


def _first_call(*arguments: Any) -> Any:
    # This code runs with a generated function's namespace as its globals.
    return globals()["compile_now"]()(*arguments)


def compile_function(
    label: str, signature: str, body: Iterable[str], namespace: dict[str, Any]
) -> Callable[..., Any]:
    """`def <signature>: <body>`, with its source kept for tracebacks.

    It is compiled at its first call, for start-up prepares many that never run in this process.
    """
    name, lines = signature.partition("(")[0], list(body)
    function = FunctionType(_first_call.__code__, namespace, name)

    def compile_now() -> Callable[..., Any]:
        source = "".join([f"def {signature}:\n", *(f"    {line}\n" for line in lines)])
        # Equal sources share a name, so linecache grows with the DTOs and not with the requests.
        digest = hashlib.blake2s(source.encode(), digest_size=4).hexdigest()
        filename = f"<apidto {label} {digest}>"
        linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
        exec(compile(source, filename, "exec"), namespace)
        function.__code__ = namespace[name].__code__
        return function

    namespace["compile_now"] = compile_now
    return function


def variables(count: int) -> str:
    """The tuple of the variables that hold a table's values, as `(v0, v1, )`."""
    return f"({''.join(f'v{index}, ' for index in range(count))})"
