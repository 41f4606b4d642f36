"""Revision dates."""

import re
from datetime import UTC, date, datetime
from typing import NamedTuple

from apidto.caching import bounded

_FORMAT = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(\.pre)?")


class RevisionDate(NamedTuple):
    """A beta sorts after the stable revision of its day, or nobody could reach it."""

    day: date
    pre: bool = False

    @classmethod
    @bounded(1024)
    def parse(cls, text: str) -> "RevisionDate":
        match = _FORMAT.fullmatch(text)
        if match is None:
            raise ValueError("A revision is YYYY-MM-DD or YYYY-MM-DD.pre.")
        return cls(date.fromisoformat(match[1]), bool(match[2]))

    def sees(self, other: "RevisionDate") -> bool:
        """Whether a client that sends this date can be served a revision of the other."""
        return other.day <= self.day and (self.pre or not other.pre)

    def __str__(self) -> str:
        return f"{self.day}.pre" if self.pre else str(self.day)


def today() -> date:
    return datetime.now(UTC).date()
