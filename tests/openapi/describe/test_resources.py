"""Queries, relationships and writes, over an API with every kind of relation."""

from typing import Annotated

import pytest

from apidto import UNSET, ApiResource, ToMany, Unset, field
from apidto import FilterOperators as Op
from apidto import common_validators as rules
from apidto_drf.testing import document, linkage
from tests.drf import shelf
from tests.drf.relationships import press
from tests.openapi.describe.support import Spec, dto, viewset
from tests.openapi.describe.test_fields import Cat, Dog

pytestmark = pytest.mark.django_db
THING = ApiResource("thing")


@pytest.fixture
def api(serve):
    press.fill()
    return press.open_press(serve)


def test_first_last_and_empty_pages_fit(api):
    spec = Spec.at()
    for path in ("books", "books/1/tags", "books/1/relationships/tags"):
        url, ends = f"/api/{path}?page[size]=1", []
        while url:
            response = api.get(url)
            assert spec.status_of(response) == 200
            url = response.json()["links"]["next"]
            ends.append((response.json()["links"]["prev"] is None, url is None))
        assert (ends[0], ends[-1]) == ((True, False), (False, True))
    empty = api.get("/api/books", {"filter": 'equals(name,"none")', "include": "author"})
    assert (spec.status_of(empty), empty.json()["data"]) == (200, [])


def test_every_documented_read_is_served_as_documented(api):
    spec = Spec.at()
    paths = [path for path in spec.routes if path.startswith("/api/books")]
    assert len(paths) == 2 + 2 * 7
    for path in paths:
        queries = [{}]
        for name, parameter in spec.parameters("get", path).items():
            if parameter["schema"]["type"] == "array":
                values = spec.choices(path, name)
                queries += [{name: values[0]}, {name: values[-1]}]
            queries += [{name: f'equals({key},"C")'} for key in parameter.get("x-filters", ())]
        asked = [(path.format(id=1), query) for query in queries] + [(path.format(id=3), {})]
        assert [each for each in asked if spec.status_of(api.get(*each)) != 200] == []


def test_every_documented_include_fits(api):
    spec = Spec.at()
    paths = spec.choices("/api/books/1", "include")
    assert max(path.count(".") for path in paths) == 2
    assert {spec.status_of(api.get("/api/books/1", {"include": p})) for p in paths} == {200}


def test_a_relationship_is_written_only_where_the_patch_declares_it(serve):
    patch = dto(
        "Patch",
        press.BOOK,
        tags=(ToMany[press.Tag] | Unset, field(default=UNSET, validator=rules.max_len(1))),
    )
    api = press.open_press(
        serve, books=press.model_viewset(press.BOOK, press.PressBook, press.Book, patch)
    )
    press.fill()
    spec, url = Spec.at(), "/api/books/1/relationships/tags"
    assert spec.routes["/api/books/{id}/relationships/tags"] == ["delete", "get", "patch", "post"]
    assert spec.routes["/api/books/{id}/relationships/author"] == ["get"]
    assert spec.routes["/api/reviews/{id}/relationships/book"] == ["get", "patch"]
    for method, ids, status in [
        ("post", [3], 204),
        ("delete", [3], 204),
        ("patch", [1], 204),
        ("patch", [1, 2], 400),
    ]:
        body = linkage("tag", ids)
        assert spec.status_of(getattr(api, method)(url, body)) == status
        assert spec.accepts(method, url, body) == (status == 204)


def test_the_schema_and_the_server_agree_on_writes(serve):
    api, spec = serve(poems=shelf.Poems), Spec.at()
    title, many, one = {"title": "Ode"}, "/api/poems", "/api/poems/1"
    for method, url, body, status in [
        ("post", many, document("poem", title, meta={"any": 1}), 201),
        ("post", many, document("poem"), 400),
        ("post", many, document("poem", title, id=9), 403),
        ("post", many, document("song", title), 409),
        ("post", many, document("poem", title | {"tune": 1}), 400),
        ("post", many, document("poem", title, relationships={"poet": linkage("poet", 1)}), 400),
        ("post", many, {"data": document("poem", title)["data"] | {"meta": 1}}, 400),
        ("patch", one, document("poem", id=1), 200),
        ("patch", one, document("poem", title), 400),
        ("patch", one, document("poem", {"title": None}, id=1), 400),
    ]:
        verdicts = spec.status_of(getattr(api, method)(url, body)), spec.accepts(method, url, body)
        assert verdicts == (status, status < 300), body
    assert spec.status_of(api.delete(one)) == 204


@pytest.mark.parametrize(
    ("declared", "good", "bad"),
    [
        (int, "7", "seven"),
        ((Annotated[str | None, rules.max_len(2)], None), "ab", "abc"),
    ],
)
def test_an_id_is_text_that_keeps_its_rules(serve, declared, good, bad):
    thing = dto("Thing", THING, id=declared)
    api, spec = serve(things=viewset("create", thing, thing)), Spec.at()
    for id, status in ((good, 201), (bad, 400)):
        body = document("thing", id=id)
        assert spec.status_of(api.post("/api/things", body)) == status
        assert spec.accepts("post", "/api/things", body) == (status == 201)


def test_a_fieldset_may_cut_into_nested_objects_and_unions(serve):
    thing = dto("Thing", THING, id=str, name=str, pet=Cat | Dog, rank=(int, field(meta=True)))
    row = thing(id="1", name="a", pet=Cat(kind="cat", lives=9), rank=1)
    api, spec = serve(things=viewset("retrieve", None, thing, lambda _: row)), Spec.at()
    names = spec.choices("/api/things/1", "fields[thing]")
    assert names == ["name", "pet", "pet.kind", "pet.lives", "pet.tricks", "rank"]
    responses = [api.get("/api/things/1", {"fields[thing]": name}) for name in ["", *names]]
    assert set(map(spec.status_of, responses)) == {200}


def test_a_list_shows_its_own_query(serve):
    query = dto(
        "Query",
        THING,
        {
            "enable_boolean_filters": True,
            "non_dto_sort_fields": {"rank"},
            "min_max_page_size": (5, 200),
        },
        name=(str, field(filter_operators={Op.EQUALS, Op.CONTAINS}, sortable=True)),
        page_size=(int | None, field(default=None, validator=rules.le(50))),
        near=(Annotated[int | None, rules.ge(1)], field(default=None, external_desc="A place.")),
        tag=(list[str], field(accept_multiple_query_param=True)),
    )
    serve(things=viewset("list", query, dto("Thing", THING, id=str)), poems=shelf.Poems)
    spec = Spec.at()
    found = spec.parameters("get", "/api/things")
    assert list(found) == [
        "near",
        "tag",
        "filter",
        "sort",
        "page[size]",
        "page[cursor]",
        "revision",
    ]
    assert found["near"] == {
        "name": "near",
        "in": "query",
        "required": False,
        "description": "A place.",
        "schema": {"type": "integer", "format": "int64", "minimum": 1},
    }
    assert (found["tag"]["required"], found["tag"]["explode"]) == (True, True)
    assert {key: value for key, value in found["filter"].items() if key.startswith("x-")} == {
        "x-filters": {"name": {"operators": ["contains", "equals"], "schema": {"type": "string"}}},
        "x-boolean-filters": True,
        "x-required-filters": ["name"],
    }
    assert found["page[size]"]["schema"] == {
        "type": "integer",
        "minimum": 5,
        "maximum": 50,
        "default": 20,
    }
    assert spec.choices("/api/things", "sort") == ["name", "-name", "rank", "-rank"]
    assert spec.choices("/api/poems", "sort") == ["title", "-title"]
    assert list(spec.parameters("get", "/api/poems/1")) == ["id", "fields[poem]", "revision"]


@pytest.mark.parametrize("integers", [False, True])
def test_errors_fit(serve, settings, integers):
    settings.APIDTO = {"INTEGER_ERROR_STATUS": integers}
    api = serve(poems=shelf.Poems, faults=viewset("list", answer=lambda _: 1 / 0))
    api.raise_request_exception, spec = False, Spec.at()
    responses = [
        api.get("/api/poems", revision=None),
        api.get("/api/poems/9"),
        api.get("/api/poems", HTTP_ACCEPT="text/html"),
        api.post("/api/poems", b" " * (5 * 2**20 + 1)),
        api.post("/api/poems", b"a", content_type="text/plain"),
        api.get("/api/faults"),
    ]
    assert list(map(spec.status_of, responses)) == [400, 404, 406, 413, 415, 500]
