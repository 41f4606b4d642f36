"""Changes as a changelog, for a terminal, a pull request or a program."""

import json
import re
from collections.abc import Callable, Iterable, Iterator

import attrs

from apidto.openapi.compare.changes import Change
from apidto.openapi.compare.faults import printable

_NONE = "No changes.\n"
# `@`, `#`, `:` and `www.` make mentions and links on code hosts.
_MARKUP = re.compile(r"[\\`*_\[\]<>&|~$@#]|:(?=\S)|(?<=www)\.", re.IGNORECASE)


def _sections(changes: list[Change]) -> Iterator[tuple[str, list[Change]]]:
    for title, breaking in (("Breaking changes", True), ("Other changes", False)):
        if some := [change for change in changes if change.breaking == breaking]:
            yield f"{title} ({len(some)})", some


def _line(change: Change, name: Callable[[str], str], words: Callable[[str], str]) -> str:
    operation = name(f"{change.method} {change.path}")
    subject = f"{operation}: {name(change.location)}" if change.location else operation
    return f"- {subject} {words(change.message)}\n"


def _code(text: str) -> str:
    text = printable(text)
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}" if "`" in text else f"`{text}`"


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text))


def _text(changes: list[Change]) -> str:
    sections = (
        f"{title}:\n" + "".join(_line(change, printable, printable) for change in some)
        for title, some in _sections(changes)
    )
    return "\n".join(sections) or _NONE


def _markdown(changes: list[Change]) -> str:
    sections = (
        f"## {title}\n\n" + "".join(_line(change, _code, _escaped) for change in some)
        for title, some in _sections(changes)
    )
    return "\n".join(sections) or _NONE


def _json(changes: list[Change]) -> str:
    return json.dumps([attrs.asdict(change) for change in changes], indent=2) + "\n"


_RENDERERS = {"text": _text, "markdown": _markdown, "json": _json}
FORMATS = tuple(_RENDERERS)


def render(changes: Iterable[Change], format: str) -> str:
    """The result ends with a line break."""
    if format not in _RENDERERS:
        raise ValueError(f"{format!r} is not a format. Formats: {', '.join(FORMATS)}.")
    return _RENDERERS[format](list(changes))
