"""Hooks for values that hold other values."""

from collections.abc import Iterable, Mapping
from typing import Any

from apidto.convert.hooks import Hooks, Reader, Writer
from apidto.convert.scalar_readers import mismatch, read_float, read_int, read_str
from apidto.convert.scalar_writers import unwritable
from apidto.dto.faults import DictKey, Fault, ValidationError, invalid
from apidto.dto.shapes import Checked, ListOf, MapOf, Nullable, TupleOf
from apidto.dto.table import holds_sensitive
from apidto.dto.unset import UNSET
from apidto.dto.validation import run_validators, vetted

_LONGEST_STEP = 256


def _under(step: str | int, error: ValidationError) -> list[Fault]:
    if not isinstance(step, str):
        return error.under(step)
    if len(step) <= _LONGEST_STEP:
        return error.under(DictKey(step))
    # Each pointer would repeat the key, and the response be a hundred times the body.
    note = f"Under a key of over {_LONGEST_STEP} characters: "
    return [type(f)(note + f.detail.removeprefix(note), (), f.kind) for f in error.faults]


def _read_each(hooks: Hooks, items: Iterable[tuple[str | int, Reader, Any]]) -> list[Any]:
    values: list[Any] = []
    faults: list[Fault] = []
    for step, read, item in items:
        try:
            values.append(read(item))
        except ValidationError as error:
            faults += _under(step, error)
            if len(faults) >= hooks.max_faults:
                break
    if faults:
        raise ValidationError.of(faults[: hooks.max_faults])
    return values


def read_array(hooks: Hooks, read: Reader, array: list[Any]) -> list[Any]:
    values: list[Any] = []
    try:
        for item in array:
            values.append(read(item))
    except ValidationError as error:
        # No item is read twice, or faults deep in a recursive DTO would cost exponential time.
        faults = error.under(len(values))
        rest = range(len(values) + 1, len(array)) if len(faults) < hooks.max_faults else ()
        try:
            _read_each(hooks, ((index, read, array[index]) for index in rest))
        except ValidationError as later:
            faults += later.faults
        raise ValidationError.of(faults[: hooks.max_faults]) from None
    return values


def list_reader(hooks: Hooks, shape: ListOf) -> Reader:
    read, container = hooks.reader(shape.item), shape.container

    def read_list(value: Any) -> Any:
        if type(value) is not list:
            raise mismatch("an array", value)
        values = read_array(hooks, read, value)
        try:
            return values if container is list else container(values)
        except TypeError:
            raise invalid("Must not hold arrays or objects.") from None

    return read_list


def tuple_reader(hooks: Hooks, shape: TupleOf) -> Reader:
    readers = [hooks.reader(item) for item in shape.items]

    def read_tuple(value: Any) -> tuple[Any, ...]:
        if type(value) is not list:
            raise mismatch("an array", value)
        if len(value) != len(readers):
            raise invalid(f"Must hold exactly {len(readers)} items.")
        return tuple(_read_each(hooks, zip(range(len(value)), readers, value, strict=True)))

    return read_tuple


def _read_object(hooks: Hooks, read: Reader, value: dict[str, Any]) -> dict[str, Any]:
    try:
        read_str("".join(value))
    except (ValidationError, TypeError):
        raise invalid("Its keys must be text without the character U+0000.") from None
    values = _read_each(hooks, ((key, read, item) for key, item in value.items()))
    return dict(zip(value, values, strict=True))


def map_reader(hooks: Hooks, shape: MapOf) -> Reader:
    read = hooks.reader(shape.value)

    def read_map(value: Any) -> dict[str, Any]:
        if type(value) is not dict:
            raise mismatch("an object", value)
        return _read_object(hooks, read, value)

    return read_map


def any_reader(hooks: Hooks) -> Reader:
    """Takes any JSON that a database can store."""

    def read_any(value: Any) -> Any:
        if value is None or type(value) is bool:
            return value
        if type(value) is list:
            return read_array(hooks, read_any, value)
        if type(value) is dict:
            return _read_object(hooks, read_any, value)
        if isinstance(value, int | float):
            return read_int(value) if isinstance(value, int) else read_float(value)
        return read_str(value)

    return read_any


def nullable_reader(hooks: Hooks, shape: Nullable) -> Reader:
    read = hooks.reader(shape.inner)
    return lambda value: None if value is None else read(value)


def checked_reader(hooks: Hooks, shape: Checked) -> Reader:
    read = hooks.reader(shape.inner)

    def read_checked(value: Any) -> Any:
        value = read(value)
        if faults := run_validators(shape.validators, None, None, value):
            raise ValidationError.of(vetted(faults, holds_sensitive(shape)))
        return value

    return read_checked


def sort_json(values: list[Any]) -> list[Any]:
    try:
        return sorted(values)
    except TypeError:
        return sorted(values, key=lambda value: (type(value).__name__, repr(value)))


def list_writer(hooks: Hooks, shape: ListOf) -> Writer:
    write = hooks.writer(shape.item)
    unordered = shape.container in (set, frozenset)

    def write_list(value: Any) -> list[Any] | None:
        if type(value) is list and not unordered:
            return list(map(write, value))
        if value is None:
            return None
        if isinstance(value, str | bytes | Mapping):
            raise unwritable(value, "a list")
        if not unordered and not isinstance(value, set | frozenset):
            return list(map(write, value))
        if isinstance(shape.item.core, ListOf):
            # Python orders sets by inclusion, which leaves most of them in no order at all.
            return sort_json(list(map(write, value)))
        try:
            return list(map(write, sorted(value)))
        except TypeError:
            return sort_json(list(map(write, value)))

    return write_list


def tuple_writer(hooks: Hooks, shape: TupleOf) -> Writer:
    writers = [hooks.writer(item) for item in shape.items]

    def write_tuple(value: Any) -> list[Any] | None:
        if value is None:
            return None
        return [write(item) for write, item in zip(writers, value, strict=True)]

    return write_tuple


def map_writer(hooks: Hooks, shape: MapOf) -> Writer:
    write = hooks.writer(shape.value)

    def write_map(value: Any) -> dict[str, Any] | None:
        if value is None:
            return None
        return {str(key): write(item) for key, item in value.items() if item is not UNSET}

    return write_map
