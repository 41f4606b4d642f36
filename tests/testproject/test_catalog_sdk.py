"""Klaviyo's own SDK, unmodified, against the catalog over HTTP on loopback."""

import threading
from wsgiref.simple_server import make_server

import pytest
from django.core.handlers.wsgi import WSGIHandler
from klaviyo_api import KlaviyoAPI
from openapi_client import models
from openapi_client.exceptions import ApiException

from apidto_drf.testing import document, linkage
from testproject.catalog.models import Category, Item, Variant

ITEM, VARIANT, CATEGORY = "catalog-item", "catalog-variant", "catalog-category"
ITEMS = models.GetCatalogItemResponseCollectionCompoundDocument
VARIANTS = models.GetCatalogVariantResponseCollection
CATEGORIES = models.GetCatalogCategoryResponseCollection


@pytest.fixture
def sdk(transactional_db):
    with make_server("127.0.0.1", 0, WSGIHandler()) as server:
        host = f"http://127.0.0.1:{server.server_port}"
        client = KlaviyoAPI("no-key", test_host=host, max_retries=0)
        # Without a test host, the SDK would call Klaviyo itself.
        assert client.configuration.host == client.api_client.configuration.host == host
        assert client.configuration.proxy is None
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield client.Catalogs
        server.shutdown()
        thread.join()


def key(name):
    return f"$custom:::$default:::{name}"


def typed(result, kind):
    """The SDK answers an unexpected status with None, and does not validate every call."""
    assert type(result) is kind
    return result


def names(result, kind):
    return [each.id.removeprefix(key("")) for each in typed(result, kind).data]


def links(kind, *names):
    return linkage(kind, map(key, names))


def product(name, **attributes):
    url = f"https://example.com/{name}"
    return {"external_id": name, "title": name.title(), "description": "", "url": url, **attributes}


def add_item(sdk, name, relationships=None, **attributes):
    body = document(ITEM, product(name, **attributes), relationships=relationships)
    return typed(sdk.create_catalog_item(body), models.PostCatalogItemResponse).data


def add_variant(sdk, name, item):
    attributes = product(name, sku=name.upper(), inventory_quantity=3, price=4.5)
    body = document(VARIANT, attributes, relationships={"item": linkage(ITEM, key(item))})
    return typed(sdk.create_catalog_variant(body), models.PostCatalogVariantResponse).data


def add_category(sdk, name, *items):
    attributes = {"external_id": name, "name": name.title()}
    body = document(CATEGORY, attributes, relationships={"items": links(ITEM, *items)})
    return typed(sdk.create_catalog_category(body), models.PostCatalogCategoryResponse).data


def test_an_item_is_created_read_updated_and_deleted(sdk):
    extras = {"price": 9.5, "images": ["https://example.com/1"], "custom_metadata": {"size": 2}}
    created = add_item(sdk, "mug", **extras)
    assert created.id == key("mug")
    sent = product("mug", published=True, **extras)
    assert created.attributes.model_dump(exclude={"created", "updated"}, exclude_none=True) == sent

    patch = document(ITEM, {"title": "Cup", "price": None}, id=created.id)
    typed(sdk.update_catalog_item(created.id, patch), models.PatchCatalogItemResponse)
    found = typed(sdk.get_catalog_item(created.id), models.GetCatalogItemResponseCompoundDocument)
    now = found.data.attributes
    assert (now.title, now.price, now.images) == ("Cup", None, extras["images"])
    assert now.created == created.attributes.created

    sdk.delete_catalog_item(created.id)
    with pytest.raises(ApiException) as refusal:
        sdk.get_catalog_item(created.id)
    assert (refusal.value.status, refusal.value.data.errors[0].code) == (404, "not_found")


def test_a_variant_is_created_read_updated_and_deleted(sdk):
    add_item(sdk, "mug")
    id = add_variant(sdk, "red", "mug").id
    patch = document(VARIANT, {"inventory_policy": 2}, id=id)
    typed(sdk.update_catalog_variant(id, patch), models.PatchCatalogVariantResponse)
    found = typed(sdk.get_catalog_variant(id), models.GetCatalogVariantResponse).data
    assert (found.attributes.sku, found.attributes.inventory_policy) == ("RED", 2)
    assert found.relationships.item.data.id == key("mug")
    sdk.delete_catalog_variant(id)
    assert (Variant.objects.count(), Item.objects.count()) == (0, 1)


def test_a_category_is_created_read_updated_and_deleted(sdk):
    add_item(sdk, "mug")
    id = add_category(sdk, "home", "mug").id
    patch = document(CATEGORY, {"name": "Kitchen"}, id=id)
    typed(sdk.update_catalog_category(id, patch), models.PatchCatalogCategoryResponse)
    found = typed(sdk.get_catalog_category(id), models.GetCatalogCategoryResponse).data
    assert found.attributes.name == "Kitchen"
    assert names(sdk.get_items_for_catalog_category(id), ITEMS) == ["mug"]
    sdk.delete_catalog_category(id)
    assert (Category.objects.count(), Item.objects.count()) == (0, 1)


def test_variants_are_included_and_served_under_their_item(sdk):
    for item in ("mug", "pen"):
        add_item(sdk, item)
    for variant in ("blue", "red"):
        add_variant(sdk, variant, "mug")
    result = typed(sdk.get_catalog_items(include=["variants"]), ITEMS)
    members = [[each.id for each in item.relationships.variants.data] for item in result.data]
    assert members == [[key("blue"), key("red")], []]
    assert [each.attributes.sku for each in result.included] == ["BLUE", "RED"]
    related = sdk.get_variants_for_catalog_item(key("mug"), filter='equals(sku,"RED")')
    assert names(related, VARIANTS) == ["red"]


def test_every_filter_narrows_its_list(sdk):
    for item, variant, category in [("mug", "red", "home"), ("pen", "blue", "office")]:
        add_item(sdk, item, published=item == "mug")
        add_variant(sdk, variant, item)
        add_category(sdk, category, item)
    items, variants = (sdk.get_catalog_items, ITEMS), (sdk.get_catalog_variants, VARIANTS)
    categories = sdk.get_catalog_categories, CATEGORIES
    for (get, kind), text, expected in [
        (items, f'any(ids,["{key("pen")}","{key("none")}"])', ["pen"]),
        (items, f'equals(category.id,"{key("home")}")', ["mug"]),
        (items, 'contains(title,"Pe")', ["pen"]),
        (items, "equals(published,false)", ["pen"]),
        (variants, f'any(ids,["{key("red")}"])', ["red"]),
        (variants, f'equals(item.id,"{key("pen")}")', ["blue"]),
        (variants, 'equals(sku,"RED")', ["red"]),
        (variants, 'contains(title,"lu")', ["blue"]),
        (variants, "equals(published,false)", []),
        (categories, f'any(ids,["{key("home")}"])', ["home"]),
        (categories, f'equals(item.id,"{key("pen")}")', ["office"]),
        (categories, 'contains(name,"Ho")', ["home"]),
    ]:
        assert names(get(filter=text), kind) == expected, text
    assert names(sdk.get_catalog_categories(sort="-created"), CATEGORIES) == ["office", "home"]


def test_items_and_categories_are_linked_from_either_side(sdk):
    for category in ("gifts", "home", "office"):
        add_category(sdk, category)
    mug = add_item(sdk, "mug", {"categories": links(CATEGORY, "home")}).id
    add_item(sdk, "pen")
    for write, sent, expected in [
        (sdk.add_categories_to_catalog_item, ["gifts"], ["gifts", "home"]),
        (sdk.update_categories_for_catalog_item, ["home", "office"], ["home", "office"]),
        (sdk.remove_categories_from_catalog_item, ["home"], ["office"]),
    ]:
        write(mug, links(CATEGORY, *sent))
        assert names(sdk.get_categories_for_catalog_item(mug), CATEGORIES) == expected
        ids = sdk.get_category_ids_for_catalog_item(mug)
        assert (
            names(ids, models.GetCatalogItemCategoriesRelationshipsResponseCollection) == expected
        )
    for write, sent, expected in [
        (sdk.add_items_to_catalog_category, ["pen"], ["mug", "pen"]),
        (sdk.remove_items_from_catalog_category, ["mug"], ["pen"]),
        (sdk.update_items_for_catalog_category, ["mug"], ["mug"]),
    ]:
        write(key("office"), links(ITEM, *sent))
        ids = sdk.get_item_ids_for_catalog_category(key("office"))
        assert names(ids, models.GetCatalogCategoryItemsRelationshipsResponseCollection) == expected


def test_a_bulk_job_creates_items_that_cursors_then_page(sdk):
    add_category(sdk, "home")
    created, home = [f"item-{n:02}" for n in range(45)], {"categories": links(CATEGORY, "home")}
    items = [document(ITEM, product(name), relationships=home)["data"] for name in created]
    body = document("catalog-item-bulk-create-job", {"items": {"data": items}})
    job = typed(sdk.bulk_create_catalog_items(body), models.PostCatalogItemCreateJobResponse).data
    assert (job.attributes.status, job.attributes.total_count) == ("complete", 45)
    again = sdk.get_bulk_create_catalog_items_job(job.id)
    typed(again, models.GetCatalogItemCreateJobResponseCompoundDocument)
    assert again.data.attributes == job.attributes

    query = {"filter": f'equals(category.id,"{key("home")}")', "sort": "-created"}
    pages = [sdk.get_catalog_items(**query)]
    for _ in range(2):
        pages.append(sdk.get_catalog_items(**query, page_cursor=pages[-1].links.next))
    assert [name for page in pages for name in names(page, ITEMS)] == created[::-1]
    assert pages[-1].links.next is None


def test_a_fieldset_narrows_the_attributes(sdk):
    add_item(sdk, "mug")
    result = typed(sdk.get_catalog_items(fields_catalog_item=["title"]), dict)
    assert [each["attributes"] for each in result["data"]] == [{"title": "Mug"}]


def test_the_sdk_reads_a_conflict(sdk):
    add_item(sdk, "mug")
    with pytest.raises(ApiException) as refusal:
        add_item(sdk, "mug")
    (error,) = refusal.value.data.errors
    assert (refusal.value.status, error.source.pointer) == (409, "/data/attributes/external_id")
