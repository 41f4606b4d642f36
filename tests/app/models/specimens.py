"""Models for the tests of filtering, sorting, loading and saving."""

from django.db import models


class Cabinet(models.Model):
    label = models.CharField(max_length=20)
    floor = models.IntegerField(default=0)

    class Meta:
        ordering = ["-floor"]


class Specimen(models.Model):
    """A column of each kind."""

    text = models.CharField(max_length=20, null=True)
    count = models.IntegerField(null=True)
    price = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    weight = models.FloatField(null=True)
    rare = models.BooleanField(null=True)
    day = models.DateField(null=True)
    seen = models.DateTimeField(null=True)
    clock = models.TimeField(null=True)
    span = models.DurationField(null=True)
    key = models.UUIDField(null=True)
    kind = models.CharField(max_length=10, null=True)
    tags = models.JSONField(null=True)
    sizes = models.JSONField(null=True)
    data = models.JSONField(default=dict)
    notes = models.TextField(default="")
    cabinet = models.ForeignKey(Cabinet, models.SET_NULL, null=True, related_name="specimens")

    @property
    def caption(self):
        return f"{self.text} ({self.count})"


class Ledger(models.Model):
    title = models.CharField(max_length=20)
    slug = models.CharField(max_length=20, default="")
    code = models.CharField(max_length=10, unique=True, null=True)
    year = models.IntegerField(null=True)
    volume = models.IntegerField(null=True)
    updated = models.DateTimeField(auto_now=True)
    cabinet = models.ForeignKey(Cabinet, models.PROTECT, null=True, related_name="ledgers")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["year", "volume"], name="one_volume_a_year"),
            models.CheckConstraint(condition=models.Q(volume__gte=0), name="volume_is_positive"),
        ]

    def save(self, **options):
        self.slug = self.title.lower()
        super().save(**options)
