"""The scopes of an action, at its own URL."""

from types import SimpleNamespace

import pytest
from rest_framework.authentication import SessionAuthentication

from apidto.errors import DeclarationError
from apidto_drf import api_revision
from tests.drf.commands.notes import revision, viewset
from tests.drf.guards.support import ByToken, holding, missing
from tests.drf.shelf import refusal


def notes(*revisions, **members):
    revisions = revisions or [revision("2020-01-01", scopes={"b", "a"})]
    return viewset(*revisions, **{"authentication_classes": [ByToken]} | members)


def test_a_refusal_lists_the_missing_scopes(serve):
    api = serve(notes=notes())
    assert missing(holding(api, []).get("/api/notes")) == (403, ["a", "b"])
    response = holding(api, ["a", "B", "bb"]).get("/api/notes")
    assert (missing(response), refusal(response)[1]) == (
        (403, ["b"]),
        "These scopes are missing: b.",
    )
    assert holding(api, ["a", "b", "c"]).get("/api/notes").status_code == 200


def test_head_needs_the_scopes_and_options_does_not(serve):
    api = holding(serve(notes=notes()), [])
    assert [send("/api/notes").status_code for send in (api.head, api.options)] == [403, 200]


def test_scopes_come_before_the_input_is_read(serve):
    assert holding(serve(notes=notes()), []).get("/api/notes?sort=nothing").status_code == 403


def test_a_caller_with_no_credentials_is_challenged(serve):
    response = serve(notes=notes()).get("/api/notes")
    assert refusal(response) == (401, "Send credentials. These scopes are missing: a, b.")
    assert response["WWW-Authenticate"] == "Token"


@pytest.mark.parametrize("classes", [[], [SessionAuthentication]])
def test_with_no_challenge_to_send_it_is_a_403(serve, classes):
    response = serve(notes=notes(authentication_classes=classes)).get("/api/notes")
    assert missing(response) == (403, ["a", "b"])


@pytest.mark.parametrize(
    ("auth", "lacking"),
    [
        (SimpleNamespace(scopes={"a"}), ["b"]),
        (SimpleNamespace(scopes="a ab"), ["b"]),
        (SimpleNamespace(scopes={"a": "b"}), ["b"]),
        (SimpleNamespace(scope="b  c"), ["a"]),
        (SimpleNamespace(scopes=[], scope="a b"), ["a", "b"]),
        (SimpleNamespace(payload={"scope": "b"}), ["a"]),
        ({"scope": "a"}, ["b"]),
        ("a b", ["a", "b"]),
        (None, ["a", "b"]),
    ],
)
def test_scopes_are_read_from_each_kind_of_token(serve, auth, lacking):
    api = serve(notes=notes())
    api.force_authenticate(SimpleNamespace(pk=1, is_authenticated=True), auth)
    assert missing(api.get("/api/notes")) == (403, lacking)


def test_get_scopes_replaces_the_token(serve):
    api = serve(notes=notes(get_scopes=lambda view: iter(["b"])))
    assert missing(holding(api, ["a"]).get("/api/notes")) == (403, ["a"])


def test_the_revision_that_is_served_says_what_is_needed(serve, settings):
    settings.APIDTO = {"FALL_FORWARD": True}
    declared = notes(
        revision("2019-01-01", removal_date="2020-06-01"),
        revision("2020-01-01", scopes={"old"}),
        revision("2022-01-01", scopes={"new"}),
    )
    api = holding(serve(notes=declared), [])
    days = ("2019-01-01", "2021-01-01", "2022-01-01")
    needed = [missing(api.get("/api/notes", revision=day))[1] for day in days]
    assert needed == [["old"], ["old"], ["new"]]


@pytest.mark.parametrize("scopes", ["books:read", ["a b"], [""], [1], None, 1])
def test_scopes_must_be_a_collection_of_words(scopes):
    with pytest.raises(DeclarationError, match="Use a set of words"):
        api_revision("2020-01-01", scopes=scopes)
