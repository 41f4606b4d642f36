"""What changes for a client that moves from one revision to another."""

from apidto.openapi.compare import Change, compare
from apidto_drf.openapi.locks import Document

_LIFECYCLE = {
    "operation-deprecated",
    "operation-undeprecated",
    "deprecation-date-changed",
    "removal-date-changed",
}
_NOTICES = (" header Deprecation", " header Sunset", "response 410")


def changelog(old: Document, new: Document) -> list[Change]:
    """Each revision has a lifecycle of its own, so a successor is not "no longer deprecated"."""
    return [
        change
        for change in compare(old, new)
        if change.kind not in _LIFECYCLE and not change.location.endswith(_NOTICES)
    ]
