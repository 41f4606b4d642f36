"""The baseline: plain Django views with `values_list` and orjson, which validate nothing."""

import orjson
from django.http import HttpResponse
from django.urls import path

from benchmarks.contenders import jsonapi
from benchmarks.harness import Contender
from testproject.library.models import Book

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


def books_url(request):
    return f"{request.scheme}://{request.get_host()}/books"


def respond(document, status=200):
    content = orjson.dumps(document, option=orjson.OPT_UTC_Z)
    return HttpResponse(content, content_type="application/vnd.api+json", status=status)


def respond_with_one(request, row, status=200):
    (data,) = resources([row], books_url(request))
    return respond({"data": data, "links": data["links"]}, status)


def books(request):
    if request.method == "POST":
        return create(request)
    size, url = int(request.GET["page[size]"]), books_url(request)
    rows = list(Book.objects.order_by("pk").values_list(*COLUMNS)[: size + 1])
    own = f"{url}?page[size]={size}"
    after = f"{own}&page[cursor]={rows[size - 1][0]}" if len(rows) > size else None
    links = {"self": own, "next": after, "prev": None}
    return respond({"data": resources(rows[:size], url), "links": links})


def retrieve(request, pk):
    return respond_with_one(request, Book.objects.values_list(*COLUMNS).get(pk=pk))


def create(request):
    book = Book.objects.create(**orjson.loads(request.body)["data"]["attributes"])
    row = [book.author.name if name == "author__name" else getattr(book, name) for name in COLUMNS]
    return respond_with_one(request, row, 201)


urlpatterns = [path("books", books), path("books/<int:pk>", retrieve)]

CONTENDER = Contender("hand-written", __name__, jsonapi.REQUESTS, jsonapi.records)
