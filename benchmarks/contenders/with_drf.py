"""Plain DRF: model serializers, django-filter, and cursor pages, which need no COUNT."""

from django_filters.rest_framework import DjangoFilterBackend, FilterSet
from rest_framework import filters, pagination, routers, serializers, viewsets

from benchmarks.contenders import plain
from benchmarks.harness import Contender
from testproject.library.models import Author, Book


class BookSerializer(serializers.ModelSerializer):
    author_id = serializers.PrimaryKeyRelatedField(source="author", queryset=Author.objects.all())
    author_name = serializers.CharField(source="author.name", read_only=True)

    class Meta:
        model = Book
        fields = [*plain.BOOK_FIELDS, "author_id", "author_name"]
        read_only_fields = ["shelf_mark"]
        extra_kwargs = {"price": {"min_value": 0}}


class AuthorSerializer(serializers.ModelSerializer):
    class Meta:
        model = Author
        fields = plain.AUTHOR_FIELDS


class NestedBookSerializer(serializers.ModelSerializer):
    author = AuthorSerializer()

    class Meta:
        model = Book
        fields = [*plain.BOOK_FIELDS, "author"]


class KeyedBookSerializer(serializers.ModelSerializer):
    class Meta:
        model = Book
        fields = [*plain.BOOK_FIELDS, "author"]


class BookFilter(FilterSet):
    class Meta:
        model = Book
        fields = {"price": ["gte"]}


class Pages(pagination.CursorPagination):
    ordering = "id"
    page_size = 20
    page_size_query_param = "page_size"
    max_page_size = 100


class BooksViewSet(viewsets.ModelViewSet):
    queryset = Book.objects.select_related("author")
    serializer_class = BookSerializer
    pagination_class = Pages


class SearchViewSet(BooksViewSet):
    filter_backends = [DjangoFilterBackend, filters.OrderingFilter]
    filterset_class = BookFilter
    ordering_fields = ["title"]


class NestedBooksViewSet(BooksViewSet):
    serializer_class = NestedBookSerializer


class KeyedBooksViewSet(BooksViewSet):
    queryset = Book.objects.all()
    serializer_class = KeyedBookSerializer


router = routers.SimpleRouter(trailing_slash=False)
router.register("books", BooksViewSet)
router.register("linked/books", NestedBooksViewSet, "linked")
router.register("keyed/books", KeyedBooksViewSet, "keyed")
router.register("search/books", SearchViewSet, "search")
urlpatterns = router.urls

CONTENDER = Contender("plain DRF", __name__, plain.REQUESTS, plain.records)
