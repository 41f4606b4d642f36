import pytest

from apidto.openapi.compare import Change, Incomparable, compare
from tests.openapi.compare.documents import SHORT, TEXT, api, content, lines, parameter, places


def test_breaking_changes_come_first():
    assert compare(api(path="/z"), api(path="/a")) == [
        Change(True, "operation-removed", "GET", "/z", "", "was removed"),
        Change(False, "operation-added", "GET", "/a", "", "was added"),
    ]


def test_prose_versions_and_the_lock_key_are_no_change():
    new = api({"description": "New.", "tags": ["a"]}, openapi="3.0.3", **{"x-apidto-lock": 1})
    new["paths"]["x-note"] = "text"
    assert compare(api(), new) == []


def test_path_parameters_pair_by_position():
    def shelf(first, second, schema):
        parameters = [parameter(second, "path", schema), parameter(first, "path")]
        return api({"parameters": parameters}, f"/{{{first}}}/{{{second}}}")

    assert places(shelf("a", "b", SHORT), shelf("b", "a", SHORT)) == []
    assert places(shelf("a", "b", TEXT), shelf("x", "y", SHORT)) == ["!path parameter y"]


def test_paths_that_differ_only_in_a_variable_are_kept_apart():
    both = api(paths={"/{a}": {"get": {}}, "/{b}": {"get": {}}})
    changes = compare(both, api(paths={"/{b}": {"get": {}}}))
    assert [(c.kind, c.path) for c in changes] == [("operation-removed", "/{a}")]


def test_moving_objects_behind_refs_is_no_change():
    def ref(name):
        return {"$ref": f"#/components/{name}"}

    header = {"schema": TEXT}
    inline = {"responses": {"200": {"headers": {"ETag": header}}}, "requestBody": content()}
    old = api(inline | {"parameters": [parameter()]})
    old["paths"]["/books"]["put"] = {"parameters": [parameter()]}
    operation = {"responses": {"200": ref("r")}, "requestBody": ref("a~1b%20c")}
    components = {
        "item": {"get": operation, "parameters": [ref("list/0")]},
        "list": [parameter()],
        "r": {"headers": {"etag": ref("h")}},
        "h": header,
        "a/b c": content(),
    }
    new = api(paths={"/books": ref("item") | {"put": {}}}, components=components)
    assert compare(old, new) == compare(new, old) == []


def test_deprecation_is_harmless_until_a_removal_comes_sooner():
    def retiring(day):
        return api({"deprecated": True, "x-removal-date": day})

    assert lines(api(), retiring("2026-01-01")) == [
        "is now deprecated",
        "now has the removal date 2026-01-01",
    ]
    assert lines(retiring("2026-01-01"), retiring("2025-01-01")) == [
        "! has its removal date moved from 2026-01-01 to 2025-01-01"
    ]
    assert places(retiring("2025-01-01"), retiring("2026-01-01")) == [""]
    assert lines(retiring("2026-01-01"), retiring("31/01/2025")) == [
        "! has its removal date moved from 2026-01-01 to 31/01/2025, "
        "which cannot be judged and so counts as breaking"
    ]


def hook(operation):
    return api(webhooks={"sold": {"post": operation}})


def callback(operation, name="done"):
    return api({"callbacks": {name: {"{$url}": {"post": operation}}}})


@pytest.mark.parametrize(("build", "at"), [(hook, "webhook"), (callback, "callback POST {$url}")])
def test_calls_from_the_server_swap_directions(build, at):
    def exchange(schema):
        body = content(schema=schema)
        return build({"requestBody": body, "responses": {"200": body}})

    assert places(exchange(SHORT), exchange(TEXT))[0] == f"!{at} request body"
    assert places(exchange(TEXT), exchange(SHORT))[0] == f"!{at} response 200 body"
    assert lines(build({}), build({"parameters": [parameter(required=True)]})) == [
        f"{at} query parameter q was added"
    ]
    assert lines(build({"responses": {"200": {}}}), build({"responses": {"204": {}}})) == [
        f"!{at} response 200 was removed",
        f"{at} response 204 was added",
    ]
    xml = build({"requestBody": content("a/json", "a/xml")})
    assert lines(build({"requestBody": content("a/json")}), xml) == [
        f"!{at} request body is now sent as a/xml"
    ]
    assert lines(build({}), api()) == [f"!{at} was removed"]


def test_a_callback_may_be_renamed_and_may_call_itself():
    again = {"callbacks": {"again": {"$ref": "#/paths/~1books/get/callbacks/done"}}}
    assert compare(callback(again), callback(again)) == []
    assert compare(callback({}), callback({}, "finished")) == []


AT = "#/paths/~1books/get"


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        ({"parameters": {}}, f"{AT}/parameters must be a list"),
        ({"parameters": [1]}, f"{AT}/parameters/0 must be an object"),
        ({"parameters": [{"in": "query"}]}, f"{AT}/parameters/0/name is missing"),
        (
            {"parameters": [parameter(place="body")]},
            f"{AT}/parameters/0/in must be query, header, path or cookie",
        ),
        ({"deprecated": "false"}, f"{AT}/deprecated must be true or false"),
        (
            {"responses": {"ok": {}}},
            f"{AT}/responses/ok is not a status, a range such as 4XX, or default",
        ),
        ({"requestBody": {"$ref": "#/no"}}, "the $ref '#/no' points to nothing"),
        (
            {"requestBody": {"$ref": None}},
            f"the $ref at {AT}/requestBody must be text. Put it in quotes.",
        ),
        (
            {"requestBody": {"$ref": f"{AT}/requestBody"}},
            f"the $ref '{AT}/requestBody' leads back to itself",
        ),
        (
            {"requestBody": {"$ref": "other.json#/a"}},
            "the $ref 'other.json#/a' is not a path in this document, and is never fetched. "
            "Bundle the document into one file.",
        ),
    ],
)
def test_a_malformed_document_is_named_with_the_cause(operation, cause):
    with pytest.raises(Incomparable) as caught:
        compare(api(), api(operation))
    assert str(caught.value) == f"the new document: {cause}"
