"""Building and changing mapped objects, whose `@validates` methods run at each assignment."""

import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from copy import deepcopy
from datetime import UTC, datetime
from typing import Any

from apidto.dto.faults import Fault, ValidationError
from apidto.dto.validation import as_refusal


def build(mapper: Any, /, **values: Any) -> Any:
    columns, related = _split(mapper, values)
    try:
        # Columns go first, so that a refused object joins no collection of a related one.
        return mapper.class_(**columns, **related)
    except ValueError:
        # The constructor stops at the first fault, and does not say which field it was.
        if faults := _assign(mapper.class_manager.new_instance(), columns):
            raise ValidationError.of(faults) from None
        raise


def with_defaults(
    construct: Callable[..., Any], mapper: Any, names: Iterable[str]
) -> Callable[..., Any]:
    """Gives the named columns their defaults at once, where SQLAlchemy waits for a flush."""
    columns = {name: mapper.columns[name] for name in names if name in mapper.columns}
    # A foreign key may yet be filled from a related object.
    defaults = {
        name: column.default
        for name, column in columns.items()
        if not column.foreign_keys and _needs_no_database(column.default)
    }

    def complete(**values: Any) -> Any:
        instance = construct(**values)
        for name, default in defaults.items():
            if name in vars(instance):
                continue
            value = default.arg(None) if default.is_callable else deepcopy(default.arg)
            if name in mapper.validators:
                vars(instance)[name] = value  # As at a flush, `@validates` judges no default.
            else:
                setattr(instance, name, value)  # A mutable type starts its tracking here.
        return instance

    return complete


def _needs_no_database(default: Any) -> bool:
    if default is None or not default.is_callable:
        return default is not None and bool(default.is_scalar)
    try:
        # SQLAlchemy wraps a function that takes no context, and the signature is the inner one's.
        inspect.signature(default.arg).bind()
    except TypeError:
        return False
    except ValueError:
        pass  # A builtin such as `dict` has no signature, and gets no context.
    return True


def change(instance: Any, values: Mapping[str, Any]) -> None:
    """Set all of the values or, if the model refuses one, leave nothing for a commit to write."""
    state = sys.modules["sqlalchemy"].inspect(instance)
    mapper, session = state.mapper, state.session
    columns, related = _split(mapper, values)
    with session.no_autoflush if session else nullcontext():
        for name in columns.keys() & state.unloaded if mapper.validators else ():
            getattr(instance, name)  # Only a value that is loaded can be put back.
        held = dict(state.dict)
        if faults := _assign(instance, columns) or _relate(instance, related, session):
            # A validator may have set other columns, and must not judge the old values again.
            for name in mapper.column_attrs.keys():  # noqa: SIM118
                if name in held:
                    state.dict[name] = held[name]
                elif name in state.dict and state.persistent:
                    session.expire(instance, [name])
                else:
                    state.dict.pop(name, None)
            raise ValidationError.of(faults)


def _relate(instance: Any, related: Mapping[str, Any], session: Any) -> list[Fault]:
    pending = session.new if session else ()
    held: dict[str, Any] = {}
    for name, value in related.items():
        old = getattr(instance, name)
        old = set(old) if isinstance(old, set) else list(old) if isinstance(old, list) else old
        if faults := _assign(instance, {name: value}):
            _assign(instance, held)
            for added in session.new - pending if session else ():
                if added in session:
                    session.expunge(added)
            return faults
        held[name] = old
    return []


def _assign(instance: Any, values: Mapping[str, Any]) -> list[Fault]:
    faults: list[Fault] = []
    for name, value in values.items():
        try:
            setattr(instance, name, value)
        except ValueError as error:
            faults += as_refusal(error).under(name)
    return faults


def _split(mapper: Any, values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    related = {name: v for name, v in values.items() if name in mapper.relationships}
    return {n: _fitted(mapper, n, v) for n, v in values.items() if n not in related}, related


def _fitted(mapper: Any, name: str, value: Any) -> Any:
    """A column may drop a moment's offset, as all of SQLite's do, and no zone is read as UTC."""
    if not isinstance(value, datetime) or value.tzinfo is None or name not in mapper.columns:
        return value
    kind, moment = mapper.columns[name].type, value.astimezone(UTC)
    naive = isinstance(kind, sys.modules["sqlalchemy"].DateTime) and not kind.timezone
    return moment.replace(tzinfo=None) if naive else moment
