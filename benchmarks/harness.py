"""Sending requests through Django's WSGI handler, comparing the answers, and timing them."""

import io
import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple
from unittest import mock

import orjson
from django.core.handlers.wsgi import WSGIHandler
from django.db import transaction
from django.test import RequestFactory

from benchmarks.scenarios import Scenario

BATCH = 10
NOW = datetime(2024, 1, 1, tzinfo=UTC)


class Request(NamedTuple):
    method: str
    url: str
    body: bytes = b""
    content_type: str = "application/vnd.api+json"


class Contender(NamedTuple):
    name: str
    urlconf: str
    requests: Mapping[Scenario, Request]
    """It sits out any scenario that is missing here."""
    records: Callable[[Any], list[dict[str, Any]]]
    """The resources in a response, in a form that all contenders share."""
    headers: Mapping[str, str] = {}


class Disagreement(Exception):
    """The contenders do different work, so their times cannot be compared."""


class Caller(WSGIHandler):
    """One request to one contender. Django's test client would add its own cost to each time."""

    def __init__(self, contender: Contender, scenario: Scenario) -> None:
        super().__init__()
        self.contender, self.scenario = contender, scenario
        method, url, self.body, content_type = contender.requests[scenario]
        factory = RequestFactory(headers=contender.headers)
        self.environ = factory.generic(method, url, self.body, content_type).environ

    def get_response(self, request: Any) -> Any:
        request.urlconf = self.contender.urlconf
        return super().get_response(request)

    def send(self) -> bytes:
        response = self({**self.environ, "wsgi.input": io.BytesIO(self.body)}, lambda *_: None)
        content = response.content
        response.close()
        if response.status_code != self.scenario.status:
            raise Disagreement(f"{self.label} gave {response.status_code}: {content[:500]!r}")
        return content

    @property
    def label(self) -> str:
        return f"{self.contender.name} ({self.scenario.name})"

    def records(self) -> list[dict[str, Any]]:
        """With the clock stopped and the write undone, each contender creates the same row."""
        with transaction.atomic(), mock.patch("django.utils.timezone.now", return_value=NOW):
            content = self.send()
            transaction.set_rollback(True)
        return self.contender.records(orjson.loads(content))

    def seconds(self) -> float:
        start = time.perf_counter()
        for _ in range(BATCH):
            self.send()
        return (time.perf_counter() - start) / BATCH


def check_agreement(callers: Sequence[Caller]) -> None:
    expected = callers[0].records()
    for caller in callers:
        found = caller.records()
        if len(found) != caller.scenario.rows:
            raise Disagreement(f"{caller.label} gave {len(found)} rows.")
        for theirs, wanted in zip(found, expected, strict=True):
            if theirs != wanted:
                raise Disagreement(f"{caller.label} gave {theirs}, not {wanted}.")


class Result(NamedTuple):
    name: str
    seconds: float
    quartiles: list[float]
    """Of its time over the first contender's, round by round."""


def measure(callers: Sequence[Caller], rounds: int) -> list[Result]:
    """Contenders take turns, so a busy machine slows all of them alike."""
    for caller in callers:
        caller.seconds()
    times: dict[Caller, list[float]] = {caller: [] for caller in callers}
    for number in range(rounds):
        first = number % len(callers)
        for caller in [*callers[first:], *callers[:first]]:
            times[caller].append(caller.seconds())
    baseline = times[callers[0]]
    return [
        Result(
            caller.contender.name,
            statistics.median(own),
            statistics.quantiles([a / b for a, b in zip(own, baseline, strict=True)]),
        )
        for caller, own in times.items()
    ]
