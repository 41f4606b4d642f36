"""PostgreSQL's ArrayField. Its model is in a registry of its own, which no other database sees."""

from decimal import Decimal
from enum import Enum

import pytest
from django.apps.registry import Apps
from django.contrib.postgres.fields import ArrayField
from django.db import connection, models

from apidto import UNSET, ApiResource, Unset, api_dto, field
from apidto import FilterOperators as Op
from apidto_drf import ModelApiViewSet
from apidto_drf.testing import document
from tests.production.fit.depot import codes, revision

pytestmark = pytest.mark.skipif(connection.vendor != "postgresql", reason="Needs arrays.")

LISTS = {Op.EQUALS, Op.HAS, Op.CONTAINS, Op.CONTAINS_ANY, Op.CONTAINS_ALL}
CRATE = ApiResource("crate")


class Crate(models.Model):
    code = models.CharField(max_length=5)
    marks = ArrayField(models.CharField(max_length=3), null=True)
    prices = ArrayField(models.DecimalField(max_digits=4, decimal_places=2), default=list)
    sides = ArrayField(models.CharField(max_length=5), default=list)

    class Meta:
        app_label, apps = "arrays", Apps()


class Side(Enum):
    TOP = "top"
    BASE = "base"


@api_dto(CRATE, enable_boolean_filters=True)
class CrateOut:
    id: str
    code: str
    marks: list[str] | None = field(filter_operators=LISTS)
    prices: list[Decimal] = field(filter_operators=LISTS)
    sides: list[Side] = field(filter_operators=LISTS)


@api_dto(CRATE)
class CrateIn:
    code: str
    marks: list[str] | Unset = UNSET
    prices: list[Decimal] | Unset = UNSET
    sides: set[Side] | Unset = UNSET


class Crates(ModelApiViewSet):
    queryset = Crate.objects.all()

    @revision(action="list", egress_dto_type=CrateOut)
    def list_crates(self, request, request_dto):
        return self.get_queryset()

    @revision(ingress_dto_type=CrateIn, egress_dto_type=CrateOut)
    def create(self, request, request_dto):
        return self.save(request_dto)


@pytest.fixture
def api(db, serve):
    with connection.schema_editor() as editor:
        editor.create_model(Crate)
    return serve(crates=Crates)


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ('contains(marks,"red")', "AB"),
        ('contains-any(marks,["dry","wet"])', "A"),
        ('contains-all(marks,["dry","red"])', "A"),
        ('equals(marks,["red"])', "B"),
        ("equals(marks,[])", "C"),
        ("equals(marks,null)", "D"),
        ("has(marks)", "AB"),
        ('not(contains(marks,"red"))', "CD"),
        ('contains(sides,"top")', "A"),
        ("contains(prices,1.5)", "A"),
        # A cast to the column's type would cut or round these until they matched.
        ('contains(marks,"reddish")', ""),
        ('equals(marks,["reddish"])', ""),
        ('contains-all(marks,["red","dryer"])', ""),
        ('not(contains(marks,"reddish"))', "ABCD"),
        ("contains(prices,1.501)", ""),
        ("contains-any(prices,[1.5,1000])", "A"),
    ],
)
def test_a_filter_tests_the_members(api, test, expected):
    Crate.objects.create(code="A", marks=["red", "dry"], prices=["1.50"], sides=["top"])
    for code, marks in [("B", ["red"]), ("C", []), ("D", None)]:
        Crate.objects.create(code=code, marks=marks)
    assert codes(api.get("/api/crates", {"filter": test})) == list(expected)


def test_each_member_is_stored_as_its_column_holds_it(api):
    sent = {"code": "A", "marks": ['é,"'], "prices": [1.5], "sides": ["top", "base"]}
    shown = api.post("/api/crates", document("crate", sent)).json()["data"]["attributes"]
    assert shown == {**sent, "prices": ["1.50"], "sides": ["base", "top"]}
    assert api.get("/api/crates").json()["data"][0]["attributes"] == shown


@pytest.mark.parametrize(
    ("name", "value", "detail"),
    [
        ("marks", ["red", "reddish"], "Item 1: The length must be at most 3."),
        ("prices", ["1.501"], "Item 0: Must have at most 2 decimal places."),
    ],
)
def test_a_member_that_would_be_cut_is_refused(api, name, value, detail):
    response = api.post("/api/crates", document("crate", {"code": "A", name: value}))
    assert (response.status_code, Crate.objects.count()) == (400, 0)
    (error,) = response.json()["errors"]
    assert (error["detail"], error["source"]) == (detail, {"pointer": f"/data/attributes/{name}"})
