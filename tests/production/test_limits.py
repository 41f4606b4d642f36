"""Each limit, at its default, on a gunicorn whose memory and CPU time are capped.

A worker that passes a cap fails its request or is replaced, and either fails the test.
"""

import http.client
import json
import os
import resource
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from itertools import repeat
from urllib.parse import quote

import pytest

from apidto_drf.testing import document
from tests.servers import ROOT, gunicorn

MIB = 1024 * 1024
MEMORY, CPU_SECONDS = 384 * MIB, 60
JSON_API, FORM = "application/vnd.api+json", "application/x-www-form-urlencoded"
AUTHOR = json.dumps(document("author", {"name": "Jane Austen"})).encode()
TOO_LARGE = 413, ["The body is larger than 5,242,880 bytes (MAX_BODY_SIZE)."]

framings = pytest.mark.parametrize("chunked", [False, True], ids=["sized", "chunked"])


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def add_books(path):
    """Book 1 has 10,000 reviews, and book 2 has 200,000."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("INSERT INTO library_author (id, name) VALUES (1, 'a')")
        for book, reviews in ((1, 10_000), (2, 200_000)):
            database.execute(
                "INSERT INTO library_book (id, title, author_id, genre, price, in_print, summary,"
                " added_at) VALUES (?, 'a', 1, 'novel', 1, 1, '', '2024-01-01 00:00:00')",
                [book],
            )
            database.executemany(
                "INSERT INTO library_review (book_id, stars, text, is_draft) VALUES (?, 3, '', 0)",
                repeat([book], reviews),
            )


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    path = tmp_path_factory.mktemp("limits") / "library.sqlite3"
    env = {"DATABASE_URL": f"sqlite:///{path}", "REDIS_URL": ""}
    migrate = [
        sys.executable,
        "-m",
        "django",
        "migrate",
        "-v0",
        "--settings=tests.production.limited",
    ]
    subprocess.run(migrate, cwd=ROOT, env=os.environ | env, check=True)
    add_books(path)
    # gunicorn's own limit on the request line is below that on a filter.
    args = ["--limit-request-line=0", "--timeout=300"]
    with gunicorn("tests.production.limited", env=env, args=args, preexec_fn=cap) as server:
        yield server


@pytest.fixture
def server(capped):
    yield capped
    assert get(capped, "authors/1")[0] == 200
    assert capped.log().count("Booting worker") == 1


def exchange(server, method, path, headers=None, pieces=()):
    """The status, and the details of a refusal or else the document."""
    headers = {"Host": "localhost", "Revision": "2026-07-15", **(headers or {})}
    lines = [f"{method} /api/{path} HTTP/1.1", *(f"{k}: {v}" for k, v in headers.items()), "", ""]
    with socket.create_connection(("127.0.0.1", server.port), timeout=300) as connection:
        # The server may answer and hang up before it has been sent everything.
        with suppress(OSError):
            connection.sendall("\r\n".join(lines).encode())
            for piece in pieces:
                connection.sendall(piece)
            connection.shutdown(socket.SHUT_WR)
        with http.client.HTTPResponse(connection) as response:
            response.begin()
            answer = json.loads(response.read())
    errors = answer.get("errors")
    return response.status, [error["detail"] for error in errors] if errors else answer


def get(server, path):
    return exchange(server, "GET", path)


def chunk(data):
    return b"%x\r\n%b\r\n" % (len(data), data)


def post_chunks(server, pieces):
    headers = {"Content-Type": JSON_API, "Transfer-Encoding": "chunked"}
    return exchange(server, "POST", "authors", headers, pieces)


def post(server, body, chunked, path="authors", media=JSON_API):
    headers, pieces = {"Content-Length": len(body)}, [body]
    if chunked:
        headers = {"Transfer-Encoding": "chunked"}
        pieces = [*(chunk(body[at : at + 8192]) for at in range(0, len(body), 8192)), chunk(b"")]
    return exchange(server, "POST", path, {"Content-Type": media, **headers}, pieces)


def filtered(server, text):
    status, answer = get(server, f"books?fields[book]=title&filter={quote(text)}")
    return status, answer[0].partition(": ")[2] if status == 400 else len(answer["data"])


@framings
def test_a_body_may_be_five_mebibytes(server, chunked):
    assert post(server, AUTHOR.rjust(5 * MIB), chunked)[0] == 201
    assert post(server, AUTHOR.rjust(5 * MIB + 1), chunked) == TOO_LARGE


@framings
def test_a_form_has_the_same_limit(server, chunked):
    body = b"name=a".ljust(5 * MIB, b"&")
    assert post(server, body, chunked, "plain/sketches", FORM)[0] == 201
    assert post(server, body + b"&", chunked, "plain/sketches", FORM) == TOO_LARGE


def test_a_form_that_is_all_escapes_fits_in_memory(server):
    status, answer = post(server, b"name=".ljust(5 * MIB, b"%"), False, "plain/sketches", FORM)
    assert (status, len(answer["name"])) == (201, 5 * MIB - len("name="))


def test_a_declared_length_is_refused_before_any_body_is_sent(server):
    headers = {"Content-Type": JSON_API, "Content-Length": 10**12}
    assert exchange(server, "POST", "authors", headers) == TOO_LARGE


def test_a_chunked_body_larger_than_the_memory_is_refused(server):
    assert post_chunks(server, repeat(chunk(b" " * MIB), 2 * MEMORY // MIB)) == TOO_LARGE


def test_one_chunk_larger_than_the_memory_is_refused(server):
    pieces = [b"%x\r\n" % (2 * MEMORY), *repeat(b" " * MIB, 2 * MEMORY // MIB)]
    assert post_chunks(server, pieces) == TOO_LARGE


@pytest.mark.parametrize(
    "rest",
    [b"", b"5\r\n ", b"zz\r\n", b"1\r\n  \r\n", b"0\r\nno colon\r\n\r\n", b"0\r\n(: a\r\n\r\n"],
)
def test_a_chunked_body_that_ends_badly_is_refused(server, rest):
    assert post_chunks(server, [chunk(AUTHOR), rest]) == (
        400,
        ["The body could not be read to its end."],
    )


@framings
def test_json_may_nest_64_levels(server, chunked):
    def nested(depth):
        return AUTHOR[:-1] + b',"meta":{"a":' + b"[" * (depth - 2) + b"]" * (depth - 2) + b"}}"

    assert post(server, nested(64), chunked)[0] == 201
    for body in (nested(65), nested(2 * MIB), b"[" * (5 * MIB)):
        assert post(server, body, chunked) == (
            400,
            ["The body nests more than 64 levels deep (MAX_JSON_DEPTH)."],
        )


@framings
def test_a_full_body_of_faults_gets_100_errors(server, chunked):
    unknown = document("author", {"name": "a"} | {f"x{n}": 1 for n in range(350_000)})
    for path, body in {
        "authors": unknown,
        "plain/sketches": {"marks": [1] * 1_700_000},
    }.items():
        status, details = post(server, json.dumps(body).encode(), chunked, path)
        assert (status, len(details)) == (400, 100)


def test_faults_under_a_long_key_do_not_multiply_it(server):
    body = json.dumps({"labels": {"~" * (4 * MIB): ["a"] * 100}}).encode()
    status, details = post(server, body, False, "plain/sketches")
    assert (status, len(details)) == (400, 100)


def test_many_unknown_parameters_get_100_errors(server):
    status, details = get(server, "books?" + "&".join(f"x{n}=1" for n in range(800)))
    assert (status, len(details)) == (400, 100)


@pytest.mark.parametrize(
    ("build", "limit", "reason"),
    [
        (
            lambda n: 'equals(title,"a"'.ljust(n - 1) + ")",
            16 * 1024,
            "16384 bytes (MAX_FILTER_LENGTH)",
        ),
        (
            lambda n: "not(" * n + 'equals(title,"a")' + ")" * n,
            16,
            "16 levels of nesting (MAX_FILTER_DEPTH)",
        ),
        (
            lambda n: ",".join(['equals(title,"a")'] * n),
            100,
            "100 conditions (MAX_FILTER_CONDITIONS)",
        ),
        (
            lambda n: f"any(price,[{','.join('1' * n)}])",
            1000,
            "1000 items in a list (MAX_FILTER_LIST_ITEMS)",
        ),
    ],
    ids=["length", "nesting", "conditions", "list items"],
)
def test_a_filter_is_served_up_to_each_limit(server, build, limit, reason):
    assert filtered(server, build(limit)) == (200, 2)
    for size in (limit + 1, limit * 8):
        assert filtered(server, build(size)) == (400, f"expected at most {reason}.")


def test_an_include_may_be_three_deep(server):
    assert get(server, "books/1?include=tags.books.author")[0] == 200
    assert get(server, "books/1?include=tags.books.tags.books") == (
        400,
        ["'tags.books.tags.books' is deeper than 3 relationships (MAX_INCLUDE_DEPTH)."],
    )


def test_twenty_paths_may_be_included(server):
    def include(count):
        paths = [f"{first}.{second}" for first in "abcde" for second in "abcde"]
        return get(server, f"plain/knots/1?include={','.join(paths[:count])}")

    assert include(20)[0] == 200
    assert include(21) == (400, ["At most 20 paths can be included (MAX_INCLUDE_PATHS)."])


def test_ten_thousand_resources_may_be_included(server):
    status, answer = get(server, "books/1?include=reviews")
    assert (status, len(answer["included"])) == (200, 10_000)
    for path in ("books/1?include=reviews,author", "books/2?include=reviews"):
        status, (detail,) = get(server, path)
        assert status == 400
        assert detail.startswith("At most 10,000 resources can be included (MAX_INCLUDED_RES")
