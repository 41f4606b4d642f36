"""Content negotiation."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from apidto.caching import bounded
from apidto.errors import NotAcceptable, UnsupportedMediaType, quoted

JSON_API = "application/vnd.api+json"
JSON = "application/json"
BYTES = "application/octet-stream"

_PIECE = re.compile(r'((?:"(?:[^"\\]|\\.)*+"?|[^;,"])*+)([;,]?)')


class MediaType(NamedTuple):
    name: str
    parameters: Mapping[str, str]


def parse_media_types(header: str) -> list[MediaType]:
    found: list[MediaType] = []
    parameters: dict[str, str] | None = None
    for piece, separator in _PIECE.findall(header):
        key, _, value = piece.partition("=")
        key = key.strip().lower()
        if parameters is None:
            parameters = {}
            found.append(MediaType(key, parameters))
        elif key:
            parameters[key] = value.strip().strip('"')
        if separator != ";":
            parameters = None
    return [media for media in found if media.name]


@bounded(64)
def content_type(header: str) -> MediaType:
    found = parse_media_types(header)
    return found[0] if len(found) == 1 else MediaType(header.strip(), {})


def _is_usable(parameters: Mapping[str, str], *also: str) -> bool:
    """JSON:API's type takes only `profile`, which may be ignored, and `ext`, which may not."""
    return parameters.keys() <= {"ext", "profile", *also} and not parameters.get("ext", "").strip()


def check_json(media: MediaType) -> None:
    if media.name not in (JSON_API, JSON):
        sent = f"is {quoted(media.name)}" if media.name else "is missing"
        raise UnsupportedMediaType(
            f"The Content-Type {sent}. Send {JSON_API} or {JSON}.", header="Content-Type"
        )


def check_parameters(media: MediaType) -> None:
    """JSON:API asks for this of every request, even one whose body is not read."""
    if media.name == JSON_API and not _is_usable(media.parameters):
        raise UnsupportedMediaType(
            f"{JSON_API} takes no parameter here but `profile`. No extension is supported.",
            header="Content-Type",
        )


def _is_refused(media: MediaType) -> bool:
    return re.fullmatch(r"0(\.0*)?", media.parameters.get("q", "1")) is not None


@bounded(64)
def check_accept(header: str, served: str = JSON_API) -> None:
    listed = parse_media_types(header)
    ours = [media for media in listed if media.name == JSON_API]
    if ours and not any(_is_usable(media.parameters, "q") for media in ours):
        raise NotAcceptable(
            f"Accept {JSON_API} with no parameter but `profile`. No extension is supported.",
            header="Accept",
        )
    fitting = {served, served.partition("/")[0] + "/*", "*/*"}
    if served in (JSON_API, JSON):
        fitting |= {JSON_API, JSON}
    if listed and not any(media.name in fitting and not _is_refused(media) for media in listed):
        raise NotAcceptable(f"This endpoint sends only {served}.", header="Accept")
