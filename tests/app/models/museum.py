"""Every kind of relation that the ORM has."""

import uuid

from django.db import models


class Exhibit(models.Model):
    name = models.CharField(max_length=50)
    hidden = models.BooleanField(default=False)

    class Meta:
        abstract = True


class Birthplace(Exhibit):
    code = models.CharField(max_length=50, unique=True)


class Painter(Exhibit):
    slug = models.CharField(max_length=50, unique=True)
    teacher = models.ForeignKey("self", models.SET_NULL, null=True, related_name="pupils")
    friends = models.ManyToManyField("self")
    town = models.ForeignKey(Birthplace, models.SET_NULL, null=True, to_field="code")


class Memoir(Exhibit):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    painter = models.OneToOneField(Painter, models.SET_NULL, null=True)


class Motif(Exhibit):
    rank = models.IntegerField(null=True)


class Salon(Exhibit):
    key = models.UUIDField(unique=True, default=uuid.uuid4)


class Painting(Exhibit):
    painter = models.ForeignKey(Painter, models.SET_NULL, null=True, related_name="paintings")
    motifs = models.ManyToManyField(Motif, related_name="paintings")
    salons = models.ManyToManyField(Salon, through="Hanging", related_name="paintings")
    lender_ref = models.CharField(max_length=50, null=True)
    bidder_refs = models.JSONField(default=list)


class Mural(Painting):
    town = models.ForeignKey(Birthplace, models.SET_NULL, null=True, related_name="murals")


class Hanging(models.Model):
    painting = models.ForeignKey(Painting, models.CASCADE)
    salon = models.ForeignKey(Salon, models.CASCADE)
