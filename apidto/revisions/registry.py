"""The registry that holds declared revisions until their class is made."""

import datetime
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import attrs

from apidto.errors import DeclarationError
from apidto.revisions.dates import RevisionDate
from apidto.revisions.revision import Revision, date_of

F = TypeVar("F", bound=Callable[..., Any])

# A function attribute, so that decorators which use functools.wraps carry it outwards.
_MARK = "__api_revisions__"

_pending: dict[tuple[str, str], list[Revision]] = {}


def _label(function: Callable[..., Any]) -> str:
    return str(getattr(function, "__qualname__", function)).rpartition("<locals>.")[2]


def _parse(
    text: object, what: str, function: Callable[..., Any], *, beta: bool = False
) -> RevisionDate:
    try:
        parsed = RevisionDate.parse(str(text))
        if beta or not parsed.pre:
            return parsed
    except ValueError:
        pass
    forms = "YYYY-MM-DD or YYYY-MM-DD.pre" if beta else "YYYY-MM-DD"
    raise DeclarationError(f"{_label(function)}: {what} is {text!r}. Write a real date as {forms}.")


def _ends(function: Callable[..., Any], start: RevisionDate, **ends: object) -> dict[str, str]:
    """The dates that are given for the end of a revision, as text."""
    days = {name: _parse(day, name, function).day for name, day in ends.items() if day is not None}
    if [start.day, *days.values()] != sorted([start.day, *days.values()]):
        raise DeclarationError(
            f"{_label(function)}: its dates must run in order: the revision's, deprecation_date, "
            "removal_date."
        )
    return {name: str(day) for name, day in days.items()}


def declare(
    function: F,
    date: str | datetime.date,
    names: Mapping[str, Any],
    *,
    action: str | None,
    deprecation_date: str | datetime.date | None,
    removal_date: str | datetime.date | None,
    **options: Any,
) -> F:
    """Record a revision. `names` holds the local names that its annotations may use."""
    if not inspect.isfunction(function) or inspect.iscoroutinefunction(function):
        raise DeclarationError(
            f"{_label(function)}: @api_revision goes on a plain method, not an async one."
        )
    start = _parse(date, "the revision date", function, beta=True)
    if deprecation_date is not None or removal_date is not None:
        options |= _ends(
            function, start, deprecation_date=deprecation_date, removal_date=removal_date
        )
    status = options.get("status")
    if status is not None and not (isinstance(status, int) and 200 <= status < 300):
        raise DeclarationError(
            f"{_label(function)}: status is {status!r}. Use a success, such as 202."
        )
    revision = Revision(
        revision_date=str(date),
        func=function,
        action=action or function.__name__,
        names=names,
        **options,
    )
    setattr(function, _MARK, (*revisions_on(function), revision))
    owner = function.__qualname__.rpartition(".")[0]
    _pending.setdefault((function.__module__, owner), []).append(revision)
    return function


def revisions_on(value: object) -> tuple[Revision, ...]:
    found: tuple[Revision, ...] = getattr(value, _MARK, ()) if inspect.isfunction(value) else ()
    return found


def forget(module: str, qualname: str) -> None:
    """A class body of this name is starting, so whatever is pending is from a failed one."""
    _pending.pop((module, qualname), None)


def claim(module: str, qualname: str, handlers: Iterable[Callable[..., Any]]) -> list[Revision]:
    """The revisions of a class body, each bound to its handler with all its decorators."""
    declared = {revision: handler for handler in handlers for revision in revisions_on(handler)}
    seen = {(revision.action, revision.revision_date) for revision in declared}
    for lost in _pending.pop((module, qualname), []):
        if (lost.action, lost.revision_date) not in seen:
            raise DeclarationError(
                f"{_label(lost.func)}: revision {lost} is hidden, by a decorator without "
                "functools.wraps or by a repeated name in a plain mixin. Put @api_revision "
                "outermost, and in a mixin use distinct names with action=."
            )
    by_key: dict[tuple[str, RevisionDate], Revision] = {}
    for revision, handler in declared.items():
        key = (revision.action, date_of(revision))
        if key in by_key:
            raise DeclarationError(
                f"{_label(handler)}: {revision.action!r} has two revisions dated {revision}. "
                "Change the date of one."
            )
        by_key[key] = revision if revision.func is handler else attrs.evolve(revision, func=handler)
    return list(by_key.values())
