from typing import Any

from django.db import models


class Entry(models.Model):
    id = models.CharField(primary_key=True, max_length=255)
    external_id = models.CharField(max_length=200, unique=True)
    integration_type = models.CharField(max_length=20)
    catalog_type = models.CharField(max_length=20)
    created = models.DateTimeField(auto_now_add=True, db_index=True)
    updated = models.DateTimeField(auto_now=True)

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        self.id = f"{self.integration_type}:::{self.catalog_type}:::{self.external_id}"
        super().save(**options)


class Product(Entry):
    title = models.TextField()
    description = models.TextField()
    url = models.TextField()
    price = models.FloatField(null=True)
    image_full_url = models.TextField(null=True)
    image_thumbnail_url = models.TextField(null=True)
    images = models.JSONField(null=True)
    custom_metadata = models.JSONField(null=True)
    published = models.BooleanField()

    class Meta:
        abstract = True


class Category(Entry):
    name = models.TextField()


class Item(Product):
    categories = models.ManyToManyField(Category, related_name="items")


class Variant(Product):
    item = models.ForeignKey(Item, models.CASCADE, related_name="variants")
    sku = models.CharField(max_length=200)
    inventory_quantity = models.IntegerField()
    inventory_policy = models.SmallIntegerField()


class Job(models.Model):
    status = models.CharField(max_length=20)
    total_count = models.PositiveIntegerField()
    created_at = models.DateTimeField(auto_now_add=True)
