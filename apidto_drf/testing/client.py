"""A test client that speaks JSON:API at a revision."""

from collections.abc import Iterator, Mapping
from typing import Any

import orjson
from rest_framework.test import APIClient

from apidto.jsonapi.media import JSON_API
from apidto_drf import conf


class ApiClient(APIClient):
    """DRF's `APIClient`, which sends `revision` and writes bodies as JSON:API.

    Any request takes `revision=` to send another, or `revision=None` to send none.
    """

    def __init__(self, revision: str | None = None, **defaults: Any) -> None:
        super().__init__(**defaults)
        self.revision = revision

    def generic(self, method: str, path: str, *args: Any, **extra: Any) -> Any:  # type: ignore[override]
        revision = extra.pop("revision", self.revision)
        if revision is not None:
            extra.setdefault("HTTP_REVISION", str(revision))
        return super().generic(method, path, *args, **extra)

    def _encode_data(self, data: Any, format: Any = None, content_type: Any = None) -> Any:
        if data is None or format is not None:
            return super()._encode_data(data, format, content_type)  # type: ignore[misc]
        if not isinstance(data, str | bytes):
            data = orjson.dumps(conf.current().storage.write_any(data))
        return data, content_type or JSON_API

    def pages(
        self, path: str, data: Mapping[str, Any] | None = None, *, link: str = "next", **extra: Any
    ) -> Iterator[dict[str, Any]]:
        """The document at a URL, and each one that its `next` (or `prev`) link leads on to."""
        url: str | None = path
        seen: set[str] = set()
        while url is not None:
            response = self.get(url, data, **extra)
            if response.status_code != 200:
                raise AssertionError(f"GET {url} gave {response.status_code}: {response.content!r}")
            page = response.json()
            yield page
            url, data = page["links"][link], None
            if url in seen:
                raise AssertionError(f"The pages run in a circle, back to {url}.")
            seen.add(url or "")
