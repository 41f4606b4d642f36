"""The question itself: does one form accept all that another does?

The answers about whole schemas look a few levels deep, and are "no" where they cannot tell.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from apidto.openapi.schemas import limits
from apidto.openapi.schemas.forms import Choice, Form, Forms, Term, may_list
from apidto.openapi.schemas.nodes import Sameness

SCALARS = ("null", "boolean", "number", "string")
_DEPTH = 5
_LONGEST_RANGE = 256


class Gaps(NamedTuple):
    """Why something that is sent may be refused."""

    values: set[str]
    keywords: dict[str, tuple[Form, Form]]
    """Each keyword that is unmet, with the form that is sent and the one that refuses it."""


class Relations:
    def __init__(self) -> None:
        self.expand = Forms()
        self.same = Sameness()
        self.covers = cache(self._covers)
        self.disjoint = cache(self._disjoint)
        self.tags = cache(self._tags)

    def unmet(self, sent: Form, accepted: Form) -> list[str]:
        """The keywords that may refuse the value itself, whatever it holds."""
        keywords = limits.unmet(sent.limits, accepted.limits)
        return keywords + [
            rule.facts["keyword"]
            for rule in accepted.opaque
            if not any(self.same(rule, held) for held in sent.opaque)
        ]

    def gaps(self, sent: Sequence[Form], accepted: Sequence[Form]) -> Gaps:
        """Takes forms of one kind, and blames the accepting form that comes closest."""
        gaps = Gaps(set(), {})
        unlisted = [form for form in accepted if form.values is None]
        for form in sent:
            values = form.values or (None if unlisted else _counted(form))
            options: list[list[tuple[list[str], Form]]] = []
            if values is None:
                options.append(
                    [(self.unmet(form, other), other) for other in unlisted]
                    or [(["enum"], accepted[0])]
                )
            for text in values or ():
                takers = [
                    (self._unmet_by(text, form, other), other)
                    for other in accepted
                    if _may_hold(other, text)
                ]
                if takers:
                    options.append(takers)
                elif form.values:
                    gaps.values.add(text)
                else:
                    options.append([(["enum"], accepted[0])])
            for each in options:
                keywords, closest = min(each, key=lambda option: len(option[0]))
                gaps.keywords.update(dict.fromkeys(keywords, (form, closest)))
        return gaps

    def _unmet_by(self, text: str, sent: Form, accepted: Form) -> list[str]:
        keywords = self.unmet(sent, accepted)
        if keywords and limits.admits(accepted.limits, text):
            return [keyword for keyword in keywords if keyword not in limits.TESTABLE]
        return keywords

    def accepts(self, accepted: Term, sent: Term, depth: int = _DEPTH) -> bool:
        if not accepted or self.same.each(accepted, sent):
            return True
        wide, narrow = self.expand(accepted), self.expand(sent)
        if not depth or wide.too_large or narrow.too_large:
            return False
        return all(
            any(
                () in wide.routes[other] and self.covers(other, form, depth - 1)
                for other in wide.forms.get(form.kind, ())
            )
            for form in narrow.routes
        )

    def _covers(self, accepted: Form, sent: Form, depth: int = _DEPTH) -> bool:
        if any(self.gaps([sent], [accepted])):
            return False
        pairs = []
        if sent.kind == "array":
            indexes = range(max(sent.prefix, accepted.prefix) + 1)
            pairs = [(accepted.item(index), sent.item(index)) for index in indexes]
        elif sent.kind == "object":
            if sent.patterns or accepted.patterns:
                return self.same.each(sent.parts, accepted.parts)
            if not accepted.names("required") <= sent.names("required"):
                return False
            names = sent.properties | accepted.properties
            pairs = [(accepted.property(name), sent.property(name)) for name in names]
            pairs.append((accepted.rest(), sent.rest()))
        return all(self.accepts(wide, narrow, depth) for wide, narrow in pairs)

    def _disjoint(self, one: Form, other: Form, depth: int = _DEPTH) -> bool:
        if one.kind != other.kind or limits.apart(one.limits, other.limits):
            return True
        for listed, rival in ((one, other), (other, one)):
            if listed.values and not any(_may_hold(rival, text) for text in listed.values):
                return True
        if one.kind != "object" or not depth:
            return False
        for name in sorted(one.names("required") | other.names("required")):
            ours, theirs = self.expand(one.property(name)), self.expand(other.property(name))
            if not (ours.too_large or theirs.too_large) and all(
                self.disjoint(a, b, depth - 1) for a in ours.routes for b in theirs.routes
            ):
                return True
        return False

    def clear_of_rivals(self, sent: Form, own: Sequence[Choice], asked: Sequence[Choice]) -> bool:
        """Whether a value that failed the rivals of `own` is sure to fail those of `asked`."""
        failed = [(rival,) for choice in own for rival in choice.rivals()]
        for rival in (rival for choice in asked for rival in choice.rivals()):
            found = self.expand((rival,))
            forms = found.forms.get(sent.kind, ())
            if (found.too_large or not all(self.disjoint(sent, form) for form in forms)) and not (
                any(self.accepts(each, (rival,)) for each in failed)
            ):
                return False
        return True

    def _tags(self, form: Form) -> dict[str, frozenset[str]]:
        """The properties whose values are all listed, which tell union members apart."""
        tags = {}
        for name, nodes in form.properties.items():
            forms = self.expand(nodes).routes if may_list(nodes) else ()
            listed = [each.values for each in forms if each.kind != "null"]
            if listed and all(listed):
                tags[name] = frozenset(text for values in listed for text in values or ())
        return tags


def _may_hold(form: Form, text: str) -> bool:
    if form.values is not None:
        return text in form.values
    return limits.admits(form.limits, text) is not False


def _counted(form: Form) -> frozenset[str] | None:
    """The integers of a short range, which an enum can list in full."""
    if not {"integer", "minimum", "maximum"} <= form.limits.keys():
        return None
    least, most = form.limits["minimum"][0], -form.limits["maximum"][0]
    if most - least > _LONGEST_RANGE:
        return None
    return frozenset(t for t in map(str, range(least, most + 1)) if _may_hold(form, t))
