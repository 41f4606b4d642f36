from django.db import models


class Carrier(models.Model):
    name = models.CharField(max_length=20)


class Label(models.Model):
    name = models.CharField(max_length=20)


class Dock(models.Model):
    """No ViewSet owns it."""

    is_open = models.BooleanField(default=True)


class Parcel(models.Model):
    code = models.CharField(max_length=20, unique=True)
    weight = models.IntegerField(default=0)
    sent_at = models.DateTimeField(null=True)
    carrier = models.ForeignKey(Carrier, models.PROTECT, null=True, related_name="parcels")
    dock = models.ForeignKey(Dock, models.PROTECT, null=True, limit_choices_to={"is_open": True})
    labels = models.ManyToManyField(Label, related_name="parcels")
