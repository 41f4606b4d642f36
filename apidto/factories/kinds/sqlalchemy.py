"""`SQLAlchemyDTO`."""

import sys
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, Literal, Optional, TypeVar, get_args, get_origin

import attrs

from apidto import common_validators
from apidto.dto.scope import annotation_of
from apidto.dto.validation import Validator
from apidto.factories.abstract import AbstractDTO, ModelField, Unsupported
from apidto.factories.config import dto_field
from apidto.factories.constraints import digit_rules
from apidto.factories.kinds.libraries import is_subclass, require

T = TypeVar("T")


class SQLAlchemyDTO(AbstractDTO[T]):
    """Derives a DTO from a mapped class. Needs the `sqlalchemy` extra."""

    _needs_arguments = False

    @classmethod
    def is_model(cls, candidate: type) -> bool:
        return "sqlalchemy" in sys.modules and _mapper(candidate) is not None

    @classmethod
    def fields_of(cls, model: Any) -> Iterator[ModelField]:
        mapper = _mapper(model)
        related = {column for each in mapper.relationships for column in each.local_columns}
        for each in mapper.column_attrs:
            yield _column_field(mapper, each, related)
        for each in mapper.relationships:
            target, container = each.mapper.class_, set if each.collection_class is set else list
            keys = each.local_columns if each.direction.name == "MANYTOONE" else ()
            always = bool(keys) and not any(key.nullable for key in keys)
            loaded_late = each.lazy in ("dynamic", "write_only")
            one = target if always else Optional[target]  # noqa: UP045
            yield ModelField(
                each.key,
                Unsupported(f"a {each.lazy} relationship")
                if loaded_late
                else container[target]
                if each.uselist
                else one,
                required=False,
                metadata=(each.info, dto_field("read-only" if each.viewonly else None)),
                description=each.doc,
            )

    @classmethod
    def _translate(cls, annotation: Any) -> Any:
        mapped = is_subclass(get_origin(annotation), "sqlalchemy.orm", "Mapped")
        return get_args(annotation)[0] if mapped else annotation

    @classmethod
    def _require_library(cls) -> None:
        require("sqlalchemy", "SQLAlchemyDTO")


def _mapper(model: type) -> Any:
    return sys.modules["sqlalchemy"].inspect(model, raiseerr=False)


def _column_field(mapper: Any, attribute: Any, related: set[Any]) -> ModelField:
    column = attribute.columns[0]
    stored = isinstance(column, sys.modules["sqlalchemy"].Column)
    annotation = _python_type(column.type, annotation_of(mapper.class_, attribute.key))
    if not stored:
        metadata = (attribute.info, dto_field("read-only"))
        return ModelField(attribute.key, _or_none(annotation), required=False, metadata=metadata)
    default = column.default
    supplied = default is not None or column.server_default is not None
    # The key of a relationship is filled when the related object is set instead.
    automatic = column in related or column is column.table.autoincrement_column
    managed = column.computed is not None or column is mapper.polymorphic_on
    managed = managed or column is mapper.version_id_col
    return ModelField(
        attribute.key,
        _or_none(annotation) if column.nullable else annotation,
        required=not (supplied or automatic or column.nullable or len(attribute.columns) > 1),
        default=default.arg if default is not None and default.is_scalar else attrs.NOTHING,
        metadata=(column.info, attribute.info, dto_field("read-only" if managed else None)),
        validators=list(_rules(column.type, annotation)),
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
    if annotation is Decimal:
        yield from digit_rules(kind.precision, kind.scale)
