"""DRF reads its settings on import, so this project runs in a process of its own."""

import json
import subprocess
import sys

import pytest

from tests.servers import ROOT


@pytest.fixture(scope="module")
def answers():
    command = [sys.executable, "-m", "tests.production.fit.mixed_project"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("root", ["/plain", "/api/plain"])
def test_a_plain_view_keeps_the_projects_parser_renderer_and_handler(answers, root):
    html = "text/html; charset=utf-8"
    assert answers[f"form {root}/"] == [200, html, "7 at v1"]
    assert answers[f"document {root}/"] == [418, html, "UnsupportedMediaType"]


def test_an_apidto_view_uses_none_of_them(answers):
    status, media, body = answers["document /api/notes"]
    assert (status, media) == (201, "application/vnd.api+json")
    assert json.loads(body) == {"data": {"type": "note", "id": "1", "attributes": {"text": "7"}}}
    status, media, body = answers["form /api/notes"]
    assert (status, media) == (415, "application/vnd.api+json")
    assert json.loads(body)["errors"][0]["source"] == {"header": "Content-Type"}


def test_an_apidto_view_keeps_the_projects_permissions(answers):
    assert answers["anonymous"][:2] == [403, "application/vnd.api+json"]
