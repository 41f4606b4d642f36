"""The optional libraries that models come from."""

import sys
from importlib import import_module
from typing import Any


def require(library: str, factory: str) -> Any:
    try:
        return import_module(library)
    except ImportError as error:
        raise ImportError(
            f"{factory} needs the extra apidto[{library}]. Add it with: pip install {library}",
            name=library,
        ) from error


def is_subclass(candidate: Any, library: str, name: str) -> bool:
    """No class derives from a library that was never imported, so this imports nothing."""
    base = getattr(sys.modules.get(library), name, None)
    return base is not None and isinstance(candidate, type) and issubclass(candidate, base)
