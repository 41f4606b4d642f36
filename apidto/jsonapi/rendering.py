"""Turning columns of values into resource objects, by a function generated once per fieldset."""

import re
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote

from apidto.caching import bounded
from apidto.codegen import compile_function
from apidto.convert.hooks import Hooks, Writer
from apidto.convert.object_writers import ObjectCode
from apidto.convert.scalar_writers import write_str
from apidto.dto.table import Field, Place
from apidto.dto.unset import UNSET
from apidto.query.fieldsets import Selection, Tree, prune

_SAFE_IN_PATH = "$:@,;=+"
_UNSAFE = re.compile(r"[^-A-Za-z0-9_~$:@,;=+]")


def wire_ids(hooks: Hooks, field: Field, values: Sequence[Any]) -> list[Any]:
    """Ids as the strings that clients see. None stays None."""
    kinds = set(map(type, values))
    if kinds <= {int, str}:
        return [f"{value}" for value in values]
    write = hooks.writer(field.shape)
    return [write_str(write(value)) for value in values]


def urls_for(base: str | None, ids: Sequence[str]) -> list[str | None]:
    """The URL of each resource, or None where it could not be followed."""
    if base is None:
        return [None] * len(ids)
    if all(ids) and not _UNSAFE.search("".join(ids)):
        return [base + each for each in ids]
    # Servers decode %2F before routing, and clients resolve "." and "..".
    return [
        None if "/" in each or each in ("", ".", "..") else base + quote(each, _SAFE_IN_PATH)
        for each in ids
    ]


def relationship_objects(
    field: Field, urls: Sequence[str | None], linkage: Sequence[Any]
) -> list[dict[str, Any]]:
    """A relationship of each resource. Where its linkage is `UNSET`, it has only links."""
    resource, many, name = field.related.resource, field.related.many, quote(field.wire)
    own, related = f"/relationships/{name}", f"/{name}"
    if not many and all(urls) and all(linkage):
        return [
            {
                "links": {"self": f"{url}{own}", "related": f"{url}{related}"},
                "data": {"type": resource, "id": held},
            }
            for url, held in zip(urls, linkage, strict=True)
        ]
    objects = []
    for url, held in zip(urls, linkage, strict=True):
        member: dict[str, Any] = (
            {"links": {"self": url + own, "related": url + related}} if url else {}
        )
        if held is None:
            member["data"] = None
        elif held is not UNSET:
            member["data"] = (
                [{"type": resource, "id": id} for id in held]
                if many
                else {"type": resource, "id": held}
            )
        objects.append(member)
    return objects


def _pruned(write: Writer, tree: Tree | None) -> Writer | None:
    return None if tree is None else lambda value: prune(write(value), tree)


@bounded(2048)
def renderer(hooks: Hooks, selection: Selection) -> Callable[..., list[dict[str, Any]]]:
    """`render(ids, urls, *columns)`. A relationship's column holds its finished objects."""
    code, table = ObjectCode(hooks), selection.table

    def members(place: Place) -> list[tuple[int, Field, Writer | None]]:
        return [
            (index, field, _pruned(hooks.writer(field.shape), selection.trees.get(field.wire)))
            for index, field in enumerate(selection.fields)
            if field.place is place
        ]

    lines = list(code.assign("item", members(Place.ATTRIBUTE)))
    if table.resource is not None:
        lines.append(f"item = {{'type': {table.resource!r}, 'id': id, 'attributes': item}}")
        for index, field, _ in members(Place.RELATIONSHIP):
            lines += [f"if v{index}:", f"    related[{field.wire!r}] = v{index}"]
        if members(Place.RELATIONSHIP):
            lines = ["related = {}", *lines, "if related:", "    item['relationships'] = related"]
        lines += ["if url:", "    item['links'] = {'self': url}"]
        if meta := members(Place.META):
            lines += [*code.assign("meta", meta), "if meta:", "    item['meta'] = meta"]
    names = "".join(f", v{index}" for index in range(len(selection.fields)))
    body = [
        "items = []",
        f"for id, url{names} in zip(*columns):",
        *(f"    {line}" for line in lines),
        "    items.append(item)",
        "return items",
    ]
    return compile_function(f"render {table.name}", "render(*columns)", body, code.namespace)
