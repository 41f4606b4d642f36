"""The database "other" stands for a replica that lags: it has only what a test puts there."""

import pytest
from django.db.models import F

from apidto_drf.testing import document, linkage
from tests.app.models.depot import Carrier, Label, Parcel
from tests.production.fit.depot import ParcelIn, ParcelOut, codes, revision, stored, viewsets

pytestmark = pytest.mark.django_db(databases=["default", "other"])


class Replicated:
    def db_for_read(self, model, **hints):
        return "other"

    def db_for_write(self, model, **hints):
        return "default"


@pytest.fixture(autouse=True)
def _replicated(settings):
    settings.DATABASE_ROUTERS = [Replicated()]


@pytest.fixture
def api(serve):
    return serve(**viewsets())


def test_reads_go_to_the_replica_alone(api, django_assert_num_queries):
    Parcel.objects.using("other").create(code="A")
    with django_assert_num_queries(0):
        assert codes(api.get("/api/parcels?include=labels,carrier")) == ["A"]


def test_a_write_links_and_shows_rows_that_the_replica_lacks(api):
    carrier, label = Carrier.objects.create(name="Rail"), Label.objects.create(name="fragile")
    links = {"carrier": linkage("carrier", carrier.pk), "labels": linkage("label", [label.pk])}
    response = api.post(
        "/api/parcels?include=carrier,labels&additional-fields[parcel]=label_names",
        document("parcel", {"code": "A"}, relationships=links),
    )
    assert response.status_code == 201, response.content
    sent, included = response.json()["data"]["attributes"], response.json()["included"]
    assert (sent["carrier_name"], sent["label_names"]) == ("Rail", ["fragile"])
    assert sorted(each["attributes"]["name"] for each in included) == ["Rail", "fragile"]
    assert (stored(), stored("other")) == (["A"], [])


def test_an_update_starts_from_the_primarys_row(api):
    pk = Parcel.objects.create(code="A", weight=2).pk
    Parcel.objects.using("other").create(pk=pk, code="A", weight=1)
    response = api.patch(f"/api/parcels/{pk}", document("parcel", {"code": "B"}, id=pk))
    assert response.json()["data"]["attributes"]["weight"] == 2
    assert (stored(), stored("other")) == (["B"], ["A"])


def test_a_row_that_the_replica_lacks_is_relinked_and_deleted(api):
    parcel, label = Parcel.objects.create(code="A"), Label.objects.create(name="fragile")
    url, links = f"/api/parcels/{parcel.pk}", Parcel.labels.through.objects.using("default")
    for write, count in [(api.post, 1), (api.delete, 0)]:
        response = write(f"{url}/relationships/labels", linkage("label", [label.pk]))
        assert (response.status_code, links.count()) == (204, count)
    assert (api.delete(url).status_code, stored()) == (204, [])


def test_a_reverse_key_takes_a_row_that_the_replica_lacks(api):
    carrier, parcel = Carrier.objects.create(name="Rail"), Parcel.objects.create(code="A")
    url = f"/api/carriers/{carrier.pk}/relationships/parcels"
    assert api.post(url, linkage("parcel", [parcel.pk])).status_code == 204
    assert Parcel.objects.using("default").get().carrier_id == carrier.pk


def test_a_queryset_that_a_write_returns_is_read_from_the_primary(serve):
    api = serve(**viewsets(after_save=lambda row: Parcel.objects.filter(pk=row.pk)))
    response = api.post("/api/parcels", document("parcel", {"code": "A"}))
    assert (response.status_code, stored()) == (201, ["A"])


def test_a_value_that_the_database_computes_is_read_from_the_primary(serve):
    routed = viewsets()

    class Weighing(routed["parcels"]):
        @revision(ingress_dto_type=ParcelIn, egress_dto_type=ParcelOut)
        def update(self, request, request_dto):
            return self.save(request_dto, self.get_object(), weight=F("weight") + 1)

    pk = Parcel.objects.create(code="A", weight=2).pk
    Parcel.objects.using("other").create(pk=pk, code="A", weight=2)
    api = serve(**routed | {"parcels": Weighing})
    response = api.put(f"/api/parcels/{pk}", document("parcel", id=pk))
    assert response.json()["data"]["attributes"]["weight"] == 3
