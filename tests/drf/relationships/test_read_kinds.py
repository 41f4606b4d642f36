"""Linkage and includes over each kind of relation, from each kind of data."""

from types import SimpleNamespace

import pytest

from apidto import ApiResource, ToMany, ToOne, api_dto, field
from tests.app.models import museum as m
from tests.drf.relationships import museum
from tests.drf.relationships.museum import FORMS, VIEWSETS, get, ids_in, keys_in, linkage_of, uid
from tests.drf.shelf import viewset

U1, U2 = uid(1), uid(2)
NONE = dict.fromkeys(["1", "2", "3", "4", "10"])
EMPTY = {key: [] for key in NONE}

# The linkage of each parent, and the ids that a parent's own column holds but nobody may see.
KINDS = {
    "paintings painter": ({**NONE, "1": "p1", "4": "p1", "10": "p2"}, []),
    "paintings town": ({**NONE, "1": "t1", "4": "t1", "10": "t9"}, ["t9"]),
    "paintings motifs": ({**EMPTY, "1": ["m1", "m2"], "3": ["m2"], "4": ["m1"]}, []),
    "paintings salons": ({**EMPTY, "1": [U1], "2": [U1], "10": [U2]}, []),
    "paintings siblings": ({**EMPTY, "1": ["1", "4"], "4": ["1", "4"], "10": ["10"]}, []),
    "paintings lender": ({**NONE, "1": "c1", "2": "c9"}, ["c9"]),
    "paintings bidders": ({**EMPTY, "1": ["c2", "c1"]}, []),
    "painters teacher": ({"p1": None, "p2": "p1", "p3": None}, []),
    "painters pupils": ({"p1": ["p2"], "p2": [], "p3": []}, []),
    "painters friends": ({"p1": ["p2"], "p2": ["p1"], "p3": []}, []),
    "painters town": ({"p1": "t1", "p2": "t9", "p3": None}, ["t9"]),
    "painters memoir": ({"p1": U1, "p2": None, "p3": None}, []),
    "painters paintings": ({"p1": ["1", "4"], "p2": ["10"], "p3": []}, []),
    "painters motifs": ({"p1": ["m1", "m2"], "p2": [], "p3": []}, []),
    "memoirs painter": ({U1: "p1", U2: None}, []),
    "towns painters": ({"t1": ["p1"]}, []),
    "towns murals": ({"t1": ["4"]}, []),
    "motifs paintings": ({"m1": ["1", "4"], "m2": ["1", "3"]}, []),
    "salons paintings": ({U1: ["1", "2"], U2: ["10"]}, []),
    "murals painter": ({"4": "p1"}, []),
    "murals town": ({"4": "t1"}, []),
    "murals motifs": ({"4": ["m1"]}, []),
}


@pytest.fixture
def api(db, serve):
    museum.furnish()
    return serve(**VIEWSETS)


def members(linkage):
    return {each for v in linkage.values() for each in (v if isinstance(v, list) else [v]) if each}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_an_include_sends_the_linkage_and_the_visible_resources(api, kind, form):
    (prefix, name), (linkage, hidden) = kind.split(), KINDS[kind]
    body = get(api, f"{prefix}?include={name}", form)
    assert linkage_of(body["data"], name) == linkage
    primary = set(linkage) if name in ("siblings", "teacher", "pupils", "friends") else set()
    assert sorted(ids_in(body["included"])) == sorted(members(linkage) - {*hidden} - primary)
    for each in body["included"]:
        assert api.get(each["links"]["self"]).json()["data"] == each


@pytest.mark.parametrize("kind", KINDS)
def test_the_links_of_a_relationship_lead_to_what_its_linkage_names(api, kind):
    (prefix, name), (linkage, hidden) = kind.split(), KINDS[kind]
    for parent in get(api, prefix)["data"]:
        expected, links = linkage[parent["id"]], parent["relationships"][name]["links"]
        alone = get(api, f"{prefix}/{parent['id']}?include={name}")["data"]
        assert linkage_of([alone], name) == {parent["id"]: expected}
        assert ids_in(api.get(links["self"]).json()["data"]) == expected
        related = ids_in(api.get(links["related"]).json()["data"])
        assert related == (None if expected in hidden else expected)


def test_without_an_include_a_to_one_has_linkage_and_a_to_many_only_links(api):
    url = "http://testserver/api/murals/4"

    def links(name):
        return {"links": {"self": f"{url}/relationships/{name}", "related": f"{url}/{name}"}}

    body = get(api, "murals/4")
    assert "included" not in body
    assert body["data"]["relationships"] == {
        "painter": {**links("painter"), "data": {"type": "painter", "id": "p1"}},
        "town": {**links("town"), "data": {"type": "town", "id": "t1"}},
        "motifs": links("motifs"),
    }


@pytest.mark.parametrize(("slug", "linked"), [("a b?é#%", True), ("v1.2", True), ("a/b", False)])
def test_an_id_has_links_only_if_they_can_be_followed(api, slug, linked):
    m.Painter.objects.filter(pk=1).update(slug=slug)
    (painter,) = get(api, "murals/4?include=painter")["included"]
    urls = [*painter.get("links", {}).values()]
    urls += painter["relationships"]["town"].get("links", {}).values()
    assert (painter["id"], [api.get(url).status_code for url in urls]) == (slug, [200] * 3 * linked)


@api_dto(ApiResource("loan"))
class Loan:
    id: str
    painting: ToOne[museum.PaintingOut] | None = field(source="work")
    lenders: ToMany[museum.CollectorOut] = field(source="parties")
    painters: ToMany[museum.PainterOut]


def _objects(work, parties, painters):
    return {
        "work": work and m.Painting.objects.get(pk=work),
        "parties": [{"id": each} for each in parties],
        "painters": m.Painter.objects.filter(slug__in=painters).order_by("pk"),
    }


HOLDERS = {
    "object of ids": lambda id, w, c, p: SimpleNamespace(id=id, work=w, parties=c, painters=p),
    "mapping of ids": lambda id, w, c, p: {"id": id, "work": w, "parties": c, "painters": p},
    "object of objects": lambda id, *held: SimpleNamespace(id=id, **_objects(*held)),
    "mapping of objects": lambda id, *held: {"id": id, **_objects(*held)},
    "dto": lambda id, w, c, p: Loan(
        id=id, painting=w and ToOne(w), lenders=ToMany(c), painters=ToMany(p)
    ),
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_relationships_are_read_from_data_outside_the_orm(api, serve, holder):
    rows = [("a", 3, ["c9", "c1"], ["p2", "p9"]), ("b", None, [], [])]
    loans = viewset("list", lambda *_: [HOLDERS[holder](*r) for r in rows], egress_dto_type=Loan)
    body = get(serve(**VIEWSETS, loans=loans), "loans?include=painting,lenders.favourite,painters")
    assert [each["relationships"] for each in body["data"]] == [
        {
            "painting": {"data": {"type": "painting", "id": "3"}},
            "lenders": {"data": [{"type": "collector", "id": "c1"}]},
            "painters": {"data": [{"type": "painter", "id": "p2"}]},
        },
        {"painting": {"data": None}, "lenders": {"data": []}, "painters": {"data": []}},
    ]
    assert keys_in(body["included"]) == [
        ("collector", "c1"),
        ("painter", "p2"),
        ("painting", "1"),
        ("painting", "3"),
    ]


def test_another_spelling_of_an_id_includes_nothing_that_linkage_does_not_name(api, serve):
    @api_dto(ApiResource("ticket"))
    class Ticket:
        id: str
        salon: ToOne[museum.SalonOut]

    rows = [{"id": "a", "salon": U1}, {"id": "b", "salon": U2.replace("-", "")}]
    tickets = viewset("list", lambda *_: rows, egress_dto_type=Ticket)
    body = get(serve(**VIEWSETS, tickets=tickets), "tickets?include=salon")
    assert ids_in(body["included"]) == [U1]


def test_a_join_in_an_owners_queryset_repeats_no_resource(api, serve):
    salons = museum.owner(museum.SalonOut, m.Salon.objects.filter(hanging__isnull=False))
    api = serve(**{**VIEWSETS, "salons": salons})
    assert ids_in(get(api, "paintings?include=salons")["included"]) == [U1, U2]
    for url, expected in [("salons", [U1, U2]), ("paintings/1/salons", [U1])]:
        for size in (1, 2, 20):
            pages = api.pages(f"/api/{url}?page[size]={size}")
            assert [each for page in pages for each in ids_in(page["data"])] == expected


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (m.Motif.objects.order_by("rank"), ["m2", "m1"]),
        (m.Motif.objects.order_by("-rank"), ["m1", "m2"]),
        (m.Motif.objects.order_by("name").reverse(), ["m2", "m1"]),
    ],
    ids=["nulls last", "nulls first", "reversed"],
)
def test_linkage_is_in_the_order_of_the_related_url(api, serve, rows, expected):
    m.Motif.objects.filter(pk=2).update(rank=1)
    api = serve(
        **{**VIEWSETS, "motifs": museum.owner(museum.MotifOut, rows.annotate(label=museum.LABEL))}
    )
    assert linkage_of([get(api, "paintings/1?include=motifs")["data"]], "motifs") == {"1": expected}
    assert ids_in(get(api, "paintings/1/motifs")["data"]) == expected
