"""YAML as the JSON values that OpenAPI means by it.

PyYAML's own loaders follow YAML 1.1, in which `200` is a number even as a key, `NO` is false and
`2024-01-01` is a date. They also recurse, and hold a node for every value. So the values are built
here, from its parser's events.
"""

import re
from typing import Any

import attrs
import yaml

from apidto.openapi.compare.faults import MAX_DEPTH, TOO_DEEP

MAX_ALIASED_VALUES = 5_000_000

_WORDS = {
    spelling: value
    for word, value in (("true", True), ("false", False), ("null", None), ("~", None), ("", None))
    for spelling in (word, word.title(), word.upper())
}
_OLD_BOOLEANS = {"yes": True, "on": True, "no": False, "off": False}
# Under these keys text is never valid, so the spellings of YAML 1.1 are unambiguous.
_FLAGS = re.compile(
    "required|nullable|deprecated|explode|(read|write)Only|uniqueItems|allow(EmptyValue|Reserved)"
    "|(additional|unevaluated)(Properties|Items)|exclusiveM(in|ax)imum|x-boolean-filters"
)
_BOUNDS = re.compile("(m|exclusiveM)(in|ax)(imum|Length|Items|Properties|Contains)|multipleOf")
_INTEGER = re.compile("[-+]?[0-9]+")
_BASED = re.compile("0x[0-9a-fA-F]+|0o[0-7]+")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_CORE = "tag:yaml.org,2002:"
_TYPED = {_CORE + name for name in ("int", "float", "bool", "null")}
_MERGE = object()


@attrs.define
class _Value:
    """`size` and `height` count what aliases expand to."""

    content: Any
    anchor: str | None = None
    size: int = 1
    height: int = 0
    key: Any = None
    merged: list[Any] | None = None


def load(text: str) -> Any:
    """Raises `ValueError`, whose text is the cause."""
    builder = _Builder()
    try:
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            try:
                builder.take(event)
            except ValueError as error:
                line = event.start_mark.line + 1 if event.start_mark else "?"
                raise ValueError(f"{error} (line {line})") from error
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        # Some builds of libyaml have their own limit, which their lookahead meets first.
        if mark and "nesting depth" in str(error.problem):
            raise ValueError(f"{TOO_DEEP} (line {mark.line + 1})") from error
        where = f" at line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        tabbed = mark and "\t" in "".join(text.splitlines()[mark.line : mark.line + 1])
        hint = ". Indent with spaces, not tabs." if tabbed else ""
        raise ValueError(f"invalid YAML{where}: {error.problem}{hint}") from error
    except yaml.YAMLError as error:
        raise ValueError(f"invalid YAML: {str(error).splitlines()[0]}") from error
    documents = [each for each in builder.open[0].content if each is not None]
    if len(documents) > 1:
        raise ValueError(f"it holds {len(documents)} YAML documents, not one")
    return documents[0] if documents else None


def _plain(text: str, key: Any) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if text[0] in "0123456789+-.":
        number = text.replace("_", "") if _BOUNDS.fullmatch(str(key)) else text
        if _INTEGER.fullmatch(number):
            return int(number)
        if _BASED.fullmatch(number):
            return int(number, 0)
        if _FLOAT.fullmatch(number):
            return float(number)
    elif len(text) <= 3 and _FLAGS.fullmatch(str(key)):
        return _OLD_BOOLEANS.get(text.lower(), text)
    return text


def _finish(value: _Value) -> None:
    members = value.content
    for source in value.merged or ():
        if not isinstance(source, dict):
            raise ValueError("'<<' can merge only mappings")
        for key, item in source.items():
            members.setdefault(key, item)
    if isinstance(members, dict) and members.get("type") == "boolean":
        for key in members.keys() & {"default", "const"}:
            if isinstance(members[key], str):
                members[key] = _OLD_BOOLEANS.get(members[key].lower(), members[key])


class _Builder:
    def __init__(self) -> None:
        self.open = [_Value([])]
        self.anchors: dict[str, _Value] = {}
        self.aliased = 0

    def take(self, event: Any) -> None:
        tag = getattr(event, "tag", None)
        if tag and tag != "!" and not tag.startswith(_CORE):
            raise ValueError(f"the tag {tag} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            self._add(self._scalar(event))
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self.open) > MAX_DEPTH:
                raise ValueError(TOO_DEEP)
            content: Any = {} if isinstance(event, yaml.MappingStartEvent) else []
            self.open.append(_Value(content, event.anchor, height=1))
        elif isinstance(event, yaml.CollectionEndEvent):
            _finish(value := self.open.pop())
            self._add(value)
        elif isinstance(event, yaml.AliasEvent):
            self._add(self._alias(str(event.anchor)))

    def _scalar(self, event: yaml.ScalarEvent) -> _Value:
        parent = self.open[-1]
        plain = event.tag in _TYPED or (event.tag is None and not event.style)
        if parent.key is None and isinstance(parent.content, dict):
            return _Value(_MERGE if plain and event.value == "<<" else event.value, event.anchor)
        return _Value(_plain(event.value, parent.key) if plain else event.value, event.anchor)

    def _alias(self, name: str) -> _Value:
        if any(each.anchor == name for each in self.open):
            raise ValueError(f"the alias *{name} is inside its own anchor. Use a $ref")
        if (value := self.anchors.get(name)) is None:
            raise ValueError(f"the alias *{name} has no anchor before it")
        self.aliased += value.size
        if self.aliased > MAX_ALIASED_VALUES:
            raise ValueError(f"its aliases expand to more than {MAX_ALIASED_VALUES:,} values")
        if len(self.open) - 1 + value.height > MAX_DEPTH:
            raise ValueError(TOO_DEEP)
        return value

    def _add(self, value: _Value) -> None:
        parent, content = self.open[-1], value.content
        if value.anchor:
            self.anchors[value.anchor] = value
        parent.size += value.size
        if value.height >= parent.height:
            parent.height = value.height + 1
        if isinstance(parent.content, list):
            parent.content.append(content)
        elif parent.key is None:
            if value.height:
                raise ValueError("a key must be text. Put one that starts with { or [ in quotes")
            parent.key = content if content is _MERGE else str(content)
            if parent.key in parent.content:
                raise ValueError(f"the key {parent.key!r} appears twice in one mapping")
        else:
            if parent.key is _MERGE:
                sources = content if isinstance(content, list) else [content]
                parent.merged = [*(parent.merged or ()), *sources]
            else:
                parent.content[parent.key] = content
            parent.key = None
