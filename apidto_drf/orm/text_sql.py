"""Matching text by its exact characters, whatever the database's habits."""

from typing import Any

from django.db.models import lookups


class _Pattern(lookups.PatternLookup):
    """SQLite's LIKE ignores case, so there the text is searched for instead."""

    sqlite: str

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        column, parameters = compiler.compile(self.lhs)
        return self.sqlite.format(column), [*parameters, *[self.rhs] * self.sqlite.count("%s")]


class Contains(_Pattern, lookups.Contains):
    sqlite = "INSTR({}, %s) > 0"


class StartsWith(_Pattern, lookups.StartsWith):
    sqlite = "INSTR({}, %s) = 1"


class EndsWith(_Pattern, lookups.EndsWith):
    sqlite = "SUBSTR({}, -LENGTH(%s), LENGTH(%s)) = %s"


class SameBytes(lookups.Lookup):
    """For MariaDB and MySQL: the text is exactly one of these."""

    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, parameters = compiler.compile(self.lhs)
        as_bytes = "CAST(CONVERT({} USING utf8mb4) AS BINARY)"
        texts = ", ".join([as_bytes.format("%s")] * len(self.rhs))
        return f"{as_bytes.format(column)} IN ({texts})", [*parameters, *self.rhs]
