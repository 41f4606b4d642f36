"""A subclass of a Django model that marks fields which the model itself leaves open."""

from typing import Annotated, Any

import pytest

from apidto.factories import dto_field
from apidto_drf.checks import check_api
from apidto_drf.testing import document, linkage
from tests.app.models.garden import Plant
from tests.drf.factories.garden import GARDEN, PLANT, Plants, crud, faults

PRIVATE = dto_field("private")


class Rarity(Plant):
    beds: Annotated[Any, PRIVATE]

    class Meta:
        app_label = Plant._meta.app_label
        proxy = True


class Rarities(Plants):
    """Its DTOs are derived from `Plant`."""

    queryset = Rarity.objects.all()


@pytest.mark.parametrize(("viewset", "beds"), [(Plants, ["east", "west"]), (Rarities, [])])
class TestAToManyThatTheInstancesClassHides:
    @pytest.fixture
    def api(self, serve, rows, viewset):
        return serve(**GARDEN | {"plants": viewset})

    def test_is_neither_linked_nor_included(self, api, beds):
        sent = api.get("/api/plants/101?include=beds").json()
        assert sent["data"]["relationships"]["beds"]["data"] == linkage("bed", beds)["data"]
        assert [each["id"] for each in sent["included"]] == beds

    @pytest.mark.parametrize("path", ["beds", "relationships/beds"])
    def test_is_empty_at_its_urls(self, api, beds, path):
        assert [each["id"] for each in api.get(f"/api/plants/101/{path}").json()["data"]] == beds


class Dwarf(Plant):
    height: Annotated[Any, PRIVATE]

    class Meta:
        app_label = Plant._meta.app_label
        proxy = True


@pytest.mark.parametrize(("model", "sent"), [(Plant, True), (Dwarf, False)])
def test_a_list_leaves_out_what_a_retrieve_does(serve, rows, model, sent):
    class Chosen(Plants):
        def get_queryset(self):
            return model.objects.filter(pk=101)

    api = serve(**GARDEN | {"plants": Chosen})
    one = api.get("/api/plants/101").json()["data"]
    assert api.get("/api/plants").json()["data"] == [one]
    assert (one["attributes"].get("height") is not None) is sent


def test_the_check_refuses_a_dto_that_the_querysets_model_marks_further(serve):
    serve(**GARDEN | {"plants": Rarities})
    found = [each.msg for each in check_api() if each.id == "apidto.E003"]
    assert found == ["Rarities: Rarity marks beds, which PlantDto sends."]


def test_a_dto_derived_from_the_subclass_has_no_such_relationship(serve, rows):
    rarities = crud(Rarity.objects.filter(pk=101), PLANT, {"name", "beds"})
    api = serve(**GARDEN | {"plants": rarities})
    assert [list(each) for each in api.get("/api/plants").json()["data"]] == [
        ["type", "id", "attributes", "links"]
    ]
    body = document("plant", id=101, relationships={"beds": linkage("bed", [])})
    assert [fault[:2] for fault in faults(api.patch("/api/plants/101", body))] == [
        (400, "/data/relationships/beds")
    ]
