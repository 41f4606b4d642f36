"""The type and the rules of a Django model's column."""

import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal, Optional
from uuid import UUID

import attrs
from django.core import validators as stock
from django.core.exceptions import ValidationError as DjangoValidationError
from django.db import models

from apidto import common_validators as common
from apidto.dto.faults import Unvetted, ValidationError
from apidto.dto.validation import Validator
from apidto.factories.abstract import Unsupported
from apidto.factories.constraints import digit_rules
from apidto_drf.orm.values import TEXT_COLUMNS, integer_range, real_column

# A subclass comes before its base.
_TYPES: dict[Any, Any] = {
    models.BooleanField: bool,
    models.IntegerField: int,
    models.FloatField: float,
    models.DecimalField: Decimal,
    models.DateTimeField: datetime,
    models.DateField: date,
    models.TimeField: time,
    models.DurationField: timedelta,
    models.UUIDField: UUID,
    models.JSONField: Any,
    (*TEXT_COLUMNS, models.GenericIPAddressField): str,
}
_LIMITS = {
    stock.MinLengthValidator: "min_len",
    stock.MaxLengthValidator: "max_len",
    stock.MinValueValidator: "ge",
    stock.MaxValueValidator: "le",
}


def _plain_type(column: Any) -> Any:
    if column.get_internal_type() == "ArrayField":
        item, rules = annotation_for(column.base_field), tuple(rules_for(column.base_field))
        if isinstance(item, Unsupported):
            return item
        return list[Annotated[(item, *rules, None)]]  # type: ignore[valid-type]
    found = next((cls for kind, cls in _TYPES.items() if isinstance(column, kind)), None)
    return found or Unsupported(f"a {type(column).__name__}")


def _choices(column: Any) -> list[Any]:
    """A callable's choices may change while the server runs, so they are not part of the type."""
    if not isinstance(column.choices, list):
        return []
    values = [getattr(value, "value", value) for value, _ in column.flatchoices]
    values += [""] * (column.blank and isinstance(column, TEXT_COLUMNS))
    return [value for value in dict.fromkeys(values) if value is not None]


def annotation_for(column: Any) -> Any:
    real = real_column(column)
    annotation = _plain_type(real)
    if isinstance(annotation, Unsupported):
        return annotation
    if annotation in (str, int) and (values := _choices(column)):
        annotation = Literal[tuple(values)]
    return Optional[annotation] if column.null or real.null else annotation  # noqa: UP045


@attrs.frozen
class _DjangoRule:
    """One of Django's validators, which has the verdict and words it."""

    validator: Any
    constraints: Mapping[str, Any] = attrs.field(eq=False)

    def __call__(self, instance: Any, attribute: Any, value: Any) -> None:
        try:
            if value not in stock.EMPTY_VALUES:
                self.validator(value)
        except DjangoValidationError as error:
            raise ValidationError.of(map(Unvetted, error.messages)) from None


def _constraints(validator: Any) -> dict[str, Any]:
    kind = type(validator)
    if kind in _LIMITS and isinstance(validator.limit_value, int | float | Decimal):
        return {_LIMITS[kind]: validator.limit_value}
    if kind is stock.StepValueValidator and not (
        validator.offset or callable(validator.limit_value)
    ):
        return {"divisible_by": validator.limit_value}
    if kind is stock.RegexValidator and not validator.inverse_match:
        return {"searches": re.compile(validator.regex.pattern, validator.regex.flags)}
    formats: dict[type, str] = {stock.EmailValidator: "email", stock.URLValidator: "uri"}
    return {"format": formats[kind]} if kind in formats else {}


def rules_for(column: Any) -> Iterator[Validator]:
    """Not `column.validators`, whose integer ranges differ from one database to the next."""
    real = real_column(column)
    kind = _plain_type(real)
    if kind is str and not column.blank and not _choices(column):
        yield common.min_len(1)
    if kind is str and real.max_length and not _choices(column):
        yield common.max_len(real.max_length)
    if kind is int and not _choices(column):
        low, high = integer_range(real)
        yield from (common.ge(low), common.le(high))
    if kind is Decimal:
        yield from digit_rules(real.max_digits, real.decimal_places)
    if column.choices and not column.is_relation and not (kind in (str, int) and _choices(column)):
        yield _DjangoRule(lambda value: column.validate(value, None), {})
    for validator in (*column.default_validators, *column._validators):
        limits = _constraints(validator)
        skips_empty = limits and kind is str and column.blank
        yield _DjangoRule(
            validator, {"unless_empty": list(limits.items())} if skips_empty else limits
        )
