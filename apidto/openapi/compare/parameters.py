"""Parameters, and the headers of responses, which are written the same way."""

from collections.abc import Iterable, Mapping
from typing import Any

from apidto.openapi.compare.changes import Site
from apidto.openapi.compare.content import compare_content
from apidto.openapi.compare.documents import Node
from apidto.openapi.compare.queries import compare_filters, compare_names

# OpenAPI says to ignore parameters with these names.
_RESERVED = {("header", name) for name in ("accept", "content-type", "authorization")}
_DEFAULT_STYLES = {"query": "form", "cookie": "form", "path": "simple", "header": "simple"}

Parameters = Mapping[tuple[str, str], Node]


def parameters_of(owners: Iterable[Node], variables: list[str]) -> dict[tuple[str, str], Node]:
    """A later owner overrides an earlier one. A path parameter is known by its position."""
    found = {}
    for parameter in (each for owner in owners for each in owner.listed("parameters")):
        place, name = parameter.text("in"), parameter.text("name")
        if place not in _DEFAULT_STYLES:
            raise parameter.fault("in", "must be query, header, path or cookie")
        if not parameter.has("name"):
            raise parameter.fault("name", "is missing")
        if place == "path" and name in variables:
            name = str(variables.index(name))
        found[place, name.lower() if place == "header" else name] = parameter
    return {key: parameter for key, parameter in found.items() if key not in _RESERVED}


def compare_parameters(site: Site, old: Parameters, new: Parameters) -> None:
    for key, parameter in {**old, **new}.items():
        place, before, after = key[0], old.get(key), new.get(key)
        here = site.at(f"{place} parameter {parameter.text('name')}")
        # Its value is the document's own date, which differs between any two revisions.
        revision = any(each.members.get("x-revision") for each in (before, after) if each)
        if before and after:
            if place != "path":
                here.compare_required("parameter", before, after)
            if not revision:
                here.compare_deprecated("parameter", before, after)
                compare_values(here, place, before, after)
                compare_filters(here, before, after)
        elif place == "path":
            continue  # The template holds it on both sides, declared or not.
        elif after and (after.flag("required") or not revision):
            here.note_added("parameter", after)
        elif not revision:
            here.note("parameter-removed", "was removed", breaking=True)


def compare_values(site: Site, place: str, old: Node, new: Node) -> None:
    """The value of a parameter or a header, and how it is spelled."""
    if old.has("content") and new.has("content"):
        compare_content(site, old, new, negotiated=False)
        return
    kinds = _kinds(old) & _kinds(new)
    before, after = _spelling(place, old, kinds), _spelling(place, new, kinds)
    if before != after:
        site.note("style-changed", f"is now written as {after}, not as {before}", breaking=True)
    for flag, what in (("allowEmptyValue", "empty"), ("allowReserved", "unescaped")):
        if (allowed := new.flag(flag)) != old.flag(flag):
            message = f"can {'now' if allowed else 'no longer'} be sent {what}"
            site.note("style-changed", message, breaking=allowed != site.client_sends)
    if not (old.has("content") or new.has("content") or compare_names(site, old, new)):
        scalar = not _kinds(old if site.client_sends else new)
        site.compare_schemas(old.schema, new.schema, as_text=scalar)


def _kinds(parameter: Node) -> set[str]:
    """Which of array and object the value may be."""
    return _structures(parameter, parameter.schema, set())


def _structures(owner: Node, schema: Any, seen: set[int]) -> set[str]:
    kinds = {"array", "object"}
    if not isinstance(schema, dict) or id(schema) in seen:
        return kinds
    seen.add(id(schema))
    if declared := schema.get("type"):
        return {k for k in kinds if k in (declared if isinstance(declared, list) else [declared])}
    if (target := owner.document.peek(schema)) is not schema:
        return _structures(owner, target, seen)
    for keyword in ("allOf", "anyOf", "oneOf"):
        if isinstance(parts := schema.get(keyword), list) and parts:
            each = [_structures(owner, part, seen) for part in parts]
            kinds &= set.intersection(*each) if keyword == "allOf" else set.union(*each)
    return kinds


def _spelling(place: str, parameter: Node, kinds: set[str]) -> str:
    """Leaves out the settings that make no difference to values of these kinds."""
    if parameter.has("content"):
        return ", ".join(parameter.child("content").children())
    style = parameter.text("style", _DEFAULT_STYLES[place])
    explode = parameter.flag("explode", default=style == "form")
    repeated = explode and "object" not in kinds
    if style in ("spaceDelimited", "pipeDelimited") and (repeated or not kinds):
        style = "form"
    if not kinds or style == "deepObject" or (style == "simple" and "object" not in kinds):
        return f"style {style}"
    return f"style {style} {'with' if explode else 'without'} explode"
