"""Rate limits on Redis: across workers, and when it is down."""

import os
import socket
import time
import uuid
from collections import Counter
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest
import redis

from apidto_drf import RateLimit
from tests.drf.commands.notes import revision, viewset
from tests.drf.shelf import refusal
from tests.servers import gunicorn

PASSWORD = "swordfish"


@pytest.fixture
def store():
    """Redis, and a prefix for keys that are deleted afterwards."""
    if not (url := os.environ.get("REDIS_URL")):
        required = os.environ.get("REQUIRE_SERVICES") == "1"
        (pytest.fail if required else pytest.skip)("This test needs REDIS_URL.")
    prefix = f"apidto-tests-{uuid.uuid4().hex}"
    with redis.Redis.from_url(url) as client:
        client.ping()
        yield client, prefix
        forget(client, prefix)


def forget(client, prefix):
    for key in client.scan_iter(f"{prefix}:*"):
        client.delete(key)


def volley(server, size):
    """Every request is sent before any answer is read. Each tries to pass for another caller."""
    with ExitStack() as stack:
        connections = [
            stack.enter_context(closing(HTTPConnection("127.0.0.1", server.port, timeout=60)))
            for _ in range(size)
        ]
        for connection in connections:
            connection.connect()
        for number, connection in enumerate(connections):
            day, address = f"{2020 + number % 4}-01-01", f"192.0.2.{number}"
            headers = {"revision": day, "X-Forwarded-For": address}
            connection.request("GET", f"/pings/{number}", headers=headers)
        answers = []
        for connection in connections:
            with connection.getresponse() as answer:
                answer.read()
                answers.append(answer)
        return answers


def test_four_workers_admit_exactly_the_limit(store):
    client, prefix = store
    env = {"CACHE_PREFIX": prefix}
    with gunicorn("tests.production.limited_project", workers=4, env=env) as server:
        # A volley that runs into the next minute is in two windows, so it is sent again.
        for _ in range(3):
            forget(client, prefix)
            minute = time.time() // 60
            answers = volley(server, 200)
            if time.time() // 60 == minute:
                break
    assert Counter(answer.status for answer in answers) == {200: 50, 429: 150}
    left = [int(each.headers["RateLimit-Remaining"]) for each in answers if each.status == 200]
    assert sorted(left) == list(range(50))
    assert len({answer.headers["Worker"] for answer in answers}) == 4
    keys = list(client.scan_iter(f"{prefix}:*"))
    assert sorted(int(client.get(key)) for key in keys) == [50, 200]
    assert all(client.ttl(key) > 0 for key in keys)


@pytest.fixture
def port():
    """A socket that holds a port. It refuses connections until it is told to listen."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder


@pytest.fixture
def ask(serve, settings, port, caplog):
    """Send one request with Redis at `port`. This gives the response and what was logged."""

    def ask(password=PASSWORD):
        settings.CACHES = {
            "default": {
                "BACKEND": "django.core.cache.backends.redis.RedisCache",
                "LOCATION": f"redis://:{password}@127.0.0.1:{port.getsockname()[1]}",
                "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 0.05},
            }
        }
        api = serve(notes=viewset(revision("2020-01-01", rate_limit=RateLimit())))
        response = api.get("/api/notes")
        assert PASSWORD not in caplog.text + response.text
        records = [each for each in caplog.records if each.name == "apidto"]
        return response, [(each.levelname, each.getMessage()) for each in records]

    return ask


def logged(fault, outcome="served uncounted"):
    return [
        ("ERROR", f"The rate limit's cache 'default' failed ({fault}). A request was {outcome}.")
    ]


def test_with_redis_down_a_request_is_served_and_the_fault_is_logged(ask):
    response, log = ask()
    assert (response.status_code, response.get("RateLimit-Limit")) == (200, None)
    assert log == logged("ConnectionError: Connection refused")


def test_a_redis_that_never_answers_counts_as_down(ask, port):
    port.listen()
    response, log = ask()
    assert (response.status_code, log) == (200, logged("TimeoutError"))


def test_a_password_that_breaks_the_url_stays_out_of_the_log(ask):
    # The URL's parser takes what comes before the slash for a port, and quotes it in its error.
    response, log = ask(f"{PASSWORD}/2")
    assert (response.status_code, log) == (200, logged("ValueError"))


def test_the_setting_refuses_requests_while_redis_is_down(ask, settings):
    settings.APIDTO = {"RATE_LIMIT_FAIL_CLOSED": True}
    response, log = ask()
    detail = "The rate limit cannot be checked just now. Nothing was changed."
    assert (refusal(response), response["Retry-After"]) == ((503, detail), "1")
    assert log == logged("ConnectionError: Connection refused", "refused")
