"""Converting by column gives just what `values_list` gives, and a retrieve is one query."""

from datetime import UTC, datetime
from decimal import Decimal, localcontext

import pytest
from django.db import connection
from django.db.models import F, QuerySet
from hypothesis import given
from hypothesis import strategies as st

from apidto_drf.orm.fetching import _decimals
from apidto_drf.orm.reading import Reading
from testproject.library.api.books import BooksViewSet
from testproject.library.models import Author, Book
from tests.app.models.specimens import Specimen

NAMES = ["added_at", "price", "in_print", "year", "author__name", "doubled"]


def tuples(rows, names):
    return Reading(tuple(names)).of(rows)


@pytest.fixture
def books(db):
    author = Author.objects.create(name="Anonymous")
    for number, price in enumerate(["1", "1.00", "0.10", "9999.99"]):
        Book.objects.create(
            author=author, price=Decimal(price), in_print=number % 2, year=number or None
        )
    Book.objects.filter(year=1).update(added_at=datetime(2020, 2, 29, 23, 59, 59, 7, tzinfo=UTC))
    return Book.objects.annotate(doubled=F("price") * 2).order_by("pk")


@pytest.mark.parametrize("use_tz", [True, False])
def test_the_values_and_their_types_are_djangos(books, settings, use_tz):
    settings.USE_TZ = use_tz
    assert repr(list(tuples(books, NAMES))) == repr(list(books.values_list(*NAMES)))
    assert len(tuples(books, NAMES)) == 4


@pytest.mark.parametrize(
    "stored", [[0, 0.1, 4.75, -9999.99], [2.675, 1.005, 0.125], [0.1 + 0.2, 1e-9], [None, 1.5]]
)
def test_a_decimal_is_rounded_as_django_rounds_it(db, stored):
    with connection.cursor() as cursor:
        for price in stored:
            row = Specimen.objects.create()
            cursor.execute(
                f"UPDATE {Specimen._meta.db_table} SET price = %s WHERE id = %s", [price, row.pk]
            )
    rows = Specimen.objects.order_by("pk")
    assert repr(list(tuples(rows, ["price"]))) == repr(list(rows.values_list("price")))


@given(st.lists(st.decimals("-999999.99", "999999.99", places=2), min_size=1, max_size=5))
def test_a_float_of_whole_cents_gives_just_its_decimal(prices):
    found = _decimals([float(each) for each in prices], Specimen._meta.get_field("price"))
    assert list(map(str, found)) == [str(each + 0) for each in prices]


def test_a_narrow_decimal_context_rounds_no_price(books):
    with localcontext(prec=2):
        assert list(tuples(books, ["price"]))[-1] == (Decimal("9999.99"),)


def test_no_rows_give_no_tuples(books):
    assert [list(tuples(rows, NAMES)) for rows in (books.none(), books.filter(year=9))] == [[], []]


def test_a_cache_that_patches_queryset_can_answer(books, monkeypatch, django_assert_num_queries):
    kept, fetch_all = {}, QuerySet._fetch_all

    def cached(rows):
        rows._result_cache = kept.get(key := (str(rows.query), rows._iterable_class))
        fetch_all(rows)
        kept[key] = rows._result_cache

    monkeypatch.setattr(QuerySet, "_fetch_all", cached)
    with django_assert_num_queries(1):
        found = [list(tuples(Book.objects.filter(year=1), ["year", "price"])) for _ in range(2)]
    assert found == [[(1, Decimal("1.00"))]] * 2


def test_a_retrieve_joins_the_to_one_that_it_reads(books, api_client, django_assert_num_queries):
    url = f"/api/books/{books[0].pk}"
    with django_assert_num_queries(1):
        response = api_client.get(url, revision="2024-09-01")
    assert response.json()["data"]["attributes"]["author_name"] == "Anonymous"


def test_get_queryset_may_give_a_manager(books, api_client, monkeypatch):
    monkeypatch.setattr(BooksViewSet, "get_queryset", lambda view: Book.objects)
    response = api_client.get(f"/api/books/{books[0].pk}", revision="2024-09-01")
    assert response.json()["data"]["id"] == str(books[0].pk)
