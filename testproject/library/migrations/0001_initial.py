import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Author",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(db_index=True, max_length=100)),
                ("birth_year", models.SmallIntegerField(blank=True, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Book",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(db_index=True, max_length=200)),
                (
                    "genre",
                    models.CharField(
                        choices=[
                            ("drama", "Drama"),
                            ("essays", "Essays"),
                            ("novel", "Novel"),
                            ("poetry", "Poetry"),
                        ],
                        default="novel",
                        max_length=10,
                    ),
                ),
                ("year", models.SmallIntegerField(blank=True, db_index=True, null=True)),
                ("pages", models.PositiveIntegerField(blank=True, null=True)),
                ("price", models.DecimalField(decimal_places=2, max_digits=6)),
                ("in_print", models.BooleanField(default=True)),
                ("shelf_mark", models.CharField(blank=True, max_length=20, null=True, unique=True)),
                ("summary", models.TextField(blank=True)),
                ("added_at", models.DateTimeField(auto_now_add=True)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="books",
                        to="library.author",
                    ),
                ),
            ],
        ),
    ]
