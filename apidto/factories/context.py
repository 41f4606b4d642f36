"""What a derivation is for, and where in a model it stands."""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple, Protocol

import attrs

from apidto.dto.table import FieldTable
from apidto.errors import DeclarationError
from apidto.factories.abstract import Factory
from apidto.factories.paths import Paths


class Use(Enum):
    OUTPUT = "sends instances"
    MODEL = "builds instances"
    DATA = "builds records, for DTOData"


class Link(NamedTuple):
    resource: str
    target: Callable[[], FieldTable | None]


class Types(Protocol):
    def type_of(self, model: type) -> Link | None:
        """The resource type that an API serves a model as."""


class NeedsData(DeclarationError):
    """A body alone cannot build the model."""


@attrs.frozen
class Spot:
    """One model, at one place in the DTO."""

    kind: Factory
    model: type
    arguments: tuple[Any, ...]
    paths: Paths
    depth: int
    partial: bool
    label: str


class Slot(NamedTuple):
    """One field of the model at a spot, with the paths of the config that reach it."""

    spot: Spot
    name: str
    is_id: bool
    own: dict[str, Any]
    """What each option of the config says of the field itself."""
    below: Paths

    @classmethod
    def of(cls, spot: Spot, name: str, is_id: bool) -> "Slot":
        own, below = spot.paths.at(name)
        return cls(spot, name, is_id, own | spot.paths.at("id")[0] if is_id else own, below)

    @property
    def label(self) -> str:
        return f"{self.spot.label}.{self.name}"

    @property
    def named(self) -> bool:
        """Whether `include` names the field, or one inside it."""
        return "include" in self.own or self.below.selective
