from datetime import date
from functools import cached_property
from uuid import uuid4

from django.core import validators
from django.core.exceptions import ValidationError
from django.db import models


def even(value):
    if value % 2:
        raise ValidationError("Seeds come in pairs.")


class Grower(models.Model):
    name = models.CharField(max_length=20)
    password = models.CharField(max_length=20, default="hunter2")
    hidden = models.BooleanField(default=False)


class Bed(models.Model):
    code = models.SlugField(primary_key=True, max_length=8)
    label = models.CharField(max_length=20, blank=True)


class Border(Bed):
    pass


class Plant(models.Model):
    name = models.CharField(max_length=10, unique=True, help_text="As on the packet.")
    height = models.IntegerField(null=True, validators=[validators.MaxValueValidator(500)])
    grower = models.ForeignKey(Grower, models.CASCADE, null=True, related_name="plants")
    beds = models.ManyToManyField(Bed, related_name="plants")
    planted = models.DateTimeField(auto_now_add=True)
    batch = models.CharField(max_length=5, default="b1", editable=False)

    @property
    def shout(self) -> str:
        return self.name.upper()

    @cached_property
    def letters(self) -> int:
        return len(self.name)


class Fern(Plant):
    fronds = models.IntegerField(default=1)


class Packet(models.Model):
    class Light(models.TextChoices):
        SUN = "sun"
        SHADE = "shade"

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    name = models.CharField(max_length=5)
    light = models.CharField(max_length=5, choices=Light, default=Light.SUN)
    grade = models.IntegerField(choices=[("Good", [(1, "A"), (2, "B")])], null=True)
    season = models.DateField(choices=[(date(2024, 3, 1), "Spring")], null=True)
    seeds = models.PositiveSmallIntegerField(default=2, validators=[even])
    price = models.DecimalField(max_digits=4, decimal_places=2, null=True)
    weight = models.FloatField(null=True, validators=[validators.MinValueValidator(0.5)])
    contact = models.EmailField(blank=True)
    site = models.URLField(blank=True)
    slug = models.SlugField(blank=True)
    host = models.GenericIPAddressField(null=True, blank=True)
    notes = models.JSONField(default=dict)
    extra = models.JSONField(null=True)
    water_at = models.TimeField(null=True)
    sown = models.DateTimeField(null=True)
    sprouts_in = models.DurationField(null=True)
    stock = models.IntegerField(db_default=7)
    double = models.GeneratedField(
        expression=models.F("seeds") * 2, output_field=models.IntegerField(), db_persist=True
    )
    photo = models.FileField(blank=True)
    scan = models.BinaryField(null=True)


class Permit(models.Model):
    grower = models.OneToOneField(Grower, models.CASCADE, primary_key=True, related_name="permit")
    note = models.CharField(max_length=10, blank=True)


class Cutting(models.Model):
    plant = models.ForeignKey(
        Plant, models.CASCADE, to_field="name", limit_choices_to={"height__lt": 70}
    )
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="offshoots")
    taken = models.DateTimeField(null=True)
    beds = models.ManyToManyField(Bed, limit_choices_to=models.Q(code="east"))
