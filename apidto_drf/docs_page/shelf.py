"""Documents and changelogs, each built once in a process."""

from functools import lru_cache
from typing import Any

import attrs
from django.core.signals import setting_changed
from django.dispatch import receiver
from django.urls import URLResolver, get_resolver
from django.utils.translation import get_language

from apidto.errors import NotFound, listed, quoted
from apidto.revisions.dates import RevisionDate
from apidto_drf.openapi.changelog import changelog
from apidto_drf.openapi.documents import document_at, revision_dates


class Shelf:
    """What it gives out is shared between requests, so callers do not change it.

    Its keys are declared revisions only, so no caller can make it grow without end.
    """

    def __init__(self) -> None:
        self.dates = revision_dates()
        self._documents: dict[RevisionDate, dict[str, Any]] = {}
        self._changes: dict[tuple[RevisionDate, RevisionDate], list[dict[str, Any]]] = {}

    def find(self, text: str, parameter: str | None = None) -> RevisionDate:
        named = {str(date): date for date in self.dates}
        if text not in named:
            raise NotFound(
                f"{quoted(text)} is not a revision of this API. Its revisions: {listed(named)}.",
                parameter=parameter,
            )
        return named[text]

    def document(self, date: RevisionDate) -> dict[str, Any]:
        if date not in self._documents:
            self._documents[date] = document_at(date)
        return self._documents[date]

    def changes(self, old: RevisionDate, new: RevisionDate) -> list[dict[str, Any]]:
        if (old, new) not in self._changes:
            found = changelog(self.document(old), self.document(new))
            self._changes[old, new] = [attrs.asdict(change) for change in found]
        return self._changes[old, new]


def current_shelf() -> Shelf:
    # Under `i18n_patterns`, a document's paths depend on the language.
    return _shelf(get_resolver(), get_language())


@lru_cache(maxsize=16)
def _shelf(resolver: URLResolver, language: str | None) -> Shelf:
    return Shelf()


@receiver(setting_changed)
def _forget(**_: Any) -> None:
    """Documents draw on Django's settings and DRF's too, so any change empties the cache."""
    _shelf.cache_clear()
