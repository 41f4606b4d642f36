"""The parameters of an endpoint."""

from collections.abc import Iterator
from typing import Any

import attrs

from apidto.dto import shapes
from apidto.dto.table import Field, FieldTable, Place
from apidto.jsonapi.inputs import parameter_fields
from apidto.limits import Limits
from apidto.openapi.describe.components import Schema
from apidto.openapi.describe.endpoints import Endpoint
from apidto.openapi.describe.keywords import constrained, limits_of
from apidto.openapi.describe.samples import judges_of
from apidto.openapi.describe.schemas import TEXT, Mode, Schemas, not_null, one_of
from apidto.query.fieldsets import children
from apidto.query.includes import Shapes, includable, reachable
from apidto.query.parameters import CURSOR, FILTER, INCLUDE, SIZE, SORT
from apidto.query.schema import QuerySchema
from apidto.revisions.operation import Operation


def _query(name: str, description: str, schema: Schema, **more: Any) -> dict[str, Any]:
    return {"name": name, "in": "query", "description": description, "schema": schema, **more}


def _listed(name: str, description: str, items: Schema, **limits: int) -> dict[str, Any]:
    schema = {"type": "array", "items": items, **limits}
    return _query(name, description, schema, style="form", explode=False)


@attrs.frozen
class Parameters:
    schemas: Schemas
    limits: Limits

    def of(self, endpoint: Endpoint) -> Iterator[dict[str, Any]]:
        handler, operation = endpoint.handled_by or endpoint.operation, endpoint.operation
        table = handler.ingress
        fields = parameter_fields(table, has_body=handler.has_body) if table else []
        by_name = {field.name: field for field in fields}
        for keyword, name in endpoint.keywords.items():
            schema = self._value(by_name.pop(keyword)) if keyword in by_name else TEXT
            yield {"name": name, "in": "path", "required": True, "schema": schema}
        for field in by_name.values():
            explode = field.options.accept_multiple_query_param
            listed = {"explode": explode} if isinstance(field.shape.core, shapes.ListOf) else {}
            schema = self._value(field)
            yield (
                {"name": field.wire, "in": "query", "required": field.required}
                | ({"description": schema.pop("description")} if "description" in schema else {})
                | {"schema": schema, **listed}
            )
        yield from self._listing(operation)
        if operation.egress is not None and operation.resource is not None:
            yield from self._shaping(operation.egress, endpoint.shapes)

    def _value(self, field: Field) -> Schema:
        return self.schemas.text_field(field, Mode.INPUT)

    def _listing(self, operation: Operation) -> Iterator[dict[str, Any]]:
        schema, names = operation.schema, operation.parameters
        if FILTER in names and schema.filters:
            yield self._filter(schema) | _required_filters(operation)
        if SORT in names and schema.sorts:
            keys = one_of(sign + name for name in sorted(schema.sorts) for sign in ("", "-"))
            yield _listed(SORT, "The keys to sort by. A minus sign reverses one.", keys)
        if SIZE in names:
            low, high = schema.page_sizes
            default = {"default": schema.default_page_size} if operation.paged else {}
            size = {"type": "integer", "minimum": low, "maximum": high, **default}
            yield _query(SIZE, "How many items a page holds.", self._sized(operation, size))
        if CURSOR in names:
            yield _query(
                CURSOR, "From a `next` or `prev` link. Send the same filter and sort.", TEXT
            )

    def _sized(self, operation: Operation, size: Schema) -> Schema:
        """A `page_size` field may have limits of its own."""
        table = None if operation.has_body else operation.ingress
        for field in table.fields if table else ():
            if field.name == "page_size":
                limits = limits_of(judges_of(field))
                size = constrained(self.schemas.hooks, size, not_null(field.shape), limits)
        if size.get("default", size["minimum"]) not in range(size["minimum"], size["maximum"] + 1):
            size.pop("default", None)
        return size

    def _filter(self, schema: QuerySchema) -> dict[str, Any]:
        filters = {
            name: {
                "operators": sorted(each.value for each in field.options.filter_operators),
                "schema": TEXT if field.relation else self._literal(field),
            }
            for name, field in schema.filters.items()
        }
        lines = [f"- `{name}`: {', '.join(each['operators'])}" for name, each in filters.items()]
        combining = " `and()`, `or()` and `not()` combine them." if schema.boolean_filters else ""
        text = f'Conditions such as `equals(name,"value")`, joined by commas.{combining}'
        extensions = {"x-filters": filters, "x-boolean-filters": schema.boolean_filters}
        return _query(FILTER, "\n".join([text, "", *lines]), TEXT, **extensions)

    def _literal(self, field: Field) -> Schema:
        schema = self.schemas.field(field, Mode.INPUT)
        return {key: value for key, value in schema.items() if key != "default"}

    def _shaping(self, primary: FieldTable, shapes: Shapes) -> Iterator[dict[str, Any]]:
        def tables(resource: str) -> FieldTable | None:
            found = shapes(resource)
            return primary if found and resource == primary.resource else found

        if paths := list(_include_paths(primary, tables, self.limits.max_include_depth)):
            items = self._names(primary, "Include", paths)
            most = self.limits.max_include_paths
            yield _listed(INCLUDE, "The related resources to send too.", items, maxItems=most)
        for resource, table in reachable(primary, shapes, self.limits.max_include_depth).items():
            fields = [f for f in table.fields if f.place not in (Place.QUERY, Place.ID)]
            if names := list(dict.fromkeys(_field_paths(fields, ()))):
                items = self._names(table, "Field", names)
                yield _listed(
                    f"fields[{resource}]", f"The only fields to send of each {resource}.", items
                )
            if costly := [field.wire for field in fields if field.options.additional]:
                text = f"The costly fields to send too of each {resource}."
                yield _listed(f"additional-fields[{resource}]", text, one_of(costly))

    def _names(self, table: FieldTable, kind: str, names: list[str]) -> Schema:
        key = (table, kind, *names)
        return self.schemas.components.ref(
            key, table.name + kind, lambda: one_of(names), module=table.module
        )


def _include_paths(table: FieldTable, shapes: Shapes, depth: int) -> Iterator[str]:
    for name, related in includable(table, shapes).items() if depth else ():
        yield name
        yield from (f"{name}.{rest}" for rest in _include_paths(related, shapes, depth - 1))


def _field_paths(fields: list[Field], above: tuple[Field, ...]) -> Iterator[str]:
    """A recursive DTO has endless paths, of which these go round once."""
    for field in fields:
        yield field.wire
        if field not in above and len(above) < 3:
            inner = _field_paths(children(field.shape), (*above, field))
            yield from (f"{field.wire}.{rest}" for rest in inner)


def _required_filters(operation: Operation) -> dict[str, Any]:
    """A query DTO's filter field with no default must be given by `equals`."""
    table = None if operation.has_body else operation.ingress
    filters = (field for field in table.fields if field.options.filter_operators) if table else ()
    names = [field.wire for field in filters if field.required]
    return {"required": True, "x-required-filters": names} if names else {}
