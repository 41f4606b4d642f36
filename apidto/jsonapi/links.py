"""The top-level links of a document."""

import re
from typing import Any
from urllib.parse import quote_plus

from apidto.caching import bounded
from apidto.query.model import Page
from apidto.query.parameters import CURSOR, Parameters

_NEEDS_NO_QUOTING = re.compile(r"[-\w.~]*", re.ASCII)
_name = bounded(256)(quote_plus)


def _value(text: str) -> str:
    return text if _NEEDS_NO_QUOTING.fullmatch(text) else quote_plus(text)


def link(url: str, parameters: Parameters) -> str:
    pairs = [f"{_name(name)}={_value(each)}" for name in parameters for each in parameters[name]]
    return f"{url}?{'&'.join(pairs)}" if pairs else url


def page_links(url: str, parameters: Parameters, page: Page[Any]) -> dict[str, str | None]:
    others = link(url, {name: values for name, values in parameters.items() if name != CURSOR})
    start = others + ("?" if others == url else "&")

    def at(cursor: str | None) -> str | None:
        # The cursor goes last: some clients take all that follows its name.
        return None if cursor is None else f"{start}{_name(CURSOR)}={_value(str(cursor))}"

    return {
        "self": at(parameters[CURSOR][0]) if CURSOR in parameters else others,
        "next": at(page.next_cursor),
        "prev": at(page.prev_cursor),
    }
