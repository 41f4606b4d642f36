"""Finds which member of a new union each member of the old one became."""

from collections.abc import Sequence

from apidto.openapi.schemas.forms import Form
from apidto.openapi.schemas.relations import Relations


def matched(
    relations: Relations, olds: Sequence[Form], news: Sequence[Form]
) -> list[tuple[Form, Form]]:
    """Pairs each form at most once, the best fits first, and never across different tags."""
    ranked = sorted(
        (_distance(relations, old, new), row, column)
        for row, old in enumerate(olds)
        for column, new in enumerate(news)
        if not _tagged_apart(relations, old, new)
    )
    partners: dict[int, int] = {}
    taken = set()
    for _, row, column in ranked:
        if row not in partners and column not in taken:
            partners[row] = column
            taken.add(column)
    return [(olds[row], news[column]) for row, column in sorted(partners.items())]


def _tagged_apart(relations: Relations, old: Form, new: Form) -> bool:
    theirs = relations.tags(new)
    return any(
        name in theirs and values.isdisjoint(theirs[name])
        for name, values in relations.tags(old).items()
    )


def _distance(relations: Relations, old: Form, new: Form) -> tuple[float, ...]:
    if old.limits == new.limits and relations.same.each(old.parts, new.parts):
        return (-1,)
    if old.kind == "array":
        ours, theirs = _item_marks(relations, old), _item_marks(relations, new)
    else:
        ours, theirs = set(old.properties), set(new.properties)
    shared = old.properties.keys() & new.properties.keys()
    return (
        len(ours ^ theirs) / (len(ours | theirs) or 1),
        len(old.names("required") ^ new.names("required")),
        not _name(old) or _name(old) != _name(new),
        sum(not relations.same.each(old.properties[n], new.properties[n]) for n in shared),
        (not relations.covers(old, new)) + (not relations.covers(new, old)),
    )


def _item_marks(relations: Relations, form: Form) -> set[str]:
    items = relations.expand(form.item(0)).routes
    return {mark for item in items for mark in (item.kind, *item.properties)}


def _name(form: Form) -> str:
    return next((part.name for part in form.parts if part.name), "")


def label(relations: Relations, form: Form, discriminator: object) -> str:
    """Names a member as a client would know it."""
    tags = relations.tags(form)
    single = (name for name, values in tags.items() if len(values) == 1)
    tag = str(discriminator) if discriminator in tags else next(single, None)
    if tag is not None:
        return f"an object whose {tag} is {' or '.join(sorted(tags[tag]))}"
    if _name(form):
        return f"the {form.kind} {_name(form)}"
    if form.properties:
        return f"an object with {', '.join(sorted(form.properties))}"
    kinds = sorted(relations.expand(form.item(0)).forms) if form.item(0) else ()
    return f"an array of {' or '.join(kinds)} items" if kinds else f"another {form.kind}"
