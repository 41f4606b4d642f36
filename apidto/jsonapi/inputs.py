"""Building an ingress DTO from a request's URL, query string and body."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import attrs

from apidto.convert.converter import APIConverter
from apidto.convert.linkage import check_type, read_data, read_text_member
from apidto.convert.object_readers import fields_reader, unknown_fields
from apidto.convert.resource_objects import ResourceReader
from apidto.convert.scalar_readers import mismatch
from apidto.convert.text import from_text
from apidto.dto.faults import REQUIRED, Fault, ValidationError, invalid
from apidto.dto.rules import check_members
from apidto.dto.shapes import ListOf
from apidto.dto.table import Field, FieldTable, Place
from apidto.errors import ApiError, Conflict, InvalidInput, NotFound
from apidto.query.binding import as_json, top_level_equals
from apidto.query.model import Criteria
from apidto.query.parameters import CURSOR, FILTER, INCLUDE, SIZE, SORT, Parameters, only_value

STANDARD = {
    "page_cursor": CURSOR,
    "page_size": SIZE,
    "sort": SORT,
    "include": INCLUDE,
    "return_fields": "fields",
    "additional_fields": "additional-fields",
}
"""The fields of a DTO without a body that receive one of JSON:API's own parameters."""

NO_SUCH_RESOURCE = "No resource has this id."


@attrs.frozen(kw_only=True)
class Incoming:
    url_id: str | None
    url_keywords: Mapping[str, Any]
    parameters: Parameters
    criteria: Criteria
    resource: str | None
    """The type that the response holds."""
    needs_id: bool = False
    """Whether the body must repeat the id in the URL, as that of an update must."""


def parameter_fields(table: FieldTable, *, has_body: bool) -> list[Field]:
    """The fields that a URL keyword or a plain query parameter fills."""
    if has_body:
        return list(table.at(Place.QUERY))
    return [
        field
        for field in table.fields
        if field.name not in (*STANDARD, "id")
        and field.wire not in table.ignored
        and (field.place is Place.QUERY or not field.options.filter_operators)
    ]


def check_input(converter: APIConverter, table: FieldTable, *, has_body: bool) -> None:
    """Raise whatever making an `InputReader` would, without generating its code."""
    if has_body and table.resource is not None:
        check_members(table)
    for field in table.fields:
        if field.wire not in table.ignored:
            converter.reader(field.shape)


class InputReader:
    def __init__(self, converter: APIConverter, table: FieldTable, *, has_body: bool) -> None:
        check_input(converter, table, has_body=has_body)
        self.converter, self.table, self.has_body = converter, table, has_body
        self.parameters = parameter_fields(table, has_body=has_body)
        self._id = next((f for f in table.fields if f.name == "id"), None)
        if self._id is not None and self._id.wire in table.ignored:
            self._id = None
        self._read: Callable[..., Any] = (
            ResourceReader(converter, table)
            if has_body and table.resource is not None
            else fields_reader(converter, table, refuse_unknown=False)
        )

    def read(self, incoming: Incoming, body: Any, errors: list[ApiError]) -> Any:
        """The DTO. Whatever is wrong goes in `errors`, and the result is then None."""
        given = self._given(incoming, errors)
        try:
            if not self.has_body:
                return self._read(given)
            if self.table.resource is None:
                return self._read_plain(body, given)
            return self._read_document(body, given, incoming)
        except ValidationError as error:
            # A parameter that was refused as part of the query is not refused a second time.
            told = {each.source.get("parameter") for each in errors} - {None}
            found = [self._error(fault, incoming) for fault in error.faults]
            errors += [each for each in found if each.source.get("parameter") not in told]
            return None

    def read_array(self, incoming: Incoming, body: Any, errors: list[ApiError]) -> list[Any]:
        """A DTO for each item of a plain body."""
        if type(body) is not list:
            errors.append(InvalidInput(str(mismatch("an array", body)), pointer=""))
            return []
        if not (self.parameters or self.table.forbid_unknown):
            with suppress(ValidationError):
                return list(map(self._read, body))
        items, incoming = [], attrs.evolve(incoming, url_id=None)
        for index, item in enumerate(body):
            found: list[ApiError] = []
            items.append(self.read(incoming, item, found))
            for error in found:
                if "pointer" in error.source:
                    error.source["pointer"] = f"/{index}{error.source['pointer']}"
            errors += [e for e in found if "pointer" in e.source or not index]
            if len(errors) >= self.converter.max_faults:
                break
        return items

    def _given(self, incoming: Incoming, errors: list[ApiError]) -> dict[str, Any]:
        given = {} if self.has_body else self._from_query(incoming)
        for field in self.parameters:
            if field.name in incoming.url_keywords:
                given[field.wire] = from_text(field.shape, str(incoming.url_keywords[field.name]))
            elif field.wire in incoming.parameters:
                try:
                    given[field.wire] = _parameter(field, incoming.parameters)
                except ApiError as error:
                    errors.append(error)
        if self._id is not None and incoming.url_id is not None:
            given[self._id.wire] = from_text(self._id.shape, incoming.url_id)
        return given

    def _from_query(self, incoming: Incoming) -> dict[str, Any]:
        query, resource = incoming.criteria.query, incoming.resource or ""
        standard: dict[str, Any] = {
            "page_cursor": query.page.cursor,
            "page_size": query.page.size if SIZE in incoming.parameters else None,
            "sort": tuple(map(str, query.sort)) or None,
            "include": query.include or None,
            "return_fields": query.fields.get(resource),
            "additional_fields": query.additional_fields.get(resource),
        }
        given: dict[str, Any] = {}
        for field in self.table.fields:
            value = standard.get(field.name)
            if field.name == "page_size" and field.required:
                value = query.page.size
            if value is not None:
                text = ",".join(value) if isinstance(value, tuple) else str(value)
                given[field.wire] = from_text(field.shape, text)
        if query.filter is not None:
            for condition in reversed(list(top_level_equals(incoming.criteria.written_filter))):
                field_named = self.table.by_wire.get(condition.field)
                if field_named and field_named.options.filter_operators:
                    given[condition.field] = _literal(field_named, condition.value)
        return given

    def _read_plain(self, body: Any, given: dict[str, Any]) -> Any:
        if type(body) is not dict:
            raise mismatch("an object", body)
        known = {f.wire for f in self.table.fields if f.place is not Place.QUERY}
        known -= self.table.ignored
        faults: list[Fault] = []
        if not known.issuperset(body):
            if self.table.forbid_unknown:
                faults = unknown_fields(self.converter, body, known, self.table)
            body = {wire: body[wire] for wire in known if wire in body}
        if self._id and (wire := self._id.wire) in given and wire in body:
            _check_same_id(str(body[wire]), str(given[wire]), wire)
        elif self._id and self.table.derived and not self._id.required:
            given.pop(self._id.wire, None)
        try:
            instance = self._read({**body, **given} if given else body)
        except ValidationError as error:
            faults[:0] = error.faults
        if faults:
            raise ValidationError.of(faults)
        return instance

    def _read_document(self, body: Any, given: dict[str, Any], incoming: Incoming) -> Any:
        if type(body) is dict and "data" not in body:
            form = f'{{"data": {{"type": "{self.table.resource}", "attributes": {{...}}}}}}'
            raise invalid(f"{REQUIRED} Send {form}.", "data")
        data = read_data(body)
        try:
            if incoming.url_id is not None:
                _check_identity(data, self.table.resource, incoming.url_id, incoming.needs_id)
                given.setdefault("id", incoming.url_id)
            return self._read(data, given)
        except ValidationError as error:
            raise ValidationError.of(
                fault if fault.path[:1] == (Place.QUERY.value,) else fault.under("data")
                for fault in error.faults
            ) from None

    def _error(self, fault: Fault, incoming: Incoming) -> ApiError:
        path = fault.path
        if self.has_body and self.table.resource is not None:
            path = path[1:] if path[:1] == (Place.QUERY.value,) or path[1:] == ("id",) else ()
        field = self.table.by_wire.get(str(path[0])) if path else None
        if field is None:
            pointer = fault.pointer if self.has_body else None
            return fault.kind(fault.detail, pointer=pointer)
        if field is self._id and incoming.url_id is not None and not isinstance(fault, _InBody):
            return NotFound(NO_SUCH_RESOURCE)
        if field in self.parameters:
            if field.name in incoming.url_keywords:
                return NotFound(f"The URL's {field.wire} is not valid. {fault.detail}")
            return InvalidInput(fault.detail, parameter=field.wire)
        if self.has_body:
            return fault.kind(fault.detail, pointer=fault.pointer)
        if field.name in STANDARD:
            family = field.name.endswith("_fields")
            name = STANDARD[field.name] + (f"[{incoming.resource}]" if family else "")
            return InvalidInput(fault.detail, parameter=name)
        detail = f"It must hold equals({field.wire},...)." if fault.detail == REQUIRED else None
        return InvalidInput(detail or f"{field.wire}: {fault.detail}", parameter=FILTER)


class _InBody(Fault):
    """A fault of the id in the body. Any other fault of the id is one of the URL."""


def _check_same_id(sent: str, url_id: str, wire: str) -> None:
    if sent != url_id:
        raise ValidationError.of([_InBody("The id must be the one in the URL.", (wire,), Conflict)])


def _check_identity(data: Any, resource: str | None, url_id: str, needs_id: bool) -> None:
    check_type(data, resource, "a resource object")
    if needs_id or "id" in data:
        try:
            sent = read_text_member(data, "id")
        except ValidationError as error:
            raise ValidationError.of(_InBody(f.detail, f.path) for f in error.faults) from None
        _check_same_id(sent, url_id, "id")


def _parameter(field: Field, parameters: Parameters) -> Any:
    core = field.shape.core
    if field.options.accept_multiple_query_param and isinstance(core, ListOf):
        return [from_text(core.item, text) for text in parameters[field.wire]]
    return from_text(field.shape, only_value(parameters, field.wire))


def _literal(field: Field, literal: Any) -> Any:
    if field.relation is not None:
        linkage = None if literal is None else {"type": field.relation.resource, "id": literal}
        return {"data": [linkage] if field.relation.many else linkage}
    try:
        return as_json(field.shape, literal)
    except ValidationError:
        return literal
