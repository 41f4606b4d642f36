"""The demo as `make demo` starts it, over real HTTP."""

import json
import os
import shlex
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.client import HTTPConnection
from itertools import pairwise
from pathlib import Path
from urllib.parse import urlsplit

import testproject
from testproject.library.management.commands.demo import TOUR

MANAGE = Path(testproject.__file__).with_name("manage.py")


@contextmanager
def demo(database):
    """Runs the demo on a free port, and gives the curl commands that it prints."""
    environment = {
        **os.environ,
        "DATABASE_URL": f"sqlite:///{database}",
        "DJANGO_SETTINGS_MODULE": "testproject.settings",
    }
    command = [sys.executable, MANAGE, "demo", "127.0.0.1:0"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        watchdog = threading.Timer(120, server.kill)
        watchdog.start()
        try:
            printed = (line for line in server.stdout if line.startswith("curl "))
            yield [next(printed) for _ in range(TOUR.count("\ncurl "))]
        finally:
            watchdog.cancel()
            server.terminate()


def send(command):
    """Does what a curl command says, so that the test needs no curl."""
    words = shlex.split(command)
    pairs = list(pairwise(words))
    options = dict(pairs)
    headers = dict(value.split(": ") for flag, value in pairs if flag == "-H")
    url = urlsplit(next(word for word in words if word.startswith("http://127.0.0.1:")))
    # Without -g, curl reads brackets as a range.
    assert "[" not in url.query or "-g" in words
    method = options.get("-X", "POST" if "-d" in options else "GET")
    connection = HTTPConnection(url.netloc, timeout=30)
    try:
        connection.request(method, f"{url.path}?{url.query}", options.get("-d"), headers)
        response = connection.getresponse()
        return response.status, json.load(response).get("data")
    finally:
        connection.close()


def test_the_printed_commands_work_and_a_second_start_changes_nothing(tmp_path):
    database = tmp_path / "demo.sqlite3"
    with demo(database) as commands:
        statuses, data = zip(*map(send, commands), strict=True)
    assert statuses == (200, 200, 200, 200, 200, 200, 201, 200, 200, 200)
    found, first, second, third, sparse, author, created, patched, linked, catalog = data
    assert ["Sea" in each["attributes"]["title"] for each in found] == [True] * 3
    assert first["attributes"]["name"] == "The Broken Garden at Dusk"
    assert [each["attributes"]["price"] for each in (second, third)] == [4.75, "4.75"]
    assert list(sparse[0]["attributes"]) == ["title", "author_name"]
    assert author["attributes"]["book_count"] == 25
    assert (created["id"], patched["attributes"]["price"]) == ("5001", "12.50")
    reviews = linked["relationships"]["reviews"]["data"]
    assert ([each["id"] for each in reviews], catalog) == (["1", "2"], [])

    before = database.read_bytes()
    with demo(database) as commands:
        assert send(commands[3])[1]["attributes"] == third["attributes"]
    assert database.read_bytes() == before
