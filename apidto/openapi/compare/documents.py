"""Checked access to a document's objects, which follows its local `$ref`s."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeVar
from urllib.parse import unquote

import attrs

from apidto.errors import json_pointer
from apidto.openapi.compare.faults import Incomparable

T = TypeVar("T")
_NOUNS = {dict: "an object", list: "a list", str: "text", bool: "true or false"}


@attrs.frozen(eq=False)
class Document:
    side: str
    content: Mapping[str, Any]

    @property
    def root(self) -> "Node":
        return Node(self, "#", self.content)

    def node(self, pointer: str, value: Any) -> "Node":
        """Members beside a `$ref` are kept, as a path item may have both."""
        beside: dict[str, Any] = {}
        followed = set()
        while isinstance(value, dict) and "$ref" in value:
            ref, beside = value["$ref"], value | beside
            value = self._target(pointer, ref)
            if ref in followed:
                raise Incomparable(self.side, f"the $ref {ref!r} leads back to itself")
            followed.add(pointer := ref)
        if not isinstance(value, dict):
            raise Incomparable(self.side, f"{pointer} must be an object")
        beside.pop("$ref", None)
        return Node(self, pointer, value, beside)

    def peek(self, schema: Any) -> Any:
        """What a schema's `$ref` points to. The comparison of schemas reports one that fails."""
        if isinstance(schema, dict) and "$ref" in schema:
            with suppress(Incomparable):
                return self._target("#", schema["$ref"])
        return schema

    def _target(self, pointer: str, ref: Any) -> Any:
        if not isinstance(ref, str):
            raise Incomparable(self.side, f"the $ref at {pointer} must be text. Put it in quotes.")
        if not ref.startswith("#/"):
            raise Incomparable(
                self.side,
                f"the $ref {ref!r} is not a path in this document, and is never fetched. "
                "Bundle the document into one file.",
            )
        value: Any = self.content
        for token in unquote(ref[2:]).split("/"):
            if isinstance(value, list):
                value = {str(index): item for index, item in enumerate(value)}
            key = token.replace("~1", "/").replace("~0", "~")
            if not isinstance(value, Mapping) or key not in value:
                raise Incomparable(self.side, f"the $ref {ref!r} points to nothing")
            value = value[key]
        return value


@attrs.frozen(eq=False)
class Node:
    """An object of a document. A member that is null counts as absent."""

    document: Document
    pointer: str
    members: Mapping[str, Any]
    beside_ref: Mapping[str, Any] = attrs.field(factory=dict)

    def has(self, key: str) -> bool:
        return self.members.get(key) is not None

    def flag(self, key: str, *, default: bool = False) -> bool:
        return self._get(key, bool, default)

    def text(self, key: str, default: str = "") -> str:
        return self._get(key, str, default)

    def texts(self, key: str) -> list[str]:
        values: list[Any] = self._get(key, list, [])
        if not all(isinstance(value, str) for value in values):
            raise self.fault(key, "must be a list of text")
        return values

    def child(self, key: str) -> "Node":
        return self.document.node(self._below(key), self._get(key, dict, {}))

    def children(self, *, extensions: bool = True) -> dict[str, "Node"]:
        """`extensions=False` skips `x-` members, in the maps where they are not names."""
        keys = (key for key in self.members if extensions or not str(key).startswith("x-"))
        return {str(key): self.child(key) for key in keys}

    def listed(self, key: str) -> list["Node"]:
        values: list[Any] = self._get(key, list, [])
        return [self.document.node(f"{self._below(key)}/{n}", v) for n, v in enumerate(values)]

    @property
    def schema(self) -> Any:
        schema = self.members.get("schema")
        if not isinstance(schema, dict | bool | None):
            raise self.fault("schema", "must be an object")
        return {} if schema is None else schema

    def fault(self, key: str, cause: str) -> Incomparable:
        return Incomparable(self.document.side, f"{self._below(key)} {cause}")

    def _below(self, key: str) -> str:
        return self.pointer + json_pointer([key])

    def _get(self, key: str, kind: type[T], default: T) -> T:
        value = self.members.get(key)
        if value is None:
            return default
        if not isinstance(value, kind):
            raise self.fault(key, f"must be {_NOUNS[kind]}")
        return value
