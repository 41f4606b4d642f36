"""Reading a JSON object as a DTO, by a function that is generated once per table."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from decimal import DecimalException
from itertools import islice
from keyword import iskeyword
from typing import Any

import attrs

from apidto.codegen import compile_function, variables
from apidto.convert.hooks import Hooks, Reader
from apidto.convert.scalar_readers import MAX_INT, MIN_INT, mismatch
from apidto.convert.sources import MISSING
from apidto.dto.faults import REQUIRED, DictKey, Fault, Unvetted, ValidationError, invalid
from apidto.dto.guards import Rejected
from apidto.dto.redaction import scrub, texts_in
from apidto.dto.shapes import Nullable, Relation, Scalar, Shape
from apidto.dto.table import MEMBERS, Field, FieldTable
from apidto.dto.unset import UNSET
from apidto.dto.validation import NOT_VALID, masked, vetted
from apidto.errors import encodable, listed, quoted

# A value that passes its test is taken as it is. Any other goes to its hook.
_TESTS: dict[type, str] = {
    str: "{v}.__class__ is str and {v}.isascii() and '\\0' not in {v}",
    int: f"{{v}}.__class__ is int and {MIN_INT} <= {{v}} <= {MAX_INT}",
    float: "{v}.__class__ is float and {v} - {v} == 0.0",
    bool: "{v}.__class__ is bool",
}


def _test(shape: Shape, variable: str) -> str | None:
    if isinstance(shape, Nullable) and not isinstance(shape.core, Relation):
        inner = _test(shape.inner, variable)
        return f"{variable} is None or {inner}" if inner else f"{variable} is None"
    test = _TESTS.get(shape.cls) if isinstance(shape, Scalar) else None
    return test and test.format(v=variable)


def unknown_fields(
    hooks: Hooks, sent: Iterable[str], known: Collection[str], table: FieldTable
) -> list[Fault]:
    # JSON:API reserves names that start with "@", and has servers ignore them.
    unknown = (k for k in sent if k not in known and k not in table.ignored and k[:1] != "@")
    return [
        Unvetted(_not_known(key, known, table), (DictKey(encodable(key)),))
        for key in islice(unknown, hooks.max_faults)
    ]


def _not_known(key: str, known: Collection[str], table: FieldTable) -> str:
    field = table.by_wire.get(key)
    if table.resource is not None and field is not None and field.place in MEMBERS:
        return f"{quoted(key)} belongs in `{field.place.value}`."
    return f"{quoted(key)} is not a field. Fields: {listed(known)}."


class _SlowPath:
    """All that the generated function does when something is wrong."""

    def __init__(self, hooks: Hooks, table: FieldTable, fields: list[Field]) -> None:
        self.hooks, self.table, self.fields = hooks, table, fields

    def field_faults(self, index: int, value: Any, error: ValidationError) -> list[Fault]:
        field = self.fields[index]
        if value is MISSING:
            return [Fault(REQUIRED, (field.wire,))]
        faults = error.under(field.wire)
        # A nested object has masked its own sensitive fields, and the rest keep their messages.
        return masked(faults) if field.options.sensitive else faults

    def unknown(self, sent: Iterable[str]) -> list[Fault]:
        return unknown_fields(self.hooks, sent, [field.wire for field in self.fields], self.table)

    def refuse(self, faults: list[Fault], values: tuple[Any, ...]) -> ValidationError:
        """Add what the validators say of the fields that were read."""
        order = {field.wire: index for index, field in enumerate(self.fields)}
        found = [*faults, *self._validate(values, {fault.path[0] for fault in faults})]
        found.sort(key=lambda fault: order.get(str(fault.path[0]), len(order)))
        return ValidationError.of(found[: self.hooks.max_faults])

    def explain(self, error: ValueError, values: tuple[Any, ...]) -> ValidationError:
        """The constructor stops at the first fault. Find all of them."""
        if isinstance(error, Rejected):
            for field in self.fields:
                if field.name == error.name:
                    faults = vetted(error.faults, field.sensitive)
                    return self.refuse([fault.under(field.wire) for fault in faults], values)
        secrets = set(self._secrets(values))
        raised = error.faults if isinstance(error, ValidationError) else [Fault(str(error))]
        return ValidationError.of(
            Unvetted(scrub(f.detail, secrets) or NOT_VALID, f.path, f.kind) for f in raised
        )

    def _secrets(self, values: tuple[Any, ...]) -> Iterator[str]:
        for field, value in zip(self.fields, values, strict=True):
            if field.sensitive and value is not MISSING:
                yield from texts_in(value)
                with suppress(Rejected):
                    yield from texts_in(field.converter(value) if field.converter else None)

    def _validate(self, values: tuple[Any, ...], failed: set[str | int]) -> Iterator[Fault]:
        for field, value in zip(self.fields, values, strict=True):
            if value is MISSING or field.wire in failed:
                continue
            try:
                faults = field.validate(field.converter(value) if field.converter else value)
            except Rejected as error:
                faults = error.faults
            yield from (fault.under(field.wire) for fault in faults)


def _read_field(index: int, field: Field) -> Iterator[str]:
    """The lines that leave a field's Python value, or MISSING, in its variable."""
    variable = f"v{index}"
    test = _test(field.shape, variable)
    conditions = [f"not ({test})"] if test else []
    if not field.required:
        conditions.append(f"{variable} is not MISSING")
    yield f"{variable} = get({field.wire!r}, MISSING)"
    yield f"if {' and '.join(conditions) or 'True'}:"
    yield "    try:"
    yield f"        {variable} = read{index}({variable})"
    yield "    except ValidationError as error:"
    yield f"        faults += (*slow.field_faults({index}, {variable}, error),)"


def fields_reader(hooks: Hooks, table: FieldTable, *, refuse_unknown: bool) -> Reader:
    """Builds an instance from an object that holds each field under its wire name."""
    fields = [field for field in table.fields if field.wire not in table.ignored]
    namespace: dict[str, Any] = {
        "MISSING": MISSING,
        "ValidationError": ValidationError,
        "DecimalException": DecimalException,
        "NOT_VALID": NOT_VALID,
        "invalid": invalid,
        "mismatch": mismatch,
        "build": table.build,
        "slow": _SlowPath(hooks, table, fields),
        "known": frozenset(field.wire for field in fields),
    }
    body = [
        "if sent.__class__ is not dict:",
        "    raise mismatch('an object', sent)",
        "get, faults, rest = sent.get, (), {}",
    ]
    arguments: list[str] = []
    for index, field in enumerate(fields):
        namespace[f"read{index}"] = hooks.reader(field.shape)
        body += _read_field(index, field)
        if field.required and field.argument.isidentifier() and not iskeyword(field.argument):
            arguments.append(f"{field.argument}=v{index}")
            continue
        body += [f"if v{index} is not MISSING:", f"    rest[{field.argument!r}] = v{index}"]
        if field.default is attrs.NOTHING and not table.derived:
            namespace["UNSET"] = UNSET
            body += ["else:", f"    rest[{field.argument!r}] = UNSET"]
    if len(arguments) < len(fields):
        arguments.append("**rest")
    if refuse_unknown:
        body += ["if not known.issuperset(sent):", "    faults += (*slow.unknown(sent),)"]
    values = variables(len(fields))
    body += [
        "if faults:",
        f"    raise slow.refuse(list(faults), {values})",
        "try:",
        f"    return build({', '.join(arguments)})",
        "except ValueError as error:",
        f"    raise slow.explain(error, {values}) from None",
        # A client may send any date or decimal, and a rule across fields does sums with them.
        "except (OverflowError, DecimalException):",
        "    raise invalid(NOT_VALID) from None",
    ]
    return compile_function(f"read {table.name}", "read(sent)", body, namespace)
