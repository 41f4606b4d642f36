"""Wire names: how they follow from Python names, and which ones JSON:API allows."""

import re
from collections.abc import Callable
from typing import Literal, TypeAlias

from apidto.errors import DeclarationError, listed

RenameStrategy: TypeAlias = (
    Literal["camel", "pascal", "kebab", "upper", "lower"] | Callable[[str], str]
)

# Letters, digits and all past ASCII. Written as a range to U+10FFFF, it is slow to compile.
_EDGE = r"[^\x00-/:-@\[-`{-\x7f]"
_MEMBER_NAME = re.compile(f"{_EDGE}+(?:[-_ ]+{_EDGE}+)*")


def is_member_name(name: str) -> bool:
    return _MEMBER_NAME.fullmatch(name) is not None


def pascal(name: str) -> str:
    return "".join(word[:1].upper() + word[1:] for word in name.split("_"))


def _camel(name: str) -> str:
    first, _, rest = name.lstrip("_").partition("_")
    return first + pascal(rest)


_STRATEGIES: dict[str, Callable[[str], str]] = {
    "camel": _camel,
    "pascal": pascal,
    "kebab": lambda name: name.strip("_").replace("_", "-"),
    "upper": str.upper,
    "lower": str.lower,
}


def renamer(strategy: RenameStrategy | None, owner: str) -> Callable[[str], str]:
    if strategy is None:
        return str
    if callable(strategy):
        return strategy
    if strategy not in _STRATEGIES:
        raise DeclarationError(
            f"{owner}: {strategy!r} is not a rename_strategy. "
            f"Use a callable or one of: {listed(_STRATEGIES)}."
        )
    return _STRATEGIES[strategy]
