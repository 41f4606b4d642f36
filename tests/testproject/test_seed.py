from django.core.management import call_command

from apidto_drf.testing import ApiClient
from testproject.library.models import Author, Book, Review, Tag


def seeded():
    call_command("seed", verbosity=0)
    names = [each.name for each in Book._meta.fields if each.name not in ("id", "author")]
    return list(Book.objects.order_by("pk").values_list(*names, "author__name"))


def test_seeding_gives_the_same_library_every_time(db):
    first = seeded()
    assert (len(first), len({row[0] for row in first}), Author.objects.count()) == (5000, 5000, 200)
    assert (Book.tags.through.objects.count(), Review.objects.count()) == (7500, 1500)
    Book.objects.all().delete()
    Author.objects.all().delete()
    Tag.objects.all().delete()
    assert seeded() == first


def test_seeding_leaves_a_library_in_use_alone(emma):
    assert [row[0] for row in seeded()] == ["Emma"]


def test_the_pages_of_a_query_add_up_to_its_books(db):
    seeded()
    query = {"filter": 'contains(title,"Sea"),has(year)', "sort": "-price", "page[size]": 200}
    pages = ApiClient("2024-09-01").pages("/api/books", query)
    found = [int(each["id"]) for page in pages for each in page["data"]]
    books = [book for book in Book.objects.all() if "Sea" in book.title and book.year]
    books.sort(key=lambda book: (-book.price, book.pk))
    assert len(found) > 400
    assert found == [book.pk for book in books]


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "library", "catalog", check=True, dry_run=True)
    assert capsys.readouterr().out.startswith("No changes detected in apps")
