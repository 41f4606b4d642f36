"""djangorestframework-jsonapi again, sending the links that apidto sends: the same resources."""

from django.urls import path
from rest_framework import routers
from rest_framework_json_api import relations, serializers, views

from benchmarks.contenders import jsonapi
from benchmarks.contenders import with_drf_jsonapi as bare
from benchmarks.harness import Contender
from testproject.library.models import Author, Book


def with_self_link(serializer: type, view_name: str) -> type:
    class Linked(serializer):
        url = serializers.HyperlinkedIdentityField(view_name=view_name)

        class Meta(serializer.Meta):
            fields = [*serializer.Meta.fields, "url"]

    return Linked


AuthorSerializer = with_self_link(bare.AuthorSerializer, "author-detail")


class LinkedBookSerializer(with_self_link(bare.LinkedBookSerializer, "linked-detail")):
    included_serializers = {"author": AuthorSerializer}
    author = relations.ResourceRelatedField(
        queryset=Author.objects.all(),
        self_link_view_name="linked-relationships",
        related_link_view_name="linked-related",
    )


class BooksViewSet(bare.BooksViewSet):
    serializer_class = with_self_link(bare.BookSerializer, "book-detail")


class SearchViewSet(bare.SearchViewSet):
    serializer_class = with_self_link(bare.BookSerializer, "search-detail")


class LinkedBooksViewSet(bare.LinkedBooksViewSet):
    serializer_class = LinkedBookSerializer


class AuthorsViewSet(views.ReadOnlyModelViewSet):
    queryset = Author.objects.all()
    serializer_class = AuthorSerializer


router = routers.SimpleRouter(trailing_slash=False)
router.register("books", BooksViewSet)
router.register("linked/books", LinkedBooksViewSet, "linked")
router.register("linked/authors", AuthorsViewSet)
router.register("search/books", SearchViewSet, "search")
urlpatterns = [
    *router.urls,
    path(
        "linked/books/<pk>/relationships/<related_field>",
        views.RelationshipView.as_view(queryset=Book.objects.all()),
        name="linked-relationships",
    ),
    path(
        "linked/books/<pk>/<related_field>",
        LinkedBooksViewSet.as_view({"get": "retrieve_related"}),
        name="linked-related",
    ),
]

CONTENDER = Contender("DRF JSON:API with links", __name__, bare.REQUESTS, jsonapi.records)
