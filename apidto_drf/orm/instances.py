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
from apidto_drf.orm.gates import restricts
from apidto_drf.orm.routes import Route, route_of
from apidto_drf.orm.screening import ScreenedReader


@once
def _needs_gathering(shape: Shape) -> bool:
    return any(isinstance(s, Nested) and not s.table.self_contained for s in shape.walk())


@bounded(2048)
def _columns(cls: type, table: FieldTable) -> dict[Field, Route]:
    """The fields that are plain columns: of a model, or of one that its keys lead to."""
    if not issubclass(cls, Model):
        return {}
    withheld = table.withheld(cls) if table.withheld else frozenset()
    single = (f for f in table.fields if isinstance(f.shape.core, shapes.Scalar | shapes.Choice))
    routes = {field: route_of(cls, field.source) for field in single if field not in withheld}
    return {
        field: route
        for field, route in routes.items()
        if route.column and not route.rest and all(hop.is_key for hop in route.hops)
    }


class InstanceReader(ScreenedReader):
    def values(self, holders: Sequence[Any], table: FieldTable, field: Field) -> list[Any]:
        """A field's values, with the fields of the objects nested in them read as well."""
        return self._gather(field.shape, self.field(holders, table, field))

    def at_hand(self, item: Any, table: FieldTable, fields: Sequence[Field]) -> dict[Field, Any]:
        """The columns of one instance that need neither a query nor screening."""
        routes, found = _columns(type(item), table), {}
        for field in fields:
            route: Any = routes.get(field)
            holder = item if route and not route.hops else route and self._joined(item, route)
            if holder is not None:
                found[field] = [getattr(holder, route.column.attname)]
        return found

    def _joined(self, item: Model, route: Route) -> Any:
        """The loaded row at the end of a route, unless an owner might hide one on the way."""
        for hop in route.hops:
            rows = self.gate.rows(hop.model, hop)
            item = hop.field.get_cached_value(item, None)
            if item is None or (rows is not None and restricts(rows)):
                return None
        return item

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
