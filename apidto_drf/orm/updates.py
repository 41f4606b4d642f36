"""Updating only the columns that changed, so that two writers of one row do not undo each other."""

import copy
from collections.abc import Iterator, Set
from typing import Any, TypeAlias

from django.db import DatabaseError
from django.db.models import Model

from apidto.errors import NotFound
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE

Snapshot: TypeAlias = dict[str, Any]


def snapshot(instance: Model) -> Snapshot:
    loaded = vars(instance)
    values = {f.attname: loaded[f.attname] for f in _columns(instance) if f.attname in loaded}
    return {k: copy.deepcopy(v) if isinstance(v, dict | list) else v for k, v in values.items()}


def _columns(instance: Model) -> list[Any]:
    return [f for f in instance._meta.concrete_fields if not f.primary_key and not f.generated]


def _sets_itself(column: Any) -> bool:
    """Whether a field chooses its value while it is saved, as `auto_now` does."""
    stock = type(column).pre_save.__module__.startswith("django.")
    return bool(getattr(column, "auto_now", False)) or not stock


class _Changed(Set[str]):
    """A live `update_fields`, which takes in what `pre_save` receivers change too."""

    def __init__(self, instance: Model, before: Snapshot, sent: set[str]) -> None:
        self.instance, self.before, self.sent = instance, before, sent

    @classmethod
    def _from_iterable(cls, names: Any) -> Any:
        return frozenset(names)

    def _changed(self, column: Any) -> bool:
        name, loaded = column.attname, vars(self.instance)
        if name in self.sent or _sets_itself(column):
            return True
        return name in loaded and (name not in self.before or loaded[name] != self.before[name])

    def __iter__(self) -> Iterator[str]:
        return (column.name for column in _columns(self.instance) if self._changed(column))

    def __contains__(self, name: object) -> bool:
        named = (c for c in _columns(self.instance) if name in (c.name, c.attname))
        return any(map(self._changed, named))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __bool__(self) -> bool:
        # Django takes an empty `update_fields` for a mistake, but a receiver may yet fill this.
        return True


def save_changes(instance: Model, before: Snapshot, sent: set[str], using: str) -> None:
    """Run the model's own `save()`, and choose the columns once it has had its say."""

    def save_base(*arguments: Any, **options: Any) -> None:
        del vars(instance)["save_base"]
        options["update_fields"] = _Changed(instance, before, sent)
        instance.save_base(*arguments, **options)

    vars(instance)["save_base"] = save_base
    try:
        instance.save(using=using)
    except DatabaseError as error:
        # Django raises this itself, with no driver's error behind it, when the row is gone.
        if error.__cause__ is None and type(error).__name__ in ("DatabaseError", "NotUpdated"):
            raise NotFound(NO_SUCH_RESOURCE) from None
        raise
    finally:
        vars(instance).pop("save_base", None)
