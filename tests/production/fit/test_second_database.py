from types import SimpleNamespace

import pytest

from apidto import api_dto
from apidto.errors import Conflict
from apidto.factories import DTOConfig
from apidto_drf import DjangoModelDTO, JsonApiResponse, ModelApiViewSet
from apidto_drf.testing import document, linkage
from tests.app.models.depot import Carrier, Dock, Label, Parcel
from tests.production.fit import depot
from tests.production.fit.depot import codes, revision, stored, viewsets

pytestmark = pytest.mark.django_db(databases=["default", "other"])


class AllOnOther:
    def db_for_read(self, model, **hints):
        return "other"

    db_for_write = db_for_read


@pytest.fixture(params=["router", "using"])
def using(request, settings):
    if request.param == "using":
        return "other"
    settings.DATABASE_ROUTERS = [AllOnOther()]
    return None


@pytest.fixture
def api(serve, using):
    return serve(**viewsets(using))


@pytest.fixture
def rows():
    carrier = Carrier.objects.using("other").create(name="Rail")
    label = Label.objects.using("other").create(name="fragile")
    parcel = Parcel.objects.using("other").create(code="A", carrier=carrier)
    loose = Parcel.objects.using("other").create(code="B")
    parcel.labels.add(label)
    return SimpleNamespace(carrier=carrier, label=label, parcel=parcel, loose=loose)


def refuse(instance):
    raise Conflict("Changed my mind.")


def test_pages_filters_and_includes_never_touch_the_default(api, rows, django_assert_num_queries):
    with django_assert_num_queries(0):
        pages = list(api.pages("/api/parcels", {"page[size]": 1, "include": "carrier,labels"}))
        for test in ('equals(carrier_name,"Rail")', 'contains(label_names,"fragile")'):
            assert codes(api.get("/api/parcels", {"filter": test})) == ["A"]
        assert codes(api.get(f"/api/carriers/{rows.carrier.pk}/parcels")) == ["A"]
    included = [sorted(each["attributes"]["name"] for each in page["included"]) for page in pages]
    assert included == [["Rail", "fragile"], []]


def test_a_row_is_created_changed_and_deleted_there(api, rows):
    links = {
        "carrier": linkage("carrier", rows.carrier.pk),
        "labels": linkage("label", [rows.label.pk]),
    }
    created = api.post("/api/parcels", document("parcel", {"code": "C"}, relationships=links))
    url, data = created["Location"], created.json()["data"]
    assert data["attributes"]["carrier_name"] == "Rail"
    assert rows.label.parcels.count() == 2
    api.patch(url, document("parcel", {"code": "D"}, id=data["id"]))
    assert (stored("other"), stored()) == (["A", "B", "D"], [])
    assert (api.delete(url).status_code, stored("other")) == (204, ["A", "B"])


def test_a_conflict_there_names_its_field(api, rows):
    (error,) = api.post("/api/parcels", document("parcel", {"code": "A"})).json()["errors"]
    assert (error["status"], error["source"]) == ("409", {"pointer": "/data/attributes/code"})


def test_relationship_urls_write_there(api, rows):
    labels = f"/api/parcels/{rows.parcel.pk}/relationships/labels"
    parcels = f"/api/carriers/{rows.carrier.pk}/relationships/parcels"
    assert api.delete(labels, linkage("label", [rows.label.pk])).status_code == 204
    assert api.patch(parcels, linkage("parcel", [rows.loose.pk])).status_code == 204
    assert (rows.parcel.labels.count(), rows.carrier.parcels.get()) == (0, rows.loose)


def test_a_refusal_undoes_the_row_and_its_links(serve, using, rows):
    links = {"labels": linkage("label", [rows.label.pk])}
    body = document("parcel", {"code": "C"}, relationships=links)
    response = serve(**viewsets(using, refuse)).post("/api/parcels", body)
    assert (response.status_code, stored("other")) == (409, ["A", "B"])
    assert rows.label.parcels.count() == 1


@pytest.mark.parametrize(("is_open", "status"), [(True, 201), (False, 400)])
def test_a_derived_dto_checks_its_keys_there(serve, using, is_open, status):
    class Docked(DjangoModelDTO[Parcel]):
        config = DTOConfig(include={"code", "dock_id"})

    class Parcels(ModelApiViewSet):
        queryset = Parcel.objects.using(using)

        @revision(ingress_dto_type=Docked)
        def create(self, request, request_dto: Parcel) -> Parcel:
            return self.save(request_dto)

    dock = Dock.objects.using("other").create(is_open=is_open)
    body = {"code": "A", "dock_id": dock.pk}
    response = serve(parcels=Parcels).post("/api/parcels", body, format="json")
    assert (response.status_code, stored("other")) == (status, ["A"] * is_open)


def test_a_refusal_undoes_a_nested_resource_of_the_other_database(serve, using):
    @api_dto(depot.CARRIER)
    class WithParcel:
        name: str
        parcel: depot.ParcelIn

    class Carriers(ModelApiViewSet):
        queryset = Carrier.objects.using("default")

        @revision(ingress_dto_type=WithParcel)
        def create(self, request, request_dto):
            refuse(self.save(request_dto.parcel))

    api = serve(carriers=Carriers, parcels=viewsets(using)["parcels"])
    body = document("carrier", {"name": "Air", "parcel": document("parcel", {"code": "C"})["data"]})
    assert (api.post("/api/carriers", body).status_code, stored("other")) == (409, [])


def test_an_instance_is_saved_where_it_came_from(serve, rows):
    class Parcels(ModelApiViewSet):
        queryset = Parcel.objects.all()

        @revision(ingress_dto_type=depot.ParcelIn)
        def partial_update(self, request, request_dto):
            self.save(request_dto, rows.loose)

    pk = Parcel.objects.create(pk=rows.loose.pk, code="namesake").pk
    serve(parcels=Parcels).patch(f"/api/parcels/{pk}", document("parcel", {"code": "C"}, id=pk))
    assert (stored("other"), stored()) == (["A", "C"], ["namesake"])


def test_a_write_that_needs_no_queryset_is_not_failed_by_it(serve):
    class Signups(ModelApiViewSet):
        def get_queryset(self):
            return self.request.user.parcels.all()

        @revision()
        def create(self, request, request_dto):
            return JsonApiResponse(None, status=202)

    assert serve(signups=Signups).post("/api/signups").status_code == 202
