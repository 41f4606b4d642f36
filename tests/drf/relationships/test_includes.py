"""Compound documents: their shapes, their limits and their cost."""

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from apidto import ApiResource, ToOne, api_dto, field
from apidto_drf import ModelApiViewSet, api_revision
from tests.app.models import museum as m
from tests.drf.relationships import museum
from tests.drf.relationships.museum import FORMS, VIEWSETS, get, ids_in, keys_in, linkage_of
from tests.drf.shelf import refusal, sources, viewset


@pytest.fixture
def api(db, serve):
    museum.furnish()
    return serve(**VIEWSETS)


NODES = st.integers(0, 4)
PAIRS = st.sets(st.tuples(NODES, NODES), max_size=8)
PATHS = st.lists(st.sampled_from(["teacher", "pupils", "friends"]), min_size=1, max_size=3)


@settings(max_examples=40)
@given(
    teachers=st.lists(st.none() | NODES, min_size=5, max_size=5),
    friendships=PAIRS,
    hidden=st.sets(NODES, max_size=2),
    paths=st.lists(PATHS, min_size=1, max_size=3),
    size=st.integers(1, 3),
    form=st.sampled_from(FORMS),
)
def test_a_document_holds_what_its_paths_reach_once_each_with_full_linkage(
    db, serve, teachers, friendships, hidden, paths, size, form
):
    with transaction.atomic():
        rows = [m.Painter.objects.create(slug=str(n), hidden=n in hidden) for n in range(5)]
        for row, teacher in zip(rows, teachers, strict=True):
            row.teacher = None if teacher is None else rows[teacher]
            row.save()
        for one, other in friendships:
            rows[one].friends.add(rows[other])
        include = ",".join(map(".".join, paths))
        body = get(serve(**VIEWSETS), f"painters?page[size]={size}&include={include}", form)
        transaction.set_rollback(True)
    visible = [n for n in range(5) if n not in hidden]
    joins = {
        "teacher": lambda a, b: teachers[a] == b,
        "pupils": lambda a, b: teachers[b] == a,
        "friends": lambda a, b: (a, b) in friendships or (b, a) in friendships,
    }
    sent = {int(each["id"]): each for each in body["data"] + body["included"]}
    reached = set(visible[:size])
    for path in paths:
        level = set(visible[:size])
        for name in path:
            linked = {a: [b for b in visible if joins[name](a, b)] for a in level}
            for a, members in linked.items():
                data = sent[a]["relationships"][name]["data"] or []
                assert ids_in(data if isinstance(data, list) else [data]) == [*map(str, members)]
            level = {b for members in linked.values() for b in members}
            reached |= level
    assert ids_in(body["data"]) == [*map(str, visible[:size])]
    assert sorted(map(int, ids_in(body["data"] + body["included"]))) == sorted(reached)


def test_a_cycle_through_two_types_leaves_the_primary_data_out_of_included(api):
    body = get(api, "paintings/1?include=painter.paintings.painter")
    assert keys_in(body["included"]) == [("painter", "p1"), ("painting", "4")]


@pytest.mark.parametrize("query", ["include=", "include=painter"])
def test_an_include_that_reaches_nothing_is_an_empty_list(api, query):
    assert get(api, f"paintings/3?{query}")["included"] == []


def test_fieldsets_shape_included_types_and_their_sql(api):
    url = "murals?include=painter.town&fields[mural]=&fields[painter]=town&fields[town]=name"
    with CaptureQueriesContext(connection) as queries:
        body = get(api, url)
    shapes = [
        (each["id"], each["attributes"], [*each.get("relationships", ())])
        for each in body["data"] + body["included"]
    ]
    assert shapes == [("4", {}, []), ("p1", {}, ["town"]), ("t1", {"name": "Birthplace 1"}, [])]
    assert ["name" in query["sql"] for query in queries] == [False, False, True]


@pytest.mark.parametrize(
    ("query", "parameter"),
    [
        ("include=nope", "include"),
        ("include=name", "include"),
        ("include=painter.", "include"),
        ("include=painter,,motifs", "include"),
        ("include=painter&include=nope", "include"),
        ("include=painter&fields[painter]=nope", "fields[painter]"),
        ("include=painter&fields[painter]=town.name", "fields[painter]"),
        ("include=painter&fields[nope]=name", "fields[nope]"),
    ],
)
def test_a_bad_include_or_fieldset_names_its_parameter(api, query, parameter):
    assert sources(api.get(f"/api/paintings?{query}")) == (400, [parameter])


def test_an_unknown_path_lists_what_can_be_included(api):
    assert refusal(api.get("/api/paintings?include=motifs.nope")) == (
        400,
        "'motifs.nope' cannot be included: motif has no relationship 'nope'. "
        "Includable from motif: paintings.",
    )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("setting", "needed", "include"),
    [
        ("MAX_INCLUDE_DEPTH", 3, "painter.teacher.town"),
        ("MAX_INCLUDE_PATHS", 3, "painter,motifs,salons,painter"),
        ("MAX_INCLUDED_RESOURCES", 2, "painter"),
        ("MAX_INCLUDED_RESOURCES", 2, "motifs"),
        ("MAX_INCLUDED_RESOURCES", 2, "bidders"),
        ("MAX_INCLUDED_RESOURCES", 4, "motifs.paintings,salons"),
    ],
)
def test_a_limit_admits_its_value_and_no_more(api, settings, setting, needed, include, form):
    settings.APIDTO = {setting: needed}
    get(api, f"paintings?include={include}", form)
    settings.APIDTO = {setting: needed - 1}
    response = api.get(f"/api/paintings?include={include}", HTTP_FORM=form)
    assert sources(response) == (400, ["include"])
    assert setting in refusal(response)[1]


@api_dto(ApiResource("town"))
class OldTown:
    id: str = field(source="code")
    title: str = field(source="name")


class DatedTowns(ModelApiViewSet):
    resource = ApiResource("town")
    queryset = m.Birthplace.objects.all()

    @api_revision("2023-01-01", egress_dto_type=museum.TownOut)
    @api_revision("2022-01-01", egress_dto_type=OldTown)
    def retrieve(self, request, request_dto):
        return self.get_object()


@pytest.mark.parametrize(("date", "name"), [("2022-06-01", "title"), ("2023-06-01", "name")])
def test_an_included_resource_has_the_shape_of_the_requested_date(api, serve, date, name):
    api = serve(date, **{**VIEWSETS, "towns": DatedTowns})
    (town,) = get(api, "murals/4?include=town")["included"]
    assert (town["attributes"], town) == ({name: "Birthplace 1"}, get(api, "towns/t1")["data"])


def test_a_type_with_no_retrieve_yet_has_linkage_but_no_links_and_no_include(api, serve):
    api = serve("2021-01-01", **{**VIEWSETS, "towns": DatedTowns})
    town = get(api, "murals/4")["data"]["relationships"]["town"]
    assert town == {"data": {"type": "town", "id": "t1"}}
    assert sources(api.get("/api/murals/4?include=town")) == (400, ["include"])


def test_the_primary_type_keeps_the_primary_dto(api, serve):
    @api_dto(ApiResource("painting"))
    class Brief:
        id: str
        title: str = field(source="name")
        by: ToOne[museum.PainterOut] | None = field(source="painter")

    briefs = viewset("list", lambda *_: m.Painting.objects.filter(pk=1), egress_dto_type=Brief)
    body = get(serve(**VIEWSETS, briefs=briefs), "briefs?include=by.paintings")
    assert [each for each in body["included"] if each["type"] == "painting"] == [
        {
            "type": "painting",
            "id": "4",
            "attributes": {"title": "Mural 4"},
            "relationships": {"by": {"data": {"type": "painter", "id": "p1"}}},
            "links": {"self": "http://testserver/api/paintings/4"},
        }
    ]
    assert linkage_of(body["data"], "by") == {"1": "p1"}


COUNTS = {
    "": (1, 3),
    "painter": (2, 4),
    "painter.memoir": (3, 5),
    "motifs": (3, 5),
    "salons.paintings.painter": (5, 7),
    "painter.friends,motifs,lender": (5, 7),
}


@pytest.mark.parametrize("size", [2, 100])
def test_the_number_of_queries_depends_on_the_paths_and_not_on_the_rows(db, serve, size):
    numbers = range(1, size + 1)
    for model, values in [
        (m.Painter, lambda n: {"pk": n, "slug": f"p{n}"}),
        (m.Memoir, lambda n: {"painter_id": n}),
        (m.Motif, lambda n: {"pk": n}),
        (m.Salon, lambda n: {"pk": n}),
        (m.Painting, lambda n: {"pk": n, "painter_id": n, "lender_ref": "c2"}),
        (m.Hanging, lambda n: {"painting_id": n, "salon_id": n}),
        (m.Painting.motifs.through, lambda n: {"painting_id": n, "motif_id": n}),
    ]:
        model.objects.bulk_create(model(**values(n)) for n in numbers)
    api = serve(**VIEWSETS)

    def count(include, form):
        with CaptureQueriesContext(connection) as queries:
            assert (
                len(get(api, f"paintings?page[size]=100&include={include}", form)["data"]) == size
            )
        return len(queries)

    assert {path: tuple(count(path, form) for form in FORMS) for path in COUNTS} == COUNTS
