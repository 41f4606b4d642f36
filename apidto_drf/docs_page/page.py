"""The page's HTML."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from django.conf import settings
from django.template import Context, Engine, Template

from apidto.revisions.dates import RevisionDate
from apidto_drf import conf
from apidto_drf.docs_page.assets import has_swagger_ui

# Swagger UI's icons are data: URLs, and it shows an image that the API sends as a blob.
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src data: blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@cache
def _template() -> Template:
    """It has an engine of its own, so that the project needs no `TEMPLATES`."""
    source = files("apidto_drf.docs_page").joinpath("page.html").read_text("utf-8")
    return Engine().from_string(source)


def _newest(dates: Sequence[RevisionDate]) -> RevisionDate | None:
    return max([date for date in dates if not date.pre] or dates, default=None)


def render(
    dates: Sequence[RevisionDate],
    revision: RevisionDate | None,
    since: RevisionDate | None,
    csrf_token: str,
) -> str:
    """`since` is where the changelog starts. To name it is to open the changelog."""
    revision = revision or _newest(dates)
    earlier = [date for date in dates if revision and date < revision]
    values = {
        "title": conf.current().title,
        "dates": dates[::-1],
        "revision": revision,
        "earlier": earlier[::-1],
        "since": since if since in earlier else _newest(earlier),
        "changes_open": since is not None,
        "has_swagger_ui": has_swagger_ui(),
        "csrf_header": settings.CSRF_HEADER_NAME.removeprefix("HTTP_").replace("_", "-"),
        "csrf_token": csrf_token,
    }
    return _template().render(Context(values))
