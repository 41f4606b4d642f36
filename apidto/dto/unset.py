"""The value of a field that was left out."""

from enum import Enum
from typing import Final, Literal


class Unset(Enum):
    """`T | Unset` may be omitted, which is not the same as `T | None`, which may be null."""

    UNSET = "UNSET"

    def __bool__(self) -> Literal[False]:
        return False

    def __repr__(self) -> str:
        return "UNSET"

    __str__ = __repr__


UNSET: Final = Unset.UNSET
