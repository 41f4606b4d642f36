"""Multiplies allOf, anyOf and oneOf out, so that a schema is a list of forms of one type each."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import attrs

from apidto.openapi.schemas import limits
from apidto.openapi.schemas.keywords import TYPES
from apidto.openapi.schemas.nodes import Node

Term = tuple[Node, ...]
"""Schemas that all apply to one value. The empty term accepts anything."""

KINDS = tuple(limits.APPLICABLE)
_MOST_BRANCHES = 4096
_FINITE = {"null": frozenset(["null"]), "boolean": frozenset(["true", "false"])}
_KIND_BY_INITIAL = {"n": "null", "t": "boolean", "f": "boolean", '"': "string"}
_KIND_BY_INITIAL |= {"[": "array", "{": "object"}
_SHAPING = {kind: frozenset([*keys, "enum"]) for kind, keys in limits.APPLICABLE.items()}
_SHAPING["object"] |= {"required", "x-required"}


def term(nodes: Iterable[Node | None]) -> Term:
    return tuple({n: None for n in nodes if n and (n.facts or n.children or n.groups)})


class Form:
    """The values of one JSON type that pass every one of `parts`."""

    def __init__(self, kind: str, parts: Term, whole: bool) -> None:
        self.kind, self.parts = kind, parts
        self.limits = limits.merged(kind, parts, whole)
        self.opaque = [rule for part in parts for rule in part.groups.get("opaque", ())]
        values = _FINITE.get(kind)
        for part in parts:
            if (listed := part.facts.get("enum")) is not None:
                values = listed if values is None else values & listed
        self.values = values and frozenset(
            text
            for text in values
            if _KIND_BY_INITIAL.get(text[0], "number") == kind
            and limits.admits(self.limits, text) is not False
        )
        """JSON texts, or None where the values are not listed."""

    def names(self, keyword: str) -> frozenset[str]:
        return frozenset().union(*(part.facts.get(keyword, ()) for part in self.parts))

    def _keys(self, keyword: str) -> list[str]:
        return list({name: None for part in self.parts for name in part.under(keyword)})

    @cached_property
    def properties(self) -> dict[str, Term]:
        if len(self.parts) == 1 and not self.patterns:
            return {name: term([n]) for name, n in self.parts[0].under("properties").items()}
        return {name: self._property(name) for name in self._keys("properties")}

    @cached_property
    def patterns(self) -> list[str]:
        return self._keys("patternProperties")

    @cached_property
    def prefix(self) -> int:
        return len(self._keys("prefixItems"))

    def property(self, name: str) -> Term:
        return self.properties.get(name) or self._property(name)

    def _property(self, name: str) -> Term:
        nodes: list[Node | None] = []
        for part in self.parts:
            own = [part.children.get(("properties", name))]
            if self.patterns:
                patterns = part.under("patternProperties").items()
                own += [node for pattern, node in patterns if limits.matches(pattern, name)]
            nodes += own if any(own) else [part.children.get(("additionalProperties", ""))]
        return term(nodes)

    def rest(self, pattern: str | None = None) -> Term:
        """For the properties that have no name of their own, and match `pattern` or none."""
        slot = ("patternProperties", pattern)
        return self._either(slot, "additionalProperties")

    def item(self, index: int) -> Term:
        return self._either(("prefixItems", str(index)), "items")

    def _either(self, slot: tuple[str, str | None], fallback: str) -> Term:
        keyword, name = slot
        return term(
            (None if name is None else part.children.get((keyword, name)))
            or part.children.get((fallback, ""))
            for part in self.parts
        )


class Choice(NamedTuple):
    """A member that was taken from a oneOf, whose other members a value must fail."""

    union: Node
    position: int

    def rivals(self) -> list[Node]:
        members = self.union.groups["oneOf"]
        return members[: self.position] + members[self.position + 1 :]


@attrs.define
class Expansion:
    forms: dict[str, list[Form]] = attrs.Factory(dict)
    routes: dict[Form, list[tuple[Choice, ...]]] = attrs.Factory(dict)
    """The choices on each way to a form."""
    notes: dict[str, object] = attrs.Factory(dict)
    """What is said of the value as a whole, such as its default. The outermost word wins."""
    too_large: bool = False


@attrs.define
class _Branch:
    pending: list[Node]
    types: frozenset[str] = frozenset(TYPES)
    taken: dict[Node, None] = attrs.Factory(dict)
    unions: list[tuple[Node, str]] = attrs.Factory(list)
    choices: tuple[Choice, ...] = ()

    def fork(self, *pending: Node) -> "_Branch":
        return _Branch([*pending], self.types, dict(self.taken), [*self.unions], self.choices)


class Forms:
    def __init__(self) -> None:
        self._expansions: dict[Term, Expansion] = {}
        self._forms: dict[tuple[str, frozenset[Node], bool], Form] = {}
        self._tags: dict[Node, Node] = {}

    def __call__(self, nodes: Term) -> Expansion:
        if nodes not in self._expansions:
            self._expansions[nodes] = self._expand(nodes)
        return self._expansions[nodes]

    def pieces(self, form: Form) -> list[Form]:
        """A form for each listed value, since each may take its own way through a union."""
        if form.values is None or len(form.values) == 1:
            return [form]
        whole = "integer" in form.limits
        listed = (Node({"enum": frozenset([text])}) for text in form.values)
        return [Form(form.kind, (*form.parts, only), whole) for only in listed]

    def _expand(self, nodes: Term) -> Expansion:
        found = Expansion()
        branches = [_Branch([*nodes])]
        for branch in branches:
            for node in _descend(branch):
                for key in ("default", "discriminator", "x-on-request"):
                    if key in node.facts:
                        found.notes.setdefault(key, node.facts[key])
            if branch.unions and branch.types:
                branches += _split(branch)
                if len(branches) > _MOST_BRANCHES:
                    return Expansion(too_large=True)
            else:
                self._add(found, branch)
        return found

    def _add(self, found: Expansion, branch: _Branch) -> None:
        for kind in KINDS:
            whole = kind == "number" and kind not in branch.types
            if ("integer" if whole else kind) not in branch.types:
                continue
            parts = tuple(node for node in branch.taken if _shapes(node, kind))
            if kind == "object":
                parts += tuple(self._unstated_tags(branch, parts))
            self._register(found, self._form(kind, parts, whole), branch.choices)

    def _form(self, kind: str, parts: Term, whole: bool) -> Form:
        key = (kind, frozenset(parts), whole)
        if key not in self._forms:
            self._forms[key] = Form(kind, parts, whole)
        return self._forms[key]

    def _register(self, found: Expansion, form: Form, choices: tuple[Choice, ...]) -> None:
        if form.values is None or form.values:
            if form not in found.routes:
                found.forms.setdefault(form.kind, []).append(form)
            found.routes.setdefault(form, []).append(choices)

    def _unstated_tags(self, branch: _Branch, parts: Term) -> Iterator[Node]:
        """A discriminator's mapping limits the tag of a member that lists no values for it."""
        for node in branch.taken:
            if "tag" in node.facts:
                name, values = node.facts["tag"]
                own = term(part.children.get(("properties", name)) for part in parts)
                if not stated(own, "enum"):
                    if node not in self._tags:
                        self._tags[node] = Node()
                        self._tags[node].children["properties", name] = Node({"enum": values})
                    yield self._tags[node]


def may_list(nodes: Term) -> bool:
    """A cheap test that spares the expansion of most properties when tags are looked for."""
    return any(
        "enum" in node.facts
        or any("enum" in m.facts or m.groups for group in node.groups.values() for m in group)
        for node in nodes
    )


def stated(nodes: Term, keyword: str) -> bool:
    """Whether the keyword applies whichever member of a union is taken."""
    if len(nodes) == 1 and "allOf" not in nodes[0].groups:
        return keyword in nodes[0].facts
    return any(keyword in node.facts for node in _descend(_Branch([*nodes])))


def _descend(branch: _Branch) -> Iterator[Node]:
    """Takes in all that applies without a choice, and notes the unions that are left."""
    for node in branch.pending:
        if node in branch.taken:
            continue
        # A base stands for its subtypes only where it is used alone, not where one extends it.
        if "subtypes" in node.groups and not any(
            each.children or len(each.groups.get("allOf", ())) > 1 for each in branch.taken
        ):
            branch.unions.append((node, "subtypes"))
        branch.taken[node] = None
        branch.types &= node.facts.get("type", branch.types)
        if node.groups:
            branch.pending += node.groups.get("allOf", ())
            branch.unions += [(node, key) for key in ("anyOf", "oneOf") if key in node.groups]
        yield node


def _split(branch: _Branch) -> Iterator[_Branch]:
    union, keyword = branch.unions.pop()
    members = list(enumerate(union.groups[keyword]))
    # A subtype that extends the union which lists it has made the choice already.
    inner = [(n, m, m.groups["allOf"][0] if "tag" in m.facts else m) for n, m in members]
    made = [
        (position, member)
        for position, member, target in inner
        if target in branch.taken and union in target.groups.get("allOf", ())
    ]
    for position, member in made or members:
        if member is not union:
            fork = branch.fork(member)
            if keyword == "oneOf" and "discriminator" not in union.facts and not made:
                fork.choices += (Choice(union, position),)
            yield fork


def _shapes(node: Node, kind: str) -> bool:
    return (
        not _SHAPING[kind].isdisjoint(node.facts)
        or "opaque" in node.groups
        or (kind in ("array", "object") and bool(node.children))
    )
