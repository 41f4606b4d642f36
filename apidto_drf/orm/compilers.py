"""Extending the SQL compiler of whichever backend a query runs on."""

from typing import Any, ClassVar

from django.db import connections
from django.db.models.sql import Query

from apidto.caching import once

# No statement can hold a NUL, so this is never part of a name or of a project's own SQL.
GAP = "\0"


@once
def _extended(mixin: type, compiler: type) -> type:
    """Each backend has a compiler of its own, whose rules still apply."""
    return type(compiler.__name__, (mixin, compiler), {})


class ExtendedQuery(Query):
    """A query whose compiler has one more base."""

    mixin: ClassVar[type]

    def get_compiler(self, using: Any = None, connection: Any = None, *args: Any, **kw: Any) -> Any:
        connection = connection or connections[using]
        compiler = _extended(self.mixin, connection.ops.compiler(self.compiler))
        return compiler(self, connection, using, *args, **kw)
