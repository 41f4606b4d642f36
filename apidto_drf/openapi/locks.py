"""Lock files: the document of one stable revision each, as it was promised."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias
from uuid import uuid4

from apidto.openapi.compare import Unreadable, read_document
from apidto.revisions.dates import RevisionDate

Document: TypeAlias = dict[str, Any]

MARK = "x-apidto-lock"
FORMAT = 1


def as_json(document: Document) -> str:
    """ASCII, so that the bytes are the same whatever the locale."""
    return json.dumps(document, indent=2) + "\n"


def path_of(directory: Path, date: RevisionDate) -> Path:
    return directory / f"{date}.json"


def read_locks(directory: Path) -> dict[RevisionDate, Document]:
    """Oldest first. A file that is not named for a stable revision is not a lock."""
    try:
        paths = sorted(directory.iterdir())
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise Unreadable(f"{directory}: {error.strerror}.") from None
    dates = []
    for path in paths:
        with suppress(ValueError):
            dates += [RevisionDate.parse(path.stem)] if path.suffix == ".json" else []
    return {date: _read(path_of(directory, date), date) for date in dates if not date.pre}


def _read(path: Path, date: RevisionDate) -> Document:
    document = dict(read_document(path))
    mark, info = document.pop(MARK, None), document.get("info")
    number = mark.get("format") if isinstance(mark, dict) else None
    if type(number) is not int or number < 1:
        raise damaged(path, f"it has no {MARK} format")
    if number > FORMAT:
        raise Unreadable(
            f"{path}: its format is {number}, and this apidto reads up to {FORMAT}. Upgrade apidto."
        )
    if not isinstance(info, dict) or info.get("version") != str(date):
        raise damaged(path, f"it does not hold revision {date}")
    if not isinstance(document.get("paths"), dict):
        raise damaged(path, "it has no paths")
    return document


def damaged(path: Path, cause: str) -> Unreadable:
    return Unreadable(f"{path}: {cause}. Restore it from version control.")


def write_locks(directory: Path, documents: Mapping[RevisionDate, Document]) -> list[Path]:
    """Gives the files that changed. None is replaced until all are whole on the disk."""
    directory.mkdir(parents=True, exist_ok=True)
    drafts: dict[Path, Path] = {}
    try:
        for date, document in sorted(documents.items()):
            path = path_of(directory, date)
            content = as_json({MARK: {"format": FORMAT}, **document}).encode()
            # Git may check a file out with CRLF, which is no change.
            if path.exists() and path.read_bytes().replace(b"\r\n", b"\n") == content:
                continue
            drafts[path] = directory / f".{path.name}.{uuid4().hex}.tmp"
            with drafts[path].open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return list(drafts)
