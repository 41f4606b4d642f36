"""Fill an empty library. Each value follows from its row's number, so every run is the same."""

from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from django.core.management.base import BaseCommand
from django.db import transaction

from testproject.library.models import Author, Book, Genre, Review, Tag

AUTHORS, BOOKS, REVIEWED = 200, 5000, 500
OPENED = datetime(2021, 1, 1, tzinfo=UTC)

ADJECTIVES = ("Amber", "Broken", "Distant", "Golden", "Hidden", "Last", "Northern", "Quiet", "Wild")
NOUNS = ("Bridge", "Garden", "Harbour", "Lantern", "Letter", "Orchard", "Sea", "Tower")
ENDINGS = ("at Dawn", "at Dusk", "in Autumn", "in Spring", "in Winter", "of Glass", "of Stone")
TAGS = ("adventure", "family", "history", "mystery", "nature", "satire", "travel")


def author_numbered(number: int) -> Author:
    birth_year = None if number % 25 == 0 else 1750 + number * 37 % 130
    return Author(name=f"Author {number}", birth_year=birth_year)


def book_numbered(number: int, author: Author) -> Book:
    # The lengths of the lists share no factor, so every combination of words turns up.
    words = [each[number % len(each)] for each in (ADJECTIVES, NOUNS, ENDINGS)]
    volume = (number - 1) // (len(ADJECTIVES) * len(NOUNS) * len(ENDINGS)) + 1
    title = f"The {' '.join(words)}" + (f", Volume {volume}" if volume > 1 else "")
    return Book(
        title=title,
        author=author,
        genre=Genre.values[number // 3 % len(Genre.values)],
        year=author.birth_year and author.birth_year + 20 + number % 41,
        pages=60 + number * 53 % 700,
        price=Decimal(300 + number * 175 % 4001).scaleb(-2),
        in_print=number % 11 != 0,
        shelf_mark=f"L-{number:05}",
        summary=f"A generated book about a {words[1].lower()}, by {author.name}.",
    )


def reviews_of(number: int, book: Book) -> list[Review]:
    """Two that are published, and a draft."""
    return [
        Review(
            book=book, stars=1 + (number + n) % 5, text=f"Review {n} of {book}.", is_draft=n == 3
        )
        for n in (1, 2, 3)
    ]


def add_tags(books: list[Book]) -> None:
    tags, link = Tag.objects.bulk_create(Tag(name=name) for name in TAGS), Book.tags.through
    links = [
        link(book_id=book.pk, tag_id=tags[(number + step) % len(tags)].pk)
        for number, book in enumerate(books)
        for step in range(number % 2, 2)
    ]
    link.objects.bulk_create(links, batch_size=500)


class Command(BaseCommand):
    help = f"Adds {AUTHORS} authors and {BOOKS:,} books, unless the library has an author already."

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        if Author.objects.exists():
            return
        authors = Author.objects.bulk_create(map(author_numbered, range(1, AUTHORS + 1)))
        books = [book_numbered(n, authors[(n - 1) % AUTHORS]) for n in range(1, BOOKS + 1)]
        Book.objects.bulk_create(books, batch_size=500)
        add_tags(books)
        reviews = [
            each for n, book in enumerate(books[:REVIEWED], 1) for each in reviews_of(n, book)
        ]
        Review.objects.bulk_create(reviews, batch_size=500)
        # auto_now_add has stamped the books with the time of this run.
        Book.objects.update(added_at=OPENED)
        if options["verbosity"]:
            self.stdout.write(f"Added {AUTHORS} authors and {BOOKS:,} books.")
