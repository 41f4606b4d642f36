"""SQL for the inside of a JSON column, with one meaning on every database."""

import json
import re
from typing import Any

from django.db import NotSupportedError
from django.db.models import BigIntegerField, BooleanField, F, FloatField, Func, TextField

from apidto.dto import shapes
from apidto.dto.shapes import Choice, Scalar, Shape

_SQLITE_TYPE = "JSON_TYPE({column}, {path})"
_SQLITE_PART = "JSON_EXTRACT({column}, {path})"
_PG_PART = "({column} #> {path})"
_PG_TEXT = "({column} #>> {path})"
_PG_TYPE = f"JSONB_TYPEOF({_PG_PART})"
_MYSQL_PART = "JSON_EXTRACT({column}, {path})"
_MYSQL_TYPE = f"JSON_TYPE({_MYSQL_PART})"
_MYSQL_NUMBER = f"{_MYSQL_TYPE} IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL')"

# A value of another JSON type reads as NULL, and a test is never NULL.
_TEMPLATES = {
    "sqlite": {
        "text": f"CASE WHEN {_SQLITE_TYPE} = 'text' THEN {_SQLITE_PART} END",
        "int": f"CASE WHEN {_SQLITE_TYPE} IN ('integer', 'real') THEN {_SQLITE_PART} END",
        "float": f"CASE WHEN {_SQLITE_TYPE} IN ('integer', 'real') THEN {_SQLITE_PART} END",
        "bool": f"CASE {_SQLITE_TYPE} WHEN 'true' THEN 1 WHEN 'false' THEN 0 END",
        "same": "(SELECT JSON_GROUP_ARRAY(atom) FROM JSON_EACH({column}, {path})) = "
        "(SELECT JSON_GROUP_ARRAY(atom) FROM JSON_EACH({value}))",
        "null": f"COALESCE({_SQLITE_TYPE}, 'null') = 'null'",
        "array": f"COALESCE({_SQLITE_TYPE}, '') = 'array'",
        "filled": f"COALESCE(CASE {_SQLITE_TYPE} WHEN 'text' THEN {_SQLITE_PART} <> '' "
        f"ELSE {_SQLITE_PART} NOT IN ('[]', '{{}}') END, 0)",
        "holds": "NOT EXISTS(SELECT atom FROM JSON_EACH({value}) "
        "EXCEPT SELECT atom FROM JSON_EACH({column}, {path}))",
    },
    "postgresql": {
        "text": f"CASE WHEN {_PG_TYPE} = 'string' THEN {_PG_TEXT} END",
        "int": f"CASE WHEN {_PG_TYPE} = 'number' THEN {_PG_TEXT}::numeric END",
        "float": f"CASE WHEN {_PG_TYPE} = 'number' THEN {_PG_TEXT}::float8 END",
        "bool": f"CASE WHEN {_PG_TYPE} = 'boolean' THEN {_PG_TEXT}::boolean END",
        "same": f"COALESCE({_PG_PART} = {{value}}::jsonb, FALSE)",
        "null": f"COALESCE({_PG_TYPE}, 'null') = 'null'",
        "array": f"COALESCE({_PG_TYPE}, '') = 'array'",
        "filled": f"COALESCE({_PG_PART} NOT IN ('null', '\"\"', '[]', '{{}}'), FALSE)",
        "holds": f"COALESCE({_PG_PART} @> {{value}}::jsonb, FALSE)",
    },
    "mysql": {
        "text": f"CASE WHEN {_MYSQL_TYPE} = 'STRING' THEN JSON_UNQUOTE({_MYSQL_PART}) END",
        "int": f"CASE WHEN {_MYSQL_NUMBER} THEN CAST({_MYSQL_PART} AS DECIMAL(65, 10)) END",
        "float": f"CASE WHEN {_MYSQL_NUMBER} THEN CAST({_MYSQL_PART} AS DOUBLE) END",
        "bool": f"CASE WHEN {_MYSQL_TYPE} = 'BOOLEAN' "
        f"THEN JSON_UNQUOTE({_MYSQL_PART}) = 'true' END",
        "same": f"COALESCE({_MYSQL_PART} = JSON_EXTRACT({{value}}, '$'), 0)",
        "null": f"COALESCE({_MYSQL_TYPE}, 'NULL') = 'NULL'",
        "array": f"COALESCE({_MYSQL_TYPE}, '') = 'ARRAY'",
        "filled": f"COALESCE(CASE {_MYSQL_TYPE} WHEN 'NULL' THEN 0 "
        f"WHEN 'STRING' THEN LENGTH(JSON_UNQUOTE({_MYSQL_PART})) > 0 "
        f"ELSE JSON_LENGTH({_MYSQL_PART}) > 0 END, 0)",
        "holds": f"COALESCE(JSON_CONTAINS({_MYSQL_PART}, {{value}}), 0)",
        "spells": f"COALESCE({_MYSQL_PART} REGEXP CONCAT('[^-0-9]', {{value}}, '[^0-9]'), 0)",
    },
}
_OUTPUTS = {"text": TextField, "int": BigIntegerField, "float": FloatField}
_PLACEHOLDER = re.compile(r"\{(column|path|value)\}")


class Json(Func):
    """Reads or tests the value at a path. `value` is the array for "holds" and "same"."""

    def __init__(self, kind: str, column: str, path: tuple[str | int, ...], value: Any = None):
        super().__init__(F(column), output_field=_OUTPUTS.get(kind, BooleanField)())
        self.kind, self.path, self.value = kind, path, value

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **context: Any) -> Any:
        if connection.vendor not in _TEMPLATES:
            raise NotSupportedError(f"JSON columns cannot be filtered on {connection.vendor}.")
        steps = "".join(f"[{s}]" if isinstance(s, int) else f".{json.dumps(s)}" for s in self.path)
        postgres = connection.vendor == "postgresql"
        pieces = {
            "column": compiler.compile(self.source_expressions[0]),
            "path": ("%s::text[]", [list(map(str, self.path))])
            if postgres
            else ("%s", ["$" + steps]),
            "value": ("%s", [json.dumps(self.value)]),
        }
        template = _TEMPLATES[connection.vendor][self.kind]
        parameters = [each for name in _PLACEHOLDER.findall(template) for each in pieces[name][1]]
        return f"({_PLACEHOLDER.sub(lambda match: pieces[match[1]][0], template)})", parameters


def kind_of(shape: Shape) -> str | None:
    """How to read a value of this shape from JSON, so that it compares as it does in Python."""
    core = shape.core
    classes = {type(value) for value in core.values} if isinstance(core, Choice) else set()
    classes |= {core.cls} if isinstance(core, Scalar) else set()
    classes |= {str} if isinstance(core, shapes.Anything) else set()
    kinds = {
        "str": "text",
        "date": "text",
        "UUID": "text",
        "int": "int",
        "float": "float",
        "bool": "bool",
    }
    return kinds.get(classes.pop().__name__) if len(classes) == 1 else None
