"""The values of relationship fields."""

from collections.abc import Iterable
from typing import Generic, TypeVar

import attrs

T = TypeVar("T")


def _id(value: object) -> str:
    if value is None:
        raise TypeError("ToOne needs an id. An empty relationship is None, not ToOne(None).")
    return str(value)


@attrs.frozen
class ToOne(Generic[T]):
    """A link to one resource, of the type that the DTO `T` names."""

    id: str = attrs.field(converter=_id)


def _ids(values: Iterable[object]) -> tuple[str, ...]:
    if isinstance(values, (str, bytes)):
        raise TypeError("ToMany takes a list of ids, not one id. Put it in a list.")
    return tuple(dict.fromkeys(map(str, values)))


@attrs.frozen(init=False, repr=False)
class ToMany(Generic[T]):
    """Links to resources: all the members (`ids`), or a change to them (`add`, `remove`)."""

    _ids: tuple[str, ...] | None
    add: tuple[str, ...]
    remove: tuple[str, ...]

    def __init__(
        self,
        ids: Iterable[object] | None = None,
        *,
        add: Iterable[object] = (),
        remove: Iterable[object] = (),
    ) -> None:
        object.__setattr__(self, "_ids", None if ids is None else _ids(ids))
        object.__setattr__(self, "add", _ids(add))
        object.__setattr__(self, "remove", _ids(remove))
        if ids is not None and (self.add or self.remove):
            raise TypeError("ToMany takes all the ids, or a change to them, but not both.")

    @property
    def replaces(self) -> bool:
        """Whether this names all the members, so that `ids` may be read."""
        return self._ids is not None

    @property
    def ids(self) -> tuple[str, ...]:
        if self._ids is None:
            raise RuntimeError(
                "This ToMany adds or removes members and does not replace them. "
                "Check .replaces, and read .add and .remove."
            )
        return self._ids

    def __len__(self) -> int:
        """How many ids it names."""
        return len(self._ids or self.add + self.remove)

    def __bool__(self) -> bool:
        # `if dto.tags:` asks whether tags were sent, and an empty list is a real request.
        return True

    def __repr__(self) -> str:
        if self.replaces:
            return f"ToMany({self._ids!r})"
        return f"ToMany(add={self.add!r}, remove={self.remove!r})"
