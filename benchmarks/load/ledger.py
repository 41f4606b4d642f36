"""What was sent, against what is stored."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from benchmarks.load.server import NO_ANSWER

IN_DOUBT = (NO_ANSWER, 503)


class Write(NamedTuple):
    title: str
    """No two writes share one."""
    tags: frozenset[int]
    status: int


class Stored(NamedTuple):
    title: str
    tags: frozenset[int]


def violations(writes: Sequence[Write], stored: Iterable[Stored]) -> list[str]:
    """A write in doubt may be stored or not, but never in part."""
    books, sent = list(stored), {write.title: write for write in writes}
    copies = Counter(book.title for book in books)
    found = [f"{title}: stored {n} times" for title, n in copies.items() if n > 1]
    for write in writes:
        if write.status == 201 and not copies[write.title]:
            found.append(f"{write.title}: acknowledged but not stored")
        elif write.status not in (201, *IN_DOUBT) and copies[write.title]:
            found.append(f"{write.title}: refused with {write.status} but stored")
    for title, tags in books:
        if title not in sent:
            found.append(f"{title}: stored but never sent")
        elif tags != sent[title].tags:
            found.append(f"{title}: stored with {sorted(tags)}, not {sorted(sent[title].tags)}")
    return found
