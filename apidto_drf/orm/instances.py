"""Reading the objects that are nested in a field, for all rows at once."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Model

from apidto.caching import bounded, once
from apidto.convert.sources import Extracted
from apidto.convert.unions import choose_table
from apidto.dto import shapes
from apidto.dto.shapes import Nested, Shape
from apidto.dto.table import Field, FieldTable
from apidto.dto.unions import Chooser
from apidto.query.objects import is_collection, on_items, on_present
from apidto_drf.orm.routes import route_of
from apidto_drf.orm.screening import ScreenedReader


@once
def _needs_gathering(shape: Shape) -> bool:
    return any(isinstance(s, Nested) and not s.table.self_contained for s in shape.walk())


@bounded(8192)
def _own_column(cls: type, table: FieldTable, field: Field) -> str | None:
    """The attribute of a field that is a plain column of a model, and so reaches nothing else."""
    if not issubclass(cls, Model) or not isinstance(
        field.shape.core, shapes.Scalar | shapes.Choice
    ):
        return None
    route = route_of(cls, field.source)
    withheld = table.withheld is not None and field in table.withheld(cls)
    return (
        None if route.hops or route.rest or withheld or not route.column else route.column.attname
    )


class InstanceReader(ScreenedReader):
    def values(self, holders: Sequence[Any], table: FieldTable, field: Field) -> list[Any]:
        """A field's values, with the fields of the objects nested in them read as well."""
        if len(holders) == 1 and (name := _own_column(type(holders[0]), table, field)):
            return [getattr(holders[0], name)]
        return self._gather(field.shape, self.field(holders, table, field))

    def _gather(self, shape: Shape, values: list[Any]) -> list[Any]:
        core = shape.core
        if not _needs_gathering(core):
            return values
        return on_present(values, lambda present: self._gather_present(core, present))

    def _gather_present(self, core: Shape, values: list[Any]) -> Sequence[Any]:
        if not values:
            return values
        match core:
            case Nested():
                table = core.table
                columns = [self.values(values, table, field) for field in table.fields]
                return [Extracted(table, row[1:]) for row in zip(values, *columns, strict=True)]
            case shapes.ListOf(item):
                return on_items(values, lambda items: self._gather(item, items))
            case shapes.MapOf(inner):
                found = on_items([v.values() for v in values], lambda i: self._gather(inner, i))
                return [
                    dict(zip(v, row, strict=True)) for v, row in zip(values, found, strict=True)
                ]
            case shapes.TupleOf(items):
                columns = [self._gather(s, [v[i] for v in values]) for i, s in enumerate(items)]
                return list(zip(*columns, strict=True))
        return self._gather_union(core, values)

    def _gather_union(self, union: Shape, values: list[Any]) -> list[Any]:
        cores = [member.core for member in union.parts]
        objects: dict[Any, Shape] = {core.table: core for core in cores if isinstance(core, Nested)}
        listed = next((c for c in cores if isinstance(c, shapes.ListOf | shapes.TupleOf)), None)
        mapped = next((c for c in cores if isinstance(c, shapes.MapOf)), None)
        chooser = Chooser(list(objects))

        def member_of(value: Any) -> Shape | None:
            if is_collection(value) or (mapped and isinstance(value, dict)):
                return mapped if isinstance(value, dict) else listed
            if isinstance(value, str | int | float):
                return None
            return objects.get(choose_table(list(objects), chooser, value))

        members = list(map(member_of, values))
        gathered = {
            member: iter(
                self._gather(
                    member, [v for v, m in zip(values, members, strict=True) if m is member]
                )
            )
            for member in set(members)
            if member is not None
        }
        return [v if m is None else next(gathered[m]) for v, m in zip(values, members, strict=True)]
