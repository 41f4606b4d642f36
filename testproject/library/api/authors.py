"""The authors' endpoints."""

from functools import partial

from django.db.models import Count

from apidto_drf import JsonApiResponse, ModelApiViewSet, api_revision
from testproject.library.api import author_dtos as dtos
from testproject.library.api.resources import Resources
from testproject.library.models import Author

# Each revision has one response for all its actions. The second stays supported after the third.
v3 = partial(api_revision, "2024-09-01", egress_dto_type=dtos.AuthorResponse)
v2 = partial(
    api_revision, "2023-06-01", egress_dto_type=dtos.AuthorResponseV2, auto_deprecate=False
)
v1 = partial(api_revision, "2022-01-01", egress_dto_type=dtos.AuthorResponseV1)


class AuthorsViewSet(ModelApiViewSet):
    resource = Resources.AUTHOR
    queryset = Author.objects.annotate(book_count=Count("books"))

    @v3(action="list")
    @v2(action="list")
    @v1(action="list")
    def list_authors(self, request, request_dto):
        return JsonApiResponse(self.get_queryset())

    @v3(action="retrieve")
    @v2(action="retrieve")
    @v1(action="retrieve")
    def retrieve_author(self, request, request_dto):
        return JsonApiResponse(self.get_object())

    @v3(action="create", ingress_dto_type=dtos.AuthorInput)
    @v2(action="create", ingress_dto_type=dtos.AuthorInput)
    @v1(action="create", ingress_dto_type=dtos.AuthorInputV1)
    def create_author(self, request, request_dto):
        return JsonApiResponse(self.save(request_dto))

    @v3(action="update", ingress_dto_type=dtos.AuthorInput)
    @v2(action="update", ingress_dto_type=dtos.AuthorInput)
    @v1(action="update", ingress_dto_type=dtos.AuthorInputV1)
    @v3(action="partial_update", ingress_dto_type=dtos.AuthorPatch)
    @v2(action="partial_update", ingress_dto_type=dtos.AuthorPatch)
    @v1(action="partial_update", ingress_dto_type=dtos.AuthorPatchV1)
    def update_author(self, request, request_dto):
        return JsonApiResponse(self.save(request_dto, self.get_object()))

    @api_revision("2022-01-01", action="destroy")
    def destroy_author(self, request, request_dto):
        # The books' foreign key protects their author, which the client sees as a 409.
        self.get_object().delete()
