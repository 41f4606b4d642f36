"""A resource with a field of each kind, served from SQL and from memory."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from uuid import UUID

from apidto import ApiResource, api_dto, field
from apidto import FilterOperators as Op
from apidto_drf import ModelApiViewSet, api_revision
from tests.app.models.specimens import Specimen

SPECIMEN = ApiResource("specimen")
EXACT = {Op.EQUALS, Op.ANY, Op.HAS}
ORDERED = EXACT | {Op.LESS_THAN, Op.LESS_OR_EQUAL, Op.GREATER_THAN, Op.GREATER_OR_EQUAL}
LISTED = EXACT | {Op.CONTAINS, Op.CONTAINS_ANY, Op.CONTAINS_ALL}


class Kind(Enum):
    FERN = "fern"
    MOSS = "moss"


def queried(operators=ORDERED, **options):
    return field(default=None, filter_operators=operators, sortable=operators != LISTED, **options)


@api_dto(SPECIMEN, enable_boolean_filters=True)
class SpecimenQuery:
    id: str | None = queried()
    text: str | None = queried(set(Op))
    count: int | None = queried()
    price: Decimal | None = queried()
    weight: float | None = queried()
    rare: bool | None = queried()
    day: date | None = queried()
    seen: datetime | None = queried()
    clock: time | None = queried()
    span: timedelta | None = queried()
    key: UUID | None = queried()
    kind: Kind | None = queried()
    tags: list[str] | None = queried(LISTED)
    sizes: list[int] | None = queried(LISTED)
    place: str | None = queried(set(Op), source="data.place")
    depth: int | None = queried(source="data.depth")
    label: str | None = queried(set(Op), source="cabinet.label")
    floor: int | None = queried(source="cabinet.floor")


@api_dto(SPECIMEN)
class Brief:
    id: str
    count: int | None


def listing(rows, egress=Brief, ingress=SpecimenQuery):
    """A ViewSet that lists what `rows()` gives."""

    class Listing(ModelApiViewSet):
        @api_revision("2024-01-01", ingress_dto_type=ingress, egress_dto_type=egress)
        def list(self, request, request_dto):
            return rows()

    return Listing


IN_SQL = listing(Specimen.objects.all)
IN_MEMORY = listing(lambda: list(Specimen.objects.select_related("cabinet").order_by("pk")))


def add(name, values):
    """One row for each value of a column, with the ids 1, 2 and so on."""
    rows = (Specimen(id=id, **{name: value}) for id, value in enumerate(values, 1))
    Specimen.objects.bulk_create(rows)


def ids(page):
    return [int(each["id"]) for each in page["data"]]


def found(api, url, filter="", **parameters):
    response = api.get(url, {"filter": filter, "page[size]": 100, **parameters})
    assert response.status_code == 200, response.content
    return ids(response.json())


def walk(api, url, size=2, **parameters):
    """The ids on all pages. Going back from the last page must give the same pages."""
    pages = list(api.pages(url, {"page[size]": size, **parameters}))
    back = list(api.pages(pages[-1]["links"]["self"], link="prev"))
    assert list(map(ids, back[::-1])) == list(map(ids, pages))
    assert all(len(page["data"]) == size for page in pages[:-1])
    return [id for page in pages for id in ids(page)]


def refusal(response):
    """The status, and the source of the only error."""
    (error,) = response.json()["errors"]
    return response.status_code, *error.get("source", {}).values()
