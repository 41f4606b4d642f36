"""The catalog's contract. Items and variants inherit what they share as products."""

from datetime import datetime
from typing import Annotated, Any, Literal

from apidto import UNSET, ApiResource, ToMany, ToOne, Unset, api_dto, field
from apidto import FilterOperators as Op
from apidto.common_validators import ge, matches, max_len, min_len

ITEM = ApiResource("catalog-item")
VARIANT = ApiResource("catalog-variant")
CATEGORY = ApiResource("catalog-category")
JOB = ApiResource("catalog-item-bulk-create-job")

Price = Annotated[float, ge(0)]
InventoryPolicy = Literal[0, 1, 2]


def filter_by(operator: Op, **options: Any) -> Any:
    return field(default=None, filter_operators={operator}, **options)


@api_dto()
class EntryQuery:
    ids: str | None = filter_by(Op.ANY, source="pk")
    created: datetime | None = field(default=None, sortable=True)


@api_dto()
class EntryResponse:
    id: str
    external_id: str
    updated: datetime


@api_dto()
class EntryInput:
    # It becomes part of the id, and so of one segment of a URL.
    external_id: Annotated[str, matches(r"[^/]+"), max_len(200)]
    integration_type: Literal["$custom"] = "$custom"
    catalog_type: Literal["$default"] = "$default"


@api_dto()
class ProductQuery(EntryQuery):
    title: str | None = filter_by(Op.CONTAINS)
    published: bool | None = filter_by(Op.EQUALS)


@api_dto()
class ProductResponse(EntryResponse):
    title: str
    description: str
    url: str
    price: float | None
    image_full_url: str | None
    image_thumbnail_url: str | None
    images: list[str] | None
    custom_metadata: dict[str, Any] | None
    published: bool
    created: datetime


@api_dto()
class ProductInput(EntryInput):
    title: str
    description: str
    url: str
    image_full_url: str | None = None
    image_thumbnail_url: str | None = None
    images: list[str] | None = None
    custom_metadata: dict[str, Any] | None = None
    published: bool = True


@api_dto()
class ProductPatch:
    id: str
    title: str | Unset = UNSET
    description: str | Unset = UNSET
    url: str | Unset = UNSET
    image_full_url: str | Unset | None = UNSET
    image_thumbnail_url: str | Unset | None = UNSET
    images: list[str] | Unset | None = UNSET
    custom_metadata: dict[str, Any] | Unset | None = UNSET
    published: bool | Unset = UNSET


@api_dto(ITEM)
class ItemQuery(ProductQuery):
    category_id: str | None = filter_by(Op.EQUALS, name="category.id", source="categories.id")


@api_dto(ITEM)
class ItemResponse(ProductResponse):
    variants: ToMany["VariantResponse"]
    categories: ToMany["CategoryResponse"]


@api_dto(ITEM)
class ItemInput(ProductInput):
    price: Price | None = None
    categories: ToMany["CategoryResponse"] = ToMany([])


@api_dto(ITEM)
class ItemPatch(ProductPatch):
    price: Price | Unset | None = UNSET
    categories: ToMany["CategoryResponse"] | Unset = UNSET


@api_dto(VARIANT)
class VariantQuery(ProductQuery):
    item_id: str | None = filter_by(Op.EQUALS, name="item.id")
    sku: str | None = filter_by(Op.EQUALS)


@api_dto(VARIANT)
class VariantResponse(ProductResponse):
    sku: str
    inventory_quantity: int
    inventory_policy: InventoryPolicy
    item: ToOne[ItemResponse]


@api_dto(VARIANT)
class VariantInput(ProductInput):
    sku: str
    price: Price
    inventory_quantity: int
    inventory_policy: InventoryPolicy = 0
    item: ToOne[ItemResponse]


@api_dto(VARIANT)
class VariantPatch(ProductPatch):
    sku: str | Unset = UNSET
    price: Price | Unset = UNSET
    inventory_quantity: int | Unset = UNSET
    inventory_policy: InventoryPolicy | Unset = UNSET
    item: ToOne[ItemResponse] | Unset = UNSET


@api_dto(CATEGORY)
class CategoryQuery(EntryQuery):
    item_id: str | None = filter_by(Op.EQUALS, name="item.id", source="items.id")
    name: str | None = filter_by(Op.CONTAINS)


@api_dto(CATEGORY)
class CategoryResponse(EntryResponse):
    name: str
    items: ToMany[ItemResponse]


@api_dto(CATEGORY)
class CategoryInput(EntryInput):
    name: str
    items: ToMany[ItemResponse] | Unset = UNSET


@api_dto(CATEGORY)
class CategoryPatch:
    id: str
    name: str | Unset = UNSET
    items: ToMany[ItemResponse] | Unset = UNSET


@api_dto()
class NewItems:
    # ItemInput has a resource, so each member is read as a whole resource object.
    data: Annotated[list[ItemInput], min_len(1), max_len(100)]


@api_dto(JOB)
class JobInput:
    items: NewItems


@api_dto(JOB)
class JobResponse:
    id: str
    status: Literal["complete"]
    created_at: datetime
    total_count: int
