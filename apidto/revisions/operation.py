"""The contract of one revision of one action: what it takes, and what it sends."""

from functools import cached_property

import attrs

from apidto.caching import once
from apidto.dto.annotations import is_collection_type
from apidto.dto.faults import Path
from apidto.dto.rules import check_members
from apidto.dto.table import MEMBERS, Field, FieldTable, Place
from apidto.dto.unset import UNSET
from apidto.errors import ApiError, DeclarationError, json_pointer
from apidto.factories.context import Types
from apidto.factories.envelopes import Envelope
from apidto.factories.usage import Intake
from apidto.jsonapi.inputs import STANDARD, parameter_fields
from apidto.query.parameters import CURSOR, FILTER, INCLUDE, SIZE, SORT
from apidto.query.schema import NO_SCHEMA, QuerySchema, schema_of
from apidto.revisions.bindings import CustomDto, custom_of, read_by, sent_by
from apidto.revisions.revision import Revision
from apidto.revisions.signatures import Signature

BODY_METHODS = frozenset({"POST", "PUT", "PATCH"})


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Operation:
    label: str
    revision: Revision
    method: str
    many: bool
    ingress: FieldTable | None
    egress: FieldTable | None
    listing: "Operation | None" = None
    """For the URL of a relationship: the related `list`, whose filters and sorts it takes."""
    linkage: bool = False
    """Whether it is the URL of a relationship that takes or sends only identifiers."""
    intake: Intake = attrs.field(default=Intake())
    envelope: Envelope | None = None
    custom_ingress: CustomDto | None = None
    custom_egress: CustomDto | None = None
    root: Path | None = None
    """Where `ingress` is in the body, if it is a resource that is nested in another."""

    @property
    def paged(self) -> bool:
        """Whether its answer is paged even if the client does not ask."""
        return self.many and not self.envelope and (self.resource is not None or self.linkage)

    @property
    def has_body(self) -> bool:
        return self.method in BODY_METHODS

    @property
    def takes_forms(self) -> bool:
        plain = self.ingress is not None and self.ingress.resource is None
        return self.has_body and plain and not self.intake.many

    @property
    def status(self) -> int:
        return self.revision.status or (201 if self.revision.action == "create" else 200)

    @cached_property
    def resource(self) -> str | None:
        """The type that it sends, if it sends JSON:API documents."""
        return None if self.egress is None else self.egress.resource

    @cached_property
    def schema(self) -> QuerySchema:
        if self.listing is not None:
            return self.listing.schema
        if self.ingress is not None and not self.has_body:
            return schema_of(self.ingress)
        return schema_of(self.egress) if self.egress is not None and self.many else NO_SCHEMA

    @cached_property
    def parameters(self) -> frozenset[str]:
        """The query parameters that it takes, fieldsets aside."""
        names = {FILTER, SORT, SIZE, CURSOR} if self.many else set()
        # The handler cuts an envelope's page, by parameters of its own.
        names -= {SIZE, CURSOR} if self.envelope else set()
        if self.resource is not None:
            names.add(INCLUDE)
        if self.ingress is not None:
            names |= {f.wire for f in parameter_fields(self.ingress, has_body=self.has_body)}
        if self.ingress is not None and not self.has_body:
            declared = {STANDARD.get(field.name) for field in self.ingress.fields}
            names |= {name for name in (SORT, SIZE, CURSOR) if name in declared}
            names |= {FILTER} if self.schema.filters else set()
        return frozenset(names)

    def blame(self, kind: type[ApiError], detail: str, path: Path = ()) -> ApiError:
        """An error about a part of the input, whose first step is a field's name or source."""
        table = self.ingress
        if table is None:
            return kind(f"{path[0]}: {detail}" if path else detail)
        root = self.root or (("data",) if table.resource else ())
        named = (f for f in table.fields if path and path[0] in (f.name, f.wire, f.source[0]))
        field = next(named, None)
        if field is None:
            pointer = json_pointer(root) if self.has_body else None
            return kind(f"{path[0]}: {detail}" if path else detail, pointer=pointer)
        if field.place is Place.QUERY or not self.has_body:
            return kind(detail, parameter=field.wire if field.wire in self.parameters else None)
        place = (field.place.value,) if root and field.place is not Place.ID else ()
        return kind(detail, pointer=json_pointer((*root, *place, field.wire, *path[1:])))

    def error(self, text: str) -> DeclarationError:
        return DeclarationError(f"{self.label}: {text}")


def operation_of(owner: str, revision: Revision, method: str, types: Types) -> Operation:
    label = f"{owner}.{revision.action} at {revision}"
    try:
        returns, action = Signature(revision).returns, revision.action
        ingress, intake = read_by(revision, method in BODY_METHODS, types)
        egress, wrapped, envelope = sent_by(revision, returns, types)
        many = action == "list" or (action != "retrieve" and any(map(is_collection_type, returns)))
        operation = Operation(
            label=label,
            revision=revision,
            method=method,
            many=envelope.many if envelope else many and not wrapped,
            ingress=ingress,
            egress=egress,
            intake=intake,
            envelope=envelope,
            custom_ingress=custom_of(revision, "data"),
            custom_egress=custom_of(revision, "return"),
        )
        _check(ingress, egress, operation.has_body, patches=action == "partial_update")
    except DeclarationError as error:
        raise DeclarationError(f"{label}: {error}") from None
    return operation


@once
def related_operation(
    retrieve: Operation, field: Field, shape: FieldTable | None, listing: Operation | None
) -> Operation:
    """A GET of a relationship: of its resources in this shape, or with none, of their ids."""
    many = field.related.many
    return attrs.evolve(
        retrieve,
        many=many,
        ingress=None,
        egress=shape,
        listing=listing if many else None,
        linkage=shape is None,
        envelope=None,
    )


@once
def linkage_operation(patch: Operation) -> Operation:
    """A write at a relationship's URL: a PATCH that leaves all else out, required or not."""
    assert patch.ingress is not None
    members = patch.ingress.at(*MEMBERS)
    fields = (attrs.evolve(f, omittable=True) if f in members else f for f in patch.ingress.fields)
    table = attrs.evolve(patch.ingress, fields=tuple(fields))
    return attrs.evolve(patch, ingress=table, egress=None, many=False, linkage=True, envelope=None)


@once
def _check(
    ingress: FieldTable | None, egress: FieldTable | None, has_body: bool, *, patches: bool
) -> None:
    if egress is not None and egress.resource is not None:
        check_members(egress)
        if egress.id is None:
            raise DeclarationError(f"{egress.name} is sent as a resource. Give it an `id` field.")
    if ingress is None:
        return
    for field in parameter_fields(ingress, has_body=has_body):
        if field.wire in STANDARD.values() or field.wire == FILTER:
            raise field.error(f"JSON:API reserves the parameter {field.wire!r}. Rename the field.")
    # DTOData holds only what was sent, so a model's defaults overwrite nothing.
    if patches and not ingress.derived:
        for field in ingress.at(Place.ATTRIBUTE, Place.RELATIONSHIP):
            if field.name != "id" and field.default not in (UNSET, attrs.NOTHING):
                raise field.error(
                    "its default would overwrite the stored value whenever a PATCH leaves it out. "
                    "Declare it as `T | Unset = UNSET`."
                )
