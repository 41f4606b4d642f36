"""A generic dataclass that holds a handler's data, with more beside it."""

from types import FrameType
from typing import Any, get_args, get_origin

import attrs

from apidto.dto import shapes
from apidto.dto.shapes import Shape
from apidto.dto.table import Field, FieldTable, tables_in
from apidto.errors import DeclarationError
from apidto.factories.config import DTOConfig
from apidto.factories.context import Use
from apidto.factories.derivation import Derivation
from apidto.factories.kinds.dataclasses import DataclassDTO


@attrs.frozen(eq=False)
class Envelope:
    """Around a resource, an envelope's data is the document's, and the rest of it is `meta`."""

    data: Field
    meta: FieldTable

    @property
    def many(self) -> bool:
        return isinstance(self.data.shape.core, shapes.ListOf)


class _Wrapping(Derivation):
    """Wherever the envelope holds the model, it has the DTO's own table."""

    def __init__(
        self, annotation: Any, model: type, table: FieldTable, frame: FrameType | None
    ) -> None:
        body = {
            "_model": get_origin(annotation),
            "_arguments": get_args(annotation),
            "_frame": frame,
            "config": DTOConfig(max_nested_depth=8),
        }
        name = f"{get_origin(annotation).__name__}Of{table.name}"
        super().__init__(type(name, (DataclassDTO,), body), Use.OUTPUT, None)
        self.model, self.table = model, table

    def fixed_shape(self, cls: type) -> Shape | None:
        return shapes.Nested(lambda: self.table) if issubclass(cls, self.model) else None


def wrapped(
    annotation: Any, model: type, table: FieldTable, frame: FrameType | None = None
) -> tuple[FieldTable, Envelope | None]:
    """The table to send, and for a resource, how to take its envelope apart."""
    whole = _Wrapping(annotation, model, table, frame).root()
    holders = [field for field in whole.fields if table in tables_in(field.shape)]
    name = get_origin(annotation).__name__
    if not holders:
        raise DeclarationError(f"No field of {name} holds its {model.__name__}. Give it one.")
    if table.resource is None:
        return whole, None
    core = holders[0].shape.core
    item = core.item.core if isinstance(core, shapes.ListOf) else core
    if len(holders) > 1 or not (isinstance(item, shapes.Nested) and item.table is table):
        raise DeclarationError(
            f"A document has one `data`, so {name} must hold its resources in one field, "
            "alone or as a list."
        )
    rest = tuple(field for field in whole.fields if field is not holders[0])
    return table, Envelope(holders[0], attrs.evolve(whole, fields=rest))
