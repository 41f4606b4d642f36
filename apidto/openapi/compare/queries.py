"""Filters, sort keys, include paths and fieldsets, as apidto's documents describe them."""

from typing import Any

from apidto.openapi.compare.changes import Site
from apidto.openapi.compare.documents import Node

_NOUNS = {
    "sort": "sort key",
    "include": "include path",
    "fields": "field",
    "additional-fields": "additional field",
}


def compare_names(site: Site, old: Node, new: Node) -> bool:
    """Compares two lists of names in their own terms. False if they are not such lists."""
    noun = _NOUNS.get(new.text("name").partition("[")[0])
    if not (noun and site.client_sends and (before := _split(old)) and (after := _split(new))):
        return False
    _compare_sets(site, noun, before[0], after[0])
    site.compare_schemas(before[1], after[1])
    return True


def _split(parameter: Node) -> tuple[set[str], dict[str, Any]] | None:
    """The names that an array's items may be, and its schema without them."""
    schema = parameter.schema
    if not isinstance(schema, dict) or "$ref" in schema:
        return None
    items = schema.get("items")
    if isinstance(items, dict) and len(items) == 1:
        items = parameter.document.peek(items)
    names = items.get("enum") if isinstance(items, dict) and "$ref" not in items else None
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        return None
    rest = {key: value for key, value in dict(items or {}).items() if key != "enum"}
    return set(names), schema | {"items": rest}


def _compare_sets(site: Site, noun: str, old: set[str], new: set[str]) -> None:
    kind = noun.replace(" ", "-")
    for name in old - new:
        site.note(f"{kind}-removed", f"no longer accepts the {noun} {name!r}", breaking=True)
    for name in new - old:
        site.note(f"{kind}-added", f"now accepts the {noun} {name!r}", breaking=False)


def compare_filters(site: Site, old: Node, new: Node) -> None:
    # Another producer may use the same extension name for something else.
    if not any("x-boolean-filters" in each.members for each in (old, new)):
        return
    before, after = old.child("x-filters").children(), new.child("x-filters").children()
    _compare_sets(site, "filter field", set(before), set(after))
    for name in before.keys() & after.keys():
        here = site.at(name)
        operators = (set(fields[name].texts("operators")) for fields in (before, after))
        _compare_sets(here, "operator", *operators)
        here.compare_schemas(before[name].schema, after[name].schema)

    if (combines := new.flag("x-boolean-filters")) != old.flag("x-boolean-filters"):
        site.note(
            f"boolean-filters-{'added' if combines else 'removed'}",
            f"{'now' if combines else 'no longer'} accepts and(), or() and not()",
            breaking=not combines,
        )
    needed, needs = (set(each.texts("x-required-filters")) for each in (old, new))
    for name in needs - needed:
        site.note("filter-required", f"now needs a condition on {name!r}", breaking=True)
    for name in needed - needs:
        site.note("filter-optional", f"no longer needs a condition on {name!r}", breaking=False)
