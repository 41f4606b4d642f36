"""djangorestframework-jsonapi. Its views carry the settings, which leaves the others DRF's own.

It sends no links for resources or relationships, as they are optional and cost a `reverse` each.
"""

from rest_framework import routers
from rest_framework_json_api import filters, pagination, parsers, renderers, serializers, views
from rest_framework_json_api.django_filters import DjangoFilterBackend

from benchmarks.contenders import jsonapi, plain
from benchmarks.contenders.with_drf import BookFilter
from benchmarks.harness import Contender, Request
from benchmarks.scenarios import FILTER
from testproject.library.models import Author, Book


class BookSerializer(serializers.ModelSerializer):
    author_id = serializers.CharField()
    author_name = serializers.CharField(source="author.name", read_only=True)

    class Meta:
        model = Book
        resource_name = "book"
        fields = [*plain.BOOK_FIELDS, "author_id", "author_name"]
        read_only_fields = ["shelf_mark"]
        extra_kwargs = {"price": {"min_value": 0}}


class AuthorSerializer(serializers.ModelSerializer):
    class Meta:
        model = Author
        resource_name = "author"
        fields = plain.AUTHOR_FIELDS


class LinkedBookSerializer(serializers.ModelSerializer):
    included_serializers = {"author": AuthorSerializer}

    class Meta:
        model = Book
        resource_name = "book"
        fields = [*plain.BOOK_FIELDS, "author"]


class BooksViewSet(views.ModelViewSet):
    queryset = Book.objects.order_by("id")
    select_for_includes = {"__all__": ["author"]}
    serializer_class = BookSerializer
    parser_classes = [parsers.JSONParser]
    renderer_classes = [renderers.JSONRenderer]
    pagination_class = pagination.JsonApiPageNumberPagination
    filter_backends = [filters.QueryParameterValidationFilter]


class SearchViewSet(BooksViewSet):
    filter_backends = [*BooksViewSet.filter_backends, filters.OrderingFilter, DjangoFilterBackend]
    filterset_class = BookFilter
    ordering_fields = ["title"]


class LinkedBooksViewSet(BooksViewSet):
    select_for_includes = {"author": ["author"]}
    serializer_class = LinkedBookSerializer


router = routers.SimpleRouter(trailing_slash=False)
router.register("books", BooksViewSet)
router.register("linked/books", LinkedBooksViewSet, "linked")
router.register("search/books", SearchViewSet, "search")
urlpatterns = router.urls

REQUESTS = {
    **jsonapi.REQUESTS,
    FILTER: Request("GET", "/search/books?filter[price.gte]=PRICE&sort=-title&page[size]=20"),
}

CONTENDER = Contender("DRF JSON:API", __name__, REQUESTS, jsonapi.values)
