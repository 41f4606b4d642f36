"""The books' endpoints."""

from functools import partial

from django.db.models import QuerySet
from rest_framework.decorators import action

from apidto_drf import JsonApiResponse, ModelApiViewSet, api_revision
from testproject.library.api import book_dtos as dtos
from testproject.library.api.book_csv import BookCsv, Imported, Sheet, save_rows
from testproject.library.api.resources import Resources
from testproject.library.models import Book

# Each revision has one response for all its actions. The second stays supported after the third.
v3 = partial(api_revision, "2024-09-01", egress_dto_type=dtos.BookResponse)
v2 = partial(api_revision, "2023-06-01", egress_dto_type=dtos.BookResponseV2, auto_deprecate=False)
v1 = partial(api_revision, "2022-01-01", egress_dto_type=dtos.BookResponseV1)


class BooksViewSet(ModelApiViewSet):
    resource = Resources.BOOK
    queryset = Book.objects.all()

    # A revision with its own behaviour has its own method, and `action` says what it serves.

    @v3(action="list", ingress_dto_type=dtos.BookQuery)
    def list_books(self, request, request_dto):
        return JsonApiResponse(self.get_queryset())

    @v2(action="list")
    def list_books_v2(self, request, request_dto):
        return JsonApiResponse(self.get_queryset().order_by("title"))

    @v1(action="list")
    def list_books_v1(self, request, request_dto):
        # These clients have no `in_print` field to tell the others by.
        return JsonApiResponse(self.get_queryset().filter(in_print=True).order_by("title"))

    # Revisions that differ only in their DTOs share a method.

    @v3(action="retrieve")
    @v2(action="retrieve")
    @v1(action="retrieve")
    def retrieve_book(self, request, request_dto):
        return JsonApiResponse(self.get_object())

    @v3(action="create", ingress_dto_type=dtos.BookInput)
    @v2(action="create", ingress_dto_type=dtos.BookInputV2)
    @v1(action="create", ingress_dto_type=dtos.BookInputV1)
    def create_book(self, request, request_dto):
        return JsonApiResponse(self.save(request_dto))

    @v3(action="update", ingress_dto_type=dtos.BookInput)
    @v2(action="update", ingress_dto_type=dtos.BookInputV2)
    @v1(action="update", ingress_dto_type=dtos.BookInputV1)
    @v3(action="partial_update", ingress_dto_type=dtos.BookPatch)
    @v2(action="partial_update", ingress_dto_type=dtos.BookPatchV2)
    @v1(action="partial_update", ingress_dto_type=dtos.BookPatchV1)
    def update_book(self, request, request_dto):
        return JsonApiResponse(self.save(request_dto, self.get_object()))

    # An action that never changed needs one revision, which serves every later date.

    @api_revision("2022-01-01", action="destroy")
    def destroy_book(self, request, request_dto):
        self.get_object().delete()

    # A custom DTO gives a route a format of its own. The export takes the list's filters and sorts.

    @action(detail=False, url_path="csv")
    @api_revision("2024-09-01", ingress_dto_type=dtos.BookQuery, egress_dto_type=BookCsv)
    def export_csv(self, request, request_dto) -> JsonApiResponse[QuerySet[Book]]:
        headers = {"Content-Disposition": 'attachment; filename="books.csv"'}
        return JsonApiResponse(self.get_queryset().order_by("pk"), headers=headers)

    @export_csv.mapping.post
    @api_revision("2024-09-01", ingress_dto_type=BookCsv, egress_dto_type=Imported)
    def import_csv(self, request, request_dto: Sheet) -> Imported:
        return save_rows(self, request_dto)
