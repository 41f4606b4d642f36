"""Bodies, statuses, response headers and security."""

import pytest

from tests.openapi.compare.documents import JSON, SHORT, TEXT, api, content, lines, places

BODY = "request body"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (None, content(), [f"{BODY} was added"]),
        (None, content() | {"required": True}, [f"!{BODY} was added, and is required"]),
        (content(), None, [f"!{BODY} was removed"]),
        (content(), content() | {"required": True}, [f"!{BODY} is now required"]),
        (content(), content("Application/JSON; charset=UTF-8"), []),
        (content('a/b; x="1"; y=2'), content("a/b;y=2;x=1"), []),
        (content(JSON, "a/b"), content(), [f"!{BODY} is no longer accepted as a/b"]),
        (content(), content("application/*"), [f"{BODY} is now accepted as application/*"]),
        (content("*/*"), content(), [f"!{BODY} is no longer accepted as */*"]),
        (content("a/b"), content("a/b;v=2"), [f"!{BODY} is no longer accepted as a/b"]),
        (
            content(),
            {"content": {JSON: {"schema": TEXT, "encoding": {"a": {"explode": False}}}}},
            [f"!{BODY} a has another encoding, which cannot be judged and so counts as breaking"],
        ),
    ],
)
def test_a_request_body_changes(old, new, expected):
    assert lines(api({"requestBody": old}), api({"requestBody": new})) == expected


def test_a_specific_media_type_overrides_a_wildcard():
    new = {"content": {"*/*": {"schema": TEXT}, JSON: {"schema": SHORT}}}
    old = api({"requestBody": content("*/*")})
    assert places(old, api({"requestBody": new})) == [f"!{BODY} ({JSON})"]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("200", "200 404", ["response 404 was added"]),
        ("200 404", "200", ["response 404 was removed"]),
        ("200", "200 304", ["response 304 was added"]),
        ("200", "200 302", ["!response 302 was added"]),
        ("200", "201", ["!response 200 was removed", "!response 201 was added"]),
        ("200 default", "200 202 default", ["!response 202 was added"]),
        ("200 202 default", "200 default", ["!response 202 was removed"]),
        ("200", "2XX", ["!response 2XX was added", "response 200 now falls under 2XX"]),
        ("2XX", "200", ["response 200 was added", "response 2XX was removed"]),
        ("default", "200", ["response 200 was added", "response default was removed"]),
        ("200", "200 default", ["response default was added"]),
        ("2xx", "2XX", []),
    ],
)
def test_statuses_change(old, new, expected):
    documents = (api({"responses": {s: {} for s in each.split()}}) for each in (old, new))
    assert lines(*documents) == expected


def test_a_status_is_held_to_the_range_that_covered_it():
    old = {"4XX": content(schema=SHORT)}
    new = old | {"404": content(), "409": {}}
    assert places(api({"responses": old}), api({"responses": new})) == [
        "!response 404 body",
        "response 404",
        "response 409",
    ]


def headers(**named):
    return {"headers": named}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (content(), {}, [f"!response 200 body is no longer sent as {JSON}"]),
        (content(), content(JSON, "a/b"), ["response 200 body is now sent as a/b"]),
        (content("*/*"), content(), []),
        (headers(ETag={}), headers(etag={}), []),
        (headers(ETag={}), {}, ["!response 200 header ETag was removed"]),
        (headers(Sunset={}), {}, ["response 200 header Sunset was removed"]),
        ({}, headers(A={"required": True}), ["response 200 header A was added"]),
        (headers(A={"required": True}), headers(A={}), ["!response 200 header A is now optional"]),
    ],
)
def test_a_response_changes(old, new, expected):
    assert lines(api({"responses": {"200": old}}), api({"responses": {"200": new}})) == expected


def test_a_header_is_a_response_value():
    old, new = (api({"responses": {"200": headers(A={"schema": s})}}) for s in (SHORT, TEXT))
    assert places(old, new) == ["!response 200 header A"]


KEY = {"type": "apiKey", "in": "header", "name": "X-Key"}
SCHEMES = {"key": KEY, "same": KEY | {"name": "x-key"}, "oauth": {"type": "oauth2"}}


def guarded(ways, schemes=SCHEMES, scopes=None, **top):
    operation = {"security": ways, "x-scopes": scopes}
    return api(operation, components={"securitySchemes": schemes}, **top)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ([], [{"key": []}], ["!security no longer accepts anonymous requests; it accepts key"]),
        ([{"key": []}], [], ["security now accepts anonymous requests"]),
        ([{"key": []}], [{"same": []}], []),
        ([{"key": []}], [{"oauth": []}, {"key": []}], ["security now accepts oauth"]),
        (
            [{"key": []}],
            [{"oauth": [], "key": []}],
            ["!security no longer accepts key; it accepts key with oauth"],
        ),
        (
            [{"oauth": ["a"]}],
            [{"oauth": ["b", "a"]}],
            ["!security no longer accepts oauth (a); it accepts oauth (a, b)"],
        ),
        ([{"oauth": ["a", "b"]}], [{"oauth": ["a"]}], ["security now accepts oauth (a)"]),
    ],
)
def test_security_changes(old, new, expected):
    assert lines(guarded(old), guarded(new)) == expected
    assert lines(guarded(old), guarded(None, security=new)) == expected


def test_a_redefined_scheme_breaks():
    moved = guarded([{"key": []}], {"key": KEY | {"in": "query"}})
    assert lines(guarded([{"key": []}]), moved) == ["!security defines key in another way"]


@pytest.mark.parametrize("schemes", [[], ["key", "oauth"]])
def test_a_scope_is_told_once_with_or_without_schemes(schemes):
    old, new = (guarded([{name: s} for name in schemes], scopes=s) for s in (["a"], ["b"]))
    assert lines(old, new) == [
        "!security now needs the scope 'b'",
        "security no longer needs the scope 'a'",
    ]
