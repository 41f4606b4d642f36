"""Following the paths of a `DTOConfig` down through nested models."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs

from apidto.dto.annotations import Member
from apidto.factories.config import DTOConfig


class _Path(NamedTuple):
    option: str
    text: str
    rest: tuple[str, ...]
    value: Any


@attrs.frozen
class Paths:
    """The paths that lead to one place in a model, with what is left of each."""

    paths: tuple[_Path, ...]
    selective: bool
    """Whether only the fields that `include` names belong here."""
    unmatched: dict[tuple[str, str], str]
    """Shared by all places: each option and path that has met no field, with a hint."""

    @classmethod
    def of(cls, config: DTOConfig) -> "Paths":
        options: dict[str, Any] = {
            "exclude": dict.fromkeys(sorted(config.exclude)),
            "include": dict.fromkeys(sorted(config.include)),
            "rename_fields": config.rename_fields,
            "fields": config.fields,
        }
        paths = tuple(
            _Path(option, text, tuple(text.split(".")), value)
            for option, given in options.items()
            for text, value in given.items()
        )
        return cls(paths, bool(config.include), {path[:2]: "" for path in paths})

    def __bool__(self) -> bool:
        return bool(self.paths or self.selective)

    @property
    def included(self) -> list[str]:
        return [path.rest[0] for path in self.paths if path.option == "include" and path.rest]

    def at(self, name: str) -> "tuple[dict[str, Any], Paths]":
        """What each option says of a field, and the paths that go on into it."""
        own = [path for path in self.paths if path.rest == (name,)]
        self._settle(own)
        below = tuple(
            path._replace(rest=path.rest[1:])
            for path in self.paths
            if path.rest[:-1][:1] == (name,)
        )
        selective = any(path.option == "include" for path in below)
        return {path.option: path.value for path in own}, Paths(below, selective, self.unmatched)

    def inside(self, at: tuple[int, ...]) -> "Paths":
        """Those for the model at these indexes of type arguments."""
        paths = tuple(each for path in self.paths for each in _past_indexes(path, at))
        return Paths(paths, self.selective, self.unmatched)

    def skip(self) -> None:
        """The field is left out, and so is never inspected."""
        self._settle(self.paths)

    def hint(self, text: str) -> None:
        """Say why these paths would match nothing. The deepest place has the last word."""
        self.unmatched.update({p[:2]: text for p in self.paths if p[:2] in self.unmatched})

    def _settle(self, paths: Any) -> None:
        for path in paths:
            self.unmatched.pop(path[:2], None)


def _past_indexes(path: _Path, at: tuple[int, ...]) -> Iterator[_Path]:
    """`pets.id` reaches any model in `pets`, and `pets.0.id` that of its first type argument."""
    count = next((n for n, step in enumerate(path.rest) if not step.isdecimal()), len(path.rest))
    indexes = tuple(map(int, path.rest[:count]))
    if indexes in ((), at, tuple(index for index in at if not isinstance(index, Member))):
        yield path._replace(rest=path.rest[count:])
