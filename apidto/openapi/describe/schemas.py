"""The JSON Schema of a shape or a field table."""

import copy
import inspect
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID

import attrs

from apidto.convert.converter import APIConverter, custom_types
from apidto.dto import shapes
from apidto.dto.shapes import Shape
from apidto.dto.table import Field, FieldTable, Place
from apidto.dto.unions import discriminator, literals_of, objects_in
from apidto.dto.unset import UNSET
from apidto.dto.validation import constraints_of
from apidto.openapi.describe.components import Components, Schema
from apidto.openapi.describe.keywords import constrained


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
    "pattern": r"^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?$",
}
_JSON_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean"}
TEXT: Schema = {"type": "string"}


def an_object(properties: Schema, required: Iterable[str] = ()) -> Schema:
    names = [name for name in properties if name in set(required)]
    return {"type": "object", "properties": properties} | ({"required": names} if names else {})


def one_of(values: Iterable[str]) -> Schema:
    return {"type": "string", "enum": list(values)}


def or_null(schema: Schema) -> Schema:
    if "type" not in schema or "const" in schema:
        if list(schema) == ["anyOf"]:
            return {"anyOf": [*schema["anyOf"], {"type": "null"}]}
        return schema and {"anyOf": [schema, {"type": "null"}]}
    types = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
    if "null" in types:
        return schema
    choices = {"enum": [*schema["enum"], None]} if "enum" in schema else {}
    return {**schema, "type": [*types, "null"], **choices}


def _pascal(resource: str) -> str:
    return "".join(word[:1].upper() + word[1:] for word in resource.replace("_", "-").split("-"))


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
                return {"type": "array", "prefixItems": parts, **size}
            case shapes.MapOf(value):
                return {"type": "object", "additionalProperties": self.shape(value, mode)}
            case shapes.OneOf():
                return self._union(shape, mode)
            case shapes.Nested():
                return self.table(shape.table, mode)
            case shapes.Custom(cls):
                known = (custom_types[base] for base in cls.__mro__ if base in custom_types)
                return next((copy.deepcopy(dict(each.schema)) for each in known), {})
        return {}

    def _checked(self, schema: Schema, shape: Shape, validators: Any, mode: Mode) -> Schema:
        # Output is not validated, and stored values may be older than a rule.
        if mode is not Mode.INPUT:
            return schema
        return constrained(self.hooks, schema, shape, constraints_of(validators))

    def _union(self, union: shapes.OneOf, mode: Mode) -> Schema:
        objects = objects_in(union.members)
        tag = discriminator(list(objects))
        if tag is None:
            return {"anyOf": [self.shape(member, mode) for member in union.members]}
        refs = {table: self.table(table, mode) for table in objects}
        mapping = {
            str(value): ref["$ref"]
            for table, ref in refs.items()
            for value in literals_of(table)[tag].values
        }
        # Without its tag, an object may fit several members.
        fields = [table.by_wire[tag] for table in objects]
        always = all(self._is_required(field, mode) for field in fields) and mode is not Mode.SPARSE
        tagged = {
            "oneOf" if always else "anyOf": list(refs.values()),
            "discriminator": {"propertyName": tag, "mapping": mapping},
        }
        others = [self.shape(m, mode) for m in union.members if m not in objects.values()]
        return {"anyOf": [tagged, *others]} if others else tagged

    def field(self, field: Field, mode: Mode) -> Schema:
        if field.relation is not None:
            schema = self._relationship(field, mode)
        else:
            schema = self.shape(field.shape, mode)
            # A validator after a converter judges another value than the one that was sent.
            validators = () if field.converter else field.validators
            schema = self._checked(schema, field.shape, validators, mode)
        notes: Schema = {}
        if field.options.external_desc:
            notes["description"] = str(field.options.external_desc)
        if field.options.example is not None:
            notes["examples"] = [self.hooks.write_any(field.options.example)]
        if mode is Mode.INPUT and (default := self._default(field)) is not UNSET:
            notes["default"] = default
        return schema | notes

    def _default(self, field: Field) -> Any:
        """A factory's value may differ from run to run, unless it only copies a constant."""
        default = field.default
        if hasattr(default, "takes_self"):
            copies = getattr(default.factory, "func", None) is copy.deepcopy
            default = default.factory() if copies or default.factory in (list, dict) else UNSET
        if default is attrs.NOTHING or default is UNSET or field.relation or field.sensitive:
            return UNSET
        if default is None and not field.shape.nullable:
            return UNSET
        try:
            return self.hooks.writer(field.shape)(default)
        except (TypeError, ValueError, ArithmeticError):
            return UNSET  # A model's default may be a marker that is no value of the field.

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

        variant = (
            "Update"
            if id_required
            else ""
            if table.resource and mode is Mode.SPARSE
            else mode.value
        )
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
        for place in (Place.ATTRIBUTE, Place.RELATIONSHIP, Place.META):
            members = self.members(table, [place], mode)
            if members["properties"] or place is Place.ATTRIBUTE:
                properties[place.value] = members
                required += [place.value] * ("required" in members)
        if mode is not Mode.INPUT:
            properties["links"] = self._links("ResourceLinks", "self")
        return an_object(properties, required)

    def _id(self, field: Field | None, mode: Mode) -> Schema:
        """An id is text, whatever its Python type."""
        schema = self.field(field, mode) if field else {}
        if schema.get("type") == "string":
            return schema
        return TEXT | {key: schema[key] for key in ("description",) if key in schema}

    def _links(self, name: str, *members: str) -> Schema:
        schema = an_object(dict.fromkeys(members, TEXT), members)
        return self.components.ref(name, name, lambda: schema)

    def linkage(self, field: Field) -> Schema:
        resource = field.related.resource
        schema = an_object({"type": one_of([resource]), "id": TEXT}, ["type", "id"])
        one = self.components.ref(
            ("id", resource), f"{_pascal(resource)}Identifier", lambda: schema
        )
        if field.related.many:
            return {"type": "array", "items": one}
        return or_null(one) if field.shape.nullable else one

    def _relationship(self, field: Field, mode: Mode) -> Schema:
        data = self.linkage(field)
        if mode is Mode.INPUT:
            listed = shapes.ListOf(shapes.ANYTHING)
            data = (
                self._checked(data, listed, field.validators, mode) if field.related.many else data
            )
            return an_object({"data": data}, ["data"])
        links = self._links("RelationshipLinks", "self", "related")
        always = not (field.related.many or field.omittable)
        return an_object({"data": data, "links": links}, ["data"] * always)
