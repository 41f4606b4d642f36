"""Follows docs/tutorial.md as a reader does: `python -m tests.docs.tutorial PYTHON FOLDER`.

A block with a `title` is a file. In a `console` block, `$ ` starts a command, and the lines below
are its output, where spacing is free and `...` stands for any text. The `sh` blocks, which install
apidto and start the server, are not run. Only the standard library is needed.
"""

import argparse
import os
import re
import shlex
import subprocess
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urljoin

from tests.servers import runserver

PAGE = Path(__file__).parents[2] / "docs" / "tutorial.md"
ADDRESS = "127.0.0.1:8000"

_BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?[^\n]*\n(.*?)^```$', re.DOTALL | re.MULTILINE)
_COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
_LINK = re.compile(rf"<http://{re.escape(ADDRESS)}(/[^>]*)>")
_ASSET = re.compile(r'<(?:script|link)\b[^>]*\b(?:src|href)="([^":]+)"')

# The part of curl that the page uses, so that the tests need no curl.
_CURL = argparse.ArgumentParser(prog="curl", add_help=False)
_CURL.add_argument("url")
_CURL.add_argument("-H", dest="headers", action="append", default=[])
_CURL.add_argument("-d", dest="body")
_CURL.add_argument("-g", dest="literal", action="store_true")
_CURL.add_argument("-i", dest="show_headers", action="store_true")


class Mismatch(AssertionError):
    """A step did not do what the page says."""


def follow(python, folder, page=PAGE):
    """Builds the project in the empty `folder`, and gives the commands that it ran and checked.

    `python` must have apidto installed, with the `docs-page` extra.
    """
    # Not resolved: a virtual environment's Python is a link to one outside it.
    python, folder = os.path.abspath(python), Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    text, done, address = page.read_text("utf-8"), [], None
    with ExitStack() as server:
        for language, title, content in _BLOCK.findall(text):
            if title:
                (folder / title).write_text(content, "utf-8")
                # A restart, for nothing tells when the server's own reload has happened.
                server.close()
                address = None
            elif language == "console":
                for command, shown in _COMMAND.findall(content.replace("\\\n", "")):
                    if command.startswith("curl "):
                        address = address or _serve(server, python, folder)
                        output = _curl(command, address)
                    else:
                        output = _shell(command, python, folder)
                    _compare(command, shown, output)
                    done.append(command)
        for path in _LINK.findall(text):
            address = address or _serve(server, python, folder)
            for asset in _ASSET.findall(_open(address, path)):
                _open(address, urljoin(path, asset))
    return done


def _compare(command, shown, output):
    pattern = ".*".join(re.escape("".join(part.split())) for part in shown.split("..."))
    if shown and not re.fullmatch(pattern, "".join(output.split())):
        raise Mismatch(f"$ {command}\nThe page shows:\n{shown}\nThe output is:\n{output}")


def _environment():
    """Without what would bring in the caller's settings or code."""
    inherited = os.environ.keys() - {"DJANGO_SETTINGS_MODULE", "PYTHONPATH"}
    return {**{name: os.environ[name] for name in inherited}, "PYTHONUNBUFFERED": "1"}


def _shell(command, python, folder):
    result = subprocess.run(
        re.sub("^python ", lambda _: f"{shlex.quote(python)} ", command),
        shell=True,
        cwd=folder,
        env=_environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=120,
    )
    if result.returncode:
        raise Mismatch(f"$ {command}\nIt exits with {result.returncode}:\n{result.stdout}")
    return result.stdout


def _curl(command, address):
    given = _CURL.parse_args(shlex.split(command)[1:])
    path = given.url.removeprefix(f"http://{ADDRESS}")
    if "[" in path and not given.literal:
        raise Mismatch(f"$ {command}\ncurl reads brackets as a range. Add -g.")
    headers = dict(header.split(": ", 1) for header in given.headers)
    response, body = _request(address, path, headers, given.body)
    head = f"HTTP/1.1 {response.status} {response.reason}\n{response.headers}"
    return (head if given.show_headers else "") + body.replace(address, ADDRESS)


def _open(address, path):
    response, body = _request(address, path, {})
    if response.status != 200:
        raise Mismatch(f"GET {path} gives {response.status}:\n{body}")
    return body


def _request(address, path, headers, body=None):
    with closing(HTTPConnection(address, timeout=60)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        return response, response.read().decode(errors="replace")


def _serve(stack, python, folder):
    """Gives the address of a development server, which runs until `stack` closes."""
    return stack.enter_context(runserver(python, folder, _environment())).removeprefix("http://")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Follows the tutorial, and checks each step.")
    parser.add_argument("python", help="A Python that has apidto, with the docs-page extra.")
    parser.add_argument("folder", help="An empty folder for the project.")
    steps = follow(**vars(parser.parse_args()))
    print(f"The tutorial's {len(steps)} commands do what it says.")
