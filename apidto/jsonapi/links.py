"""The top-level links of a document."""

from typing import Any
from urllib.parse import urlencode

from apidto.query.model import Page
from apidto.query.parameters import CURSOR, Parameters


def link(url: str, parameters: Parameters) -> str:
    return f"{url}?{urlencode(parameters, doseq=True)}" if parameters else url


def page_links(url: str, parameters: Parameters, page: Page[Any]) -> dict[str, str | None]:
    others = link(url, {name: values for name, values in parameters.items() if name != CURSOR})
    start = others + ("?" if others == url else "&")

    def at(cursor: str | None) -> str | None:
        # The cursor goes last: some clients take all that follows its name.
        return None if cursor is None else start + urlencode({CURSOR: cursor})

    return {
        "self": at(parameters[CURSOR][0]) if CURSOR in parameters else others,
        "next": at(page.next_cursor),
        "prev": at(page.prev_cursor),
    }
