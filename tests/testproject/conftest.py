import pytest

from testproject.library.models import Author, Book


@pytest.fixture
def austen(db):
    return Author.objects.create(name="Jane Austen", birth_year=1775)


@pytest.fixture
def emma(austen):
    return Book.objects.create(
        title="Emma", author=austen, year=1815, pages=474, price="7.50", shelf_mark="A-1"
    )
