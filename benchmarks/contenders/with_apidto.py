"""apidto as the docs teach it, with DRF's default settings."""

from datetime import datetime
from decimal import Decimal

from apidto import ApiResource, api_dto, common_validators, field
from apidto_drf import ApiRouter, JsonApiResponse, ModelApiViewSet, api_revision
from benchmarks.contenders import jsonapi
from benchmarks.harness import Contender
from testproject.library.models import Book, Genre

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


router = ApiRouter()
router.register("books", BooksViewSet)
urlpatterns = router.urls

CONTENDER = Contender("apidto", __name__, jsonapi.REQUESTS, jsonapi.records, {"revision": REVISION})
