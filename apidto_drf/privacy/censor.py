"""What may be said about one failure of a ViewSet that reaches PII or secrets."""

from functools import cached_property
from typing import Any

from django.http import HttpRequest

from apidto.dto.redaction import REDACTED, SHORT, scrub, texts_in
from apidto.errors import ApiError, DeclarationError, InvalidInput
from apidto_drf.orm.failures import code_of
from apidto_drf.privacy.fields import Sensitive
from apidto_drf.privacy.requests import masked_request
from apidto_drf.privacy.tracebacks import (
    bare,
    chain_of,
    frames_of,
    from_database,
    module_of,
    rewritten,
    text_of,
)
from apidto_drf.privacy.values import held_by_server, sent_by_client, texts_among
from apidto_drf.serving.endpoints import Endpoint
from apidto_drf.serving.loading import Loader
from apidto_drf.serving.plain_replies import PlainReply
from apidto_drf.serving.replies import Reply

WITHHELD = "[withheld: it may hold sensitive data]"

_WRITERS = {each.__module__ for each in (Reply, PlainReply, Loader)}
# Characters searched, which is the length of the texts times the number of values.
_MOST_WORK = 200_000_000


class Censor:
    def __init__(self, view: Any, exception: BaseException, sensitive: Sensitive) -> None:
        self.view, self.exception, self.sensitive = view, exception, sensitive
        self._work = 0

    @cached_property
    def _known(self) -> tuple[set[str], set[str]] | None:
        """The values that the client sent, and the others. None if they cannot all be found."""
        try:
            sent = texts_among(sent_by_client(self.view), self.sensitive)
            sent.update(texts_in(self.sensitive.in_url(self.view.kwargs)))
            held = texts_among(held_by_server(self.view, self.exception), self.sensitive)
        except Exception:
            return None
        return sent, held - sent

    def _scrub(self, text: str, secrets: set[str] | None) -> str | None:
        self._work += len(text) * len(secrets or ())
        return None if secrets is None or self._work > _MOST_WORK else scrub(text, secrets)

    def request(self) -> HttpRequest:
        return masked_request(self.view.request._request, self.sensitive)

    def for_log(self, exception: BaseException) -> BaseException:
        try:
            return self._rewritten(exception)
        except Exception:  # If this escaped, Django would log the original as its context.
            return bare(exception, WITHHELD)

    def _rewritten(self, exception: BaseException) -> BaseException:
        """A database and a writer quote rows that are not in hand, so all their text goes."""
        writing = any(module_of(frame) in _WRITERS for frame in frames_of(exception))
        unknowable = {
            id(each): text_of(each)
            for each in chain_of(exception)
            if from_database(each) or (writing and not isinstance(each, DeclarationError))
        }
        # Another exception of the chain may quote one of these.
        lines = [line for text in unknowable.values() for line in text.splitlines()]
        secrets = self._known and set().union(*self._known, texts_in(lines))

        def rewrite(each: BaseException, text: str) -> str:
            if id(each) in unknowable:
                code = code_of(each) if from_database(each) else None
                return WITHHELD if code is None else f"{code} {WITHHELD}"
            scrubbed = self._scrub(text, secrets)
            return WITHHELD if scrubbed is None else scrubbed

        return rewritten(exception, rewrite)

    @cached_property
    def _for_client(self) -> set[str] | None:
        if self._known is None:
            return None
        sent, held = self._known
        try:
            echoes = "\0".join(texts_among(sent_by_client(self.view), None)) if held else ""
        except Exception:
            return None
        if len(echoes) * len(held) > _MOST_WORK:
            return None
        # Masking a client's own text because it equals a stored secret would confirm a guess.
        return sent | {text for text in held if text not in echoes}

    def for_client(self, error: ApiError, written: dict[str, Any]) -> dict[str, Any]:
        """An error object without the values. The input's readers have vetted their own errors."""
        if isinstance(error, InvalidInput) and self._raised_by_readers:
            return written
        secrets = self._for_client
        # The steps of a pointer are mostly indexes and the names of fields.
        steps = {each for each in secrets or () if len(each) > SHORT} - self.sensitive.names
        source = {key: self._json(place, steps) for key, place in written["source"].items()}
        return written | {
            "detail": self._scrub(written["detail"], secrets) or written["title"],
            "source": {} if secrets is None else source,
            "meta": {} if secrets is None else self._json(written["meta"], secrets),
        }

    @cached_property
    def _raised_by_readers(self) -> bool:
        return any(frame.f_code is Endpoint.read.__code__ for frame in frames_of(self.exception))

    def _json(self, value: Any, secrets: set[str]) -> Any:
        if isinstance(value, dict):
            return {self._json(k, secrets): self._json(v, secrets) for k, v in value.items()}
        if isinstance(value, list | tuple):
            return [self._json(item, secrets) for item in value]
        if isinstance(value, str):
            scrubbed = self._scrub(value, secrets)
            return REDACTED if scrubbed is None else scrubbed
        return REDACTED if str(value) in secrets else value
