"""Extending the SQL compiler of whichever backend a query runs on."""

from typing import Any

from django.db import connections
from django.db.models.sql import Query

from apidto.caching import once

# No statement can hold a NUL, so this is never part of a name or of a project's own SQL.
GAP = "\0"


@once
def _compiler(*bases: type) -> type:
    return type(bases[-1].__name__, bases, {})


class _Extended(Query):
    mixins: tuple[type, ...]

    def get_compiler(self, using: Any = None, connection: Any = None, *args: Any, **kw: Any) -> Any:
        connection = connection or connections[using]
        # Each backend has a compiler of its own, whose rules still apply.
        compiler = _compiler(*self.mixins, connection.ops.compiler(self.compiler))
        return compiler(self, connection, using, *args, **kw)


def extended(query: Query, mixin: type, **attributes: Any) -> Any:
    """A shallow copy with these attributes, whose compiler has one more base."""
    copy = object.__new__(_Extended)
    mixins = (mixin, *getattr(query, "mixins", ()))
    vars(copy).update(vars(query), mixins=mixins, **attributes)
    return copy
