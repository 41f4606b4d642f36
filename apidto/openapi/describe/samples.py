"""A field's example and default, as JSON that fits the field's own schema."""

import copy
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import attrs

from apidto.convert.hooks import Hooks
from apidto.dto import shapes
from apidto.dto.shapes import Shape
from apidto.dto.table import Field
from apidto.dto.unset import UNSET
from apidto.dto.validation import Validator, run_validators
from apidto.openapi.describe.keywords import limits_of

_UNWRITABLE = (TypeError, ValueError, ArithmeticError, AttributeError)


def example_of(hooks: Hooks, field: Field) -> Any:
    """An example may be a Python value or its JSON. `UNSET` if there is none."""
    example = field.options.example
    if example is None:
        return UNSET
    writers = [hooks.writer(field.shape), hooks.write_any]
    # A mapping may hold wire names, which the field's own writer does not look for.
    for write in writers[:: -1 if isinstance(example, Mapping | list) else 1]:
        with suppress(*_UNWRITABLE):
            return write(example)
    raise field.error("its example cannot be written as JSON. Give a value of the field's type.")


def default_of(hooks: Hooks, field: Field) -> Any:
    """`UNSET` unless the default is a constant that a client could send."""
    default = field.default
    if hasattr(default, "takes_self"):
        # A factory's value may differ from run to run, unless it only copies a constant.
        copies = getattr(default.factory, "func", None) is copy.deepcopy
        default = default.factory() if copies or default.factory in (list, dict) else UNSET
    if default is attrs.NOTHING or default is UNSET or field.relation or field.sensitive:
        return UNSET
    # A model's default may be a marker that is no value of the field.
    with suppress(*_UNWRITABLE):
        if _passes(judges_of(field), default) and _fits(hooks, field.shape, default):
            return hooks.writer(field.shape)(default)
    return UNSET


def judges_of(field: Field) -> tuple[Validator, ...]:
    """The validators of the value that is sent. After a converter, they judge another one."""
    return () if field.converts else field.validators


def _passes(validators: Iterable[Validator], value: Any) -> bool:
    """Only declared limits count, for a project's validator may read the clock or a database."""
    return not run_validators([v for v in validators if limits_of([v])], None, None, value)


def _fits(hooks: Hooks, shape: Shape, value: Any) -> bool:
    if value is None:
        return shape.nullable
    match shape:
        case shapes.Checked(inner, validators):
            return _passes(validators, value) and _fits(hooks, inner, value)
        case shapes.Nullable(inner):
            return _fits(hooks, inner, value)
        case shapes.Choice():
            return hooks.write_any(value) in shape.values
        case shapes.ListOf(item):
            return all(_fits(hooks, item, each) for each in value)
        case shapes.TupleOf(items):
            return all(_fits(hooks, *pair) for pair in zip(items, value, strict=True))
        case shapes.MapOf(item):
            return all(_fits(hooks, item, each) for each in value.values())
        case shapes.OneOf(members):
            return all(isinstance(member, shapes.Scalar) for member in members)
    # An object is written as output, which its input schema need not accept.
    return not isinstance(shape, shapes.Nested)
