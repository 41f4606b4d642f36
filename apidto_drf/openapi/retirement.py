"""What a lock no longer promises, because removal dates in it have passed."""

import copy
from collections.abc import Iterator
from datetime import date
from typing import Any
from urllib.parse import quote

from apidto.jsonapi.media import JSON_API
from apidto.query.parameters import FILTER, INCLUDE, SIZE, SORT
from apidto_drf.openapi.locks import Document

Key = tuple[str, str]
"""The path and the lower-case method of an operation."""


def operations_of(document: Document) -> dict[Key, dict[str, Any]]:
    paths = document["paths"].items()
    return {(path, method): each for path, item in paths for method, each in item.items()}


def removal_of(operation: dict[str, Any]) -> date | None:
    text = operation.get("x-removal-date")
    return None if text is None else date.fromisoformat(text)


class Retirement:
    """Mirrors the server, where a type's `retrieve` and `list` also serve its relationships."""

    def __init__(self, lock: Document, today: date) -> None:
        operations, reader = operations_of(lock), _Reader(lock)
        self.operations = {
            key: day
            for key, operation in operations.items()
            if (day := removal_of(operation)) and day <= today
        }
        self.unretrievable = self._types_without(reader, "retrieve")
        self.unlisted = self._types_without(reader, "list")
        for key, name, _ in reader.relationships():
            if key in self.operations:
                # A write at a relationship's URL needs `retrieve`, but has the dates of its PATCH.
                url = f"{key[0]}/relationships/{name}"
                self.operations |= {k: self.operations[key] for k in operations if k[0] == url}

    def _types_without(self, reader: "_Reader", action: str) -> set[str]:
        sent = {key: _type(resource) for key, resource in reader.sent_by(action)}
        return set(sent.values()) - {sent[key] for key in sent if key not in self.operations}

    def applied_to(self, document: Document) -> Document:
        """The document without what is retired, whether or not its code is still there."""
        if not self.operations:
            return document
        document = copy.deepcopy(document)
        reader, operations = _Reader(document), operations_of(document)
        gone = set(self.operations)
        for (path, _), name, related in reader.relationships():
            urls = [(f"{path}/{name}", "get"), (f"{path}/relationships/{name}", "get")]
            if related in self.unretrievable:
                gone.add(urls[0])
            if related in self.unlisted | self.unretrievable:
                for url in operations.keys() & urls:
                    _drop_parameters(operations[url], {FILTER, SORT, SIZE})
        for (path, method), operation in operations.items():
            if (path, method) in gone:
                del document["paths"][path][method]
            elif self.unretrievable:
                self._drop_includes(reader, operation)
        document["paths"] = {path: item for path, item in document["paths"].items() if item}
        return document

    def _drop_includes(self, reader: "_Reader", operation: dict[str, Any]) -> None:
        body, primary = _body(operation), reader.primary(operation)
        if primary is None:
            return
        if _type(primary) in self.unretrievable:
            operation["responses"].get("201", {}).get("headers", {}).pop("Location", None)
        include = next((p for p in operation["parameters"] if p.get("name") == INCLUDE), None)
        if include is None:
            return
        union = body["included"]["items"]
        mapping = union["discriminator"]["mapping"]
        shapes = {name: reader.inner({"$ref": ref}) for name, ref in mapping.items()}
        # Each path follows the one that it extends.
        ends = {"": _type(primary)}
        for path in reader.inner(include["schema"])["enum"]:
            above = max((p for p in ends if path.startswith(f"{p}.")), key=len, default="")
            name = path.removeprefix(f"{above}.") if above else path
            related = reader.related(shapes[ends[above]]).get(name)
            if related is not None and related not in self.unretrievable:
                ends[path] = related
        lost = mapping.keys() - ends.values()
        fieldsets = {f"{kind}[{name}]" for name in lost for kind in ("fields", "additional-fields")}
        _drop_parameters(operation, fieldsets | (set() if len(ends) > 1 else {INCLUDE}))
        include["schema"]["items"] = {"type": "string", "enum": list(ends)[1:]}
        for name in lost:
            union["oneOf"].remove({"$ref": mapping.pop(name)})
        if len(ends) == 1:
            del body["included"]


class _Reader:
    """Finds the resources in one of apidto's own documents."""

    def __init__(self, document: Document) -> None:
        self.document = document

    def inner(self, schema: dict[str, Any]) -> dict[str, Any]:
        """What a schema holds, past any reference, array or null."""
        if "$ref" in schema:
            name = schema["$ref"].rpartition("/")[2]
            return self.inner(self.document["components"]["schemas"][name])
        if "anyOf" in schema:
            return self.inner(schema["anyOf"][0])
        return self.inner(schema["items"]) if "items" in schema else schema

    def primary(self, operation: dict[str, Any]) -> dict[str, Any] | None:
        # A custom DTO may send any schema under this media type.
        data = self.inner(_body(operation).get("data", {}))
        return data if "enum" in data.get("properties", {}).get("type", {}) else None

    def sent_by(self, action: str) -> Iterator[tuple[Key, dict[str, Any]]]:
        for key, operation in operations_of(self.document).items():
            if operation["summary"].endswith(f": {action}") and (sent := self.primary(operation)):
                yield key, sent

    def related(self, resource: dict[str, Any]) -> dict[str, str]:
        """The type that each relationship leads to."""
        members = resource["properties"].get("relationships", {}).get("properties", {})
        return {name: _type(self.inner(m["properties"]["data"])) for name, m in members.items()}

    def relationships(self) -> Iterator[tuple[Key, str, str]]:
        """Each `retrieve`, with the URL segment and the type of each of its relationships."""
        for key, resource in self.sent_by("retrieve"):
            for name, related in self.related(resource).items():
                yield key, quote(name), related


def _type(resource: dict[str, Any]) -> str:
    return str(resource["properties"]["type"]["enum"][0])


def _body(operation: dict[str, Any]) -> dict[str, Any]:
    """The members of the JSON:API document that an operation sends when it succeeds."""
    contents = (response.get("content", {}) for response in operation["responses"].values())
    return next(
        (c[JSON_API]["schema"].get("properties", {}) for c in contents if JSON_API in c), {}
    )


def _drop_parameters(operation: dict[str, Any], names: set[str]) -> None:
    operation["parameters"] = [p for p in operation["parameters"] if p.get("name") not in names]
