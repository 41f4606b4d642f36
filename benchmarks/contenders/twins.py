"""One API for any pair of DTOs, so that a derived and a written one differ in nothing else."""

from typing import Any

import orjson

from apidto import ApiResource
from apidto_drf import ApiRouter, JsonApiResponse, ModelApiViewSet, api_revision
from benchmarks.contenders import jsonapi
from benchmarks.harness import Contender, Request
from benchmarks.scenarios import DERIVED_CREATE, DERIVED_LIST, LIST, NEW_BOOK
from testproject.library.models import Book

BOOK = ApiResource("book")
REVISION = "2024-01-01"

_NEW = {"data": {"type": "book", "attributes": {**NEW_BOOK, "author_id": 7}}}
REQUESTS = {
    DERIVED_LIST: jsonapi.REQUESTS[LIST],
    DERIVED_CREATE: Request("POST", "/books", orjson.dumps(_NEW)),
}


def urls(ingress: type, egress: type, takes: Any) -> list[Any]:
    class BooksViewSet(ModelApiViewSet):
        resource = BOOK
        queryset = Book.objects.all()

        @api_revision(REVISION, action="list", egress_dto_type=egress)
        def list_books(self, request, request_dto):
            return JsonApiResponse(self.get_queryset())

        @api_revision(REVISION, action="retrieve", egress_dto_type=egress)
        def retrieve_book(self, request, request_dto):
            return JsonApiResponse(self.get_object())

        @api_revision(REVISION, action="create", ingress_dto_type=ingress, egress_dto_type=egress)
        def create_book(self, request, request_dto: takes):
            return JsonApiResponse(self.save(request_dto))

    router = ApiRouter()
    router.register("books", BooksViewSet)
    return router.urls


def contender(name: str, urlconf: str) -> Contender:
    return Contender(name, urlconf, REQUESTS, jsonapi.records, {"revision": REVISION})
