from django.db import models


class Writer(models.Model):
    name = models.CharField(max_length=50)


class Novel(models.Model):
    title = models.CharField(max_length=50)
    subtitle = models.CharField(max_length=50, null=True)
    year = models.IntegerField(null=True)
    price = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    isbn = models.CharField(max_length=13, unique=True, null=True)
    details = models.JSONField(default=dict)
    updated = models.DateTimeField(auto_now=True)
    writer = models.ForeignKey(Writer, models.PROTECT, null=True, related_name="novels")
