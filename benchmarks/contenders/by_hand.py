"""The baseline: plain Django views with `values_list` and orjson, which validate nothing."""

import orjson
from django.http import HttpResponse
from django.urls import path

from benchmarks.contenders import jsonapi
from benchmarks.harness import Contender
from testproject.library.models import Author, Book

COLUMNS = (
    "id",
    "title",
    "author_id",
    "author__name",
    "genre",
    "year",
    "pages",
    "price",
    "in_print",
    "shelf_mark",
    "added_at",
)
OWN_COLUMNS = tuple(name for name in COLUMNS if name != "author__name")


def resources(rows, url):
    return [
        {
            "type": "book",
            "id": str(pk),
            "attributes": {
                "title": title,
                "author_id": str(author_id),
                "author_name": name,
                "genre": genre,
                "year": year,
                "pages": pages,
                "price": str(price),
                "in_print": in_print,
                "shelf_mark": mark,
                "added_at": added,
            },
            "links": {"self": f"{url}/{pk}"},
        }
        for pk, title, author_id, name, genre, year, pages, price, in_print, mark, added in rows
    ]


def linked_resources(rows, url):
    return [
        {
            "type": "book",
            "id": str(pk),
            "attributes": {
                "title": title,
                "genre": genre,
                "year": year,
                "pages": pages,
                "price": str(price),
                "in_print": in_print,
                "shelf_mark": mark,
                "added_at": added,
            },
            "relationships": {
                "author": {
                    "data": {"type": "author", "id": str(author_id)},
                    "links": {
                        "self": f"{url}/{pk}/relationships/author",
                        "related": f"{url}/{pk}/author",
                    },
                }
            },
            "links": {"self": f"{url}/{pk}"},
        }
        for pk, title, author_id, genre, year, pages, price, in_print, mark, added in rows
    ]


def books_url(request):
    return f"{request.scheme}://{request.get_host()}/books"


def respond(document, status=200):
    content = orjson.dumps(document, option=orjson.OPT_UTC_Z)
    return HttpResponse(content, content_type="application/vnd.api+json", status=status)


def respond_with_one(request, row, status=200):
    (data,) = resources([row], books_url(request))
    return respond({"data": data, "links": data["links"]}, status)


def page(request, url, columns, books=None):
    size = int(request.GET["page[size]"])
    books = Book.objects.order_by("pk") if books is None else books
    rows = list(books.values_list(*columns)[: size + 1])
    own = f"{url}?{request.META['QUERY_STRING']}"
    after = f"{own}&page[cursor]={rows[size - 1][0]}" if len(rows) > size else None
    return rows[:size], {"self": own, "next": after, "prev": None}


def books(request):
    if request.method == "POST":
        return create(request)
    url = books_url(request)
    rows, links = page(request, url, COLUMNS)
    return respond({"data": resources(rows, url), "links": links})


def books_with_authors(request):
    root = f"{request.scheme}://{request.get_host()}/linked"
    rows, links = page(request, f"{root}/books", OWN_COLUMNS)
    data = linked_resources(rows, f"{root}/books")
    if "include" not in request.GET:
        return respond({"data": data, "links": links})
    authors = Author.objects.filter(pk__in={row[2] for row in rows})
    included = [
        {
            "type": "author",
            "id": str(pk),
            "attributes": {"name": name, "birth_year": born},
            "links": {"self": f"{root}/authors/{pk}"},
        }
        for pk, name, born in authors.values_list("id", "name", "birth_year")
    ]
    return respond({"data": data, "included": included, "links": links})


def search(request):
    url = f"{request.scheme}://{request.get_host()}/search/books"
    price = request.GET["filter"].removeprefix("greater-or-equal(price,").removesuffix(")")
    found = Book.objects.filter(price__gte=price).order_by(request.GET["sort"])
    rows, links = page(request, url, COLUMNS, found)
    return respond({"data": resources(rows, url), "links": links})


def retrieve(request, pk):
    return respond_with_one(request, Book.objects.values_list(*COLUMNS).get(pk=pk))


def create(request):
    book = Book.objects.create(**orjson.loads(request.body)["data"]["attributes"])
    row = [book.author.name if name == "author__name" else getattr(book, name) for name in COLUMNS]
    return respond_with_one(request, row, 201)


urlpatterns = [
    path("books", books),
    path("books/<int:pk>", retrieve),
    path("linked/books", books_with_authors),
    path("search/books", search),
]

CONTENDER = Contender("hand-written", __name__, jsonapi.REQUESTS, jsonapi.records)
