"""The fields of a form, as the JSON body that they spell for a plain DTO."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from apidto.convert.sources import MISSING
from apidto.convert.text import from_text
from apidto.dto import shapes
from apidto.dto.shapes import ANYTHING, SCALARS, TEXT, Shape
from apidto.dto.table import FieldTable
from apidto.errors import InvalidInput, json_pointer
from apidto.jsonapi.decoding import decode_json, decode_text
from apidto.limits import Limits

URL_ENCODED = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"
FORMS = (URL_ENCODED, MULTIPART)

Form: TypeAlias = Mapping[str, Sequence[str | bytes]]
"""The values of each name. A file is its bytes."""

_Trail: TypeAlias = "tuple[_Trail, str] | None"
"""A path as its parent's and a last step, so that no node copies the steps above it."""

# Between brackets, a dot is part of the key.
_STEPS = re.compile(r"(?<=\[)[^\[\]]+(?=\])|[^.\[\]]+")
_SWITCHES = {"on": True, "off": False, "1": True, "0": False}


class _Node:
    """The values of one name, and the names that go on from it, as `a.b` or `a[b]`."""

    def __init__(self, trail: _Trail) -> None:
        self.trail = trail
        self.values: list[str | bytes] = []
        self.children: dict[str, _Node] = {}

    def refuse(self, detail: str) -> InvalidInput:
        steps, trail = [], self.trail
        while trail is not None:
            trail, step = trail
            steps.append(step)
        return InvalidInput(detail, pointer=json_pointer(reversed(steps)))


def form_as_json(form: Form, table: FieldTable, limits: Limits) -> dict[str, Any]:
    root = _Node(None)
    for name, values in form.items():
        steps = [name] if name in table.by_wire else _STEPS.findall(name) or [name]
        if len(steps) > limits.max_json_depth:
            raise InvalidInput(
                f"A name nests more than {limits.max_json_depth} levels deep (MAX_JSON_DEPTH)."
            )
        node = root
        for step in steps:
            node = node.children.setdefault(step, _Node((node.trail, step)))
        node.values += values
    return _object(root, shapes.Nested(lambda: table), limits)


def _object(node: _Node, core: Shape, limits: Limits) -> dict[str, Any]:
    members = [part.core for part in core.parts] if isinstance(core, shapes.OneOf) else [core]
    tables = [each.table for each in members if isinstance(each, shapes.Nested)]
    tables = [table for table in tables if _may_be(node, table)] or tables
    fields = {field.wire: field for table in tables for field in table.fields}
    core = next((each for each in members if isinstance(each, shapes.MapOf)), core)
    other = core.value if isinstance(core, shapes.MapOf) else None
    found: dict[str, Any] = {}
    for name, child in node.children.items():
        field = fields.get(name)
        shape = field.shape if field else other or (None if tables else ANYTHING)
        # The reader judges an unknown name, whatever it holds.
        value = None if shape is None else _value(child, shape, limits)
        if value is not MISSING:
            found[name] = value
    return found


def _may_be(node: _Node, table: FieldTable) -> bool:
    """Members of a union may give one name different types, so the member is chosen first."""
    for field in table.fields:
        child, core = node.children.get(field.wire), field.shape.core
        if child is None and field.required:
            return False
        if child is not None and isinstance(core, shapes.Choice):
            texts = [value for value in child.values if value and isinstance(value, str)]
            if any(from_text(core, text) not in core.values for text in texts):
                return False
    return True


def _value(node: _Node, shape: Shape, limits: Limits) -> Any:
    core = shape.core
    if isinstance(core, shapes.OneOf) and (len(node.values) > 1 or "0" in node.children):
        core = next((m.core for m in core.members if isinstance(m.core, shapes.ListOf)), core)
    if node.values and node.children:
        raise node.refuse("It is sent both whole and by its parts.")
    if isinstance(core, shapes.ListOf | shapes.TupleOf) and node.children:
        if set(node.children) != set(map(str, range(len(node.children)))):
            raise node.refuse("Number its items from 0, without gaps.")
        items = (node.children[str(index)] for index in range(len(node.children)))
        return [_filled(_value(item, _item(core, i), limits)) for i, item in enumerate(items)]
    if node.children:
        return _object(node, core, limits)
    texts = [_text(node, value) for value in node.values]
    if isinstance(core, shapes.ListOf | shapes.TupleOf):
        if texts == [""]:
            return []
        if len(texts) == 1 and texts[0].startswith("[") and _item(core, 0).core is not TEXT:
            return _json(node, texts[0], limits)
        return [_filled(_single(node, t, _item(core, i), limits)) for i, t in enumerate(texts)]
    if len(texts) > 1 and core is not ANYTHING:
        raise node.refuse("It may be sent only once.")
    return texts if len(texts) > 1 else _single(node, texts[0], shape, limits)


def _item(core: shapes.ListOf | shapes.TupleOf, index: int) -> Shape:
    if isinstance(core, shapes.ListOf):
        return core.item
    return core.items[index] if index < len(core.items) else ANYTHING


def _filled(value: Any) -> Any:
    return "" if value is MISSING else value


def _single(node: _Node, text: str, shape: Shape, limits: Limits) -> Any:
    core = shape.core
    textual = any(
        part.core in (TEXT, ANYTHING)
        or (isinstance(part.core, shapes.Choice) and "" in part.core.values)
        for part in (core.members if isinstance(core, shapes.OneOf) else [core])
    )
    if not text and not textual:
        # A browser sends an input that was left empty.
        return None if shape.nullable else MISSING
    if core is SCALARS[bool] and text in _SWITCHES:
        return _SWITCHES[text]
    holders = (shapes.Nested, shapes.MapOf, shapes.ListOf, shapes.TupleOf)
    if (
        not textual
        and text.startswith(("{", "["))
        and any(isinstance(s, holders) for s in core.walk())
    ):
        return _json(node, text, limits)
    return from_text(shape, text)


def _text(node: _Node, value: str | bytes) -> str:
    try:
        return value if isinstance(value, str) else decode_text(value, None)
    except InvalidInput:
        raise node.refuse("The file must be text, in UTF-8.") from None


def _json(node: _Node, text: str, limits: Limits) -> Any:
    try:
        return decode_json(text.encode(), None, limits)
    except InvalidInput as error:
        raise node.refuse(error.detail.replace("The body", "The value")) from None
