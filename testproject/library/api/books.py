"""The books' endpoints. 2023-06-01 stays supported, so it opts out of automatic deprecation."""

from apidto import UNSET, Unset
from apidto_drf import InvalidInput, JsonApiResponse, ModelApiViewSet, api_revision
from testproject.library.api import book_dtos as dtos
from testproject.library.api.resources import Resources
from testproject.library.models import Author, Book


def check_author(author_id: str | Unset) -> None:
    if author_id is not UNSET and not Author.objects.filter(pk=author_id).exists():
        raise InvalidInput("No author has this id.", pointer="/data/attributes/author_id")


class BooksViewSet(ModelApiViewSet):
    resource = Resources.BOOK
    queryset = Book.objects.all()

    # A revision with its own behaviour has its own method, and `action` says what it serves.

    @api_revision(
        "2024-09-01",
        action="list",
        ingress_dto_type=dtos.BookQuery,
        egress_dto_type=dtos.BookResponse,
    )
    def list_books(self, request, request_dto):
        return JsonApiResponse(self.get_queryset())

    @api_revision(
        "2023-06-01", action="list", egress_dto_type=dtos.BookResponseV2, auto_deprecate=False
    )
    def list_books_v2(self, request, request_dto):
        return JsonApiResponse(self.get_queryset().order_by("title"))

    @api_revision("2022-01-01", action="list", egress_dto_type=dtos.BookResponseV1)
    def list_books_v1(self, request, request_dto):
        # These clients have no `in_print` field to tell the others by.
        return JsonApiResponse(self.get_queryset().filter(in_print=True).order_by("title"))

    # Revisions that differ only in their DTOs share a method.

    @api_revision("2024-09-01", action="retrieve", egress_dto_type=dtos.BookResponse)
    @api_revision(
        "2023-06-01", action="retrieve", egress_dto_type=dtos.BookResponseV2, auto_deprecate=False
    )
    @api_revision("2022-01-01", action="retrieve", egress_dto_type=dtos.BookResponseV1)
    def retrieve_book(self, request, request_dto):
        return JsonApiResponse(self.get_object())

    @api_revision(
        "2024-09-01",
        action="create",
        ingress_dto_type=dtos.BookInput,
        egress_dto_type=dtos.BookResponse,
    )
    @api_revision(
        "2023-06-01",
        action="create",
        ingress_dto_type=dtos.BookInputV2,
        egress_dto_type=dtos.BookResponseV2,
        auto_deprecate=False,
    )
    @api_revision(
        "2022-01-01",
        action="create",
        ingress_dto_type=dtos.BookInputV1,
        egress_dto_type=dtos.BookResponseV1,
    )
    def create_book(self, request, request_dto):
        check_author(request_dto.author_id)
        return JsonApiResponse(self.save(request_dto))

    @api_revision(
        "2024-09-01",
        action="update",
        ingress_dto_type=dtos.BookInput,
        egress_dto_type=dtos.BookResponse,
    )
    @api_revision(
        "2023-06-01",
        action="update",
        ingress_dto_type=dtos.BookInputV2,
        egress_dto_type=dtos.BookResponseV2,
        auto_deprecate=False,
    )
    @api_revision(
        "2022-01-01",
        action="update",
        ingress_dto_type=dtos.BookInputV1,
        egress_dto_type=dtos.BookResponseV1,
    )
    @api_revision(
        "2024-09-01",
        action="partial_update",
        ingress_dto_type=dtos.BookPatch,
        egress_dto_type=dtos.BookResponse,
    )
    @api_revision(
        "2023-06-01",
        action="partial_update",
        ingress_dto_type=dtos.BookPatchV2,
        egress_dto_type=dtos.BookResponseV2,
        auto_deprecate=False,
    )
    @api_revision(
        "2022-01-01",
        action="partial_update",
        ingress_dto_type=dtos.BookPatchV1,
        egress_dto_type=dtos.BookResponseV1,
    )
    def update_book(self, request, request_dto):
        book = self.get_object()
        check_author(request_dto.author_id)
        return JsonApiResponse(self.save(request_dto, book))

    # An action that never changed needs one revision, which serves every later date.

    @api_revision("2022-01-01", action="destroy")
    def destroy_book(self, request, request_dto):
        self.get_object().delete()
