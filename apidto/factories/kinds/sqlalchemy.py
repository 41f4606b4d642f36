"""`SQLAlchemyDTO`."""

import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from types import UnionType
from typing import Annotated, Any, Literal, Optional, TypeVar, Union, get_args, get_origin

import attrs

from apidto import common_validators
from apidto.dto.annotations import AnnotationReader, Unresolved
from apidto.dto.scope import Scope, annotation_of, home_of, unknown
from apidto.dto.validation import Validator
from apidto.factories.abstract import AbstractDTO, ModelField, Traits, Unsupported, with_traits
from apidto.factories.config import dto_field
from apidto.factories.constraints import digit_rules, rules_among
from apidto.factories.kinds.libraries import is_subclass, require
from apidto.factories.kinds.sqlalchemy_instances import build, change, with_defaults

T = TypeVar("T")

_UUID = common_validators.matches("[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}")


@with_traits(Traits(needs_arguments=False))
class SQLAlchemyDTO(AbstractDTO[T]):
    """Derives a DTO from a mapped class. Needs the `sqlalchemy` extra."""

    @classmethod
    def is_model(cls, candidate: type) -> bool:
        return "sqlalchemy" in sys.modules and _mapper(candidate) is not None

    @classmethod
    def fields_of(cls, model: Any) -> Iterator[ModelField]:
        mapper = _mapper(model)
        to_one = [each for each in mapper.relationships if each.direction.name == "MANYTOONE"]
        related = {column for each in to_one if not each.viewonly for column in each.local_columns}
        for each in mapper.column_attrs:
            yield _as_constructed(model, _column_field(mapper, each, related))
        for each in mapper.relationships:
            field = ModelField(
                each.key,
                _related_type(each, each.local_columns if each in to_one else ()),
                required=False,
                metadata=(each.info, dto_field("read-only" if each.viewonly else None)),
                description=each.doc,
            )
            yield _as_constructed(model, field)

    @classmethod
    def constructor(cls, model: Any) -> Callable[..., Any]:
        return partial(build, _mapper(model))

    @classmethod
    def _constructor_for(cls, model: Any, writable: Iterable[str]) -> Callable[..., Any]:
        return with_defaults(cls.constructor(model), _mapper(model), writable)

    @classmethod
    def update(cls, instance: Any, values: Mapping[str, Any]) -> Any:
        change(instance, values)
        return instance

    @classmethod
    def _translate(cls, annotation: Any) -> Any:
        mapped = is_subclass(get_origin(annotation), "sqlalchemy.orm", "Mapped")
        return get_args(annotation)[0] if mapped else annotation

    @classmethod
    def _require_library(cls) -> None:
        require("sqlalchemy", "SQLAlchemyDTO")


def _mapper(model: type) -> Any:
    return sys.modules["sqlalchemy"].inspect(model, raiseerr=False)


def _as_constructed(model: Any, field: ModelField) -> ModelField:
    """The constructor of a mapped dataclass takes only some fields, and insists on some."""
    if "__dataclass_fields__" not in vars(model):
        return field
    parameter = inspect.signature(model.__init__).parameters.get(field.name)
    if parameter is None:
        metadata = (*field.metadata, dto_field("read-only"))
        return attrs.evolve(field, required=False, metadata=metadata)
    return attrs.evolve(field, required=parameter.default is parameter.empty)


def _related_type(relationship: Any, keys: Any) -> Any:
    target = relationship.mapper.class_
    if relationship.lazy in ("dynamic", "write_only"):
        return Unsupported(f"a {relationship.lazy} relationship")
    if not relationship.uselist:
        return target if keys and not any(key.nullable for key in keys) else _or_none(target)
    empty: Any = (relationship.collection_class or list)()
    container: Any = next((each for each in (list, set) if isinstance(empty, each)), None)
    return container[target] if container else Unsupported("a keyed collection")


def _notes(model: type, name: str) -> Iterator[object]:
    """What `Annotated` says of a column's whole value, which the column's type does not know."""
    reader = AnnotationReader(model.__name__, Scope(home_of(model, name), None, unknown))
    pending = [annotation_of(model, name)]
    while pending:
        try:
            found = reader.resolve(pending.pop())
        except Unresolved:
            continue
        origin, arguments = get_origin(found), get_args(found)
        if origin is Annotated:
            pending.append(arguments[0])
            yield from arguments[1:]
        elif origin in (Union, UnionType) or is_subclass(origin, "sqlalchemy.orm", "Mapped"):
            pending += arguments


def _column_field(mapper: Any, attribute: Any, related: set[Any]) -> ModelField:
    column = attribute.columns[0]
    stored = isinstance(column, sys.modules["sqlalchemy"].Column)
    declared = annotation_of(mapper.class_, attribute.key)
    annotation = _python_type(column.type, declared)
    if not stored:
        metadata = (attribute.info, dto_field("read-only"))
        return ModelField(attribute.key, _or_none(annotation), required=False, metadata=metadata)
    default = column.default
    supplied = default is not None or column.server_default is not None
    # The key of a relationship is filled when the related object is set instead.
    automatic = column in related or column is column.table.autoincrement_column
    managed = column.computed is not None or column is mapper.polymorphic_on
    managed = managed or column is mapper.version_id_col
    notes = () if annotation is declared else _notes(mapper.class_, attribute.key)
    return ModelField(
        attribute.key,
        _or_none(annotation) if column.nullable else annotation,
        required=not (supplied or automatic or column.nullable or len(attribute.columns) > 1),
        default=default.arg if default is not None and default.is_scalar else attrs.NOTHING,
        metadata=(column.info, attribute.info, dto_field("read-only" if managed else None)),
        validators=[*_rules(column.type, annotation), *rules_among(tuple(notes))],
        description=column.doc,
        primary_key=column.primary_key and len(mapper.primary_key) == 1,
    )


def _or_none(annotation: Any) -> Any:
    return annotation if isinstance(annotation, Unsupported) else Optional[annotation]  # noqa: UP045


def _python_type(kind: Any, declared: Any) -> Any:
    """The column's type knows best, but for JSON and a project's own, which `Mapped` describes."""
    types = sys.modules["sqlalchemy"].types
    if isinstance(kind, types.Enum):
        return kind.enum_class or Literal[tuple(kind.enums)]
    if isinstance(kind, types.ARRAY):
        return list[_python_type(kind.item_type, Any)]  # type: ignore[misc]
    if isinstance(kind, types.JSON):
        return declared
    if isinstance(kind, types.TypeDecorator | types.NullType) and declared is not Any:
        return declared
    try:
        found = kind.python_type
    except NotImplementedError:
        found = object
    return (
        Unsupported(f"a column of type {type(kind).__name__}")
        if found in (object, bytes)
        else found
    )


def _rules(kind: Any, annotation: Any) -> Iterator[Validator]:
    if annotation is str and getattr(kind, "length", None):
        yield common_validators.max_len(kind.length)
    types = sys.modules["sqlalchemy"].types
    if annotation is str and isinstance(kind, types.Uuid):
        yield _UUID
    # The precision of a float counts bits.
    if annotation is Decimal and not isinstance(kind, types.Float):
        yield from digit_rules(kind.precision, kind.scale)
