"""A small publisher, with each kind of relation. Every row belongs to a tenant."""

from django.db import models


class PressRow(models.Model):
    name = models.CharField(max_length=40, default="")
    tenant = models.CharField(max_length=10, default="north")

    class Meta:
        abstract = True


class PressAuthor(PressRow):
    pass


class PressTag(PressRow):
    slug = models.CharField(max_length=20, unique=True)


class PressBook(PressRow):
    # The id outlives a deleted author, as it does a hidden one, so that the two can be compared.
    author = models.ForeignKey(
        PressAuthor, models.DO_NOTHING, null=True, db_constraint=False, related_name="books"
    )
    tags = models.ManyToManyField(PressTag, related_name="books")
    editors = models.ManyToManyField(PressAuthor, through="PressCredit", related_name="edited")
    region = models.CharField(max_length=10, null=True)
    markets = models.JSONField(default=list)


class PressCredit(PressRow):
    book = models.ForeignKey(PressBook, models.CASCADE)
    editor = models.ForeignKey(PressAuthor, models.CASCADE)


class PressReview(PressRow):
    book = models.ForeignKey(PressBook, models.CASCADE, related_name="reviews")


class PressCover(PressRow):
    book = models.OneToOneField(PressBook, models.SET_NULL, null=True, related_name="cover")
