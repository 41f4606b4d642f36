"""Hooks for a DTO with a resource, whose JSON is a JSON:API resource object."""

from collections.abc import Mapping
from typing import Any

from apidto.convert.hooks import Hooks, Writer
from apidto.convert.linkage import check_type, read_text_member
from apidto.convert.object_readers import fields_reader, unknown_fields
from apidto.convert.object_writers import object_writer
from apidto.convert.scalar_readers import mismatch
from apidto.convert.text import from_text
from apidto.dto.faults import Fault, ValidationError, invalid
from apidto.dto.table import MEMBERS, FieldTable, Place
from apidto.errors import Forbidden


class ResourceReader:
    def __init__(self, hooks: Hooks, table: FieldTable) -> None:
        self.hooks, self.table = hooks, table
        self._read_fields = fields_reader(hooks, table, refuse_unknown=False)
        self._known = {
            place: {f.wire for f in table.at(place)} - table.ignored for place in MEMBERS
        }

    def __call__(self, sent: Any, given: Mapping[str, Any] | None = None) -> Any:
        """`given` holds the values that come from outside the object, by wire name."""
        check_type(sent, self.table.resource, "a resource object")
        values = dict(given or {})
        faults = self._collect_id(sent, values) if "id" in sent and "id" not in values else []
        faults += [fault for place in MEMBERS for fault in self._collect(sent, place, values)]
        malformed = {fault.path[0] for fault in faults if len(fault.path) == 1}
        try:
            instance = self._read_fields(values)
        except ValidationError as error:
            placed = [self._place(fault) for fault in error.faults]
            faults[:0] = [f for f in placed if not (f.path and f.path[0] in malformed)]
        if faults:
            raise ValidationError.of(faults[: self.hooks.max_faults])
        return instance

    def _collect_id(self, sent: dict[str, Any], values: dict[str, Any]) -> list[Fault]:
        if self.table.id is None or "id" in self.table.ignored:
            raise invalid("The server chooses the id. Leave it out.", "id", kind=Forbidden)
        try:
            values["id"] = from_text(self.table.id.shape, read_text_member(sent, "id"))
        except ValidationError as error:
            return list(error.faults)
        return []

    def _collect(self, sent: dict[str, Any], place: Place, values: dict[str, Any]) -> list[Fault]:
        if place.value not in sent:
            return []
        members, known = sent[place.value], self._known[place]
        if type(members) is not dict:
            return list(mismatch("an object", members, place.value).faults)
        values.update((wire, members[wire]) for wire in known if wire in members)
        # JSON:API leaves `meta` open: clients and their libraries put what they like in it.
        if place is Place.META or not self.table.forbid_unknown or known.issuperset(members):
            return []
        return [
            f.under(place.value) for f in unknown_fields(self.hooks, members, known, self.table)
        ]

    def _place(self, fault: Fault) -> Fault:
        field = self.table.by_wire.get(str(fault.path[0])) if fault.path else None
        return fault if field is None or field.place is Place.ID else fault.under(field.place.value)


def resource_writer(hooks: Hooks, table: FieldTable) -> Writer:
    """Writes a resource that is a value inside a document, and so has no links."""
    write_fields = object_writer(hooks, table)

    def write_resource(value: Any) -> dict[str, Any] | None:
        if value is None:
            return None
        resource: dict[str, Any] = {"type": table.resource}
        for wire, written in write_fields(value).items():
            place = table.by_wire[wire].place
            if place is not Place.ID:
                resource.setdefault(place.value, {})[wire] = written
            elif written is not None:
                resource["id"] = str(written)
        return {**resource, "attributes": resource.get("attributes", {})}

    return write_resource
