"""A retrieve gives what the ViewSet's own QuerySet would, and leaves that QuerySet as it was."""

import pytest
from django.db.models import Count, Prefetch, Q
from django.db.models.functions import Upper

from apidto import ApiResource, api_dto, field
from apidto_drf import ModelApiViewSet, api_revision
from tests.app.models.harbour import Ferry, Port, Shipyard, Vessel, Wreck

VESSEL = ApiResource("vessel")
SIGNED_PORTS = Port.objects.annotate(sign=Upper("name"))


@pytest.fixture
def retrieve(db, serve):
    ports = [Port.objects.create(id=id, name=name) for id, name in ((1, "north"), (2, "south"))]
    yard = Shipyard.objects.create(name="slip")
    for port in ports:
        Ferry.objects.create(id=port.id, name=f"v{port.id}", port=port, yard=yard, bound_for=2)

    def serving(rows, source="port.name"):
        @api_dto(VESSEL)
        class Out:
            id: str
            value: str | None = field(source=source)

        class Vessels(ModelApiViewSet):
            def get_queryset(self):
                return rows

            @api_revision("2024-01-01", egress_dto_type=Out)
            def retrieve(self, request, request_dto):
                return self.get_object()

            @api_revision("2024-01-01", egress_dto_type=Out)
            def list(self, request, request_dto):
                return self.get_queryset()

        api = serve(vessels=Vessels)

        def value(id):
            response = api.get(f"/api/vessels/{id}")
            if response.status_code != 200:
                return response.status_code
            return response.json()["data"]["attributes"]["value"]

        value.listed = lambda: [
            each["attributes"]["value"] for each in api.get("/api/vessels").json()["data"]
        ]
        return value

    return serving


FIRST = Vessel.objects.filter(name="v1")
KINDS = {
    "filtered": FIRST.all,
    "either": lambda: FIRST | Vessel.objects.filter(name="v9"),
    "or": lambda: Vessel.objects.filter(Q(name="v1") | Q(name="v9")),
    "excluded": lambda: Vessel.objects.exclude(name="v2"),
    "child": lambda: Ferry.objects.filter(name="v1"),
    "proxy": lambda: Wreck.objects.filter(name="v1"),
    "related": lambda: Port.objects.get(pk=1).vessels.all(),
    "only": lambda: FIRST.only("name"),
    "deferred key": lambda: FIRST.defer("port"),
    "all joined": FIRST.select_related,
    "another joined": lambda: FIRST.select_related("yard"),
    "distinct": FIRST.distinct,
    "grouped": lambda: FIRST.annotate(fleet=Count("port__vessels")),
    "extra where": lambda: Vessel.objects.extra(where=["name = 'v1'"]),
    "extra select": lambda: FIRST.extra(select={"loud": "UPPER(name)"}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_shared_queryset_gives_only_its_rows_and_is_not_changed(retrieve, kind):
    rows = KINDS[kind]()
    before, value = str(rows.query), retrieve(rows)
    assert [value(id) for id in (1, 2, 2**63 - 1, 2**70, 1)] == ["north", 404, 404, 404, "north"]
    assert str(rows.query) == before


def test_an_empty_queryset_has_no_row(retrieve):
    assert retrieve(Vessel.objects.none())(1) == 404


def test_a_prefetch_keeps_its_filter(retrieve):
    ports = Prefetch("port", Port.objects.filter(name="south"))
    value = retrieve(Vessel.objects.prefetch_related(ports))
    assert [value(1), value(2)] == value.listed() == [None, "south"]


def test_a_prefetch_keeps_its_annotations(retrieve):
    rows = Vessel.objects.prefetch_related(Prefetch("port", SIGNED_PORTS))
    assert retrieve(rows, "port.sign")(1) == "NORTH"


def test_a_related_manager_keeps_its_own_parent(retrieve):
    assert retrieve(SIGNED_PORTS.get(pk=1).vessels.all(), "port.sign")(1) == "NORTH"


def test_a_to_one_comes_from_its_base_manager(retrieve):
    assert retrieve(Vessel.objects.all(), "yard.sign")(1) == "SLIP"


def test_a_source_passes_through_a_foreign_object(retrieve):
    assert retrieve(Vessel.objects.all(), "goal.name")(1) == "south"
