from django.db import models
from django.db.models.functions import Upper


class Signed(models.Manager):
    def get_queryset(self):
        return super().get_queryset().annotate(sign=Upper("name"))


class Shipyard(models.Model):
    name = models.CharField(max_length=20)

    objects = Signed()

    class Meta:
        base_manager_name = "objects"


class Port(models.Model):
    name = models.CharField(max_length=20)


class Vessel(models.Model):
    name = models.CharField(max_length=20)
    port = models.ForeignKey(Port, models.CASCADE, related_name="vessels")
    yard = models.ForeignKey(Shipyard, models.CASCADE)
    bound_for = models.BigIntegerField()
    goal = models.ForeignObject(Port, models.DO_NOTHING, ["bound_for"], ["id"], related_name="+")


class Ferry(Vessel):
    pass


class Wreck(Vessel):
    class Meta:
        proxy = True


class Tug(models.Model):
    name = models.CharField(max_length=20)
    port = models.ForeignKey(Port, models.CASCADE, related_name="tugs")
    leader = models.ForeignKey("self", models.SET_NULL, null=True, related_name="followers")
