import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Category",
            fields=[
                ("id", models.CharField(max_length=255, primary_key=True, serialize=False)),
                ("external_id", models.CharField(max_length=200, unique=True)),
                ("integration_type", models.CharField(max_length=20)),
                ("catalog_type", models.CharField(max_length=20)),
                ("created", models.DateTimeField(auto_now_add=True, db_index=True)),
                ("updated", models.DateTimeField(auto_now=True)),
                ("name", models.TextField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("status", models.CharField(max_length=20)),
                ("total_count", models.PositiveIntegerField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                ("id", models.CharField(max_length=255, primary_key=True, serialize=False)),
                ("external_id", models.CharField(max_length=200, unique=True)),
                ("integration_type", models.CharField(max_length=20)),
                ("catalog_type", models.CharField(max_length=20)),
                ("created", models.DateTimeField(auto_now_add=True, db_index=True)),
                ("updated", models.DateTimeField(auto_now=True)),
                ("title", models.TextField()),
                ("description", models.TextField()),
                ("url", models.TextField()),
                ("price", models.FloatField(null=True)),
                ("image_full_url", models.TextField(null=True)),
                ("image_thumbnail_url", models.TextField(null=True)),
                ("images", models.JSONField(null=True)),
                ("custom_metadata", models.JSONField(null=True)),
                ("published", models.BooleanField()),
                ("categories", models.ManyToManyField(related_name="items", to="catalog.category")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Variant",
            fields=[
                ("id", models.CharField(max_length=255, primary_key=True, serialize=False)),
                ("external_id", models.CharField(max_length=200, unique=True)),
                ("integration_type", models.CharField(max_length=20)),
                ("catalog_type", models.CharField(max_length=20)),
                ("created", models.DateTimeField(auto_now_add=True, db_index=True)),
                ("updated", models.DateTimeField(auto_now=True)),
                ("title", models.TextField()),
                ("description", models.TextField()),
                ("url", models.TextField()),
                ("price", models.FloatField(null=True)),
                ("image_full_url", models.TextField(null=True)),
                ("image_thumbnail_url", models.TextField(null=True)),
                ("images", models.JSONField(null=True)),
                ("custom_metadata", models.JSONField(null=True)),
                ("published", models.BooleanField()),
                ("sku", models.CharField(max_length=200)),
                ("inventory_quantity", models.IntegerField()),
                ("inventory_policy", models.SmallIntegerField()),
                (
                    "item",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="variants",
                        to="catalog.item",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
