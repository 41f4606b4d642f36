import pytest
from rest_framework.permissions import IsAdminUser

from apidto.factories import DTOConfig, DTOData
from apidto_drf import DjangoModelDTO, ModelApiViewSet, api_revision
from apidto_drf.testing import document, linkage
from tests.app.models.garden import Border, Grower, Plant
from tests.drf.factories.garden import DATE, GARDEN, PLANT, Growers, Plants, crud, derived, faults

pytestmark = pytest.mark.usefixtures("rows")

LATER = "2024-02-01"
PlantDto = derived(Plant, PLANT, include={"name", "height", "grower"})


class PlantPatch(DjangoModelDTO[Plant]):
    config = DTOConfig(resource=PLANT, include={"name", "height", "grower"}, partial=True)


def plant(id=None, grower=None, beds=None, **attributes):
    related = {"grower": linkage("grower", grower)} if grower else {}
    related |= {} if beds is None else {"beds": linkage("bed", beds)}
    return document("plant", attributes, id=id, relationships=related)


def stored(name):
    return Plant.objects.values_list("height", "grower_id").get(name=name)


@pytest.fixture
def handled(serve):
    """Serves the garden, with one action of its plants replaced."""

    def handled(action, dto, handler):
        revised = api_revision(LATER, action=action, ingress_dto_type=dto)(handler)
        plants = type(Plants)("Revised", (Plants,), {handler.__name__: revised})
        return serve(**GARDEN | {"plants": plants}, revision=LATER)

    return handled


def test_save_writes_attributes_and_relationships(api):
    response = api.post("/api/plants", plant(name="rue", grower=101, beds=["west"]))
    assert (response.status_code, stored("rue")) == (201, (None, 101))
    assert [bed.pk for bed in Plant.objects.get(name="rue").beds.all()] == ["west"]


def test_a_patch_tells_null_from_absent(api):
    assert api.patch("/api/plants/101", plant(101, height=None)).status_code == 200
    assert (stored("mint"), Plant.objects.get(pk=101).beds.count()) == ((None, 101), 2)


def test_a_taken_value_is_a_conflict(api):
    assert faults(api.post("/api/plants", plant(name="mint")))[0][:2] == (
        409,
        "/data/attributes/name",
    )


def test_relationship_urls_write(api):
    url = "/api/plants/101/relationships"
    assert api.delete(f"{url}/beds", linkage("bed", ["east"])).status_code == 204
    assert api.patch(f"{url}/grower", linkage("grower", None)).status_code == 204
    assert api.get(f"{url}/beds").json()["data"] == [{"type": "bed", "id": "west"}]
    assert stored("mint") == (30, None)


def save_model(self, request, request_dto: Plant):
    request_dto.batch = "mine"
    return self.save(request_dto)


def save_created(self, request, request_dto: DTOData[Plant]):
    return self.save(request_dto.create_instance(batch="mine"))


def save_values(self, request, request_dto: DTOData[Plant]):
    return self.save(request_dto, batch="mine")


@pytest.mark.parametrize("handler", [save_model, save_created, save_values])
def test_each_way_to_create_checks_and_stores_the_same(handled, handler):
    api = handled("create", PlantDto, handler)
    hidden = api.post("/api/plants", plant(name="rue", grower=102))
    taken = api.post("/api/plants", plant(name="mint"))
    assert faults(hidden)[0][:2] == (404, "/data/relationships/grower/data/id")
    assert faults(taken)[0][:2] == (409, "/data/attributes/name")
    assert api.post("/api/plants", plant(name="rue", grower=101)).status_code == 201
    assert (stored("rue"), Plant.objects.get(name="rue").batch) == ((None, 101), "mine")


def update_by_hand(self, request, request_dto: DTOData[Plant]) -> Plant:
    instance = request_dto.update_instance(self.get_object(), height=5)
    instance.save()
    return instance


def update_then_save(self, request, request_dto: DTOData[Plant]) -> Plant:
    instance = request_dto.update_instance(self.get_object(), height=5)
    return self.save(instance, instance)


def update_with_values(self, request, request_dto: DTOData[Plant]) -> Plant:
    return self.save(request_dto, self.get_object(), height=5)


@pytest.mark.parametrize("handler", [update_by_hand, update_then_save, update_with_values])
def test_each_way_to_update_stores_the_same(handled, handler):
    api = handled("partial_update", PlantPatch, handler)
    assert api.patch("/api/plants/103", plant(103, grower=101, height=1)).status_code == 200
    assert api.patch("/api/plants/102", plant(102, name="anise")).status_code == 200
    assert (stored("sage"), stored("anise")) == ((5, 101), (5, 102))


def test_an_update_from_a_model_leaves_what_was_not_sent(handled):
    def put(self, request, request_dto: Plant):
        return self.save(request_dto, self.get_object())

    api = handled("update", PlantDto, put)
    assert api.put("/api/plants/101", plant(101, name="balm")).status_code == 200
    assert stored("balm") == (30, 101)


@pytest.mark.parametrize("sent", [{}, {"grower": 101, "height": 1}])
def test_an_update_from_a_model_keeps_the_handlers_changes(handled, sent):
    def put(self, request, request_dto: Plant):
        request_dto.height, request_dto.batch = 7, "mine"
        request_dto.grower = Grower.objects.get(pk=102)
        return self.save(request_dto, self.get_object())

    api = handled("update", PlantDto, put)
    assert api.put("/api/plants/101", plant(101, name="balm", **sent)).status_code == 200
    assert (stored("balm"), Plant.objects.get(pk=101).batch) == ((7, 102), "mine")


def test_a_stored_instance_is_not_inserted_again(handled, caplog):
    def patch(self, request, request_dto: DTOData[Plant]):
        return self.save(request_dto.update_instance(self.get_object()))

    api = handled("partial_update", PlantPatch, patch)
    api.raise_request_exception = False
    assert api.patch("/api/plants/101", plant(101, height=1)).status_code == 500
    assert "To update it, pass it as `instance` too." in caplog.text


@pytest.mark.parametrize("name", ["grower", "grower_id"])
def test_a_key_sent_as_an_attribute_must_name_a_visible_row(serve, name):
    api = serve(**GARDEN, plain=crud(Plant.objects.all(), None, {"name", name}))

    def post(key):
        return api.post("/api/plain", {"name": "rue", name: key}, format="json")

    refused = [faults(post(key))[0][:2] for key in (102, 999, 2**70, "101")]
    assert refused == [(status, f"/{name}") for status in (404, 404, 400, 400)]
    assert post(101).json() == {"name": "rue", name: 101}


def test_a_key_or_a_path_needs_its_owners_permission(serve):
    guarded = type(Growers)("Guarded", (Growers,), {"permission_classes": [IsAdminUser]})
    api = serve(
        **GARDEN | {"growers": guarded},
        keys=crud(Plant.objects.all(), None, {"name", "grower"}),
        paths=crud(Plant.objects.all(), None, {"grower.name"}),
    )
    assert api.post("/api/keys", {"name": "rue", "grower": 101}, format="json").status_code == 403
    assert api.get("/api/paths/101").status_code == 403


def test_without_a_resource_a_to_many_is_read_only_keys(serve):
    api = serve(**GARDEN, plain=crud(Plant.objects.all(), None, {"name", "beds"}))
    sent = api.patch("/api/plain/101", {"beds": []}, format="json").json()
    assert sorted(sent["beds"]) == ["east", "west"]
    assert [sorted(each["beds"]) for each in api.get("/api/plain").json()] == [
        ["east", "west"],
        [],
        [],
    ]


def test_nested_paths_are_read_only_and_hide_what_their_owner_hides(serve):
    api = serve(**GARDEN, plain=crud(Plant.objects.all(), None, {"grower.name", "beds.0.code"}))
    sent = api.patch("/api/plain/101", {"grower": {"name": "Eve"}}, format="json").json()
    assert sent["grower"] == {"name": "Ada"}
    assert sorted(sent["beds"], key=str) == [{"code": "east"}, {"code": "west"}]
    assert api.get("/api/plain").json()[1:] == [{"grower": None, "beds": []}] * 2


def test_a_keyword_of_save_wins_over_the_instance(handled):
    def create(self, request, request_dto: Plant):
        return self.save(request_dto, grower=Grower.objects.get(pk=102), height=2)

    api = handled("create", PlantDto, create)
    assert api.post("/api/plants", plant(name="rue", grower=101, height=1)).status_code == 201
    assert stored("rue") == (2, 102)


def test_update_instance_never_changes_an_inherited_key(serve):
    class Borders(ModelApiViewSet):
        queryset = Border.objects.all()

        @api_revision(DATE, ingress_dto_type=derived(Border, include={"code", "label"}))
        def update(self, request, request_dto: DTOData[Border]):
            return request_dto.update_instance(self.get_object())

    Border.objects.create(code="edge")
    body = {"code": "west", "label": "x"}
    sent = serve(borders=Borders).put("/api/borders/edge", body, format="json").json()
    assert sent == {"code": "edge", "label": "x"}
