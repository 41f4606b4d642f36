"""From a factory to a field table."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import attrs

from apidto.caching import once
from apidto.dto import shapes
from apidto.dto.annotations import Member
from apidto.dto.declarations import derived_targets, type_variables
from apidto.dto.fields import FieldOptions
from apidto.dto.naming import renamer
from apidto.dto.resources import ApiResource, type_name
from apidto.dto.rules import check_table
from apidto.dto.scope import Scope, home_of
from apidto.dto.shapes import Shape
from apidto.dto.table import Field, FieldTable, place_of, tables_in
from apidto.dto.unions import ambiguity
from apidto.errors import DeclarationError, listed
from apidto.factories.abstract import Factory, ModelField, RelationField, check_complete, is_factory
from apidto.factories.config import DTOConfig, Note, note_in
from apidto.factories.context import Link, NeedsData, Slot, Spot, Types, Use
from apidto.factories.members import kind_of, members_of, note_of
from apidto.factories.paths import Paths
from apidto.factories.reading import ModelReader
from apidto.factories.records import Blueprint
from apidto.factories.subclasses import withholder


class _TooDeep(Exception):
    pass


@once
def derive(factory: Factory, use: Use, types: Types | None = None) -> FieldTable:
    check_complete(factory)
    return Derivation(factory, use, types).root()


class Derivation:
    def __init__(self, factory: Factory, use: Use, types: Types | None) -> None:
        self.factory, self.config, self.use, self.types = factory, factory.config, use, types
        self.resource = type_name(self.config.resource, factory.__name__)
        self.rename = renamer(self.config.rename_strategy, factory.__name__)
        self._shared: dict[tuple[type, str, int, bool], FieldTable] = {}

    def root(self) -> FieldTable:
        factory, paths = self.factory, Paths.of(self.config)
        partial = self.config.partial and self.use is not Use.OUTPUT
        if partial and self.use is Use.MODEL:
            raise NeedsData(f"{factory.__name__} is partial. {self._ask_for_data}")
        spot = Spot(
            factory, factory._model, factory._arguments, paths, 0, partial, factory.__name__
        )
        table = self._table(spot)
        for (option, path), hint in paths.unmatched.items():
            raise DeclarationError(
                f"{factory.__name__}: {path!r} in {option} matches nothing. {hint}"
            )
        return table

    @property
    def _ask_for_data(self) -> str:
        return f"Annotate request_dto as DTOData[{self.factory._model.__name__}]."

    def _table(self, spot: Spot) -> FieldTable:
        members = members_of(spot.kind, spot.model, spot.paths.included)
        spot.paths.hint(f"Fields of {spot.model.__name__}: {listed(members)}.")
        resource = self._resource_at(spot)
        fields: list[Field] = []
        ignored: set[str] = set()
        identity = self._identity(members) if resource else None
        for member in members.values():
            field = self._field(spot, member, member is identity, ignored)
            if field is not None:
                fields.append(field)
            elif self.use is Use.MODEL and member.required and spot.kind._traits.needs_arguments:
                raise NeedsData(
                    f"{spot.label}.{member.name}: the model requires it, but a client cannot send "
                    f"it. {self._ask_for_data} Its create_instance() takes the missing value."
                )
        output = self.use is Use.OUTPUT
        withheld = withholder(spot.kind, spot.model, fields, self.factory._frame, output=output)
        blueprint = Blueprint(
            spot.kind, spot.model, members, fields, resource is not None, withheld
        )
        if self.use is Use.MODEL:
            fields = [attrs.evolve(f, argument=blueprint.argument(f.argument)) for f in fields]
        forbid = self.config.forbid_unknown_fields
        own_name = not spot.depth and "[" not in spot.label
        named = self.factory if own_name else spot.model
        table = FieldTable(
            name=re.sub(r"\W", "", named.__name__),
            module=named.__module__,
            doc=vars(self.factory).get("__doc__") if own_name else None,
            fields=tuple(fields),
            cls=spot.model,
            build=blueprint.record if self.use is Use.DATA else blueprint.build,
            derived=True,
            withheld=withheld if output else None,
            resource=resource,
            forbid_unknown=self.resource is not None if forbid is None else forbid,
            ignored=frozenset(ignored - {field.wire for field in fields}),
            unset=spot.kind._unset() if any(field.omittable for field in fields) else None,
            self_contained=not spot.kind._traits.screened and all(map(_is_self_contained, fields)),
        )
        check_table(table)
        return table

    def _identity(self, members: dict[str, ModelField]) -> ModelField:
        chosen = note_in([self.config.fields.get("id")]).options.get("source")
        keys = [member for member in members.values() if member.primary_key]
        identity = members.get(chosen) if chosen else keys[0] if keys else members.get("id")
        if identity is None:
            raise DeclarationError(
                f"{self.factory.__name__}: a resource needs an id, and the model has no "
                f'{chosen or "id"!r}. Name a field in fields={{"id": dto_field(source=...)}}.'
            )
        return identity

    def _field(
        self, spot: Spot, member: ModelField, is_id: bool, ignored: set[str]
    ) -> Field | None:
        """None if the DTO lacks it. `ignored` gains its wire name if a client may still send it."""
        slot = Slot.of(spot, member.name, is_id)
        if slot.name == "id" and not is_id and self._resource_at(spot):
            return None  # Another field is the resource's id.
        if self._is_left_out(slot):
            slot.below.skip()
            return None
        note = self._note(slot, member)
        if isinstance(member, RelationField):
            member, note = self._related(slot, member, note)
        wire = self._wire_name(slot, note)
        # Clients choose a resource's id only where the server cannot, or `include` says so.
        writable = note.writable and (not is_id or slot.named or member.required)
        if not (note.readable if self.use is Use.OUTPUT else writable):
            ignored.update([wire] if note.readable else ())
            slot.below.skip()
            return None
        try:
            return self._build(slot, member, note, wire)
        except _TooDeep:
            if "include" in slot.own:
                message = f"{slot.label} is included, but past max_nested_depth."
                raise DeclarationError(message) from None
            slot.below.hint("It is past max_nested_depth.")
            return None

    def _resource_at(self, spot: Spot) -> str | None:
        return None if spot.depth else self.resource

    def _is_root_again(self, spot: Spot) -> bool:
        return spot.depth > 0 and issubclass(spot.model, self.factory._model)

    def _is_left_out(self, slot: Slot) -> bool:
        needs_naming = slot.spot.paths.selective or (
            self._is_root_again(slot.spot) and _leaves_out(self.config, slot.name)
        )
        excluded = "exclude" in slot.own or (needs_naming and not slot.named)
        if slot.is_id:
            return excluded and self.use is not Use.OUTPUT
        return excluded or (slot.name.startswith("_") and self.config.underscore_fields_private)

    def _note(self, slot: Slot, member: ModelField) -> Note:
        """What the model says of a field, and then the config."""
        spot = slot.spot
        note = note_of(spot.kind, spot.model, member, self.factory._frame, spot.arguments)
        note |= note_in([slot.own.get("fields")])
        if self._is_root_again(spot):
            at_root = note_in([self.config.fields.get(slot.name)])
            note |= Note(at_root.readable, at_root.writable)
        if slot.is_id and not note.readable:
            raise DeclarationError(
                f"{slot.label}: a resource always sends its id. Remove its mark."
            )
        return note

    def _wire_name(self, slot: Slot, note: Note) -> str:
        given: str | None = slot.own.get("rename_fields", note.options.get("name"))
        return "id" if slot.is_id else self.rename(slot.name) if given is None else given

    def _build(self, slot: Slot, member: ModelField, note: Note, wire: str) -> Field:
        spot, output, options = slot.spot, self.use is Use.OUTPUT, FieldOptions(**note.options)
        shape, omittable = self._shape(spot, member, slot.below, slot.label)
        validators = (*member.validators, *note.validators)
        if self.use is Use.DATA and any(tables_in(shape)):
            # The model's other validators expect instances, and meet them when it is built.
            validators = tuple(each for each in validators if hasattr(each, "constraints"))
        if validators and not isinstance(shape.core, shapes.Relation):
            shape = shapes.Checked(shape, validators)
        source = options.source if output and not slot.is_id and options.source else member.name
        name = "id" if slot.is_id else slot.name
        return Field(
            owner=spot.label,
            name=name,
            wire=wire,
            source=tuple(source.split(".")),
            argument=member.name,
            shape=shape,
            place=place_of(name, shape, options, self._resource_at(spot)),
            default=attrs.NOTHING if output or spot.partial else member.default,
            omittable=omittable or (not output and (spot.partial or not member.required)),
            options=options,
        )

    def _related(self, slot: Slot, member: RelationField, note: Note) -> tuple[ModelField, Note]:
        below, label = slot.below, slot.label
        if below.selective:
            return member, note | Note(writable=False)
        if self._resource_at(slot.spot) is None:
            below.hint("A related model sends only the fields that `include` names.")
            return member.key, note | note_in(member.key.metadata)
        if self._link(member.model) is None:
            raise DeclarationError(
                f"{label}: no ViewSet of this API serves {member.model.__name__}, so it has no "
                f"type to relate to. Register one with `resource` and `queryset`, or include "
                f"paths such as '{member.name}.id'."
            )
        if member.deferred and note.writable and self.use is Use.MODEL:
            raise NeedsData(f"{label}: an unsaved instance cannot hold it. {self._ask_for_data}")
        return member, note

    def _link(self, model: type) -> Link | None:
        if model is self.factory._model and self.resource is not None:
            return Link(self.resource, partial(identity_table, self.factory))
        return self.types.type_of(model) if self.types else None

    def _shape(
        self, spot: Spot, member: ModelField, below: Paths, label: str
    ) -> tuple[Shape, bool]:
        linkable = self._resource_at(spot) is not None
        opened = below.selective if isinstance(member, RelationField) else bool(below)

        def nest(cls: type, arguments: tuple[Any, ...], at: tuple[int, ...]) -> Shape | None:
            kind = kind_of(cls, self.factory)
            if (fixed := self.fixed_shape(cls)) or kind is None:
                return fixed
            indexes = tuple(index for index in at if not isinstance(index, Member))
            if linkable and not opened and indexes in ((), (0,)) and (link := self._link(cls)):
                target = partial(_target, link, kind, cls)
                return shapes.Relation(link.resource, False, target, container=list)
            # A list is replaced whole, so its items are never partial.
            partly = spot.partial and not indexes
            inner = Spot(kind, cls, arguments, below.inside(at), spot.depth + 1, partly, label)
            return self._nested(inner)

        home = home_of(spot.model, member.name)
        variables = type_variables(spot.model, spot.arguments).get(home)
        reader = ModelReader(label, Scope(home, self.factory._frame), variables, spot.kind, nest)
        below.hint(f"{label} holds no model.")
        shape = reader.read(member.annotation)
        if spot.partial and isinstance(shape.core, shapes.OneOf) and ambiguity(shape.core):
            # Only their required fields tell these models apart, so each is sent whole.
            return self._shape(attrs.evolve(spot, partial=False), member, below, label)
        return shape, reader.omittable

    def fixed_shape(self, cls: type) -> Shape | None:
        """The shape of a class that is not to be derived here."""
        return None

    def _nested(self, spot: Spot) -> Shape:
        if spot.depth > self.config.max_nested_depth:
            raise _TooDeep
        # A recursive model would otherwise cost a table for each of its many paths.
        key = (spot.model, repr(spot.arguments), spot.depth, spot.partial)
        if not spot.paths and key not in self._shared:
            self._shared[key] = self._table(spot)
        table = self._table(spot) if spot.paths else self._shared[key]
        return shapes.Nested(lambda: table)


def _leaves_out(config: DTOConfig, name: str) -> bool:
    """What is left out of a model stays out where that model holds another of its own kind."""
    named = {path.partition(".")[0] for path in config.include}
    return name in config.exclude or bool(named and name not in named)


def _is_self_contained(field: Field) -> bool:
    own = field.relation is None and field.source == (field.argument,)
    return own and all(table.self_contained for table in tables_in(field.shape))


@once
def identity_table(factory: Factory) -> FieldTable:
    """A factory's resource with only its id, which needs no API around it."""
    config = factory.config
    fields = {"id": config.fields["id"]} if "id" in config.fields else {}
    only_id = type(config)(config.resource, include={"id"}, fields=fields)
    return derive(type(factory.__name__, (factory,), {"config": only_id}), Use.OUTPUT)


def _target(link: Link, kind: Factory, model: type) -> FieldTable:
    return link.target() or identity_table(_bare(kind, model, link.resource))


@once
def _bare(kind: Factory, model: type, resource: str) -> Factory:
    config = DTOConfig(ApiResource(resource))
    return type(model.__name__, (kind,), {"_model": model, "_arguments": (), "config": config})


def _as_target(dto: Any) -> tuple[str, Callable[[], FieldTable]] | None:
    resource = type_name(dto.config.resource, dto.__name__) if is_factory(dto) else None
    return None if resource is None else (resource, partial(identity_table, dto))


derived_targets.append(_as_target)
