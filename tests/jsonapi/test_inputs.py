from decimal import Decimal
from typing import Optional

import pytest

from apidto import UNSET, Unset, api_dto, common_validators, field
from apidto import FilterOperators as Op
from apidto_drf.testing import document
from tests.drf.shelf import Kinds, Poem, Poems, recording, refusal, sources, viewset

pytestmark = pytest.mark.django_db


@api_dto()
class Stanza:
    lines: int = field(default=4, name="a/b~c")
    next: Optional["Stanza"] = None


@api_dto(Kinds.POEM)
class Draft:
    title: str = field(default="", validator=common_validators.max_len(5))
    year: int = field(default=1, validator=common_validators.ge(1))
    rhymes: bool = False
    tags: list[str] = field(factory=list)
    fee: Decimal | None = None
    opening: Stanza | None = None
    stanzas: list[Stanza] | None = None
    parts: dict[str, Stanza] = field(factory=dict)
    sort: str = ""
    note: str = field(default="", meta=True)
    dry_run: bool = field(default=False, query_param=True)


@api_dto(Kinds.POEM)
class Search:
    title: str | None = field(
        default=None, filter_operators={Op.EQUALS, Op.CONTAINS}, sortable=True
    )
    page_cursor: str | None = None
    page_size: int | None = None
    sort: str | None = None
    return_fields: list[str] | None = None
    shelf: int = 0
    tag: list[str] = field(factory=list, accept_multiple_query_param=True)


@api_dto(Kinds.POEM)
class Change:
    id: int
    title: str | Unset = UNSET
    subtitle: str | Unset | None = UNSET


@pytest.fixture
def drafts(serve):
    drafts, received = recording("create", Draft)
    return serve(poems=drafts), received


def test_a_body_fills_attributes_meta_and_marked_parameters(drafts):
    api, received = drafts
    api.post("/api/poems?dry_run=true", document("poem", {"sort": "ode"}, meta={"note": "n"}))
    assert received == [Draft(sort="ode", note="n", dry_run=True)]


def test_a_field_is_read_only_from_its_own_place(drafts):
    api, _ = drafts
    response = api.post("/api/poems?title=x", document("poem", {"note": "n", "dry_run": True}))
    assert sources(response) == (
        400,
        ["title", "/data/attributes/note", "/data/attributes/dry_run"],
    )


def test_nested_values_arrive_as_dtos(drafts):
    api, received = drafts
    api.post(
        "/api/poems", document("poem", {"stanzas": [{"next": {"a/b~c": 2}}], "parts": {"i": {}}})
    )
    assert received == [Draft(stanzas=[Stanza(next=Stanza(lines=2))], parts={"i": Stanza()})]


def test_a_long_decimal_is_not_rounded(drafts):
    api, received = drafts
    api.post("/api/poems", '{"data":{"type":"poem","attributes":{"fee":12345678901234567.89}}}')
    assert received == [Draft(fee=Decimal("12345678901234567.89"))]


@pytest.mark.parametrize(
    ("name", "value"),
    [("title", None), ("title", {"a": 1}), ("title", "a\0"), ("rhymes", "false"), ("year", True),
     ("year", 1.9), ("tags", "abc"), ("opening", []), ("opening", "zz"), ("titel", "x")],
)  # fmt: skip
def test_values_are_never_coerced(drafts, name, value):
    api, received = drafts
    response = api.post("/api/poems", document("poem", {name: value}))
    assert (sources(response), received) == ((400, [f"/data/attributes/{name}"]), [])


def test_all_faults_come_at_once_with_wire_pointers(drafts):
    attributes = {"title": "Too long", "year": 0, "stanzas": [{}, {}, {"a/b~c": "x"}]}
    status, places = sources(drafts[0].post("/api/poems?dry_run=2", document("poem", attributes)))
    assert (status, sorted(places)) == (
        400,
        [
            "/data/attributes/stanzas/2/a~1b~0c",
            "/data/attributes/title",
            "/data/attributes/year",
            "dry_run",
        ],
    )


@pytest.mark.parametrize(
    ("body", "place"),
    [("[]", ""), ("null", ""), ("{}", "/data"), ('{"data": []}', "/data"),
     ('{"data": "x"}', "/data"),
     ('{"data": {}}', "/data/type"), ("", None), ('{"data": {"ty', None),
     ('{"data": {"type": "poem", "attributes": []}}', "/data/attributes")],
)  # fmt: skip
def test_a_body_that_is_no_document_is_refused(drafts, body, place):
    assert sources(drafts[0].post("/api/poems", body)) == (400, [place])


@pytest.mark.parametrize(
    ("encoding", "charset"),
    [("utf-8-sig", ""), ("utf-16", ""), ("utf-16-be", ""), ("cp1252", "; charset=windows-1252")],
)
def test_an_encoded_body_reads_as_clean_utf8(drafts, encoding, charset):
    api, received = drafts
    body = '{"data":{"type":"poem","attributes":{"title":"Été"}}}'.encode(encoding)
    api.post("/api/poems", body, content_type="application/json" + charset)
    assert received == [Draft(title="Été")]


def test_undecodable_bytes_name_the_encoding(drafts):
    assert refusal(drafts[0].post("/api/poems", b'"\xe9"')) == (
        400,
        "The body is not valid UTF-8 at byte 1.",
    )


def test_a_create_refuses_another_type_and_an_undeclared_id(drafts):
    api, _ = drafts
    assert sources(api.post("/api/poems", document("play"))) == (409, ["/data/type"])
    assert sources(api.post("/api/poems", document("poem", id=1))) == (403, ["/data/id"])


def test_a_missing_member_is_named(serve):
    response = serve(poems=Poems).post("/api/poems", document("poem"))
    assert sources(response) == (400, ["/data/attributes/title"])


def test_a_patch_tells_null_from_absent(serve):
    changes, received = recording("partial_update", Change)
    serve(poems=changes).patch("/api/poems/7", document("poem", {"subtitle": None}, id=7))
    assert received == [Change(id=7, title=UNSET, subtitle=None)]


@pytest.mark.parametrize(
    ("url_id", "body", "expected"),
    [
        ("7", document("poem", id=8), (409, ["/data/id"])),
        ("7", document("play", id=7), (409, ["/data/type"])),
        ("7", document("poem"), (400, ["/data/id"])),
        ("7", document("poem", {"title": None}, id=7), (400, ["/data/attributes/title"])),
        ("x", document("poem", id="x"), (404, [None])),
    ],
)
def test_a_bad_patch_is_refused(serve, url_id, body, expected):
    api = serve(poems=recording("partial_update", Change)[0])
    assert sources(api.patch(f"/api/poems/{url_id}", body)) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", Search()),
        ('filter=equals(title,"If")', Search(title="If")),
        ('filter=contains(title,"If")', Search()),
        (
            "sort=-title&page[size]=5&page[cursor]=c",
            Search(sort="-title", page_size=5, page_cursor="c"),
        ),
        ("fields[poem]=title", Search(return_fields=["title"])),
        ("fields[poem]=", Search(return_fields=[])),
        ("shelf=3&tag=a&tag=b", Search(shelf=3, tag=["a", "b"])),
    ],
)
def test_a_get_fills_its_dto_from_the_query(serve, query, expected):
    received = []
    search = viewset(
        "list", lambda _, sent: received.append(sent), ingress_dto_type=Search, egress_dto_type=Poem
    )
    serve(poems=search).get(f"/api/poems?{query}")
    assert received == [expected]


@pytest.mark.parametrize(
    "query", ["shelf=x", "shelf=1&shelf=2", "shelf=%ff", "title=If", "format=json"]
)
def test_a_bad_parameter_is_named(serve, query):
    response = serve(poems=recording("list", Search)[0]).get(f"/api/poems?{query}")
    assert sources(response) == (400, [query.partition("=")[0]])


def test_url_keywords_fill_fields(serve):
    @api_dto()
    class Place:
        id: int
        shelf: int

    places, received = recording("destroy", Place)
    api = serve(**{r"shelves/(?P<shelf>\w+)/poems": places})
    api.delete("/api/shelves/2/poems/7")
    assert received == [Place(id=7, shelf=2)]
    assert api.delete("/api/shelves/x/poems/7").status_code == 404


def test_the_query_is_on_the_request_without_an_ingress_dto(serve):
    seen = []
    listing = viewset(
        "list", lambda request, sent: seen.append((request.query, sent)), egress_dto_type=Poem
    )
    serve(poems=listing).get("/api/poems?sort=-title&page[size]=3&fields[poem]=title")
    ((query, sent),) = seen
    assert (sent, query.page.size, str(query.sort[0]), query.fields) == (
        None,
        3,
        "-title",
        {"poem": ("title",)},
    )


def test_a_rule_across_fields_points_at_data(serve):
    @api_dto(Kinds.POEM)
    class Span:
        first: int
        last: int

        def __attrs_post_init__(self):
            if self.first > self.last:
                raise ValueError("first comes before last.")

    api = serve(poems=recording("create", Span)[0])
    assert sources(api.post("/api/poems", document("poem", {"first": 2, "last": 1}))) == (
        400,
        ["/data"],
    )
