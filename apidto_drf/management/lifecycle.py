"""The table that `manage.py apidto revisions` prints."""

from collections.abc import Iterator
from datetime import date

from apidto.revisions.timeline import Stage
from apidto_drf import conf
from apidto_drf.api import timeline_of
from apidto_drf.discovery import routed_views

_HEADINGS = ("ViewSet", "Action", "Revision", "State", "Deprecated", "Removed")


def lifecycle_table(today: date) -> str:
    rows = [_HEADINGS, *_rows(today)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _rows(today: date) -> Iterator[tuple[str, ...]]:
    routed = {(view.viewset, a): None for view in routed_views() for a in view.actions.values()}
    viewsets = {viewset for viewset, _ in routed}
    for viewset, action in routed:
        name = viewset.__name__
        if sum(other.__name__ == name for other in viewsets) > 1:
            name = f"{viewset.__module__}.{name}"
        for stage in timeline_of(conf.current(), viewset, action).stages:
            days = (str(day or "-") for day in (stage.deprecated, stage.removed))
            yield (name, action, str(stage.start), _state(stage, today), *days)


def _state(stage: Stage, today: date) -> str:
    if not stage.is_live(today):
        return "removed"
    if stage.is_deprecated(today):
        return "deprecated"
    return "beta" if stage.start.pre else "stable"
