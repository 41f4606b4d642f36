"""apidto as the docs teach it, with DRF's default settings."""

from datetime import datetime
from decimal import Decimal

from django.urls import include, path

from apidto import ApiResource, FilterOperators, ToOne, api_dto, common_validators, field
from apidto_drf import ApiRouter, JsonApiResponse, ModelApiViewSet, api_revision
from benchmarks.contenders import jsonapi
from benchmarks.harness import Contender
from testproject.library.models import Author, Book, Genre

AUTHOR = ApiResource("author")
BOOK = ApiResource("book")
REVISION = "2024-01-01"


@api_dto(BOOK)
class BookResponse:
    id: str
    title: str
    author_id: str
    author_name: str = field(source="author.name")
    genre: Genre
    year: int | None
    pages: int | None
    price: Decimal
    in_print: bool
    shelf_mark: str | None
    added_at: datetime


@api_dto(BOOK)
class BookInput:
    title: str = field(validator=common_validators.max_len(200))
    author_id: str
    genre: Genre
    year: int | None
    pages: int | None
    price: Decimal = field(validator=common_validators.ge(0))
    in_print: bool


class BooksViewSet(ModelApiViewSet):
    resource = BOOK
    queryset = Book.objects.all()

    @api_revision(REVISION, action="list", egress_dto_type=BookResponse)
    def list_books(self, request, request_dto):
        return JsonApiResponse(self.get_queryset())

    @api_revision(REVISION, action="retrieve", egress_dto_type=BookResponse)
    def retrieve_book(self, request, request_dto):
        return JsonApiResponse(self.get_object())

    @api_revision(
        REVISION, action="create", ingress_dto_type=BookInput, egress_dto_type=BookResponse
    )
    def create_book(self, request, request_dto):
        return JsonApiResponse(self.save(request_dto))


@api_dto(AUTHOR)
class AuthorResponse:
    id: str
    name: str
    birth_year: int | None


@api_dto(BOOK)
class LinkedBookResponse:
    id: str
    title: str
    genre: Genre
    year: int | None
    pages: int | None
    price: Decimal
    in_print: bool
    shelf_mark: str | None
    added_at: datetime
    author: ToOne[AuthorResponse]


class AuthorsViewSet(ModelApiViewSet):
    resource = AUTHOR
    queryset = Author.objects.all()

    @api_revision(REVISION, action="retrieve", egress_dto_type=AuthorResponse)
    def retrieve_author(self, request, request_dto):
        return JsonApiResponse(self.get_object())


class LinkedBooksViewSet(ModelApiViewSet):
    resource = BOOK
    queryset = Book.objects.all()

    @api_revision(REVISION, action="list", egress_dto_type=LinkedBookResponse)
    def list_books(self, request, request_dto):
        return JsonApiResponse(self.get_queryset())

    @api_revision(REVISION, action="retrieve", egress_dto_type=LinkedBookResponse)
    def retrieve_book(self, request, request_dto):
        return JsonApiResponse(self.get_object())


@api_dto(BOOK)
class BookQuery:
    title: str | None = field(default=None, sortable=True)
    price: Decimal | None = field(default=None, filter_operators={FilterOperators.GREATER_OR_EQUAL})


class SearchViewSet(ModelApiViewSet):
    resource = BOOK
    queryset = Book.objects.all()

    @api_revision(REVISION, action="list", ingress_dto_type=BookQuery, egress_dto_type=BookResponse)
    def list_books(self, request, request_dto):
        return JsonApiResponse(self.get_queryset())

    @api_revision(REVISION, action="retrieve", egress_dto_type=BookResponse)
    def retrieve_book(self, request, request_dto):
        return JsonApiResponse(self.get_object())


router, linked, search = ApiRouter(), ApiRouter(), ApiRouter()
router.register("books", BooksViewSet)
linked.register("authors", AuthorsViewSet)
linked.register("books", LinkedBooksViewSet)
search.register("books", SearchViewSet)
urlpatterns = [
    *router.urls,
    path("linked/", include(linked.urls)),
    path("search/", include(search.urls)),
]

CONTENDER = Contender("apidto", __name__, jsonapi.REQUESTS, jsonapi.records, {"revision": REVISION})
