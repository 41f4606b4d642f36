"""The files that the page loads. They are served from here so that it needs no staticfiles."""

from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import NamedTuple

from apidto.errors import NotFound, listed, quoted

_OWN, _SIDECAR = "apidto_drf.docs_page", "drf_spectacular_sidecar"
_SWAGGER_UI = f"static/{_SIDECAR}/swagger-ui-dist/"
_SCRIPT, _STYLES = "text/javascript; charset=utf-8", "text/css; charset=utf-8"
# A name from a URL is only ever a key of this table, and never part of a path.
_FILES = {
    "page.js": (_OWN, "page.js", _SCRIPT),
    "page.css": (_OWN, "page.css", _STYLES),
    "swagger-ui-bundle.js": (_SIDECAR, _SWAGGER_UI + "swagger-ui-bundle.js", _SCRIPT),
    "swagger-ui.css": (_SIDECAR, _SWAGGER_UI + "swagger-ui.css", _STYLES),
}


class Asset(NamedTuple):
    content: bytes
    media_type: str
    etag: str


def has_swagger_ui() -> bool:
    try:
        files(_SIDECAR)
    except ModuleNotFoundError:
        return False
    return True


def asset(name: str) -> Asset:
    if name not in _FILES:
        raise NotFound(f"The page has no file {quoted(name)}. Its files: {listed(_FILES)}.")
    if _FILES[name][0] == _SIDECAR and not has_swagger_ui():
        raise NotFound(f"{name} comes with apidto's docs-page extra, which is not installed.")
    return _read(*_FILES[name])


@cache
def _read(package: str, path: str, media_type: str) -> Asset:
    content = files(package).joinpath(path).read_bytes()
    return Asset(content, media_type, f'"{sha256(content).hexdigest()}"')
