"""Reading the annotation of a model's field as a shape."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import attrs

from apidto.convert.custom_types import custom_types
from apidto.dto import shapes
from apidto.dto.declarations import DtoReader, declaration_of
from apidto.dto.shapes import Shape
from apidto.dto.validation import Validator
from apidto.factories.abstract import Factory, Unsupported
from apidto.factories.config import DTOConfig
from apidto.factories.constraints import rules_among

Nest: TypeAlias = Callable[[type, tuple[Any, ...], tuple[int, ...]], Shape | None]
"""Gives the shape of a class with its type arguments, at these indexes, if it is a model."""


class ModelReader(DtoReader):
    def __init__(
        self,
        label: str,
        names: Mapping[str, Any],
        variables: Mapping[Any, Any] | None,
        kind: Factory,
        nest: Nest,
    ) -> None:
        super().__init__(label, names, variables)
        self.kind, self.nest = kind, nest

    def resolve(self, annotation: Any) -> Any:
        annotation = super().resolve(annotation)
        translated = self.kind._translate(annotation)
        return annotation if translated is annotation else self.resolve(translated)

    def shape(self, annotation: Any, at: tuple[int, ...]) -> Shape:
        if isinstance(annotation, Unsupported):
            raise self.error(f"{annotation.what} has no JSON type. Leave the field out.")
        return super().shape(annotation, at)

    def validators(self, extras: tuple[Any, ...]) -> tuple[Validator, ...]:
        if any(isinstance(extra, DTOConfig) for extra in extras):
            raise self.error(
                "a DTOConfig has no effect on a field. Use paths in the factory's config."
            )
        return rules_among(extras)

    def other(self, cls: type, arguments: tuple[Any, ...], at: tuple[int, ...]) -> Shape:
        concrete = tuple(map(self.concrete, arguments))
        nested = (
            None if declaration_of(cls) or cls in custom_types else self.nest(cls, concrete, at)
        )
        return nested or super().other(cls, arguments, at)

    def read(self, annotation: Any) -> Shape:
        shape = super().read(annotation)
        core = shape.core
        if isinstance(core, shapes.ListOf) and isinstance(core.item.core, shapes.Relation):
            return attrs.evolve(core.item.core, many=True, container=core.container)
        if isinstance(core, shapes.Relation):
            return shapes.Nullable(core) if shape.nullable else core
        if any(isinstance(part, shapes.Relation) for part in shape.walk()):
            raise self.error(
                "a relationship holds one resource, or a list of one type. Exclude it."
            )
        return shape
