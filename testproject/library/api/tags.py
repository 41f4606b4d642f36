"""The tags' endpoints. A book's own endpoints link and unlink them."""

from apidto_drf import JsonApiResponse, ModelApiViewSet, api_revision
from testproject.library.api.book_dtos import TagResponse
from testproject.library.api.resources import Resources
from testproject.library.models import Tag


class TagsViewSet(ModelApiViewSet):
    resource = Resources.TAG
    queryset = Tag.objects.all()

    @api_revision("2024-09-01", action="list", egress_dto_type=TagResponse)
    def list_tags(self, request, request_dto):
        return JsonApiResponse(self.get_queryset())

    @api_revision("2024-09-01", action="retrieve", egress_dto_type=TagResponse)
    def retrieve_tag(self, request, request_dto):
        return JsonApiResponse(self.get_object())
