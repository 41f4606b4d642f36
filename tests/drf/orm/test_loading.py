import re
from types import SimpleNamespace

import pytest
from django.db import connection
from django.db.models.signals import post_init
from django.test.utils import CaptureQueriesContext

from apidto import Page, api_dto, field
from tests.app.models.specimens import Cabinet, Specimen
from tests.drf.orm.support import ORDERED, SPECIMEN, found, listing, refusal, walk


@api_dto()
class Housing:
    label: str
    floor: int


@api_dto(SPECIMEN)
class Columns:
    id: str
    text: str | None
    number: int | None = field(source="count", sortable=True, filter_operators=ORDERED)
    label: str | None = field(source="cabinet.label")
    place: str | None = field(source="data.place")
    notes: str = field(additional=True)


@api_dto(SPECIMEN)
class Rich:
    id: str
    caption: str
    cabinet: Housing | None
    notes: str = field(additional=True)


def fill(count):
    numbers = range(1, count + 1)
    Cabinet.objects.bulk_create(Cabinet(id=n, label=f"Cabinet {n}", floor=n) for n in numbers)
    Specimen.objects.bulk_create(
        Specimen(id=n, text="Fern", count=n, notes="Dry", cabinet_id=n, data={"place": "Kew"})
        for n in numbers
    )


@pytest.fixture
def api(db, serve):
    rows = Specimen.objects.all
    return serve(columns=listing(rows, Columns, None), rich=listing(rows, Rich, None))


def load(api, url):
    """The first resource's attributes, and the names of the columns in each query."""
    with CaptureQueriesContext(connection) as queries:
        attributes = api.get(url).json()["data"][0]["attributes"]
    selected = (query["sql"].split(" FROM ")[0] for query in queries)
    return attributes, [set(re.findall(r'\.["`](\w+)', sql)) for sql in selected]


@pytest.mark.parametrize(
    ("query", "attributes", "columns"),
    [
        (
            "",
            {"text": "Fern", "number": 1, "label": "Cabinet 1", "place": "Kew"},
            {"id", "text", "count", "label", "data"},
        ),
        ("fields[specimen]=", {}, {"id"}),
        ("fields[specimen]=text", {"text": "Fern"}, {"id", "text"}),
        ("fields[specimen]=notes", {}, {"id"}),
        ("fields[specimen]=&sort=number", {}, {"id", "count"}),
        (
            "fields[specimen]=notes&additional-fields[specimen]=notes",
            {"notes": "Dry"},
            {"id", "notes"},
        ),
    ],
)
def test_only_the_needed_columns_are_selected(api, query, attributes, columns):
    fill(1)
    assert load(api, f"/api/columns?{query}") == (attributes, [columns])


def test_columns_need_no_model_instances(api):
    fill(3)
    built = []

    def record(instance, **_):
        built.append(instance)

    post_init.connect(record)
    try:
        assert found(api, "/api/columns") == [1, 2, 3]
    finally:
        post_init.disconnect(record)
    assert built == []


@pytest.mark.parametrize("count", [2, 100])
def test_properties_and_nested_objects_take_two_queries(api, count):
    fill(count)
    attributes, queries = load(api, "/api/rich?page[size]=100")
    assert attributes == {"caption": "Fern (1)", "cabinet": {"label": "Cabinet 1", "floor": 1}}
    assert len(queries) == 2
    assert "notes" not in queries[0]


def test_an_additional_field_comes_with_the_rest_when_asked_for(api):
    fill(2)
    attributes, queries = load(api, "/api/rich?additional-fields[specimen]=notes")
    assert (attributes["notes"], len(queries)) == ("Dry", 2)


def test_a_dotted_fieldset_prunes_a_nested_object(api):
    fill(1)
    attributes, _ = load(api, "/api/rich?fields[specimen]=cabinet.floor")
    assert attributes == {"cabinet": {"floor": 1}}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("fields[specimen]", "nope"),
        ("fields[specimen]", "cabinet.nope"),
        ("fields[specimen]", "caption.upper"),
        ("fields[nope]", "caption"),
        ("additional-fields[specimen]", "caption"),
    ],
)
def test_an_unknown_field_is_refused(api, name, value):
    assert refusal(api.get("/api/rich", {name: value})) == (400, name)


@api_dto(SPECIMEN)
class Numbered:
    id: str
    number: int | None = field(source="count", sortable=True, filter_operators=ORDERED)


@pytest.mark.parametrize("container", [list, tuple, iter])
@pytest.mark.parametrize(
    "item", [dict, SimpleNamespace, Specimen, lambda id, count: Numbered(id=str(id), number=count)]
)
def test_any_iterable_is_filtered_sorted_and_paged(serve, container, item):
    items = [item(id=id, count=count) for id, count in [(4, 2), (3, None), (2, 1), (1, 2)]]
    api = serve(rows=listing(lambda: container(items), Numbered, None))
    assert walk(api, "/api/rows", 1) == [4, 3, 2, 1]
    assert walk(api, "/api/rows", 1, filter="has(number)", sort="-number") == [1, 4, 2]


def test_a_wire_name_is_the_same_in_fields_sort_and_filter(serve):
    @api_dto(SPECIMEN, rename_strategy="camel")
    class Addressed:
        id: str
        address_line_1: int = field(sortable=True, filter_operators=ORDERED)

    rows = [{"id": n, "address_line_1": n} for n in (1, 2, 3)]
    query = {"sort": "-addressLine1", "fields[specimen]": "addressLine1"}
    api = serve(rows=listing(lambda: rows, Addressed, None))
    assert found(api, "/api/rows", "less-than(addressLine1,3)", **query) == [2, 1]


def test_a_page_of_a_queryset_keeps_what_the_handler_set_on_its_rows(
    db, serve, django_assert_num_queries
):
    @api_dto(SPECIMEN)
    class Ranked:
        id: str
        rank: int

    def ranked():
        rows = Specimen.objects.order_by("-pk")
        for rank, row in enumerate(rows, 1):
            row.rank = rank
        return Page(rows)

    fill(2)
    api = serve(ranked=listing(ranked, Ranked))
    with django_assert_num_queries(1):
        sent = api.get("/api/ranked").json()["data"]
    assert [(each["id"], each["attributes"]["rank"]) for each in sent] == [("2", 1), ("1", 2)]
