"""What a client sent for one model, and building or changing an instance with it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import attrs

from apidto.dto.faults import REQUIRED, DictKey, Fault, ValidationError
from apidto.dto.relationships import ToMany, ToOne
from apidto.dto.shapes import Choice, Nested, Scalar
from apidto.dto.table import Field
from apidto.dto.validation import as_refusal, vetted
from apidto.factories.abstract import Factory, ModelField, RelationField

Resolve: TypeAlias = Callable[[Field, Any, Any], Any]
"""Gives the related objects of a field, from the linkage sent and the value held so far."""


@attrs.frozen(eq=False, slots=False)
class Blueprint:
    """How to build one model from the fields of one table."""

    kind: Factory
    model: type
    members: Mapping[str, ModelField]
    _fields: Sequence[Field]
    is_resource: bool
    withheld: Callable[[type], frozenset[Field]]
    """The fields that a subclass of the model lets no client set."""

    @cached_property
    def fields(self) -> dict[str, Field]:
        """By the names of the model's attributes."""
        return {field.argument: field for field in self._fields}

    @cached_property
    def aliases(self) -> dict[str, str]:
        """A relation and the column of its key are two names for one value."""
        keys = {n: m.key.name for n, m in self.members.items() if isinstance(m, RelationField)}
        return keys | {key: name for name, key in keys.items()}

    @cached_property
    def required(self) -> list[str]:
        return [name for name, member in self.members.items() if member.required]

    @cached_property
    def flat(self) -> set[str]:
        """The fields whose values go to the model just as they were read."""
        single = (Scalar, Choice)
        return {name for name, f in self.fields.items() if isinstance(f.shape.core, single)}

    def argument(self, name: str) -> str:
        member = self.members.get(name)
        return (member and member.argument) or name

    def record(self, /, **values: Any) -> "Record":
        return Record(self, values)

    @cached_property
    def construct(self) -> Callable[..., Any]:
        return self.kind._constructor_for(self.model, self.fields)

    @cached_property
    def build(self) -> Callable[..., Any]:
        """The constructor, with the wire names of the fields in its faults."""
        construct = self.construct
        if construct is self.model:
            return construct

        def build(**values: Any) -> Any:
            with self.judging(sent=self.fields):
                return construct(**values)

        return build

    @contextmanager
    def judging(self, sent: Mapping[str, Any], placed: bool = False) -> Iterator[None]:
        """Turn a model's refusal into faults, unless the value at fault is the server's own."""
        try:
            yield
        except ValueError as error:
            faults = as_refusal(error).faults
            if ours := [f for f in faults if f.path and f.path[0] not in sent]:
                raise TypeError(
                    f"{self.model.__name__} refuses its {ours[0].path[0]}, which no client sent."
                ) from None
            sensitive = any(field.sensitive for field in self._fields)
            raise ValidationError.of(
                type(f)(f.detail, (*self.path(str(f.path[0]), placed), *f.path[1:]))
                if f.path
                else f
                for f in vetted(faults, sensitive)
            ) from None

    def path(self, name: str, placed: bool = True) -> tuple[str, ...]:
        return self.fields[name].path(in_resource=placed and self.is_resource)


@attrs.frozen(eq=False, repr=False)
class Record:
    blueprint: Blueprint
    values: dict[str, Any]


def as_builtins(value: Any) -> Any:
    match value:
        case Record():
            return as_builtins(value.values)
        case dict():
            return {key: as_builtins(item) for key, item in value.items()}
        case list() | tuple() | set() | frozenset():
            return list(map(as_builtins, value))
        case ToOne():
            return value.id
        case ToMany() if not value.replaces:
            return {"add": list(value.add), "remove": list(value.remove)}
    return list(value.ids) if isinstance(value, ToMany) else value


@contextmanager
def under(*steps: str | int) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise ValidationError.of(error.under(*steps)) from None


class _Extras(NamedTuple):
    """The server's own values: those of a model's fields, and those for the models in them."""

    own: dict[str, Any]
    nested: dict[str, dict[str, Any]]

    @classmethod
    def of(cls, values: Mapping[str, Any], blueprint: Blueprint) -> "_Extras":
        extras = cls({}, {})
        for path, value in values.items():
            name, _, rest = path.partition("__")
            if rest and name in blueprint.members:
                extras.nested.setdefault(name, {})[rest] = value
            elif path in blueprint.members or hasattr(blueprint.model, path):
                extras.own[path] = value
            else:
                raise TypeError(f"{blueprint.model.__name__} has no field {name or path!r}.")
        return extras


@attrs.frozen
class Builder:
    resolve: Resolve
    _undo: ExitStack = attrs.Factory(ExitStack)

    def change(self, record: Record, instance: Any, given: Mapping[str, Any]) -> Any:
        """Update an instance. If it refuses, the models in it get their values back."""
        with self._undo:
            changed = self._update(record, instance, given, nested=False)
            self._undo.pop_all()
        return changed

    def create(self, record: Record, given: Mapping[str, Any]) -> Any:
        blueprint = record.blueprint
        values, sent = self._values(record, given, None)
        missing = [name for name in blueprint.required if name not in values]
        missing = [name for name in missing if blueprint.aliases.get(name) not in values]
        if unsent := [name for name in missing if name in blueprint.fields]:
            raise ValidationError.of(Fault(REQUIRED, blueprint.path(name)) for name in unsent)
        if missing and blueprint.kind._traits.needs_arguments:
            raise TypeError(
                f"{blueprint.model.__name__} requires {missing[0]!r}, which a client cannot send. "
                "Pass it to create_instance(); a nested one goes as address__id=."
            )
        construct = blueprint.construct
        with blueprint.judging(sent, placed=True):
            return construct(**{blueprint.argument(name): each for name, each in values.items()})

    def _update(
        self, record: Record, instance: Any, given: Mapping[str, Any], *, nested: bool
    ) -> Any:
        blueprint = record.blueprint
        values, sent = self._values(record, given, instance)
        before = {n: getattr(instance, n) for n in values if nested and hasattr(instance, n)}
        with blueprint.judging(sent, placed=True):
            changed = blueprint.kind.update(instance, values)
        if before and changed is instance:
            self._undo.callback(_put_back, instance, before)
        return changed

    def _values(
        self, record: Record, given: Mapping[str, Any], instance: Any
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """All of the values for a model, and those of them that the client sent."""
        blueprint = record.blueprint
        if not given and instance is None and blueprint.flat.issuperset(record.values):
            return record.values, record.values
        extras = _Extras.of(given, blueprint)
        sent = {name: value for name, value in record.values.items() if name not in extras.own}
        sent = {
            name: v for name, v in sent.items() if blueprint.aliases.get(name) not in extras.own
        }
        locked = blueprint.withheld(type(instance))
        sent = {name: v for name, v in sent.items() if blueprint.fields[name] not in locked}
        for name in extras.nested.keys() - sent.keys():
            sent |= _empty_record(blueprint, name)
        for name, value in sent.items():
            field, member = blueprint.fields[name], blueprint.members.get(name)
            if isinstance(member, RelationField) and member.deferred:
                raise TypeError(
                    f"{field.label} is held by other rows, so no instance can take it. "
                    "Write the request with self.save()."
                )
            with under(*blueprint.path(name)):
                sent[name] = self._value(field, value, instance, extras.nested.get(name, {}))
        return sent | extras.own, sent

    def _value(self, field: Field, value: Any, instance: Any, given: Mapping[str, Any]) -> Any:
        if field.relation is not None and field.relation.container is not None:
            held = getattr(instance, field.argument, None) if field.relation.many else None
            return self.resolve(field, value, held)
        if isinstance(value, Record):
            held = getattr(instance, field.argument, None)
            if isinstance(held, value.blueprint.model):
                return self._update(value, held, given, nested=True)
        return self._built(value, given)

    def _built(self, value: Any, given: Mapping[str, Any]) -> Any:
        """The server's values for a collection go to each of its models."""

        def item(step: str | int, each: Any) -> Any:
            with under(step):
                return self._built(each, given)

        if isinstance(value, Record):
            return self.create(value, given)
        if type(value) is dict:
            return {key: item(DictKey(key), each) for key, each in value.items()}
        if type(value) in (list, tuple, set, frozenset):
            return type(value)(item(index, each) for index, each in enumerate(value))
        return value


def _put_back(instance: Any, values: Mapping[str, Any]) -> None:
    """These values have been converted once, so they go past the model's own `__setattr__`."""
    for name, value in values.items():
        try:
            object.__setattr__(instance, name, value)
        except TypeError:
            setattr(instance, name, value)  # A class written in C may allow no other way.


def _empty_record(blueprint: Blueprint, name: str) -> dict[str, Record]:
    """For values that the server gives to a nested model which the client left out."""
    field = blueprint.fields.get(name)
    if field is None:
        raise TypeError(
            f"{blueprint.model.__name__}.{name} is not in this DTO. Pass all of it, as {name}=."
        )
    core = field.shape.core
    return {name: core.table.build()} if isinstance(core, Nested) else {}
