"""The revisions of one action over time, and which of them serves a request."""

from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, time, timedelta
from email.utils import format_datetime

import attrs

from apidto.caching import bounded
from apidto.errors import Gone, InvalidInput, NotFound, quoted
from apidto.revisions.dates import RevisionDate
from apidto.revisions.revision import Revision, date_of

HEADER = "revision"


@attrs.frozen(eq=False)
class Stage:
    """A revision with the days on which it is deprecated and removed."""

    revision: Revision
    deprecated: date | None
    removed: date | None

    @property
    def start(self) -> RevisionDate:
        return date_of(self.revision)

    def is_deprecated(self, today: date) -> bool:
        return self.deprecated is not None and self.deprecated <= today

    def is_live(self, today: date) -> bool:
        return self.removed is None or today < self.removed


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


@bounded(4096)
def lifecycle_headers(stage: Stage, today: date) -> Mapping[str, str]:
    headers = {HEADER: str(stage.revision)}
    if stage.deprecated is not None and stage.is_deprecated(today):
        headers["Deprecation"] = f"@{int(_midnight(stage.deprecated).timestamp())}"
    if stage.removed is not None:
        headers["Sunset"] = format_datetime(_midnight(stage.removed), usegmt=True)
    return headers


@bounded(256)
def requested_date(header: str | None, today: date, newest: date | None) -> RevisionDate:
    """The date that a request asks for. `newest` is the latest that the API declares."""
    if not header:
        example = newest or today
        raise InvalidInput(
            f"Send a `revision` header with a date as YYYY-MM-DD, such as {example}.", header=HEADER
        )
    try:
        requested = RevisionDate.parse(header.strip())
    except ValueError:
        raise InvalidInput(
            f"{quoted(header)} is not a revision. Send a date as YYYY-MM-DD or YYYY-MM-DD.pre.",
            header=HEADER,
        ) from None
    # Tomorrow in UTC is today for some clients.
    if requested.day > max(today + timedelta(days=1), newest or today):
        raise InvalidInput(
            f"The revision {requested} is in the future, so what it means could still change.",
            header=HEADER,
        )
    return requested


class Timeline:
    def __init__(self, revisions: Iterable[Revision], retire_after: timedelta | None) -> None:
        self.stages: list[Stage] = []
        """Newest first."""
        successor: date | None = None
        for revision in sorted(revisions, key=date_of, reverse=True):
            self.stages.append(_stage(revision, successor, retire_after))
            if not date_of(revision).pre:
                successor = date_of(revision).day

    def at(self, requested: RevisionDate) -> Stage | None:
        """The revision that a date names, whether or not it is still served."""
        return _at(self, requested)

    def live_at(self, requested: RevisionDate, today: date, fall_forward: bool) -> Stage | None:
        stage = self.at(requested)
        if stage is None or stage.is_live(today):
            return stage
        return self._next_live(stage, requested, today) if fall_forward else None

    def resolve(self, requested: RevisionDate, today: date, fall_forward: bool) -> Stage:
        if served := self.live_at(requested, today, fall_forward):
            return served
        stage = self.at(requested)
        if stage is None:
            in_view = [each for each in self.stages if requested.pre or not each.start.pre]
            raise NotFound(
                f"This endpoint does not exist at revision {requested}. "
                f"Its earliest revision is {(in_view or self.stages)[-1].start}.",
                header=HEADER,
            )
        later = self._next_live(stage, requested, today)
        advice = f"Move to revision {later.start}." if later else "No revision replaces it."
        raise Gone(
            f"Revision {stage.start} was removed on {stage.removed}. {advice}", header=HEADER
        )

    def _next_live(self, after: Stage, requested: RevisionDate, today: date) -> Stage | None:
        for stage in reversed(self.stages):
            in_view = requested.pre or not stage.start.pre
            if stage.start > after.start and in_view and stage.is_live(today):
                return stage
        return None


@bounded(8192)
def _at(timeline: Timeline, requested: RevisionDate) -> Stage | None:
    return next((stage for stage in timeline.stages if requested.sees(stage.start)), None)


def _stage(revision: Revision, successor: date | None, retire_after: timedelta | None) -> Stage:
    deprecated = successor if revision.auto_deprecate else None
    if revision.deprecation_date is not None:
        deprecated = date.fromisoformat(revision.deprecation_date)
    removed = None
    if revision.removal_date is not None:
        removed = date.fromisoformat(revision.removal_date)
    elif deprecated is not None and retire_after is not None:
        removed = deprecated + retire_after
    # RFC 9745 forbids a sunset before the deprecation.
    return Stage(revision, deprecated and min(deprecated, removed or deprecated), removed)
