import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta
from decimal import Decimal
from threading import Barrier
from typing import Any

import pytest
from django.db import connection
from django.db.models import F
from django.db.models.signals import post_save, pre_save
from django.test.utils import CaptureQueriesContext
from rest_framework.permissions import BasePermission

from apidto import UNSET, ApiResource, Unset, api_dto, field
from apidto_drf import ModelApiViewSet, api_revision
from apidto_drf.testing import ApiClient, document
from tests.app.models.specimens import Cabinet, Ledger, Specimen
from tests.drf.orm.support import SPECIMEN, Brief, refusal

LEDGER = ApiResource("ledger")


@api_dto(LEDGER)
class LedgerOut:
    id: str
    title: str
    slug: str
    year: int | None


@api_dto(LEDGER)
class LedgerIn:
    title: str | Unset = UNSET
    code: str | Unset | None = UNSET
    year: int | Unset | None = UNSET
    volume: int | Unset | None = UNSET
    cabinet_id: int | Unset = UNSET
    label: str | Unset = field(default=UNSET, source="cabinet.label")
    noted: int | Unset = field(default=UNSET, source="year", meta=True)
    asked: int | Unset = field(default=UNSET, source="year", query_param=True)


@api_dto(LEDGER)
class LedgerWithId:
    id: str
    title: str


@api_dto(SPECIMEN)
class SpecimenIn:
    text: str | Unset = UNSET
    count: int | Unset = UNSET
    price: Decimal | Unset = UNSET
    weight: float | Unset = UNSET
    day: date | Unset = UNSET
    seen: datetime | Unset = UNSET
    span: timedelta | Unset = UNSET
    notes: str | Unset | None = UNSET
    data: Any = UNSET


def writing(rows=None, *, ingress=LedgerIn, egress=LedgerOut, before=None, after=None, **values):
    class Writing(ModelApiViewSet):
        queryset = Ledger.objects.all() if rows is None else rows

        @api_revision("2024-01-01", egress_dto_type=egress)
        def retrieve(self, request, request_dto):
            return self.get_object()

        @api_revision("2024-01-01", ingress_dto_type=ingress, egress_dto_type=egress)
        def create(self, request, request_dto):
            return self.save(request_dto, **values)

        @api_revision("2024-01-01", ingress_dto_type=ingress, egress_dto_type=egress)
        def partial_update(self, request, request_dto):
            instance = self.get_object()
            if before:
                before(instance)
            self.save(request_dto, instance, **values)
            if after:
                after(instance)
            return instance

    return Writing


@pytest.fixture
def ledger(db):
    return Ledger.objects.create(title="Tides", code="A", year=1900, volume=1)


@pytest.fixture
def api(db, serve):
    specimens = writing(Specimen.objects.all(), ingress=SpecimenIn, egress=Brief)
    return serve(ledgers=writing(), specimens=specimens)


def post(api, **attributes):
    return api.post("/api/ledgers", document("ledger", attributes))


def patch(api, ledger, **attributes):
    return api.patch(f"/api/ledgers/{ledger.pk}", document("ledger", attributes, id=ledger.pk))


def stored(*names):
    return Ledger.objects.values_list(*names).get()


def columns_written(api, ledger, **attributes):
    with CaptureQueriesContext(connection) as queries:
        assert patch(api, ledger, **attributes).status_code == 200
    (sql,) = (query["sql"] for query in queries if query["sql"].startswith("UPDATE"))
    return set(re.findall(r'(\w+)["`] = ', sql.split(" WHERE ")[0]))


@pytest.mark.parametrize("id", ["0{}", "{}.0", "+{}", "%20{}", "x", "%00", "9" * 19, "9" * 5000])
def test_an_id_that_the_column_cannot_hold_is_not_found(api, ledger, id):
    assert api.get(f"/api/ledgers/{id.format(ledger.pk)}").status_code == 404


@pytest.mark.parametrize(("id", "status"), [("A", 200), ("a", 404), ("A%20", 404), ("%00", 404)])
def test_a_text_id_matches_exactly(serve, ledger, id, status):
    @api_dto(LEDGER)
    class Coded:
        id: str = field(source="code")

    assert serve(ledgers=writing(egress=Coded)).get(f"/api/ledgers/{id}").status_code == status


def test_a_hidden_row_is_not_found(serve, ledger):
    api = serve(ledgers=writing(Ledger.objects.exclude(code="A")))
    assert api.get(f"/api/ledgers/{ledger.pk}").status_code == 404
    assert patch(api, ledger, title="Winds").status_code == 404


def test_get_object_checks_object_permissions(serve, ledger):
    class Nobody(BasePermission):
        def has_object_permission(self, request, view, obj):
            return False

    class Guarded(writing()):
        authentication_classes, permission_classes = [], [Nobody]

    assert patch(serve(ledgers=Guarded), ledger, title="Winds").status_code == 403


def test_create_inserts_with_the_handlers_values_on_top(db, serve):
    response = post(serve(ledgers=writing(year=1850)), title="Winds", year=1)
    assert response.status_code == 201
    assert response.json()["data"]["attributes"] == {
        "title": "Winds",
        "slug": "winds",
        "year": 1850,
    }
    assert stored("title", "year") == ("Winds", 1850)


def test_create_never_overwrites(serve, ledger):
    body = document("ledger", {"title": "Winds"}, id=ledger.pk)
    api = serve(ledgers=writing(), chosen=writing(ingress=LedgerWithId))
    assert refusal(api.post("/api/ledgers", body)) == (403, "/data/id")
    assert refusal(api.post("/api/chosen", body)) == (409, "/data/id")
    assert stored("title") == ("Tides",)


def test_meta_query_fields_and_dotted_sources_are_not_written(api, ledger):
    Ledger.objects.update(cabinet=Cabinet.objects.create(label="Oak"))
    body = document("ledger", {"label": "Elm"}, id=ledger.pk, meta={"noted": 1})
    assert api.patch(f"/api/ledgers/{ledger.pk}?asked=2", body).status_code == 200
    assert stored("year", "cabinet__label") == (1900, "Oak")


def test_patch_tells_null_from_absent(api, ledger):
    patch(api, ledger, title="Winds")
    assert stored("title", "year") == ("Winds", 1900)
    patch(api, ledger, year=None)
    assert refusal(patch(api, ledger, title=None)) == (400, "/data/attributes/title")
    assert stored("title", "year") == ("Winds", None)


def test_an_update_writes_what_was_sent_or_changed_by_the_model(api, ledger):
    assert columns_written(api, ledger) == {"updated"}
    assert columns_written(api, ledger, year=1900) == {"year", "updated"}
    assert columns_written(api, ledger, title="Winds") == {"title", "slug", "updated"}
    assert stored("updated")[0] > ledger.updated


def test_an_update_writes_what_the_handler_changed(serve, ledger):
    api = serve(ledgers=writing(before=lambda row: setattr(row, "volume", 5), year=F("year") + 1))
    assert patch(api, ledger).json()["data"]["attributes"]["year"] == 1901
    assert stored("year", "volume") == (1901, 5)


def test_signals_are_sent_and_their_changes_written(api):
    specimen, saved = Specimen.objects.create(), []

    def count(instance, **_):
        instance.count = 9

    def record(created, update_fields, **_):
        saved.append((created, set(update_fields)))

    pre_save.connect(count, Specimen)
    post_save.connect(record, Specimen)
    try:
        api.patch(f"/api/specimens/{specimen.pk}", document("specimen", {}, id=specimen.pk))
    finally:
        pre_save.disconnect(count, Specimen)
        post_save.disconnect(record, Specimen)
    assert (Specimen.objects.get().count, saved) == (9, [(False, {"count"})])


def test_an_empty_update_leaves_the_row_alone(api):
    specimen = Specimen.objects.create(count=1)
    body = document("specimen", {}, id=specimen.pk)
    assert api.patch(f"/api/specimens/{specimen.pk}", body).status_code == 200
    assert Specimen.objects.get().count == 1


@pytest.mark.django_db(transaction=True)
def test_simultaneous_patches_of_different_fields_both_survive(serve, ledger):
    # Both requests read the row before either writes, except where writers take turns.
    both_read = Barrier(1 if connection.vendor == "sqlite" else 2, timeout=20)
    serve(ledgers=writing(before=lambda row: both_read.wait()))

    def send(attributes):
        try:
            return patch(ApiClient("2024-01-01"), ledger, **attributes).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(send, [{"title": "Winds"}, {"year": 1901}])) == [200, 200]
    assert stored("title", "slug", "year") == ("Winds", "winds", 1901)


def test_a_row_that_vanishes_is_not_found(serve, ledger):
    api = serve(ledgers=writing(before=lambda row: Ledger.objects.all().delete()))
    assert patch(api, ledger, year=1).status_code == 404


def test_a_uniqueness_conflict_names_the_field(api, ledger):
    other = Ledger.objects.create(title="Winds", year=1901, volume=1)
    assert refusal(post(api, title="Rains", code="A")) == (409, "/data/attributes/code")
    assert refusal(patch(api, other, code="A")) == (409, "/data/attributes/code")
    assert refusal(patch(api, other, year=1900)) == (409, "/data/attributes/year")
    assert sorted(Ledger.objects.values_list("year", "code")) == [(1900, "A"), (1901, None)]


@pytest.mark.django_db(transaction=True)
def test_a_broken_constraint_is_the_clients_fault(api, ledger):
    assert patch(api, ledger, volume=-1).status_code == 400
    assert patch(api, ledger, cabinet_id=999_999).status_code == 404
    assert stored("volume", "cabinet") == (1, None)


def test_a_handler_that_saves_and_then_raises_changes_nothing(serve, ledger):
    api = serve(ledgers=writing(after=lambda row: connection.cursor().execute("SELECT nonsense")))
    api.raise_request_exception = False
    response = patch(api, ledger, title="Winds")
    assert refusal(response) == (500,)
    assert b"nonsense" not in response.content
    assert stored("title") == ("Tides",)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("text", "x" * 21),
        ("text", "\0"),
        ("count", 2**31),
        ("price", "1000000"),
        ("price", "999999.999"),
        ("price", "1e-900"),
        ("price", "1e900"),
        ("seen", "0001-01-01T00:00:00+01:00"),
        ("span", "P106751992D"),
        ("notes", None),
        ("data", None),
        ("data", "\0"),
    ],
)
def test_a_value_that_a_column_cannot_store_is_refused(api, name, value):
    response = api.post("/api/specimens", document("specimen", {name: value}))
    assert refusal(response) == (400, f"/data/attributes/{name}")
    assert not Specimen.objects.exists()


def test_deep_json_is_stored_or_refused(api):
    value = 1
    for _ in range(40):
        value = [value]
    response = api.post("/api/specimens", document("specimen", {"data": value}))
    expected = (400, []) if connection.vendor == "mysql" else (201, [value])
    assert (response.status_code, [row.data for row in Specimen.objects.all()]) == expected


def test_a_datetime_is_stored_in_the_projects_zone(api, settings):
    settings.USE_TZ, settings.TIME_ZONE = False, "America/New_York"
    api.post("/api/specimens", document("specimen", {"seen": "2024-01-01T12:00:00Z"}))
    assert Specimen.objects.get().seen == datetime(2024, 1, 1, 7)
