"""Reads an OpenAPI document from a file, however it was saved."""

import json
import os
import re
from importlib import import_module
from pathlib import Path
from typing import Any

from apidto.openapi.compare.faults import MAX_DEPTH, TOO_DEEP, Unreadable


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        file = Path(path)
        return _checked(_parse(_decode(file.read_bytes()), file.suffix.lower()))
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        if re.match("https?://", os.fspath(path)):
            cause = "URLs are never fetched. Download the document first."
        raise Unreadable(f"{path}: {'is a directory' if os.path.isdir(path) else cause}") from error
    except ValueError as error:
        raise Unreadable(f"{path}: {error}") from error


def _decode(data: bytes) -> str:
    # YAML marks its encoding as JSON does: by a byte-order mark, or by where the zeros fall.
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
        name = encoding.removesuffix("-sig").upper()
        raise ValueError(f"line {line} is not valid {name}. Save the file as UTF-8.") from error


def _parse(text: str, suffix: str) -> Any:
    if not text or text.isspace():
        raise ValueError("the file is empty")
    if suffix != ".json" and not re.match(r"\s*[{\[]", text):
        return _parse_yaml(text)
    try:
        return _parse_json(text)
    except json.JSONDecodeError as error:
        if suffix in (".yaml", ".yml"):
            return _parse_yaml(text)
        where = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"invalid JSON at {where}: {error.msg.removesuffix(' at')}") from error


def _parse_yaml(text: str) -> Any:
    try:
        import_module("yaml")
    except ImportError as error:
        raise ValueError("reading YAML needs the `yaml` extra: pip install PyYAML") from error
    return import_module("apidto.openapi.compare.yaml_values").load(text)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise ValueError(f"the key {key!r} appears twice in one object")
            seen.add(key)
    return members


def _parse_json(text: str) -> Any:
    try:
        # NaN differs from itself, so as a number it would always read as a change.
        value = json.loads(text, object_pairs_hook=_unique, parse_constant=str)
    except RecursionError:
        raise ValueError(TOO_DEEP) from None
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(MAX_DEPTH):
        values = (each.values() if isinstance(each, dict) else each for each in level)
        level = [item for items in values for item in items if isinstance(item, (dict, list))]
    if level:
        raise ValueError(TOO_DEEP)
    return value


def _checked(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict):
        raise ValueError("not an OpenAPI document: the top level is not an object")
    if "openapi" not in document:
        if "swagger" in document:
            raise ValueError("Swagger 2.0 is not supported. Convert it to OpenAPI 3.0 or 3.1.")
        raise ValueError("not an OpenAPI document: it has no 'openapi' member")
    # YAML reads an unquoted 3.0 as a number.
    version = document["openapi"] = str(document["openapi"]).strip()
    if not re.fullmatch(r"3\.[01](\..+)?", version):
        raise ValueError(f"OpenAPI {version[:20]} is not supported, only 3.0 and 3.1")
    if not document.keys() & {"paths", "webhooks", "components"}:
        raise ValueError("it has none of 'paths', 'webhooks' and 'components'. Is it cut off?")
    return document
