"""The demo, with what it lacks to reach every limit: a free-form body, and many include paths."""

from types import SimpleNamespace
from typing import Any

from django.urls import include, path

from apidto import ApiResource, ToOne, api_dto, field
from apidto_drf import ApiRouter, BaseApiViewSet, api_revision
from testproject import urls

KNOT = ApiResource("knot")


@api_dto()
class Mark:
    size: int


@api_dto()
class Sketch:
    name: str = ""
    marks: list[Mark] = field(factory=list)
    labels: dict[str, list[int]] = field(factory=dict)
    extra: Any = None
    inner: "Sketch | None" = None


class Sketches(BaseApiViewSet):
    @api_revision("2024-09-01", ingress_dto_type=Sketch, egress_dto_type=Sketch)
    def create(self, request, request_dto):
        return request_dto


@api_dto(KNOT)
class Knot:
    id: str
    a: ToOne["Knot"]
    b: ToOne["Knot"]
    c: ToOne["Knot"]
    d: ToOne["Knot"]
    e: ToOne["Knot"]


class Knots(BaseApiViewSet):
    resource = KNOT

    def load(self, ids):
        return [
            SimpleNamespace(id=id, **{name: ToOne(id + name) for name in "abcde"}) for id in ids
        ]

    @api_revision("2024-09-01", egress_dto_type=Knot)
    def retrieve(self, request, request_dto):
        return self.load(["1"])[0]


router = ApiRouter()
router.register("sketches", Sketches)
router.register("knots", Knots)
urlpatterns = [path("api/plain/", include(router.urls)), *urls.urlpatterns]
