from django.db import models


class Genre(models.TextChoices):
    DRAMA = "drama"
    ESSAYS = "essays"
    NOVEL = "novel"
    POETRY = "poetry"


class Author(models.Model):
    name = models.CharField(max_length=100, db_index=True)
    birth_year = models.SmallIntegerField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name


class Tag(models.Model):
    name = models.CharField(max_length=50, unique=True)

    def __str__(self) -> str:
        return self.name


class Book(models.Model):
    title = models.CharField(max_length=200, db_index=True)
    author = models.ForeignKey(Author, models.PROTECT, related_name="books")
    tags = models.ManyToManyField(Tag, related_name="books", blank=True)
    genre = models.CharField(max_length=10, choices=Genre, default=Genre.NOVEL)
    year = models.SmallIntegerField(null=True, blank=True, db_index=True)
    pages = models.PositiveIntegerField(null=True, blank=True)
    price = models.DecimalField(max_digits=6, decimal_places=2)
    in_print = models.BooleanField(default=True)
    shelf_mark = models.CharField(max_length=20, unique=True, null=True, blank=True)
    summary = models.TextField(blank=True)
    added_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.title


class Review(models.Model):
    book = models.ForeignKey(Book, models.CASCADE, related_name="reviews")
    stars = models.PositiveSmallIntegerField()
    text = models.TextField()
    is_draft = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.text
