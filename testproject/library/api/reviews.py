"""The reviews' endpoints."""

from apidto_drf import JsonApiResponse, ModelApiViewSet, api_revision
from testproject.library.api.book_dtos import ReviewResponse
from testproject.library.api.resources import Resources
from testproject.library.models import Review


class ReviewsViewSet(ModelApiViewSet):
    resource = Resources.REVIEW
    queryset = Review.objects.all()

    def get_queryset(self):
        # This one filter hides drafts from includes, linkage and the books' filters as well.
        return super().get_queryset().filter(is_draft=False)

    @api_revision("2024-09-01", action="list", egress_dto_type=ReviewResponse)
    def list_reviews(self, request, request_dto):
        return JsonApiResponse(self.get_queryset())

    @api_revision("2024-09-01", action="retrieve", egress_dto_type=ReviewResponse)
    def retrieve_review(self, request, request_dto):
        return JsonApiResponse(self.get_object())
