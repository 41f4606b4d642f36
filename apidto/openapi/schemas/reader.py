"""Turns the schemas of one document into nodes."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import unquote

from apidto.openapi.schemas.keywords import READERS, read_facts
from apidto.openapi.schemas.nodes import Node, canonical

_GROUPS = ("allOf", "anyOf", "oneOf")
_SINGLE = ("items", "additionalProperties")
_NAMED = ("properties", "patternProperties")
_UNEVALUATED = {"unevaluatedProperties": "additionalProperties", "unevaluatedItems": "items"}
_IN_PLACE = (*_GROUPS, "$ref", "if", "dependentSchemas", "contains")
# Each entry is one constraint that is only ever found equal or not: schemas, then plain values.
_OPAQUE = {
    "not": (("not",), ()),
    "if": (("if", "then", "else"), ()),
    "contains": (("contains",), ("minContains", "maxContains")),
    "propertyNames": (("propertyNames",), ()),
    "contentSchema": (("contentSchema",), ()),
    "additionalItems": (("additionalItems",), ()),
    "dependentSchemas": ((), ()),
    "dependentRequired": ((), ()),
    "dependencies": ((), ("dependencies",)),
    "$dynamicRef": ((), ("$dynamicRef",)),
}
_CONTAINERS = {
    **dict.fromkeys((*_GROUPS, "prefixItems"), list),
    **dict.fromkeys((*_NAMED, "dependentSchemas", "dependentRequired", "discriminator"), dict),
}
_MEANINGFUL = frozenset([*READERS, *_SINGLE, *_UNEVALUATED, *_OPAQUE, *_CONTAINERS, "$ref"])
# OpenAPI 3.0 ignores what stands beside a reference, but producers that write these mean them.
_BESIDE_REF = frozenset(["$ref", "nullable", "default", "readOnly", "writeOnly"])

_NULL = Node({"type": frozenset(["null"])})

_Trail = tuple[Any, Node, "_Trail"] | None


class UnresolvedRef(ValueError):
    """A `$ref` that dangles or leaves its document, which `side` names: "old" or "new"."""

    def __init__(self, message: str, side: str) -> None:
        super().__init__(message)
        self.side = side


class Reader:
    def __init__(self, document: Mapping[str, Any], side: str) -> None:
        self._document, self._side = document, side
        self._legacy = str(document.get("openapi", "")).startswith("3.0")
        self._targets: dict[str, Node] = {}
        self._pending: list[tuple[Any, Node, _Trail]] = []

    def read(self, schema: Any) -> Node:
        known = len(self._targets)
        try:
            root = self._node(schema, None)
            while self._pending:
                self._fill(self._pending.pop())
        except UnresolvedRef:
            # Half-read components must not answer a later question.
            self._targets = dict(list(self._targets.items())[:known])
            self._pending.clear()
            raise
        return root

    def _meant(self, raw: dict[str, Any]) -> frozenset[str]:
        kept = _BESIDE_REF if self._legacy and "$ref" in raw else _MEANINGFUL
        return kept.intersection(raw)

    def _node(self, raw: Any, trail: _Trail) -> Node:
        followed: list[str] = []
        while isinstance(raw, dict):
            keywords = self._meant(raw)
            if keywords == {"allOf"} and _is_lone_ref(raw["allOf"]):
                raw = raw["allOf"][0]
            elif keywords == {"$ref"}:
                ref = str(raw["$ref"])
                if ref in self._targets:
                    return self._targets[ref]
                if ref in followed:
                    raise UnresolvedRef(f"$ref {ref!r} leads only to itself.", self._side)
                followed.append(ref)
                raw, trail = self._resolve(ref), None
            else:
                break
        # A YAML anchor can make a schema hold itself without a reference.
        ancestor = trail
        while ancestor is not None:
            if ancestor[0] is raw:
                return ancestor[1]
            ancestor = ancestor[2]
        node = Node(name=followed[-1].rpartition("/")[2] if followed else "")
        self._targets.update(dict.fromkeys(followed, node))
        self._pending.append((raw, node, trail))
        return node

    def _resolve(self, ref: str) -> Any:
        if not ref.startswith("#"):
            message = f"$ref {ref!r} is outside the document. Bundle it into one file first."
            raise UnresolvedRef(message, self._side)
        anchor, *steps = unquote(ref[1:]).split("/")
        found: Any = self._anchored(anchor) if anchor else self._document
        for step in steps:
            step = step.replace("~1", "/").replace("~0", "~")
            if isinstance(found, list):
                found = dict(enumerate(found))
            if not isinstance(found, Mapping):
                found = {}
            found = found.get(int(step) if step.isdecimal() and step not in found else step)
        if found is None:
            raise UnresolvedRef(f"$ref {ref!r} points to nothing in the document.", self._side)
        return found

    def _anchored(self, anchor: str) -> Any:
        pending: list[Any] = [self._document]
        seen = set()
        while pending:
            value = pending.pop()
            if isinstance(value, dict | list) and id(value) not in seen:
                seen.add(id(value))
                if isinstance(value, dict) and value.get("$anchor") == anchor:
                    return value
                pending += value.values() if isinstance(value, dict) else value
        return None

    def _fill(self, trail: tuple[Any, Node, _Trail]) -> None:
        raw, node, _ = trail
        if raw is False:
            node.facts["type"] = frozenset()
        elif isinstance(raw, dict):
            if self._legacy and "$ref" in raw:
                raw = {key: raw[key] for key in self._meant(raw)}
            node.facts, malformed = read_facts(raw)
            if node.facts.pop("nullable", False) and self._legacy:
                node = _beside_null(node)
            malformed += [
                key
                for key, value in raw.items()
                if key in _CONTAINERS and not isinstance(value, _CONTAINERS[key])
            ]
            for keyword in malformed:
                rule = _opaque(node, f"malformed {keyword}")
                rule.facts |= {"malformed": keyword, "value": canonical(raw[keyword])}
            if malformed:
                raw = {key: value for key, value in raw.items() if key not in malformed}
            self._link(raw, node, trail)
        elif raw is not True and raw is not None:
            _opaque(node, "schema").facts["value"] = canonical(raw)

    def _link(self, raw: dict[str, Any], node: Node, trail: _Trail) -> None:
        for keyword, value in raw.items():
            if keyword in _GROUPS:
                members = [self._node(member, trail) for member in value]
                node.groups.setdefault(keyword, []).extend(members)
            elif keyword == "$ref":
                node.groups.setdefault("allOf", []).append(self._node({"$ref": value}, None))
            elif keyword in _SINGLE:
                node.children[keyword, ""] = self._node(value, trail)
            elif keyword in _NAMED or keyword == "prefixItems":
                for name, each in value.items() if keyword in _NAMED else enumerate(value):
                    node.children[keyword, str(name)] = self._node(each, trail)
            elif keyword in _OPAQUE:
                self._link_opaque(raw, keyword, _opaque(node, keyword), trail)
            elif keyword in _UNEVALUATED and _UNEVALUATED[keyword] not in raw:
                if any(key in raw for key in _IN_PLACE):
                    # What it refuses depends on all that stands beside it.
                    node.children[keyword, ""] = self._node(value, trail)
                    _opaque(node, keyword).children["within", ""] = node
                else:
                    node.children[_UNEVALUATED[keyword], ""] = self._node(value, trail)
        if "discriminator" in raw:
            self._discriminate(raw["discriminator"], node)

    def _link_opaque(self, raw: dict[str, Any], keyword: str, rule: Node, trail: _Trail) -> None:
        schemas, values = _OPAQUE[keyword]
        rule.children = {(key, ""): self._node(raw[key], trail) for key in schemas if key in raw}
        rule.facts |= {key: canonical(raw[key]) for key in values if key in raw}
        if keyword == "dependentSchemas":
            for name, each in raw[keyword].items():
                rule.children[keyword, str(name)] = self._node(each, trail)
        elif keyword == "dependentRequired":
            for name, each in raw[keyword].items():
                names = each if isinstance(each, list) else [each]
                rule.facts[f"with {name}"] = frozenset(map(str, names))

    def _discriminate(self, raw: dict[str, Any], node: Node) -> None:
        """Wraps each mapped member in a node that holds its tag."""
        name = node.facts["discriminator"] = str(raw.get("propertyName"))
        mapping = raw.get("mapping")
        tags: dict[Node, set[str]] = {}
        for value, target in mapping.items() if isinstance(mapping, dict) else ():
            ref = str(target) if {"/", "#"} & set(str(target)) else f"#/components/schemas/{target}"
            tags.setdefault(self._node({"$ref": ref}, None), set()).add(canonical(str(value)))
        keyword = next((key for key in ("oneOf", "anyOf") if key in node.groups), "subtypes")
        members = []
        for member in node.groups.get(keyword, tags):
            if member in tags:
                tagged = Node({"tag": (name, frozenset(tags[member]))})
                tagged.groups["allOf"] = [member]
                member = tagged
            members.append(member)
        if members:
            node.groups[keyword] = members


def _beside_null(node: Node) -> Node:
    """Makes `node` a union of null and the node returned, as OpenAPI 3.1 would write it."""
    notes = {key: node.facts.pop(key) for key in _BESIDE_REF & node.facts.keys()}
    inner, node.facts = Node(node.facts, node.name), notes
    node.groups["anyOf"] = [inner, _NULL]
    return inner


def _is_lone_ref(members: Any) -> bool:
    lone = isinstance(members, list) and len(members) == 1
    return lone and isinstance(members[0], dict) and "$ref" in members[0]


def _opaque(node: Node, keyword: str) -> Node:
    rule = Node({"keyword": keyword})
    node.groups.setdefault("opaque", []).append(rule)
    return rule
