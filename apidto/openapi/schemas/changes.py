"""What differs at one place in a value, and which places lie beneath it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import attrs

from apidto.openapi.schemas import limits, unions
from apidto.openapi.schemas.findings import UNJUDGED, Direction, Finding, either, unjudged
from apidto.openapi.schemas.forms import KINDS, Expansion, Form, Term
from apidto.openapi.schemas.relations import SCALARS, Relations


class Terms(NamedTuple):
    old: Term
    new: Term


class Alike(NamedTuple):
    """Forms of one kind: all of them for a scalar, or one on each side for a container."""

    old: tuple[Form, ...]
    new: tuple[Form, ...]


Pair = Terms | Alike


class Beneath(NamedTuple):
    step: str
    """What to add to the location: `.name`, `[]`, or nothing."""
    pair: Pair


Changes = Iterator[Finding | Beneath]
_NOUNS = {"null": "null", "array": "an array", "object": "an object"}
_TYPING = frozenset(["type", "enum", "allOf", "anyOf", "oneOf"])
_FOLDED = {"exclusiveMinimum": "minimum", "exclusiveMaximum": "maximum"}


@attrs.frozen
class Values:
    relations: Relations
    direction: Direction

    def gained(self, kind: str, message: str, step: str = "") -> Finding:
        return Finding(self.direction is Direction.RESPONSE, kind, step, message)

    def lost(self, kind: str, message: str, step: str = "") -> Finding:
        return Finding(self.direction is Direction.REQUEST, kind, step, message)

    def of_terms(self, pair: Terms) -> Changes:
        if self.relations.same.each(*pair):
            return
        old, new = map(self.relations.expand, pair)
        if old.too_large or new.too_large:
            message = f"changed among too many combinations of unions, {UNJUDGED}"
            yield Finding(True, "constraint-changed", "", message)
            return
        unread = unread_keywords(old.routes, new.routes) & _TYPING
        yield from map(unjudged, sorted(unread)) if unread else self._types(old, new)
        yield from self._notes(old, new)
        for kind in KINDS:
            if kind not in old.forms or kind not in new.forms:
                continue
            olds, news = tuple(old.forms[kind]), tuple(new.forms[kind])
            if kind in SCALARS:
                if len(olds) != len(news) or not all(map(self._unchanged, olds, news)):
                    yield Beneath("", Alike(olds, news))
                pairs = [(a, b) for a in olds for b in news]
            else:
                pairs = self._pairs(olds, news, "x-on-request" in new.notes)
                yield from (Beneath("", Alike((a,), (b,))) for a, b in pairs)
                yield from self._members(old, new, kind, pairs)
            if self._overlaps(old, new, pairs):
                message = f"may now fit more than one member of a oneOf, {UNJUDGED}"
                yield Finding(True, "members-overlap", "", message)

    def _unchanged(self, old: Form, new: Form) -> bool:
        plain = not (old.opaque or new.opaque)
        return plain and old.limits == new.limits and old.values == new.values

    def _types(self, old: Expansion, new: Expansion) -> Changes:
        for ours, theirs, report, verb, phrase in (
            (old, new, self.lost, "removed", "can no longer be"),
            (new, old, self.gained, "added", "can now be"),
        ):
            only = [kind for kind in KINDS if kind in ours.forms and kind not in theirs.forms]
            if "null" in only:
                yield report(f"null-{verb}", f"{phrase} null")
            if nouns := [_noun(ours.forms[kind]) for kind in only if kind != "null"]:
                yield report(f"type-{verb}", f"{phrase} {either(nouns)}")

    def _notes(self, old: Expansion, new: Expansion) -> Changes:
        before, after = old.notes.get("discriminator"), new.notes.get("discriminator")
        if before and after and before != after:
            message = f"is now told apart by {after}, not {before}"
            yield Finding(True, "discriminator-changed", "", message)
        before, after = old.notes.get("default"), new.notes.get("default")
        if before == after or self.direction is Direction.RESPONSE:
            return
        if before is None:
            yield Finding(False, "default-added", "", f"now defaults to {after}")
        elif after is None:
            yield Finding(True, "default-removed", "", f"no longer defaults to {before}")
        else:
            yield Finding(True, "default-changed", "", f"now defaults to {after}, not {before}")

    def _pairs(
        self, olds: tuple[Form, ...], news: tuple[Form, ...], on_request: bool
    ) -> list[tuple[Form, Form]]:
        if len(olds) == len(news) == 1 and not on_request:
            return [(olds[0], news[0])]
        pairs = unions.matched(self.relations, olds, news)
        # A member that has no partner of its own may have been merged into another.
        sent, accepted = self.direction.order(olds, news)
        placed = {self.direction.order(*pair)[0] for pair in pairs}
        for form in sent:
            if form not in placed and not on_request:
                wider = (other for other in accepted if self.relations.covers(other, form))
                if other := next(wider, None):
                    pairs.append(self.direction.order(form, other))
        return pairs

    def _members(
        self, old: Expansion, new: Expansion, kind: str, pairs: list[tuple[Form, Form]]
    ) -> Changes:
        for side, (union, report, name, phrase) in enumerate(
            [
                (old, self.lost, "member-removed", "can no longer be"),
                (new, self.gained, "member-added", "can now be"),
            ]
        ):
            placed = {pair[side] for pair in pairs}
            for form in union.forms[kind]:
                if form not in placed:
                    label = unions.label(self.relations, form, union.notes.get("discriminator"))
                    finding = report(name, f"{phrase} {label}")
                    harmless = "x-on-request" in new.notes
                    yield finding._replace(breaking=False) if harmless else finding

    def _overlaps(self, old: Expansion, new: Expansion, pairs: list[tuple[Form, Form]]) -> bool:
        """Whether a oneOf may refuse a value for fitting a second member."""
        sent, accepted = self.direction.order(old, new)
        if "x-on-request" in new.notes or not any(map(any, accepted.routes.values())):
            return False
        relations = self.relations
        partners: dict[Form, list[Form]] = {}
        for form, other in (self.direction.order(*pair) for pair in pairs):
            if form.kind not in SCALARS or not relations.disjoint(form, other):
                partners.setdefault(form, []).append(other)
        for form, others in partners.items():
            for own in sent.routes[form]:
                # A response that fits one member of its own oneOf is read as that member.
                if own and self.direction is Direction.RESPONSE:
                    continue
                for piece in relations.expand.pieces(form):
                    takers = others
                    if form.kind in SCALARS:
                        takers = [each for each in others if relations.covers(each, piece)]
                    if takers and not any(
                        relations.clear_of_rivals(piece, own, asked)
                        for other in takers
                        for asked in accepted.routes[other]
                    ):
                        return True
        return False

    def of_forms(self, pair: Alike) -> Changes:
        """Asks the question both ways. The way that clients depend on is the breaking one."""
        lost, gained = self.relations.gaps(*pair), self.relations.gaps(pair.new, pair.old)
        if lost.values:
            yield self.lost("enum-value-removed", f"can no longer be {either(sorted(lost.values))}")
        if gained.values:
            yield self.gained("enum-value-added", f"can now be {either(sorted(gained.values))}")
        changed = {key: (old, new) for key, (new, old) in gained.keywords.items()}
        breaking, _ = self.direction.order(lost.keywords, gained.keywords)
        changed = changed | lost.keywords if breaking is lost.keywords else lost.keywords | changed
        unread = unread_keywords(*pair)
        yield from map(unjudged, sorted(unread))
        # A limit that turns malformed has neither gone nor come.
        told = {each for key in unread for each in (f"malformed {key}", _FOLDED.get(key, key))}
        for keyword in sorted(changed.keys() - told):
            old, new = changed[keyword]
            name = keyword.removeprefix("malformed ")
            breaks = keyword in breaking
            if keyword == "enum":
                kind, message = _listed(pair, keyword in lost.keywords)
            elif keyword in old.limits or keyword in new.limits:
                both = keyword in lost.keywords and keyword in gained.keywords
                kind, message = limits.described(keyword, old.limits, new.limits, both)
            else:
                verb = "added" if keyword in lost.keywords else "removed"
                verb = "changed" if keyword in lost.keywords.keys() & gained.keywords else verb
                kind, message = f"constraint-{verb}", f"had its `{name}` constraint {verb}"
                message += f", {UNJUDGED}" * breaks
            yield Finding(breaks, kind, "", message)


def unread_keywords(olds: Iterable[Form], news: Iterable[Form]) -> set[str]:
    """The keywords that differ, and whose value is malformed on at least one side."""
    before, after = (
        {
            (rule.facts["malformed"], rule.facts["value"])
            for form in forms
            for rule in form.opaque
            if "malformed" in rule.facts
        }
        for forms in (olds, news)
    )
    return {keyword for keyword, _ in before ^ after}


def _listed(pair: Alike, added: bool) -> tuple[str, str]:
    forms = pair.new if added else pair.old
    values = either(sorted({text for form in forms for text in form.values or ()}))
    if added:
        return "enum-added", f"is now limited to {values}"
    return "enum-removed", f"is no longer limited to {values}"


def _noun(forms: list[Form]) -> str:
    if all("integer" in form.limits for form in forms):
        return "an integer"
    return _NOUNS.get(forms[0].kind, f"a {forms[0].kind}")
