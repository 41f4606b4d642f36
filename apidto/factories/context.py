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
