from django.core.validators import MinValueValidator, RegexValidator
from django.db import models


class Lantern(models.Model):
    """A column with each kind of rule that a schema can show."""

    name = models.CharField(max_length=5, default="")
    code = models.CharField(max_length=5, blank=True, validators=[RegexValidator(r"^\d+\Z")])
    size = models.CharField(max_length=1, choices=[("s", "Small"), ("l", "Large")], default="s")
    wicks = models.PositiveSmallIntegerField(default=1, validators=[MinValueValidator(1)])
    price = models.DecimalField(max_digits=4, decimal_places=2, null=True, help_text="In euros.")
    updated = models.DateTimeField(auto_now=True)
