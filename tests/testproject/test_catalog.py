"""Requests to the catalog that Klaviyo's SDK blocks or mends before it sends them."""

import pytest
from rest_framework.permissions import BasePermission

from apidto_drf.testing import ApiClient, document, linkage
from testproject.catalog.models import Item, Job, Variant
from testproject.catalog.views import ItemsViewSet

MUG = {"external_id": "mug", "title": "Mug", "description": "", "url": "https://example.com/mug"}
MUG_ID = "$custom:::$default:::mug"


@pytest.fixture
def api(db):
    return ApiClient("2026-10-15")


def faults(response):
    return response.status_code, [
        each["source"].get("pointer") for each in response.json()["errors"]
    ]


def item(relationships=None, **changes):
    return document("catalog-item", MUG | changes, relationships=relationships)


@pytest.mark.parametrize(
    ("name", "value"),
    [("colour", "red"), ("price", "9.50"), ("catalog_type", "other"), ("external_id", "a/b")],
)
def test_a_bad_attribute_is_named(api, name, value):
    response = api.post("/api/catalog-items", item(**{name: value}))
    assert faults(response) == (400, [f"/data/attributes/{name}"])


def test_all_that_a_variant_lacks_is_named(api):
    response = api.post("/api/catalog-variants", document("catalog-variant", MUG))
    missing = [f"/data/attributes/{name}" for name in ("sku", "price", "inventory_quantity")]
    assert faults(response) == (400, [*missing, "/data/relationships/item"])


def test_an_update_cannot_change_the_external_id(api):
    url = api.post("/api/catalog-items", item())["Location"]
    response = api.patch(url, document("catalog-item", {"external_id": "cup"}, id=MUG_ID))
    assert faults(response) == (400, ["/data/attributes/external_id"])


@pytest.mark.parametrize(
    ("sent", "status", "place"),
    [
        (linkage("catalog-category", MUG_ID), 409, "/data/type"),
        (linkage("catalog-item", [MUG_ID]), 400, "/data"),
        (linkage("catalog-item", "none"), 404, "/data/id"),
    ],
)
def test_bad_linkage_stores_nothing(api, sent, status, place):
    api.post("/api/catalog-items", item())
    attributes = MUG | {"sku": "M", "price": 1, "inventory_quantity": 1}
    body = document("catalog-variant", attributes, relationships={"item": sent})
    response = api.post("/api/catalog-variants", body)
    assert faults(response) == (status, [f"/data/relationships/item{place}"])
    assert Variant.objects.count() == 0


@pytest.mark.parametrize(
    ("second", "status", "place"),
    [
        (item(external_id="cup", title=1), 400, "attributes/title"),
        (document("catalog-variant", MUG), 409, "type"),
        (
            item({"categories": linkage("catalog-category", ["none"])}, external_id="cup"),
            404,
            "relationships/categories/data/0/id",
        ),
    ],
)
def test_one_bad_item_refuses_the_whole_job(api, second, status, place):
    items = {"data": [item()["data"], second["data"]]}
    body = document("catalog-item-bulk-create-job", {"items": items})
    response = api.post("/api/catalog-item-bulk-create-jobs", body)
    assert faults(response) == (status, [f"/data/attributes/items/data/1/{place}"])
    assert (Item.objects.count(), Job.objects.count()) == (0, 0)


def test_a_duplicate_undoes_the_items_before_it(api):
    body = document("catalog-item-bulk-create-job", {"items": {"data": [item()["data"]] * 2}})
    response = api.post("/api/catalog-item-bulk-create-jobs", body)
    assert (response.status_code, Item.objects.count(), Job.objects.count()) == (409, 0, 0)
    (error,) = response.json()["errors"]
    assert error["source"] == {"pointer": "/data/attributes/items/data/1/attributes/external_id"}


def test_a_job_needs_leave_to_create_items(api, monkeypatch):
    class ReadOnly(BasePermission):
        def has_permission(self, request, view):
            return view.action != "create"

    monkeypatch.setattr(ItemsViewSet, "permission_classes", [ReadOnly])
    body = document("catalog-item-bulk-create-job", {"items": {"data": [item()["data"]]}})
    response = api.post("/api/catalog-item-bulk-create-jobs", body)
    assert (response.status_code, Item.objects.count(), Job.objects.count()) == (403, 0, 0)


@pytest.mark.parametrize(
    ("parameter", "value"), [("page[size]", 101), ("sort", "title"), ("include", "colours")]
)
def test_an_undeclared_query_is_refused(api, parameter, value):
    response = api.get("/api/catalog-items", {parameter: value})
    sources = [each["source"] for each in response.json()["errors"]]
    assert (response.status_code, sources) == (400, [{"parameter": parameter}])
