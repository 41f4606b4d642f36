"""Inputs that once gave a fault, each with its exact answer."""

import json

import pytest
from django.core.exceptions import BadRequest

from apidto.jsonapi.forms import URL_ENCODED
from tests.fuzz.targets import send

pytestmark = [pytest.mark.django_db, pytest.mark.urls("tests.fuzz.api")]


def faults(body):
    errors = send("POST", "/fuzz/sketches", body=json.dumps(body).encode())["errors"]
    return [(error["source"]["pointer"], error["detail"]) for error in errors]


def test_a_pointer_stops_short_of_a_key_that_is_too_long_to_repeat():
    [(pointer, detail)] = faults({"labels": {"k" * 256: ["a"]}})
    assert pointer == f"/labels/{'k' * 256}/0"
    assert faults({"labels": {"k" * 257: ["a"]}}) == [
        ("/labels", f"Under a key of over 256 characters: {detail}")
    ]


@pytest.mark.parametrize("padding", range(3))
def test_a_long_form_value_keeps_every_escape(padding):
    body = b"name=" + b"a" * padding + b"%C3%A9" * 5000
    answer = send("POST", "/fuzz/sketches", body=body, media=URL_ENCODED)
    assert answer["name"] == "a" * padding + "é" * 5000


@pytest.mark.xfail(
    raises=(ValueError, LookupError, BadRequest),
    reason="Django raises while it builds the request, before any middleware or view runs.",
)
def test_a_content_type_parameter_in_an_unknown_encoding_is_refused():
    assert send("POST", "/fuzz/sketches", body=b"{}", media="text/plain; a*=zz''%41")["errors"]
