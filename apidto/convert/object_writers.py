"""Writing a DTO's fields as a JSON object, by a function that is generated once per table."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import partial
from keyword import iskeyword
from typing import Any
from uuid import UUID

from apidto.codegen import compile_function, variables
from apidto.convert.hooks import Hooks, Writer
from apidto.convert.sources import extract
from apidto.dto.shapes import Choice, Scalar
from apidto.dto.table import Field, FieldTable, Place
from apidto.dto.unset import UNSET

# A value that passes its test is sent as it is. Any other goes to its hook.
_TESTS: dict[type, str] = {cls: f"type({{v}}) is {cls.__name__}" for cls in (str, int, float, bool)}
_ORJSON_TESTS: dict[type, str] = {
    **_TESTS,
    date: "type({v}) is date",
    UUID: "type({v}) is UUID",
    datetime: "type({v}) is datetime and {v}.tzinfo is UTC",
}

# The commonest conversions, which are not worth a call: an integer key as text, and a decimal.
_SHORTCUTS: dict[type, str] = {
    str: "f'{{{v}}}' if type({v}) is int",
    Decimal: "text if type({v}) is Decimal and 'E' not in (text := str({v}))",
}


def _without_unset(written: dict[str, Any]) -> dict[str, Any]:
    return {wire: value for wire, value in written.items() if value is not UNSET}


class ObjectCode:
    """Generates the lines that write fields. The value of field `n` is in the variable `v<n>`."""

    def __init__(self, hooks: Hooks) -> None:
        self.hooks = hooks
        self.namespace: dict[str, Any] = {"UNSET": UNSET, "UTC": UTC}
        self.namespace |= {cls.__name__: cls for cls in (date, datetime, Decimal, UUID)}
        self.namespace["without_unset"] = _without_unset

    def assign(
        self, target: str, members: Sequence[tuple[int, Field, Writer | None]]
    ) -> Iterator[str]:
        """Build a dict in `target`. A member's writer, if any, replaces that of its shape."""
        yield "stray = None"
        yield f"{target} = {{"
        for index, field, writer in members:
            yield f"    {field.wire!r}: {self._expression(index, field, writer)},"
        yield "}"
        for index, field, _ in members:
            if field.omittable:
                yield f"if v{index} is UNSET:"
                yield f"    del {target}[{field.wire!r}]"
        # A field whose type has no Unset may still be handed one, as from a patch.
        yield "if stray is UNSET:"
        yield f"    {target} = without_unset({target})"

    def _expression(self, index: int, field: Field, writer: Writer | None) -> str:
        variable, core = f"v{index}", field.shape.core
        self.namespace[f"write{index}"] = writer or self.hooks.writer(field.shape)
        cls = core.cls if isinstance(core, Scalar) else str if isinstance(core, Choice) else object
        test = (_ORJSON_TESTS if self.hooks.for_orjson else _TESTS).get(cls)
        tests = [test.format(v=variable)] if test else []
        tests += [f"{variable} is None"] * (field.shape.nullable and not field.relation)
        tests += [f"{variable} is UNSET"] * field.omittable
        call = f"write{index}({variable})"
        if isinstance(core, Scalar) and cls in _SHORTCUTS:
            call = f"({_SHORTCUTS[cls].format(v=variable)} else {call})"
        if not field.omittable:
            call = f"({call} if {variable} is not UNSET else (stray := UNSET))"
        return f"{variable} if {' or '.join(tests)} else {call}" if tests else call


def object_writer(hooks: Hooks, table: FieldTable) -> Writer:
    code = ObjectCode(hooks)
    code.namespace |= {"cls": table.cls, "extract": partial(extract, table)}
    paths = [field.source if table.derived else (field.name,) for field in table.fields]
    direct = all(
        path == (field.name,) and field.name.isidentifier() and not iskeyword(field.name)
        for field, path in zip(table.fields, paths, strict=True)
    )
    body = []
    if direct and paths and table.unset is None:
        body += ["if value.__class__ is cls:"]
        body += [f"    v{index} = value.{path[0]}" for index, path in enumerate(paths)]
    body += [
        f"{'elif' if body else 'if'} value is None:",
        "    return None",
        "else:",
        f"    {variables(len(paths))} = extract(value)",
    ]
    members = [(i, f, None) for i, f in enumerate(table.fields) if f.place is not Place.QUERY]
    body += [*code.assign("written", members), "return written"]
    return compile_function(f"write {table.name}", "write(value)", body, code.namespace)
