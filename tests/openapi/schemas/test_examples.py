import pytest

from apidto.openapi.schemas import Direction, Finding, SchemaComparison, UnresolvedRef

REQUEST, RESPONSE = Direction
TEXT, WHOLE, NULL = {"type": "string"}, {"type": "integer"}, {"type": "null"}
UNJUDGED = "which cannot be judged and so counts as breaking"


def ref(name):
    return {"$ref": f"#/components/schemas/{name}"}


def document(version="3.1.0", **schemas):
    return {"openapi": version, "components": {"schemas": schemas}}


def obj(*required, **properties):
    return {"type": "object", "properties": properties, "required": list(required)}


def array(items):
    return {"type": "array", "items": items}


def pet(kind, **properties):
    return obj("kind", kind={"const": kind}, **properties)


def lines(old, new, direction, before=None, after=None):
    """A breaking line starts with `!`."""
    comparison = SchemaComparison(before or document(), after or document())
    return [
        " ".join(filter(None, ["!" * each.breaking, each.location, each.message]))
        for each in comparison.compare(old, new, direction)
    ]


def test_a_finding_has_a_kind_and_a_path():
    old, new = (obj(data=obj(tags=array(t))) for t in (TEXT, {"type": ["string", "null"]}))
    assert SchemaComparison({}, {}).compare(old, new, RESPONSE) == [
        Finding(True, "null-added", "data.tags[]", "can now be null")
    ]


NARROWINGS = [
    (
        {"type": ["string", "integer"]},
        TEXT,
        "can no longer be an integer",
        "can now be an integer",
    ),
    (
        {"type": "number"},
        WHOLE,
        "can no longer be a fractional number",
        "can now be a fractional number",
    ),
    ({"enum": ["a", "b"]}, {"const": "a"}, 'can no longer be "b"', 'can now be "b"'),
    (TEXT, {"enum": ["a"]}, 'is now limited to "a"', 'is no longer limited to "a"'),
    (TEXT, TEXT | {"maxLength": 3}, "now has maxLength 3", "no longer has maxLength 3"),
    (TEXT, TEXT | {"pattern": "^a"}, 'now has pattern "^a"', 'no longer has pattern "^a"'),
    (
        {"maximum": 5},
        {"exclusiveMaximum": 5},
        "changed maximum from 5 to 5 (exclusive)",
        "changed maximum from 5 (exclusive) to 5",
    ),
    (
        {"multipleOf": 0.1},
        {"multipleOf": 0.3},
        "changed multipleOf from 0.1 to 0.3",
        "changed multipleOf from 0.3 to 0.1",
    ),
    (
        WHOLE | {"format": "int64"},
        WHOLE | {"format": "int32"},
        'changed format from "int64" to "int32"',
        'changed format from "int32" to "int64"',
    ),
    (
        {"x-max-decimal-places": 3},
        {"x-max-decimal-places": 2},
        "changed max-decimal-places from 3 to 2",
        "changed max-decimal-places from 2 to 3",
    ),
    (
        TEXT | {"x-constraints": ["a"]},
        TEXT | {"x-constraints": ["b", "a"]},
        'now has constraint "b"',
        'no longer has constraint "b"',
    ),
    ({}, {"uniqueItems": True}, "now has uniqueItems", "no longer has uniqueItems"),
    (obj(a=TEXT), obj("a", a=TEXT), "a is now required", "a is no longer required"),
    (
        {"prefixItems": [TEXT, {"type": ["string", "null"]}]},
        {"prefixItems": [TEXT, TEXT]},
        "[1] can no longer be null",
        "[1] can now be null",
    ),
    (
        {"additionalProperties": {"anyOf": [TEXT, NULL]}},
        {"additionalProperties": TEXT},
        "* can no longer be null",
        "* can now be null",
    ),
    (
        {"oneOf": [pet("cat"), pet("dog")]},
        pet("cat"),
        'can no longer be an object whose kind is "dog"',
        'can now be an object whose kind is "dog"',
    ),
]


@pytest.mark.parametrize(("wide", "narrow", "narrowed", "widened"), NARROWINGS)
def test_narrowing_breaks_requests_and_widening_breaks_responses(wide, narrow, narrowed, widened):
    assert lines(wide, narrow, REQUEST) == [f"! {narrowed}"]
    assert lines(wide, narrow, RESPONSE) == [narrowed]
    assert lines(narrow, wide, REQUEST) == [widened]
    assert lines(narrow, wide, RESPONSE) == [f"! {widened}"]


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize(
    ("legacy", "modern"),
    [
        (TEXT | {"nullable": True}, {"type": ["null", "string"]}),
        ({"allOf": [ref("Text")], "nullable": True}, {"anyOf": [NULL, TEXT]}),
        (ref("Text") | {"maxLength": 1}, TEXT),
        (TEXT | {"maxLength": 1}, ref("Text") | {"maxLength": 1}),
        ({"minimum": 1, "exclusiveMinimum": True}, {"exclusiveMinimum": 1.0}),
        (WHOLE | {"minimum": 1}, WHOLE | {"exclusiveMinimum": 0}),
        (WHOLE | {"minimum": 1, "maximum": 2}, {"enum": [2.0, 1]}),
        ({"enum": ["a", "b"]}, {"oneOf": [{"const": "b"}, {"const": "a"}]}),
        ({"type": "boolean"}, {"enum": [False, True]}),
        ({}, True),
        (TEXT | {"format": "byte"}, TEXT | {"contentEncoding": "base64"}),
        (TEXT | {"format": "binary"}, TEXT | {"contentMediaType": "application/octet-stream"}),
        (TEXT | {"format": "password"}, TEXT),
        ({"title": "A", "example": 1, "x-note": 1}, {"description": "B", "examples": [2]}),
        ({"allOf": [obj("a", a=TEXT), obj(b=WHOLE)]}, obj("a", b=WHOLE, a=TEXT)),
        ({"oneOf": [obj(a=TEXT), obj(b=TEXT)]}, {"oneOf": [obj(b=ref("Text")), obj(a=TEXT)]}),
        ({"not": {"enum": [1, 2]}}, {"not": {"enum": [2, 1], "title": "Small"}}),
        (obj() | {"additionalProperties": False}, obj() | {"unevaluatedProperties": False}),
    ],
)
def test_another_spelling_is_no_change(legacy, modern, direction):
    documents = document("3.0.3", Text=TEXT), document(Text=TEXT)
    assert lines(legacy, modern, direction, *documents) == []
    assert lines(modern, legacy, direction, *documents[::-1]) == []


CLOSED = {"additionalProperties": False}


@pytest.mark.parametrize(
    ("old", "new", "in_requests", "in_responses"),
    [
        (obj(), obj(a=TEXT), ["a was added"], ["a was added"]),
        (obj() | CLOSED, obj(a=TEXT) | CLOSED, ["a was added"], ["a was added"]),
        (obj(), obj("a", a=TEXT), ["! a was added and is required"], ["a was added"]),
        (obj(a=TEXT), obj(), ["! a was removed"], ["! a was removed"]),
        (obj(a=TEXT), obj(a=TEXT | {"readOnly": True}), ["! a was removed"], []),
        (obj(a=TEXT), obj(a=TEXT | {"writeOnly": True}), [], ["! a was removed"]),
        (obj(), obj("a", a=TEXT | {"readOnly": True}), [], ["a was added"]),
        (obj(a=TEXT) | {"x-required": ["a"]}, obj(a=TEXT), [], ["! a is no longer required"]),
        ({"default": 1}, {"default": True}, ["! now defaults to true, not 1"], []),
        ({"default": None}, {}, ["! no longer defaults to null"], []),
        ({}, {"default": "a"}, ['now defaults to "a"'], []),
        (
            obj(),
            obj() | CLOSED,
            ["! no longer allows other properties"],
            ["no longer allows other properties"],
        ),
        (obj() | CLOSED, obj(), ["now allows other properties"], ["now allows other properties"]),
    ],
)
def test_properties_and_defaults_follow_their_direction(old, new, in_requests, in_responses):
    assert (lines(old, new, REQUEST), lines(old, new, RESPONSE)) == (in_requests, in_responses)


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ({"pattern": "a"}, {"pattern": "b"}, 'changed pattern from "a" to "b"'),
        ({"not": TEXT}, {"not": WHOLE}, "had its `not` constraint changed"),
        ({"if": TEXT, "then": {}}, {"if": TEXT, "then": False}, "had its `if` constraint changed"),
        ({"minimum": "1"}, {"minimum": "2"}, "had its `minimum` constraint changed"),
        ({"properties": [1]}, {"properties": [2]}, "had its `properties` constraint changed"),
        (
            {"patternProperties": {"a": TEXT}},
            {"patternProperties": {"b": TEXT}},
            "had its `patternProperties` constraint changed",
        ),
        (
            {"allOf": [{"anyOf": [{"minimum": n}, {"maximum": n}]} for n in range(40)]},
            {},
            "changed among too many combinations of unions",
        ),
    ],
)
def test_a_change_that_cannot_be_judged_breaks_and_says_so(old, new, message, direction):
    assert lines(old, new, direction) == [f"! {message}, {UNJUDGED}"]


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize(
    ("schema", "keyword", "malformed"),
    [
        ({"type": "number", "maximum": 1000.5}, "maximum", "5"),
        ({"exclusiveMinimum": 1}, "exclusiveMinimum", "5"),
        (TEXT | {"maxLength": 3}, "maxLength", "3"),
        (TEXT | {"pattern": "a"}, "pattern", 1),
        (TEXT | {"enum": ["a"]}, "enum", "a"),
        ({"enum": ["a"]}, "enum", "a"),
        (TEXT, "type", "file"),
        (obj("a", a=TEXT), "required", True),
    ],
)
def test_a_keyword_that_is_malformed_on_one_side_is_not_judged(
    schema, keyword, malformed, direction
):
    broken = schema | {keyword: malformed}
    expected = [f"! had its `{keyword}` constraint changed, {UNJUDGED}"]
    assert lines(schema, broken, direction) == expected
    assert lines(broken, schema, direction) == expected


def test_a_malformed_keyword_that_stays_hides_no_change():
    old = TEXT | {"required": True, "enum": "a"}
    assert lines(old, old | {"maxLength": 3}, REQUEST) == ["! now has maxLength 3"]


def test_a_new_member_breaks_a_one_of_that_it_overlaps():
    old = [obj("a", a=TEXT), WHOLE]
    new = [*old, obj("b", b=TEXT)]
    added = "can now be an object with b"
    assert lines({"anyOf": old}, {"anyOf": new}, REQUEST) == [added]
    assert lines({"oneOf": old}, {"oneOf": new}, REQUEST) == [
        f"! may now fit more than one member of a oneOf, {UNJUDGED}",
        added,
    ]


@pytest.mark.parametrize("direction", Direction)
def test_a_member_of_an_untagged_one_of_can_gain_a_property(direction):
    old = {"oneOf": [obj("a", a=TEXT), obj("b", b=TEXT)]}
    new = {"oneOf": [obj("b", b=TEXT, c=TEXT), obj("a", a=TEXT)]}
    assert lines(old, new, direction) == ["c was added"]


def test_a_union_on_request_gains_and_loses_members_but_keeps_their_promises():
    old = {"oneOf": [pet("cat", age=WHOLE), pet("dog")], "x-on-request": True}
    new = {"oneOf": [pet("fox"), pet("cat")], "x-on-request": True}
    assert lines(old, new, RESPONSE) == [
        "! age was removed",
        'can no longer be an object whose kind is "dog"',
        'can now be an object whose kind is "fox"',
    ]


@pytest.mark.parametrize("listed", [True, False])
def test_subtypes_are_matched_through_the_mapping_of_their_base(listed):
    def pets(**subtypes):
        mapping = {name.lower()[:3]: name for name in subtypes}
        base = obj("kind", kind=TEXT) | ({"oneOf": [*map(ref, subtypes)]} if listed else {})
        base["discriminator"] = {"propertyName": "kind", "mapping": mapping}
        return document(Pet=base, **{k: {"allOf": [ref("Pet"), v]} for k, v in subtypes.items()})

    old = pets(Cat=obj(age=WHOLE), Dog=obj())
    new = pets(Doggy=obj(age=WHOLE), Catty=obj(), Fox=obj())
    assert lines(ref("Pet"), ref("Pet"), RESPONSE, old, new) == [
        '! can now be an object whose kind is "fox"',
        "! age was removed",
        "age was added",
    ]
    assert lines(ref("Cat"), ref("Catty"), RESPONSE, old, new) == ["! age was removed"]


def test_a_change_in_a_cycle_is_found_once_from_every_entry():
    def library(name):
        author = obj(books=array(ref("Book")), name=name)
        book = obj(all=array(ref("Author")), by={"anyOf": [ref("Author"), NULL]})
        return document(Author=author, Book=book)

    comparison = SchemaComparison(library(TEXT), library({"type": ["string", "null"]}))
    for entry, location in [("Author", "name"), ("Book", "by.name"), ("Author", "name")]:
        assert comparison.compare(ref(entry), ref(entry), RESPONSE) == [
            Finding(True, "null-added", location, "can now be null")
        ]


def test_a_shared_python_object_is_reported_at_each_place():
    assert lines(obj(a=TEXT, b=TEXT), obj(a={"const": "x"}, b={"const": "x"}), RESPONSE) == [
        'a is now limited to "x"',
        'b is now limited to "x"',
    ]


def test_a_schema_can_hold_itself_without_a_reference():
    old, new = obj(a=TEXT), obj()
    old["properties"]["next"], new["properties"]["next"] = old, new
    assert lines(old, new, RESPONSE) == ["! a was removed"]


def test_a_chain_may_be_longer_than_the_recursion_limit():
    def chain(last):
        return document(**{f"S{n}": obj(n=ref(f"S{n + 1}")) for n in range(2000)}, S2000=last)

    found = lines(ref("S0"), ref("S0"), RESPONSE, chain(obj(a=TEXT)), chain(obj()))
    assert found == [f"! {'n.' * 2000}a was removed"]


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("#/components/schemas/Gone", "points to nothing in the document."),
        ("#gone", "points to nothing in the document."),
        ("#/components/schemas/Loop", "leads only to itself."),
        ("other.json#/A", "is outside the document. Bundle it into one file first."),
    ],
)
def test_a_reference_that_cannot_be_followed_names_its_side_each_time(target, cause):
    broken = document(A=obj(a={"$ref": target}), Loop=ref("Loop"))
    comparison = SchemaComparison(document(A=obj()), broken)
    for _ in range(2):
        with pytest.raises(UnresolvedRef) as raised:
            comparison.compare(ref("A"), ref("A"), RESPONSE)
        assert (raised.value.side, str(raised.value)) == ("new", f"$ref {target!r} {cause}")


@pytest.mark.parametrize("target", ["#/x/a~1b%20c/200/0", "#name"])
def test_references_follow_escapes_numbers_and_anchors(target):
    old = {"x": {"a/b c": {200: [TEXT | {"$anchor": "name"}]}}}
    assert lines({"$ref": target}, TEXT, REQUEST, old) == []
