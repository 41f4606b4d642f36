import pytest
from django.db import connection, transaction

from apidto.errors import Conflict
from apidto_drf import JsonApiResponse
from apidto_drf.testing import document
from tests.app.models.depot import Parcel
from tests.production.fit.depot import codes, stored, viewsets

BODY = document("parcel", {"code": "A"})


@pytest.fixture(autouse=True)
def _atomic_requests(db, monkeypatch):
    monkeypatch.setitem(connection.settings_dict, "ATOMIC_REQUESTS", True)


def refuse(parcel):
    raise Conflict("Changed my mind.")


def crash(parcel):
    raise RuntimeError


@pytest.mark.parametrize(
    ("finish", "status", "kept"),
    [
        (lambda parcel: parcel, 201, ["A"]),
        (lambda parcel: JsonApiResponse(None, status=422), 422, []),
        (refuse, 409, []),
        (crash, 500, []),
    ],
)
def test_only_a_success_is_kept(serve, finish, status, kept, django_capture_on_commit_callbacks):
    def after_save(parcel):
        transaction.on_commit(list)
        return finish(parcel)

    api = serve(**viewsets(after_save=after_save))
    api.raise_request_exception = False
    with django_capture_on_commit_callbacks() as callbacks:
        assert api.post("/api/parcels", BODY).status_code == status
    assert (codes(api.get("/api/parcels")), len(callbacks)) == (kept, len(kept))


def test_a_conflict_names_its_field(serve):
    Parcel.objects.create(code="A")
    (error,) = serve(**viewsets()).post("/api/parcels", BODY).json()["errors"]
    assert (error["status"], error["source"]) == ("409", {"pointer": "/data/attributes/code"})


@pytest.mark.django_db(transaction=True)
def test_a_deferred_constraint_is_a_409_and_not_a_failed_commit(serve):
    def dangle(parcel):
        Parcel.objects.update(carrier_id=999_999)
        return parcel

    response = serve(**viewsets(after_save=dangle)).post("/api/parcels", BODY)
    assert (response.status_code, stored()) == (409, [])
