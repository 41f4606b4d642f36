import pytest

from tests.openapi.compare.documents import (
    SHORT,
    TEXT,
    api,
    content,
    lines,
    parameter,
    places,
    taking,
)

Q = "query parameter q"
LIST = {"type": "array", "items": TEXT}
REVISION = parameter("revision", "header", required=True, **{"x-revision": True})


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ([], [parameter()], [f"{Q} was added"]),
        ([], [parameter(required=True)], [f"!{Q} was added, and is required"]),
        ([parameter()], [parameter(required=True)], [f"!{Q} is now required"]),
        ([parameter(required=True)], [parameter()], [f"{Q} is now optional"]),
        ([parameter("fields[a]")], [], ["!query parameter fields[a] was removed"]),
        ([parameter()], [parameter(deprecated=True)], [f"{Q} is now deprecated"]),
        ([parameter("X-A", "header")], [parameter("x-a", "header")], []),
        ([parameter()], [parameter("Q")], [f"!{Q} was removed", "query parameter Q was added"]),
        ([], [parameter("Accept", "header", required=True)], []),
        ([parameter()], [parameter(explode=False)], []),
        ([parameter(schema=LIST)], [parameter(schema=LIST, style="form", explode=True)], []),
        (
            [parameter(schema=LIST)],
            [parameter(schema=LIST, explode=False)],
            [f"!{Q} is now written as style form without explode, not as style form with explode"],
        ),
        ([parameter(allowEmptyValue=True)], [parameter()], [f"!{Q} can no longer be sent empty"]),
        (
            [parameter()],
            [{"name": "q", "in": "query", **content()}],
            [f"!{Q} is now written as application/json, not as style form"],
        ),
        ([REVISION], [REVISION | {"schema": SHORT}], []),
        ([REVISION], [], []),
        ([], [REVISION], ["!header parameter revision was added, and is required"]),
    ],
)
def test_a_parameter_changes(old, new, expected):
    assert lines(taking(*old), taking(*new)) == expected


def test_explode_does_not_matter_to_a_scalar_behind_a_ref():
    schema = {"anyOf": [{"$ref": "#/components/schemas/A"}, {"type": "null"}]}
    old, new = (
        taking(parameter(schema=schema, explode=each), components={"schemas": {"A": TEXT}})
        for each in (True, False)
    )
    assert lines(old, new) == []


def test_an_operation_overrides_the_parameter_of_its_path():
    old, new = taking(), taking(parameter(required=True))
    for document in (old, new):
        document["paths"]["/books"]["parameters"] = [parameter()]
    assert lines(old, new) == [f"!{Q} is now required"]


def test_the_schema_inside_content_is_compared():
    old, new = ({"name": "q", "in": "query", **content(schema=s)} for s in (TEXT, SHORT))
    assert places(taking(old), taking(new)) == [f"!{Q}"]


@pytest.mark.parametrize(
    ("name", "noun"), [("sort", "sort key"), ("include", "include path"), ("fields[a]", "field")]
)
def test_lists_of_names_are_told_in_their_own_terms(name, noun):
    def listing(*names, **limits):
        schema = {"type": "array", "items": {"$ref": "#/components/schemas/N"}, **limits}
        schemas = {"N": TEXT | {"enum": list(names)}}
        return taking(parameter(name, schema=schema), components={"schemas": schemas})

    assert lines(listing("a", "b"), listing("c", "a")) == [
        f"!query parameter {name} no longer accepts the {noun} 'b'",
        f"query parameter {name} now accepts the {noun} 'c'",
    ]
    assert places(listing("a"), listing("a", maxItems=1)) == [f"!query parameter {name}"]


def filtering(boolean=True, required=(), schema=TEXT, **fields):
    filters = {name: {"operators": each, "schema": schema} for name, each in fields.items()}
    more = {"x-filters": filters, "x-boolean-filters": boolean}
    return taking(parameter("filter", **more, **{"x-required-filters": list(required)}))


def test_filters_that_narrow_break():
    old = filtering(title=["equals", "contains"], year=["equals"])
    new = filtering(False, ["title"], title=["equals"])
    assert lines(old, new) == [
        "!query parameter filter no longer accepts and(), or() and not()",
        "!query parameter filter no longer accepts the filter field 'year'",
        "!query parameter filter now needs a condition on 'title'",
        "!query parameter filter title no longer accepts the operator 'contains'",
    ]
    assert places(new, old) == [*["query parameter filter"] * 3, "query parameter filter title"]


def test_a_filter_literal_is_a_request():
    old, new = (filtering(schema=schema, title=["equals"]) for schema in (TEXT, SHORT))
    assert places(old, new) == ["!query parameter filter title"]


WHOLE = {"type": "integer"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (WHOLE, TEXT, ["can now be a string", "can no longer be an integer"]),
        ({"type": ["string", "null"]}, TEXT, ["can no longer be null"]),
        (WHOLE, SHORT, ["!can no longer be an integer", "can now be a string"]),
        (TEXT, WHOLE, ["!can no longer be a string", "can now be an integer"]),
        (LIST, TEXT, ["!can no longer be an array", "can now be a string"]),
    ],
)
def test_a_parameter_that_takes_any_text_takes_every_scalar(old, new, expected):
    found = lines(taking(parameter(schema=old)), taking(parameter(schema=new)))
    assert [line.replace(f"{Q} ", "") for line in found] == expected


def test_a_header_that_was_any_text_may_become_a_number():
    text, whole = (
        api({"responses": {"200": {"headers": {"Age": {"schema": each}}}}})
        for each in (TEXT, WHOLE)
    )
    age = "response 200 header Age"
    assert lines(text, whole) == [
        f"{age} can now be an integer",
        f"{age} can no longer be a string",
    ]
    assert lines(whole, text) == [
        f"!{age} can now be a string",
        f"{age} can no longer be an integer",
    ]
