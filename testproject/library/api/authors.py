"""The authors' endpoints. 2023-06-01 stays supported, so it opts out of automatic deprecation."""

from django.db.models import Count

from apidto_drf import JsonApiResponse, ModelApiViewSet, api_revision
from testproject.library.api import author_dtos as dtos
from testproject.library.api.resources import Resources
from testproject.library.models import Author


class AuthorsViewSet(ModelApiViewSet):
    resource = Resources.AUTHOR
    queryset = Author.objects.annotate(book_count=Count("books"))

    @api_revision("2024-09-01", action="list", egress_dto_type=dtos.AuthorResponse)
    @api_revision(
        "2023-06-01", action="list", egress_dto_type=dtos.AuthorResponseV2, auto_deprecate=False
    )
    @api_revision("2022-01-01", action="list", egress_dto_type=dtos.AuthorResponseV1)
    def list_authors(self, request, request_dto):
        return JsonApiResponse(self.get_queryset())

    @api_revision("2024-09-01", action="retrieve", egress_dto_type=dtos.AuthorResponse)
    @api_revision(
        "2023-06-01", action="retrieve", egress_dto_type=dtos.AuthorResponseV2, auto_deprecate=False
    )
    @api_revision("2022-01-01", action="retrieve", egress_dto_type=dtos.AuthorResponseV1)
    def retrieve_author(self, request, request_dto):
        return JsonApiResponse(self.get_object())

    @api_revision(
        "2024-09-01",
        action="create",
        ingress_dto_type=dtos.AuthorInput,
        egress_dto_type=dtos.AuthorResponse,
    )
    @api_revision(
        "2023-06-01",
        action="create",
        ingress_dto_type=dtos.AuthorInput,
        egress_dto_type=dtos.AuthorResponseV2,
        auto_deprecate=False,
    )
    @api_revision(
        "2022-01-01",
        action="create",
        ingress_dto_type=dtos.AuthorInputV1,
        egress_dto_type=dtos.AuthorResponseV1,
    )
    def create_author(self, request, request_dto):
        return JsonApiResponse(self.save(request_dto))

    @api_revision(
        "2024-09-01",
        action="update",
        ingress_dto_type=dtos.AuthorInput,
        egress_dto_type=dtos.AuthorResponse,
    )
    @api_revision(
        "2023-06-01",
        action="update",
        ingress_dto_type=dtos.AuthorInput,
        egress_dto_type=dtos.AuthorResponseV2,
        auto_deprecate=False,
    )
    @api_revision(
        "2022-01-01",
        action="update",
        ingress_dto_type=dtos.AuthorInputV1,
        egress_dto_type=dtos.AuthorResponseV1,
    )
    @api_revision(
        "2024-09-01",
        action="partial_update",
        ingress_dto_type=dtos.AuthorPatch,
        egress_dto_type=dtos.AuthorResponse,
    )
    @api_revision(
        "2023-06-01",
        action="partial_update",
        ingress_dto_type=dtos.AuthorPatch,
        egress_dto_type=dtos.AuthorResponseV2,
        auto_deprecate=False,
    )
    @api_revision(
        "2022-01-01",
        action="partial_update",
        ingress_dto_type=dtos.AuthorPatchV1,
        egress_dto_type=dtos.AuthorResponseV1,
    )
    def update_author(self, request, request_dto):
        return JsonApiResponse(self.save(request_dto, self.get_object()))

    @api_revision("2022-01-01", action="destroy")
    def destroy_author(self, request, request_dto):
        # The books' foreign key protects their author, which the client sees as a 409.
        self.get_object().delete()
