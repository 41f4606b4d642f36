"""Whether the code still keeps the promises of its locked revisions."""

import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import attrs

from apidto.openapi.compare import Change, Incomparable, compare
from apidto.revisions.dates import RevisionDate
from apidto_drf.openapi.documents import document_at, revision_dates
from apidto_drf.openapi.locks import Document, as_json, damaged, path_of, read_locks
from apidto_drf.openapi.retirement import Key, Retirement, operations_of, removal_of


def plain_document(revision: RevisionDate) -> Document:
    """As it reads back from a file: a project's own schemas may hold tuples or enum members."""
    document: Document = json.loads(as_json(document_at(revision)))
    return document


class Contracts:
    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.locks = read_locks(directory)
        # Clients go on sending a locked date after the last action that declared it has gone.
        dates = self.locks.keys() | {each for each in revision_dates() if not each.pre}
        self.documents = {each: plain_document(each) for each in sorted(dates)}

    @property
    def unlocked(self) -> list[RevisionDate]:
        return [each for each in self.documents if each not in self.locks]

    def changes(self, today: date) -> list[Change]:
        """What has changed for the clients of each lock, with the breaking changes first."""
        found = []
        for revision, document in self.documents.items():
            locked = self._promise_for(revision)
            if locked is None:
                continue
            label = f"revision {revision}"
            label += "" if locked == revision else f", against the lock of {locked}"
            found += [
                attrs.evolve(change, message=f"{change.message} ({label})")
                for change in self._compare(locked, document, today)
            ]
        return sorted(found, key=lambda change: not change.breaking)

    def _promise_for(self, revision: RevisionDate) -> RevisionDate | None:
        """A lock speaks for every date up to the next lock. After the newest, all is open."""
        if not self.locks or revision > max(self.locks):
            return None
        return max((each for each in self.locks if each <= revision), default=None)

    def _compare(self, locked: RevisionDate, document: Document, today: date) -> list[Change]:
        lock, path = self.locks[locked], path_of(self.directory, locked)
        try:
            retirement = Retirement(lock, today)
            old = retirement.applied_to(lock)
        except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
            raise damaged(path, "its operations are not as apidto writes them") from None
        new = retirement.applied_to(document)
        try:
            changes = compare(old, new)
        except Incomparable as error:
            if error.side != "old":
                raise
            raise damaged(path, error.cause.rstrip(".")) from None
        deleted = retirement.operations.keys() - operations_of(document).keys()
        return [
            *changes,
            *_unannounced_removals(old, new, today),
            *(
                _change(key, "operation-retired", f"was retired on {day}", breaking=False)
                for key, day in retirement.operations.items()
                if key in deleted
            ),
        ]


def _unannounced_removals(old: Document, new: Document, today: date) -> Iterator[Change]:
    """Without this, a removal date in the past would be a way to delete anything."""
    now = operations_of(new)
    for key, operation in operations_of(old).items():
        removed = removal_of(now.get(key, {}))
        if removed is not None and removed <= today and removal_of(operation) is None:
            message = f"was removed on {removed}, which the lock does not announce"
            yield _change(key, "removal-unannounced", message, breaking=True)


def _change(key: Key, kind: str, message: str, *, breaking: bool) -> Change:
    path, method = key
    return Change(breaking, kind, method.upper(), path, "", message)
