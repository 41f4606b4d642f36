"""django-ninja: model schemas, a filter schema, and cursor pages, which need no COUNT."""

from decimal import Decimal
from typing import Annotated, Literal

from django.shortcuts import get_object_or_404
from django.urls import path
from ninja import Field, FilterLookup, FilterSchema, ModelSchema, NinjaAPI, Query, Schema, Status
from ninja.pagination import CursorPagination, PageNumberPagination, paginate

from benchmarks.contenders import plain
from benchmarks.harness import Contender
from testproject.library.models import Author, Book, Genre

api = NinjaAPI()


class BookOut(ModelSchema):
    author_id: int
    author_name: str = Field(alias="author.name")

    class Meta:
        model = Book
        fields = plain.BOOK_FIELDS


class AuthorOut(ModelSchema):
    class Meta:
        model = Author
        fields = plain.AUTHOR_FIELDS


class NestedBookOut(ModelSchema):
    author: AuthorOut

    class Meta:
        model = Book
        fields = plain.BOOK_FIELDS


class KeyedBookOut(ModelSchema):
    class Meta:
        model = Book
        fields = [*plain.BOOK_FIELDS, "author"]


class BookIn(Schema):
    title: str = Field(max_length=200)
    author_id: int
    genre: Genre
    year: int | None
    pages: int | None
    price: Decimal = Field(ge=0)
    in_print: bool


class BookFilter(FilterSchema):
    price__gte: Annotated[Decimal | None, FilterLookup("price__gte")] = None


@api.get("/books", response=list[BookOut])
@paginate(CursorPagination, ordering=("id",))
def list_books(request):
    return Book.objects.select_related("author")


@api.post("/books", response={201: BookOut})
def create_book(request, payload: BookIn):
    return Status(201, Book.objects.create(**payload.dict()))


@api.get("/books/{int:pk}", response=BookOut)
def retrieve_book(request, pk: int):
    return get_object_or_404(Book.objects.select_related("author"), pk=pk)


@api.get("/linked/books", response=list[NestedBookOut])
@paginate(CursorPagination, ordering=("id",))
def list_nested_books(request):
    return Book.objects.select_related("author")


@api.get("/keyed/books", response=list[KeyedBookOut])
@paginate(CursorPagination, ordering=("id",))
def list_keyed_books(request):
    return Book.objects.all()


# Its cursor pages have one fixed order, so a sort that the client picks needs numbered pages.
@api.get("/search/books", response=list[BookOut])
@paginate(PageNumberPagination)
def search_books(request, filters: Query[BookFilter], ordering: Literal["title", "-title"]):
    return filters.filter(Book.objects.select_related("author")).order_by(ordering)


urlpatterns = [path("", api.urls)]

CONTENDER = Contender("django-ninja", __name__, plain.REQUESTS, plain.records)
