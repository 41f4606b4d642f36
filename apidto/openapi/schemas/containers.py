"""What differs among the items of two arrays or the properties of two objects."""

import math

from apidto.openapi.schemas.changes import Beneath, Changes, Terms, Values, unread_keywords
from apidto.openapi.schemas.findings import Direction, Finding, unjudged
from apidto.openapi.schemas.forms import Form, Term, stated
from apidto.openapi.schemas.limits import matches


def of_arrays(old: Form, new: Form) -> Changes:
    longest = min(form.limits.get("maxItems", math.inf) for form in (old, new))
    prefix = max(old.prefix, new.prefix)
    for index in range(math.ceil(min(longest, prefix + 1))):
        step = f"[{index}]" if index < prefix else "[]"
        yield Beneath(step, Terms(old.item(index), new.item(index)))


def of_objects(values: Values, old: Form, new: Form) -> Changes:
    (olds, was_required), (news, required) = _seen(values, old), _seen(values, new)
    unknown = "required" in unread_keywords([old], [new])
    for name in sorted({*olds, *news, *was_required, *required}):
        step, terms = f".{name}", Terms(old.property(name), new.property(name))
        if name in olds and name not in news and not _is_empty(values, terms.old):
            yield Finding(True, "property-removed", step, "was removed")
            continue
        if name in news and name not in olds and name not in was_required:
            if _is_empty(values, terms.new):
                yield Beneath(step, terms)
            elif name in required and values.direction is Direction.REQUEST:
                yield Finding(True, "required-property-added", step, "was added and is required")
                continue
            else:
                yield Finding(False, "property-added", step, "was added")
                # A map has said what any of its keys holds.
                if terms.old and name not in old.properties and not _is_empty(values, terms.old):
                    yield Beneath(step, terms)
                continue
        elif not values.relations.same.each(*terms):
            yield Beneath(step, terms)
        if unknown:
            continue
        if name in required and name not in was_required:
            yield values.lost("required-added", "is now required", step)
        elif name in was_required and name not in required:
            yield values.gained("required-removed", "is no longer required", step)
    yield from _of_the_rest(values, old, new)


def _seen(values: Values, form: Form) -> tuple[set[str], frozenset[str]]:
    """The names of the properties that travel in this direction, and of those that must."""
    request = values.direction is Direction.REQUEST
    flag = "readOnly" if request else "writeOnly"
    hidden = {name for name, term in form.properties.items() if stated(term, flag)}
    required = form.names("required") | (frozenset() if request else form.names("x-required"))
    return form.properties.keys() - hidden, required - hidden


def _is_empty(values: Values, term: Term) -> bool:
    found = values.relations.expand(term)
    return not (found.forms or found.too_large)


def _of_the_rest(values: Values, old: Form, new: Form) -> Changes:
    if set(old.patterns) == set(new.patterns) and _is_plain(old) and _is_plain(new):
        for pattern in sorted(old.patterns):
            yield Beneath(f"./{pattern}/", Terms(old.rest(pattern), new.rest(pattern)))
    elif not values.relations.same.each(old.parts, new.parts):
        yield unjudged("patternProperties")
    was_closed, closed = _is_empty(values, old.rest()), _is_empty(values, new.rest())
    if closed and not was_closed:
        yield values.lost("additional-properties-removed", "no longer allows other properties")
    elif was_closed and not closed:
        yield Finding(False, "additional-properties-added", "", "now allows other properties")
    else:
        yield Beneath(".*", Terms(old.rest(), new.rest()))


def _is_plain(form: Form) -> bool:
    """Whether it is known which patterns apply to each name."""
    lists = {frozenset(part.under("patternProperties")) for part in form.parts} - {frozenset()}
    return len(lists) < 2 and all(matches(pattern, "") is not None for pattern in form.patterns)
