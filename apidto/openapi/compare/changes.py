"""A change, and the place in a pair of documents at which changes are noted."""

from typing import Any

import attrs

from apidto.openapi.compare.documents import Document, Node
from apidto.openapi.schemas import Direction, SchemaComparison

_RETYPINGS = ("type-added", "type-removed", "null-added", "null-removed")


@attrs.frozen
class Change:
    """`message` reads after `location`, or after the operation where `location` is empty."""

    breaking: bool
    kind: str
    method: str
    path: str
    location: str
    message: str


@attrs.frozen
class Site:
    """`client_sends` says who writes this part of the exchange, and so which way is safe."""

    old: Document
    new: Document
    schemas: SchemaComparison
    changes: list[Change]
    method: str = ""
    path: str = ""
    location: str = ""
    client_sends: bool = True

    def at(self, location: str) -> "Site":
        return attrs.evolve(self, location=f"{self.location} {location}".strip())

    def reversed(self) -> "Site":
        return attrs.evolve(self, client_sends=not self.client_sends)

    def note(self, kind: str, message: str, *, breaking: bool) -> None:
        self.changes.append(Change(breaking, kind, self.method, self.path, self.location, message))

    def compare_schemas(self, old: Any, new: Any, *, as_text: bool = False) -> None:
        """`as_text` says that a value of any type travels as text, as a scalar in a URL does."""
        direction = Direction.REQUEST if self.client_sends else Direction.RESPONSE
        for found in self.schemas.compare(old, new, direction):
            retyped = as_text and found.kind in _RETYPINGS
            harmless = retyped and self._takes_any_text(direction.order(old, new)[1], direction)
            breaking = found.breaking and not harmless
            self.at(found.location).note(found.kind, found.message, breaking=breaking)

    def _takes_any_text(self, schema: Any, direction: Direction) -> bool:
        old, new = direction.order({"type": "string"}, schema)
        return not any(found.breaking for found in self.schemas.compare(old, new, direction))

    def compare_required(self, subject: str, old: Node, new: Node) -> None:
        before, after = old.flag("required"), new.flag("required")
        if after and not before:
            self.note(f"{subject}-required", "is now required", breaking=self.client_sends)
        elif before and not after:
            self.note(f"{subject}-optional", "is now optional", breaking=not self.client_sends)

    def note_added(self, subject: str, new: Node) -> None:
        if self.client_sends and new.flag("required"):
            self.note(f"{subject}-added", "was added, and is required", breaking=True)
        else:
            self.note(f"{subject}-added", "was added", breaking=False)

    def compare_deprecated(self, subject: str, old: Node, new: Node) -> None:
        before, after = old.flag("deprecated"), new.flag("deprecated")
        if after and not before:
            self.note(f"{subject}-deprecated", "is now deprecated", breaking=False)
        elif before and not after:
            self.note(f"{subject}-undeprecated", "is no longer deprecated", breaking=False)
