"""The API that is fuzzed: the demo, and a value of each type in SQL, in memory and in a form."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

from django.urls import include, path

from apidto import UNSET, ApiResource, Unset, api_dto, field
from apidto import FilterOperators as Op
from apidto_drf import ApiRouter, BaseApiViewSet, ModelApiViewSet, api_revision
from testproject import urls
from testproject.library.models import Author, Book, Review, Tag
from tests.app.models.specimens import Specimen

REVISION = "2026-07-15"
SAMPLE = ApiResource("sample")
EXACT = {Op.EQUALS, Op.ANY, Op.HAS}
RANGE = {*EXACT, Op.LESS_THAN, Op.LESS_OR_EQUAL, Op.GREATER_THAN, Op.GREATER_OR_EQUAL}
HOLDS = {*EXACT, Op.CONTAINS, Op.CONTAINS_ANY, Op.CONTAINS_ALL}
VALUES = {
    "text": "a",
    "count": 1,
    "price": Decimal("1.50"),
    "weight": 0.5,
    "rare": True,
    "day": date(2024, 2, 29),
    "seen": datetime(2024, 1, 2, 3, tzinfo=UTC),
    "clock": time(9, 30),
    "span": timedelta(hours=1),
    "key": UUID(int=1),
}


def column(operators=RANGE, *, sortable=True):
    return field(default=None, filter_operators=operators, sortable=sortable)


@api_dto(SAMPLE, enable_boolean_filters=True)
class Sample:
    id: str | Unset = UNSET
    text: str | None = column({*RANGE, *HOLDS, Op.STARTS_WITH, Op.ENDS_WITH})
    count: int | None = column()
    price: Decimal | None = column()
    weight: float | None = column()
    rare: bool | None = column(EXACT)
    day: date | None = column()
    seen: datetime | None = column()
    clock: time | None = column()
    span: timedelta | None = column()
    key: UUID | None = column(EXACT)
    tags: list[str] | None = column(HOLDS - {Op.ANY}, sortable=False)
    sizes: list[float] | None = column(HOLDS - {Op.ANY}, sortable=False)
    data: dict[str, Any] = field(factory=dict)


class Stored(ModelApiViewSet):
    resource = SAMPLE
    queryset = Specimen.objects.all()

    @api_revision(REVISION, action="list", egress_dto_type=Sample)
    def list_samples(self, request, request_dto):
        return self.get_queryset()

    @api_revision(REVISION, ingress_dto_type=Sample, egress_dto_type=Sample)
    def create(self, request, request_dto):
        return self.save(request_dto)


class Held(BaseApiViewSet):
    @api_revision(REVISION, action="list", egress_dto_type=Sample)
    def list_samples(self, request, request_dto):
        return [Sample(id="1", tags=["a"], sizes=[1.5], **VALUES), Sample(id="2"), Sample(id="3")]


@api_dto()
class Dot:
    kind: Literal["dot"]
    at: tuple[int, float]


@api_dto()
class Line:
    kind: Literal["line"]
    length: Decimal


@api_dto()
class Sketch:
    name: str = ""
    done: bool = False
    seen: datetime | None = None
    span: timedelta | None = None
    either: int | str | list[int] | None = None
    marks: list[Dot | Line] = field(factory=list)
    labels: dict[str, set[int]] = field(factory=dict)
    extra: Any = None
    inner: "Sketch | None" = None


class Sketches(BaseApiViewSet):
    @api_revision(REVISION, ingress_dto_type=Sketch, egress_dto_type=Sketch)
    def create(self, request, request_dto):
        return request_dto


def add_rows():
    author, tag = Author.objects.create(pk=1, name="a"), Tag.objects.create(pk=1, name="a")
    for pk in (101, 102, 103):
        book = Book.objects.create(pk=pk, title="a", author=author, price=1, year=pk)
        book.tags.add(tag)
        Review.objects.create(book=book, stars=3, text="a")
    Specimen.objects.bulk_create(
        [Specimen(tags=["a"], sizes=[1.5], **VALUES), Specimen(), Specimen()]
    )


router = ApiRouter()
router.register("stored", Stored)
router.register("held", Held)
router.register("sketches", Sketches)
urlpatterns = [*urls.urlpatterns, path("fuzz/", include(router.urls))]
