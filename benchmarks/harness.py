"""Sending requests through Django's WSGI handler, comparing the answers, and timing them."""

import gc
import io
import itertools
import statistics
import time
import tracemalloc
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple, Protocol
from unittest import mock

import orjson
from django.core.handlers.wsgi import WSGIHandler
from django.db import connection, transaction
from django.test import RequestFactory

from benchmarks.scenarios import Scenario

BATCH = 10
NOW = datetime(2024, 1, 1, tzinfo=UTC)
ENVELOPE = "envelope"
"""A record's key for types and links, which only the contenders that send links must share."""


class Request(NamedTuple):
    method: str
    url: str
    """`PRICE` in its query stands for a number that no earlier request has used."""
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
        self.numbers = itertools.count(1)

    def get_response(self, request: Any) -> Any:
        request.urlconf = self.contender.urlconf
        return super().get_response(request)

    def send(self) -> bytes:
        environ = {**self.environ, "wsgi.input": io.BytesIO(self.body)}
        if "PRICE" in (query := environ["QUERY_STRING"]):
            number = next(self.numbers)
            environ["QUERY_STRING"] = query.replace("PRICE", f"{20 + number % BATCH}.{number:07}")
        response = self(environ, lambda *_: None)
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
    answers = [caller.records() for caller in callers]
    for caller, found in zip(callers, answers, strict=True):
        if len(found) != caller.scenario.rows:
            raise Disagreement(f"{caller.label} gave {len(found)} rows.")
        for theirs, wanted in zip(found, answers[0], strict=True):
            if ENVELOPE not in theirs:
                wanted = {key: value for key, value in wanted.items() if key != ENVELOPE}
            if theirs != wanted:
                raise Disagreement(f"{caller.label} gave {theirs}, not {wanted}.")


def _queries(runner: Runner) -> int:
    """Statements that read or write rows, so not those that open a transaction."""
    statements = []

    def record(execute: Callable[..., Any], sql: str, *args: Any) -> Any:
        statements.append(sql)
        return execute(sql, *args)

    with connection.execute_wrapper(record):
        runner.send()
    return sum(not sql.startswith(("BEGIN", "SAVEPOINT", "RELEASE")) for sql in statements)


def _peak_bytes(runner: Runner) -> int:
    """The most that Python holds during one request, beyond what it held before."""
    gc.collect()
    tracemalloc.start()
    try:
        runner.send()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


class Quartiles(NamedTuple):
    low: float
    median: float
    high: float


class Result(NamedTuple):
    name: str
    times: list[float]
    """Seconds for one request, in each round."""
    queries: int
    peak_bytes: int

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)

    def over(self, other: "Result") -> Quartiles:
        """Its time over the other's, round by round."""
        ratios = [own / theirs for own, theirs in zip(self.times, other.times, strict=True)]
        return Quartiles(*statistics.quantiles(ratios, method="inclusive"))


def measure(callers: Sequence[Runner], rounds: int) -> list[Result]:
    """Contenders take turns, so a busy machine slows all of them alike."""
    for caller in callers:
        _seconds(caller)
    times: dict[Runner, list[float]] = {caller: [] for caller in callers}
    for number in range(rounds):
        first = number % len(callers)
        for caller in [*callers[first:], *callers[:first]]:
            times[caller].append(_seconds(caller))
    return [
        Result(each.name, own, _queries(each), _peak_bytes(each)) for each, own in times.items()
    ]
