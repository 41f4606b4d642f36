"""One revision of one action."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from apidto.revisions.dates import RevisionDate


@attrs.frozen(kw_only=True, eq=False)
class Revision:
    """What `@api_revision` declared. `str` gives its date."""

    revision_date: str
    func: Callable[..., Any]
    action: str
    auto_deprecate: bool = True
    deprecation_date: str | None = None
    removal_date: str | None = None
    ingress_dto_cls: Any = None
    egress_dto_cls: Any = None
    status: int | None = None
    scopes: frozenset[str] = frozenset()
    rate_limit: Any = None
    _names: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    _date: RevisionDate = attrs.field(init=False, repr=False)

    @_date.default
    def _parse_date(self) -> RevisionDate:
        return RevisionDate.parse(self.revision_date)

    def __str__(self) -> str:
        return self.revision_date


def date_of(revision: Revision) -> RevisionDate:
    return revision._date


def local_names(revision: Revision) -> Mapping[str, Any]:
    return revision._names
