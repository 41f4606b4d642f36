import logging
from types import SimpleNamespace

import pytest
from django.contrib.auth.models import User
from django.db import connection
from rest_framework.authentication import BaseAuthentication

from apidto import ApiResource, ToOne, api_dto
from apidto_drf import BaseApiViewSet, api_revision
from apidto_drf.testing import linkage
from tests.drf.shelf import Poem, Poems

pytestmark = pytest.mark.django_db
NOTE = ApiResource("note")


@api_dto(NOTE)
class Note:
    id: str
    poem: ToOne[Poem]


class Shelf(Poems):
    def load(self, ids):
        return [{"id": each, "title": "Ode"} for each in ids]


class Notes(BaseApiViewSet):
    resource = NOTE

    @api_revision("2023-01-01", egress_dto_type=Note)
    @api_revision("2021-01-01", egress_dto_type=Note)
    @api_revision("2020-01-01", egress_dto_type=Note, removal_date="2022-01-01")
    def retrieve(self, request, request_dto):
        return {"id": str(1 // int(self.kwargs["pk"])), "poem": ToOne("1")}

    @api_revision("2021-01-01", ingress_dto_type=Note)
    def partial_update(self, request, request_dto):
        return None


def authenticated_by(find):
    class Found(BaseAuthentication):
        def authenticate(self, request):
            return find(), None

    return type("Notes", (Notes,), {"authentication_classes": [Found]})


@pytest.fixture
def record(caplog):
    caplog.set_level(logging.INFO, "apidto.requests")

    def record():
        (only,) = [each for each in caplog.records if each.name == "apidto.requests"]
        return only

    return record


@pytest.fixture
def api(serve):
    api = serve(notes=Notes, poems=Shelf)
    api.raise_request_exception = False
    return api


def test_a_request_gives_one_record_as_text_and_as_attributes(api, record):
    api.get("/api/notes/1", revision="2022-06-01")
    assert record().getMessage() == (
        "viewset=Notes action=retrieve relationship=None method=GET revision_requested=2022-06-01 "
        "revision_served=2021-01-01 deprecated=True caller=address:127.0.0.1 status=200 "
        f"duration_ms={record().duration_ms}"
    )


@pytest.mark.parametrize(
    ("method", "path", "revision", "expected"),
    [
        ("GET", "0", "2024-01-01", ("GET", "retrieve", "2024-01-01", "2023-01-01", 500)),
        ("GET", "1?x=1", "2024-01-01", ("GET", "retrieve", "2024-01-01", "2023-01-01", 400)),
        ("GET", "1", "2020-06-01", ("GET", "retrieve", "2020-06-01", None, 410)),
        ("GET", "1", None, ("GET", "retrieve", None, None, 400)),
        ("GET", "1", "x\nstatus=200", ("GET", "retrieve", "invalid", None, 400)),
        ("HEAD", "1", "2024-01-01", ("HEAD", "retrieve", "2024-01-01", "2023-01-01", 200)),
        ("OPTIONS", "1", None, ("OPTIONS", "metadata", None, None, 200)),
        ("DELETE", "1", None, ("DELETE", None, None, None, 405)),
        ("A\nB", "1", None, ("invalid", None, None, None, 405)),
    ],
)
def test_every_outcome_is_recorded(api, record, method, path, revision, expected):
    api.generic(method, f"/api/notes/{path}", revision=revision)
    r = record()
    assert (r.method, r.action, r.revision_requested, r.revision_served, r.status) == expected


@pytest.mark.parametrize("path", ["poem", "relationships/poem"])
def test_reading_a_relationship_names_it(api, record, path):
    api.get(f"/api/notes/1/{path}")
    assert (record().action, record().relationship, record().status) == ("retrieve", "poem", 200)


def test_writing_a_relationship_names_it(api, record):
    api.patch("/api/notes/1/relationships/poem", linkage("poem", 2))
    r = record()
    assert (r.action, r.relationship, r.status) == ("partial_update", "poem", 204)


@pytest.mark.parametrize("atomic", [False, True])
def test_the_user_of_a_removed_revision_is_named(serve, record, monkeypatch, atomic):
    monkeypatch.setitem(connection.settings_dict, "ATOMIC_REQUESTS", atomic)
    user = User.objects.create(username="reader")
    serve("2020-06-01", notes=authenticated_by(User.objects.get)).get("/api/notes/1")
    assert (record().caller, record().status) == (f"user:{user.pk}", 410)


@pytest.mark.parametrize(
    ("key", "caller"),
    [("a\nb status=200", "user:a%0Ab%20status%3D200"), ("a@example.com", "user:#a2b818ce34744936")],
)
def test_a_key_forges_nothing_and_is_no_email(serve, record, settings, key, caller):
    settings.SECRET_KEY = "fixed"
    notes = authenticated_by(lambda: SimpleNamespace(pk=key, is_authenticated=True))
    serve(notes=notes, poems=Shelf).get("/api/notes/1")
    assert record().caller == caller


def test_with_the_logger_off_nobody_is_authenticated_for_it(serve, caplog):
    caplog.set_level(logging.WARNING, "apidto.requests")
    calls = []
    api = serve("2020-06-01", notes=authenticated_by(lambda: calls.append(1)))
    assert (api.get("/api/notes/1").status_code, calls) == (410, [])
