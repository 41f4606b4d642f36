"""The JSON Schema of a shape or a field table."""

import inspect
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID

import attrs

from apidto.convert.converter import APIConverter
from apidto.convert.custom_types import custom_types, registered_base
from apidto.dto import shapes
from apidto.dto.naming import pascal
from apidto.dto.shapes import Shape
from apidto.dto.table import MEMBERS, Field, FieldTable, Place
from apidto.dto.unions import discriminator, literals_of, objects_in
from apidto.dto.unset import UNSET
from apidto.openapi.describe.components import Components, Schema
from apidto.openapi.describe.keywords import constrained, limits_of
from apidto.openapi.describe.samples import default_of, example_of, judges_of


class Mode(Enum):
    """Each value is what tells the names of one table's schemas apart."""

    INPUT = "Input"
    OUTPUT = ""
    SPARSE = "Fields"
    """Output inside a resource, of which a fieldset may leave out any part."""


_SCALARS: dict[type, Schema] = {
    str: {"type": "string"},
    int: {"type": "integer", "format": "int64"},
    float: {"type": "number"},
    bool: {"type": "boolean"},
    Decimal: {"type": "string", "format": "decimal"},
    UUID: {"type": "string", "format": "uuid"},
    date: {"type": "string", "format": "date"},
    datetime: {"type": "string", "format": "date-time"},
    # JSON Schema's own `time` needs an offset, and its `duration` has no fractions.
    time: {"type": "string", "format": "time-local"},
    timedelta: {"type": "string", "format": "iso8601-duration"},
}
_DECIMAL_INPUT = {
    "type": ["string", "number"],
    "format": "decimal",
    "pattern": r"^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?$",
}
_JSON_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean"}
TEXT: Schema = {"type": "string"}


def an_object(properties: Schema, required: Iterable[str] = ()) -> Schema:
    names = [name for name in properties if name in set(required)]
    return {"type": "object", "properties": properties} | ({"required": names} if names else {})


def one_of(values: Iterable[str]) -> Schema:
    return {"type": "string", "enum": list(values)}


def or_null(schema: Schema) -> Schema:
    if "type" not in schema or schema.keys() & {"const", "$ref", "oneOf", "not"}:
        if list(schema) == ["anyOf"]:
            return {"anyOf": [*schema["anyOf"], {"type": "null"}]}
        return schema and {"anyOf": [schema, {"type": "null"}]}
    types = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
    if "null" in types:
        return schema
    choices = {"enum": [*schema["enum"], None]} if "enum" in schema else {}
    return {**schema, "type": [*types, "null"], **choices}


def not_null(shape: Shape) -> Shape:
    """For a value that comes as text, which cannot spell null."""
    if isinstance(shape, shapes.Checked):
        return attrs.evolve(shape, inner=not_null(shape.inner))
    return not_null(shape.inner) if isinstance(shape, shapes.Nullable) else shape


@attrs.frozen
class Schemas:
    hooks: APIConverter
    components: Components = attrs.Factory(Components)

    def shape(self, shape: Shape, mode: Mode) -> Schema:
        match shape:
            case shapes.Scalar(cls):
                return _DECIMAL_INPUT if cls is Decimal and mode is Mode.INPUT else _SCALARS[cls]
            case shapes.Choice():
                types = sorted({_JSON_TYPES[type(value)] for value in shape.values})
                kind = types[0] if len(types) == 1 else types
                return {"type": kind, "enum": shape.values} if types else {"type": "null"}
            case shapes.Nullable(inner):
                return or_null(self.shape(inner, mode))
            case shapes.Checked(inner, validators):
                return self._checked(self.shape(inner, mode), inner, validators, mode)
            case shapes.ListOf(item):
                return {"type": "array", "items": self.shape(item, mode)}
            case shapes.TupleOf(items):
                parts = [self.shape(item, mode) for item in items]
                size = {"minItems": len(parts), "maxItems": len(parts)}
                return {"type": "array", **({"prefixItems": parts} if parts else {}), **size}
            case shapes.MapOf(value):
                return {"type": "object", "additionalProperties": self.shape(value, mode)}
            case shapes.OneOf():
                return self._union(shape, mode)
            case shapes.Nested():
                return self.table(shape.table, mode)
            case shapes.Custom(cls):
                known = registered_base(cls)
                return self.components.adopt(custom_types[known].schema, known) if known else {}
        return {}

    def _checked(self, schema: Schema, shape: Shape, validators: Any, mode: Mode) -> Schema:
        # Output is not validated, and stored values may be older than a rule.
        if mode is not Mode.INPUT:
            return schema
        return constrained(self.hooks, schema, shape, limits_of(validators))

    def _union(self, union: shapes.OneOf, mode: Mode) -> Schema:
        objects = objects_in(union.members)
        tag = discriminator(list(objects))
        if tag is None:
            return {"anyOf": [self.shape(member, mode) for member in union.members]}
        refs = {table: self.table(table, mode) for table in objects}
        mapping = {
            value: ref["$ref"]
            for table, ref in refs.items()
            for value in literals_of(table)[tag].values
        }
        always = all(self._is_required(table.by_wire[tag], mode) for table in objects)
        # Without its tag, an object may fit several members, which is refused on input.
        exact = mode is Mode.INPUT or (always and mode is Mode.OUTPUT)
        tagged: Schema = {"oneOf" if exact else "anyOf": list(refs.values())}
        if exact and not always:
            tagged["required"] = [tag]
        if all(isinstance(value, str) for value in mapping):
            tagged["discriminator"] = {"propertyName": tag, "mapping": mapping}
        others = [self.shape(m, mode) for m in union.members if m not in objects.values()]
        return {"anyOf": [tagged, *others]} if others else tagged

    def field(self, field: Field, mode: Mode) -> Schema:
        if field.relation is not None:
            schema = self._relationship(field, mode)
        else:
            schema = self.shape(field.shape, mode)
            schema = self._checked(schema, field.shape, judges_of(field), mode)
        notes: Schema = {}
        if field.options.external_desc:
            notes["description"] = str(field.options.external_desc)
        if field.relation is None and (example := example_of(self.hooks, field)) is not UNSET:
            notes["examples"] = [example]
        if mode is Mode.INPUT and (default := default_of(self.hooks, field)) is not UNSET:
            notes["default"] = default
        return schema | notes

    def text_field(self, field: Field, mode: Mode) -> Schema:
        """For a field that travels as text: an id, or a parameter."""
        return self.field(attrs.evolve(field, shape=not_null(field.shape)), mode)

    @staticmethod
    def _is_required(field: Field, mode: Mode) -> bool:
        if mode is Mode.INPUT:
            return field.required
        return not (field.omittable or field.options.additional)

    def members(self, table: FieldTable, places: Iterable[Place], mode: Mode) -> Schema:
        ignored = table.ignored if mode is Mode.INPUT else ()
        fields = [field for field in table.at(*places) if field.wire not in ignored]
        properties = {field.wire: self.field(field, mode) for field in fields}
        required = [field.wire for field in fields if self._is_required(field, mode)]
        if mode is Mode.SPARSE:
            return an_object(properties) | ({"x-required": required} if required else {})
        closed = mode is Mode.INPUT and table.forbid_unknown and Place.META not in places
        return an_object(properties, required) | ({"additionalProperties": False} if closed else {})

    def table(self, table: FieldTable, mode: Mode, id_required: bool = False) -> Schema:
        """`id_required` is for the body of an update, which repeats the id of its URL."""
        if table.resource is not None and mode is Mode.OUTPUT:
            mode = Mode.SPARSE

        def build() -> Schema:
            if table.resource is None:
                schema = self.members(table, [Place.ATTRIBUTE], mode)
            else:
                schema = self._resource(table, mode, id_required)
            return schema | ({"description": inspect.cleandoc(table.doc)} if table.doc else {})

        usual = table.resource is not None and mode is Mode.SPARSE
        variant = "Update" if id_required else "" if usual else mode.value
        key = (table, mode, id_required)
        return self.components.ref(key, table.name, build, variant, table.module)

    def _resource(self, table: FieldTable, mode: Mode, id_required: bool) -> Schema:
        properties: Schema = {"type": one_of([str(table.resource)])}
        required = ["type"] if mode is Mode.INPUT else ["type", "attributes"]
        identity = None if mode is Mode.INPUT and "id" in table.ignored else table.id
        if identity or id_required:
            properties["id"] = self._id(identity, mode)
        if id_required or (
            identity and self._is_required(identity, mode) and not identity.shape.nullable
        ):
            required.append("id")
        for place in MEMBERS:
            members = self.members(table, [place], mode)
            if members["properties"] or place is Place.ATTRIBUTE or mode is Mode.INPUT:
                properties[place.value] = members
                required += [place.value] * ("required" in members)
        if mode is not Mode.INPUT:
            properties["links"] = self._links("ResourceLinks", "self")
        # An id that the DTO does not declare is refused, though other members are let through.
        no_id = {} if "id" in properties else {"not": {"required": ["id"]}}
        return an_object(properties, required) | no_id

    def _id(self, field: Field | None, mode: Mode) -> Schema:
        """An id is text, whatever its Python type."""
        if field is None:
            return TEXT
        schema = self.text_field(field, mode)
        if schema.get("type") == "string":
            return schema
        text = TEXT | {key: schema[key] for key in ("description",) if key in schema}
        text |= {key: list(map(str, schema[key])) for key in ("enum", "examples") if key in schema}
        digits = mode is Mode.INPUT and schema.get("type") == "integer"
        return text | ({"pattern": "^-?[0-9]+$"} if digits else {})

    def _links(self, name: str, *members: str) -> Schema:
        schema = an_object(dict.fromkeys(members, TEXT), members)
        return self.components.ref(name, name, lambda: schema)

    def linkage(self, field: Field) -> Schema:
        resource = field.related.resource
        schema = an_object({"type": one_of([resource]), "id": TEXT}, ["type", "id"])
        one = self.components.ref(
            ("id", resource), pascal(resource.replace("-", "_")) + "Identifier", lambda: schema
        )
        if field.related.many:
            return {"type": "array", "items": one}
        return or_null(one) if field.shape.nullable else one

    def new_linkage(self, field: Field) -> Schema:
        """What a client may replace a relationship's linkage with."""
        data, listed = self.linkage(field), shapes.ListOf(shapes.ANYTHING)
        if not field.related.many:
            return data
        inner = [
            v for s in field.shape.walk() if isinstance(s, shapes.Checked) for v in s.validators
        ]
        return self._checked(data, listed, [*inner, *field.validators], Mode.INPUT)

    def _relationship(self, field: Field, mode: Mode) -> Schema:
        if mode is Mode.INPUT:
            return an_object({"data": self.new_linkage(field)}, ["data"])
        links = self._links("RelationshipLinks", "self", "related")
        always = not (field.related.many or field.omittable)
        return an_object({"data": self.linkage(field), "links": links}, ["data"] * always)
