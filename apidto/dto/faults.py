"""What is wrong with a value, and where."""

from collections.abc import Iterable, Sequence
from typing import Self, TypeAlias, cast

from cattrs import BaseValidationError

from apidto.errors import ApiError, InvalidInput, json_pointer

Path: TypeAlias = tuple[str | int, ...]

REQUIRED = "This field is required."


class DictKey(str):
    """A step of a path that the client chose, and so is part of the value."""

    __slots__ = ()


class Fault(ValueError):
    """One thing wrong, at a path of wire names and indexes."""

    def __init__(self, detail: str, path: Path = (), kind: type[ApiError] = InvalidInput) -> None:
        super().__init__(detail)
        self.detail, self.path, self.kind = detail, path, kind

    @property
    def pointer(self) -> str:
        return json_pointer(self.path)

    def under(self, *steps: str | int) -> Self:
        return type(self)(self.detail, steps + self.path, self.kind)

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.path else self.detail


class Unvetted(Fault):
    """A fault in a project's own words, which may repeat the value."""


class ValidationError(BaseValidationError, ValueError):
    """All that is wrong with a value: an exception group of faults with `pointer` and `detail`."""

    @classmethod
    def of(cls, faults: Iterable[Fault]) -> Self:
        return cls("Invalid input.", list(faults), object)

    @property
    def faults(self) -> Sequence[Fault]:
        return cast(Sequence[Fault], self.exceptions)

    def under(self, *steps: str | int) -> list[Fault]:
        return [fault.under(*steps) for fault in self.faults]

    def __str__(self) -> str:
        return " ".join(map(str, self.faults))


def invalid(detail: str, *path: str | int, kind: type[ApiError] = InvalidInput) -> ValidationError:
    return ValidationError.of([Fault(detail, path, kind)])
