"""Sending requests through Django's WSGI handler, comparing the answers, and timing them."""

import io
import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple, Protocol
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


class Runner(Protocol):
    """One contender's way to do one scenario."""

    name: str
    label: str
    scenario: Scenario

    def send(self) -> bytes: ...

    def records(self) -> list[Any]: ...


class Caller(WSGIHandler):
    """One request to one contender. Django's test client would add its own cost to each time."""

    def __init__(self, contender: Contender, scenario: Scenario) -> None:
        super().__init__()
        self.contender, self.scenario = contender, scenario
        self.name, self.label = contender.name, f"{contender.name} ({scenario.name})"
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

    def records(self) -> list[dict[str, Any]]:
        """With the clock stopped and the write undone, each contender creates the same row."""
        with transaction.atomic(), mock.patch("django.utils.timezone.now", return_value=NOW):
            content = self.send()
            transaction.set_rollback(True)
        return self.contender.records(orjson.loads(content))


def _seconds(runner: Runner) -> float:
    """CPU time, which leaves out the waits that other processes cause."""
    start = time.process_time()
    for _ in range(BATCH):
        runner.send()
    return (time.process_time() - start) / BATCH


def check_agreement(callers: Sequence[Runner]) -> None:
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


def measure(callers: Sequence[Runner], rounds: int) -> list[Result]:
    """Contenders take turns, so a busy machine slows all of them alike."""
    for caller in callers:
        _seconds(caller)
    times: dict[Runner, list[float]] = {caller: [] for caller in callers}
    for number in range(rounds):
        first = number % len(callers)
        for caller in [*callers[first:], *callers[:first]]:
            times[caller].append(_seconds(caller))
    baseline = times[callers[0]]
    return [
        Result(
            caller.name,
            statistics.median(own),
            statistics.quantiles([a / b for a, b in zip(own, baseline, strict=True)]),
        )
        for caller, own in times.items()
    ]
