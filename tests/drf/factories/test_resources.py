from dataclasses import dataclass, field

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

import apidto
from apidto import ApiResource, ToMany, ToOne, api_dto
from apidto import FilterOperators as Op
from apidto.factories import DataclassDTO, DTOConfig, OffsetPagination, dto_field
from apidto_drf import BaseApiViewSet, ModelApiViewSet, api_revision
from apidto_drf.checks import check_api
from apidto_drf.testing import document, linkage
from tests.app.models.garden import Bed, Grower, Plant
from tests.drf.factories.garden import (
    BED,
    DATE,
    GARDEN,
    GROWER,
    PLANT,
    QUERYABLE,
    GrowerRead,
    crud,
    derived,
    faults,
    viewset,
)  # fmt: skip

pytestmark = pytest.mark.usefixtures("rows")


@dataclass
class Shed:
    id: int
    name: str
    password: str = "hunter2"


@dataclass
class Tool:
    id: int
    name: str = field(metadata=QUERYABLE)
    height: int = field(metadata=QUERYABLE)
    shed: Shed | None = None
    spares: list[Shed] = field(default_factory=list)


class ShedDto(DataclassDTO[Shed]):
    config = DTOConfig(ApiResource("shed"), exclude={"password"})


class ToolDto(DataclassDTO[Tool]):
    config = DTOConfig(ApiResource("tool"))


NORTH, LOCKED = Shed(1, "North"), Shed(2, "Locked")
TOOLS = [
    Tool(101, "mint", 30, NORTH, [NORTH, LOCKED]),
    Tool(102, "dill", 90, LOCKED),
    Tool(103, "sage", 60),
]


def in_memory(dto, items):
    class Items(BaseApiViewSet):
        resource = dto.config.resource

        def load(self, ids):
            return [item for item in items if str(item.id) in map(str, ids)]

        @api_revision(DATE, egress_dto_type=dto)
        def list(self, request, request_dto):
            return items

        @api_revision(DATE, egress_dto_type=dto)
        def retrieve(self, request, request_dto):
            return next(iter(self.load([self.kwargs["pk"]])), None)

        @api_revision(DATE, ingress_dto_type=dto)
        def create(self, request, request_dto: dto._model):
            return request_dto

    return Items


@pytest.fixture
def api(serve):
    return serve(**GARDEN, tools=in_memory(ToolDto, TOOLS), sheds=in_memory(ShedDto, [NORTH]))


def ids(response):
    return [each["id"] for each in response.json()["data"]]


def included(response):
    return {(r["type"], r["id"]): r["attributes"] for r in response.json()["included"]}


def messages():
    # Other tests' DTOs are alive too, and E002 would report them.
    return [each.msg for each in check_api() if each.id != "apidto.E002"]


def test_the_start_up_check_is_clean(api):
    assert messages() == []


def test_the_start_up_check_names_a_relation_that_nothing_serves(serve):
    serve(plants=GARDEN["plants"], beds=GARDEN["beds"])
    assert "PlantDto.grower: no ViewSet of this API serves Grower" in messages()[0]


@pytest.mark.parametrize("kind", ["plant", "tool"])
def test_filters_sorts_cursors_and_fieldsets(api, kind):
    query = {"filter": "greater-than(height,30)", "sort": "-name", "page[size]": 1}
    pages = api.pages(f"/api/{kind}s", query | {f"fields[{kind}]": "name"})
    assert [[each["attributes"] for each in page["data"]] for page in pages] == [
        [{"name": "sage"}],
        [{"name": "dill"}],
    ]
    assert api.get(f"/api/{kind}s", {"filter": 'contains(name,"a")'}).status_code == 400


def test_a_relationship_filters(api):
    assert ids(api.get("/api/plants", {"filter": 'equals(grower,"101")'})) == ["101"]


def test_included_rows_have_their_own_shape_and_no_password(api):
    assert included(api.get("/api/plants?include=grower,beds")) == {
        ("grower", "101"): {"name": "Ada"},
        ("bed", "east"): {"label": ""},
        ("bed", "west"): {"label": ""},
    }


def test_included_dataclasses_have_their_own_shape_and_no_password(api):
    response = api.get("/api/tools?include=shed,spares")
    assert included(response) == {("shed", "1"): {"name": "North"}}
    spares = response.json()["data"][0]["relationships"]["spares"]
    assert spares["data"] == [{"type": "shed", "id": "1"}]


def test_relationship_urls_read(api):
    assert api.get("/api/plants/101/grower").json()["data"]["attributes"] == {"name": "Ada"}
    assert api.get("/api/tools/101/shed").json()["data"]["attributes"] == {"name": "North"}
    assert api.get("/api/plants/102/grower").json()["data"] is None
    assert api.get("/api/tools/102/shed").json()["data"] is None
    assert ids(api.get("/api/plants/101/beds")) == ["east", "west"]
    assert ids(api.get("/api/tools/101/relationships/spares")) == ["1"]
    assert ids(api.get("/api/growers/101/plants?filter=greater-than(height,30)")) == []
    assert ids(api.get("/api/growers/101/plants?sort=name")) == ["101"]


def test_linkage_becomes_the_dataclass_that_it_names(api):
    def post(shed):
        related = {"shed": linkage("shed", shed)}
        body = document("tool", {"name": "hoe", "height": 1}, id=7, relationships=related)
        return api.post("/api/tools?include=shed", body)

    assert included(post(1)) == {("shed", "1"): {"name": "North"}}
    assert faults(post(2))[0][:2] == (404, "/data/relationships/shed/data/id")


def test_an_envelope_gives_data_and_meta(serve):
    class Paged(ModelApiViewSet):
        @api_revision(DATE, egress_dto_type=GrowerRead)
        def list(self, request, request_dto) -> OffsetPagination[Grower]:
            return OffsetPagination(Grower.objects.order_by("pk")[:1], 1, 0, 2)

    response = serve(**GARDEN, paged=Paged).get("/api/paged?include=plants")
    assert [each["attributes"] for each in response.json()["data"]] == [{"name": "Ada"}]
    assert response.json()["meta"] == {"limit": 1, "offset": 0, "total": 2}
    assert list(included(response)) == [("plant", "101")]


BedRead = derived(Bed, BED, include={"label"})


@api_dto(PLANT)
class PlantByHand:
    id: str
    name: str = apidto.field(sortable=True)
    height: int | None = apidto.field(filter_operators={Op.GREATER_THAN})
    grower: ToOne[GrowerRead] | None
    beds: ToMany[BedRead]


@pytest.mark.parametrize(
    "url",
    [
        "plants",
        "plants?include=grower.plants,beds&sort=name&filter=greater-than(height,1)",
        "plants?fields[plant]=name",
        "plants/101?include=grower",
        "plants/101/beds",
        "plants/101/relationships/grower",
    ],
)
def test_a_derived_dto_answers_and_queries_as_one_written_by_hand(serve, url):
    def fetch(plants):
        api = serve(**GARDEN | {"plants": plants})
        with CaptureQueriesContext(connection) as queries:
            response = api.get(f"/api/{url}")
        assert response.status_code == 200
        return response.json(), [each["sql"] for each in queries]

    assert fetch(GARDEN["plants"]) == fetch(viewset(Plant.objects.all(), PlantByHand, kind=PLANT))


def test_nested_paths_cost_no_query_for_each_row(serve, django_assert_num_queries):
    api = serve(**GARDEN, plain=crud(Plant.objects.all(), None, {"grower.name", "beds"}))
    for number in range(5):
        Plant.objects.create(name=number, grower=Grower.objects.create(name=number))
    # The plants, their growers, which of those are visible, and their beds.
    with django_assert_num_queries(4):
        assert len(api.get("/api/plain").json()) == 8


def test_another_column_can_be_the_id(serve):
    read = derived(Grower, GROWER, include={"hidden"}, fields={"id": dto_field(source="name")})
    api = serve(**GARDEN | {"growers": viewset(Grower.objects.all(), read, kind=GROWER)})
    body = document("plant", id=103, relationships={"grower": linkage("grower", "Ada")})
    response = api.patch("/api/plants/103?include=grower", body)
    assert included(response) == {("grower", "Ada"): {"hidden": False}}
    assert api.get("/api/growers/Ada").json()["data"]["id"] == "Ada"
