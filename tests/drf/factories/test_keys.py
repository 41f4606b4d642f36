from datetime import datetime

import pytest

from apidto import ApiResource
from apidto.factories import DTOData
from apidto_drf import ModelApiViewSet, api_revision
from apidto_drf.testing import document, linkage
from tests.app.models.garden import Cutting, Grower, Permit
from tests.drf.factories.garden import DATE, GARDEN, crud, derived, faults

pytestmark = pytest.mark.usefixtures("rows")

PERMIT, CUTTING = ApiResource("permit"), ApiResource("cutting")


def test_a_one_to_one_that_is_the_key_gives_the_id(serve):
    api = serve(**GARDEN, permits=crud(Permit.objects.all(), PERMIT, {"grower", "note"}))
    body = document("permit", relationships={"grower": linkage("grower", 101)})
    assert api.post("/api/permits", body).json()["data"]["id"] == "101"
    assert faults(api.post("/api/permits", body))[0][0] == 409
    assert faults(api.post("/api/permits", document("permit")))[0][:2] == (
        400,
        "/data/relationships/grower",
    )


def test_an_id_that_is_a_foreign_key_must_name_a_visible_row(serve):
    api = serve(**GARDEN, permits=crud(Permit.objects.all(), PERMIT, {"id", "note"}))
    refused = [faults(api.post("/api/permits", document("permit", id=id))) for id in (102, None)]
    assert [each[0][:2] for each in refused] == [(404, "/data/id"), (400, "/data/id")]
    assert api.post("/api/permits", document("permit", id=101)).status_code == 201


def test_a_reverse_one_to_one_is_a_key_or_null(serve):
    Permit.objects.create(grower_id=101, note="ok")
    api = serve(
        keys=crud(Grower.objects.all(), None, {"permit"}),
        paths=crud(Grower.objects.all(), None, {"permit.note"}),
    )
    assert api.get("/api/keys").json() == [{"permit": 101}, {"permit": None}]
    assert api.get("/api/paths").json() == [{"permit": {"note": "ok"}}, {"permit": None}]


def test_a_required_key_to_another_column_and_a_key_to_its_own_model(serve):
    dto = crud(Cutting.objects.all(), CUTTING, {"plant", "parent", "offshoots"})
    api = serve(**GARDEN, cuttings=dto)
    first = Cutting.objects.create(plant_id="sage").pk
    related = {"plant": linkage("plant", 101), "parent": linkage("cutting", first)}
    sent = api.post("/api/cuttings", document("cutting", relationships=related)).json()["data"]
    assert {name: sent["relationships"][name]["data"] for name in related} == {
        name: each["data"] for name, each in related.items()
    }
    assert Cutting.objects.get(parent=first).plant_id == "mint"
    empty = document("cutting", relationships={"plant": linkage("plant", None)})
    assert faults(api.post("/api/cuttings", empty))[0][0] == 400


def test_a_plain_key_to_another_column_holds_that_column(serve):
    api = serve(**GARDEN, cuttings=crud(Cutting.objects.all(), None, {"plant"}))
    assert api.post("/api/cuttings", {"plant": "mint"}, format="json").json() == {"plant": "mint"}
    assert faults(api.post("/api/cuttings", {}, format="json"))[0][:2] == (400, "/plant")


def test_a_key_keeps_to_its_limited_choices(serve):
    api = serve(
        **GARDEN,
        plain=crud(Cutting.objects.all(), None, {"plant"}),
        cuttings=crud(Cutting.objects.all(), CUTTING, {"plant"}),
    )
    plain = api.post("/api/plain", {"plant": "dill"}, format="json")
    body = document("cutting", relationships={"plant": linkage("plant", 102)})
    assert faults(plain) == [(400, "/plant", "This resource is not a valid choice.")]
    assert faults(api.post("/api/cuttings", body)) == [
        (400, "/data/relationships/plant/data", "This resource is not a valid choice.")
    ]


def test_without_use_tz_an_instance_holds_local_time(serve, settings):
    settings.USE_TZ, settings.TIME_ZONE = False, "Asia/Tokyo"

    class Cuttings(ModelApiViewSet):
        @api_revision(DATE, ingress_dto_type=derived(Cutting, include={"plant", "taken"}))
        def create(self, request, request_dto: DTOData[Cutting]):
            instance = request_dto.create_instance()
            instance.save()
            return instance

    body = {"plant": "mint", "taken": "2024-01-01T00:00:00Z"}
    assert serve(cuttings=Cuttings).post("/api/cuttings", body, format="json").json() == body
    assert Cutting.objects.get().taken == datetime(2024, 1, 1, 9)


def test_a_to_many_keeps_to_its_limited_choices(serve):
    api = serve(**GARDEN, cuttings=crud(Cutting.objects.all(), CUTTING, {"beds"}))
    cutting = Cutting.objects.create(plant_id="sage")
    url = f"/api/cuttings/{cutting.pk}/relationships/beds"
    assert faults(api.post(url, linkage("bed", ["east", "west"]))) == [
        (400, "/data", "This resource is not a valid choice.")
    ]
    assert api.post(url, linkage("bed", ["east"])).status_code == 204
    assert api.delete(url, linkage("bed", ["west"])).status_code == 204
    assert [bed.pk for bed in cutting.beds.all()] == ["east"]
