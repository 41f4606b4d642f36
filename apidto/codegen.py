"""Compiling the functions that are generated once per DTO."""

import hashlib
import linecache
from collections.abc import Callable, Iterable
from typing import Any


def compile_function(
    label: str, signature: str, body: Iterable[str], namespace: dict[str, Any]
) -> Callable[..., Any]:
    """Compile `def <signature>: <body>`, with its source kept for tracebacks."""
    source = "".join([f"def {signature}:\n", *(f"    {line}\n" for line in body)])
    # Equal sources share a name, so linecache grows with the DTOs and not with the requests.
    digest = hashlib.blake2s(source.encode(), digest_size=4).hexdigest()
    filename = f"<apidto {label} {digest}>"
    linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
    exec(compile(source, filename, "exec"), namespace)
    function: Callable[..., Any] = namespace[signature.partition("(")[0]]
    return function


def variables(count: int) -> str:
    """The tuple of the variables that hold a table's values, as `(v0, v1, )`."""
    return f"({''.join(f'v{index}, ' for index in range(count))})"
