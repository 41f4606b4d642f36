from datetime import UTC, datetime
from decimal import Decimal

import pytest

from apidto import api_dto, field
from tests.app.models.specimens import Specimen
from tests.drf.orm.support import ORDERED, SPECIMEN, add, found, listing, refusal, walk


def test_a_comma_and_a_repeated_filter_both_mean_and(api, url):
    add("count", [1, 2, 3])
    parts = ["greater-than(count,1)", "less-than(count,3)"]
    assert found(api, url, parts) == found(api, url, ",".join(parts)) == [2]


def test_an_offset_whose_plus_arrived_as_a_space_is_understood(api, url):
    add("seen", [datetime(2024, 1, 1, hour, tzinfo=UTC) for hour in (8, 10)])
    response = api.get(f"{url}?filter=equals(seen,2024-01-01T10:00:00+02:00)")
    assert [each["id"] for each in response.json()["data"]] == ["1"]


def test_an_empty_filter_sort_or_include_asks_for_nothing(api, url):
    add("count", [2, 1])
    assert found(api, url, "", sort="", include="") == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "equals(text,some words)",
        "equals(text,\u201ca\u201d)",
        'equals(text,"a"',
        "has(text) and more",
        "not(" * 200 + "has(text)" + ")" * 200,
        "less-than(count,null)",
        'equals(count,"1")',
        "equals(count,1.5)",
        "equals(count,true)",
        "equals(count,[1])",
        "equals(text,2024-01-01)",
        'equals(kind,"oak")',
        "contains(count,1)",
        "has(notes)",
        'contains(text,"\\u0000")',
        'contains(tags,"\0")',
        f"equals(count,{2**63})",
        "less-than(weight,1e400)",
        'equals(price,"NaN")',
        "less-than(seen,0001-01-01T00:00:00+01:00)",
        'equals(key,"nope")',
        'less-than(id,"x")',
        'equals(id,"01")',
    ],
    ids=lambda text: ascii(text[:40]),
)
def test_a_bad_filter_is_refused(api, url, text):
    add("count", [1])
    assert refusal(api.get(url, {"filter": text})) == (400, "filter")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"less-than(count,{2**63 - 1})", [1]),
        (f"not(equals(count,{2**63 - 1}))", [1, 2]),
        (f"any(count,[1,{-(2**63)}])", [1]),
        (f"greater-than(floor,{-(2**63)})", []),
        ("less-than(price,1e400)", [1]),
        ("greater-than(price,-1e400)", [1]),
        ("greater-than(price,1e-400)", [1]),
        ('less-than(price,"1e999")', [1]),
        ("equals(price,1.501)", []),
        ("any(price,[1.501,1e400])", []),
        ("less-than(price,1.501)", [1]),
        ("equals(price,1.5" + "0" * 100 + ")", [1]),
        ("equals(price,1.5" + "0" * 100 + "1)", []),
        ("less-than(price,1.5" + "0" * 100 + "1)", [1]),
        ("greater-or-equal(price,1.5" + "0" * 100 + "1)", []),
        ("greater-than(price,1.4" + "9" * 100 + ")", [1]),
        ('less-than(span,"P106751991D")', []),
        ('equals(text,"' + "x" * 5000 + '")', []),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_value_that_no_column_holds_still_compares_exactly(api, url, text, expected):
    Specimen.objects.create(id=1, count=1, price=Decimal("1.50"))
    Specimen.objects.create(id=2)
    assert found(api, url, text) == expected


def nested(depth, leaf):
    text = leaf
    for level in range(depth):
        text = f"{'or' if level % 2 else 'and'}({leaf},{text})"
    return text


LEAVES = ['equals(text,"a")', 'contains(tags,"a")', 'equals(place,"a")', 'equals(tags,["a"])']
WORDS = ",".join(f'"{number}"' for number in range(999)) + ',"a"'
ONES = ",".join(["1"] * 1000)
AT_THE_LIMITS = [
    *(nested(16, leaf) for leaf in LEAVES),
    *("not(" * 16 + leaf + ")" * 16 for leaf in LEAVES),
    *(f"or({','.join([leaf] * 100)})" for leaf in LEAVES),
    "not(or(has(rare)," * 8 + 'ends-with(place,"a")' + "))" * 8,
    nested(16, "has(tags)").replace("(has(tags),has(tags))", f"(contains-any(tags,[{WORDS}]))"),
    *(f"any({name},[{WORDS}])" for name in ("text", "place", "tags")),
    *(f"contains-any({name},[{WORDS}])" for name in ("text", "place", "tags")),
    *(f"not(contains-all({name},[{WORDS}])),has(text)" for name in ("text", "place", "tags")),
    ",".join([f"contains-all(sizes,[{ONES}])"] * 8),
    ",".join([f"any(depth,[{ONES}])"] * 8),
    'any(text,["a","' + "x" * (16 * 1024 - 18) + '"])',
]


@pytest.mark.parametrize("text", AT_THE_LIMITS, ids=lambda text: text[:40])
def test_a_filter_at_the_limits_runs(api, url, text):
    Specimen.objects.create(id=1, text="a", tags=["a"], sizes=[1], data={"place": "a", "depth": 1})
    Specimen.objects.create(id=2)
    assert found(api, url, text) == [1]


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (nested(17, "has(text)"), "MAX_FILTER_DEPTH"),
        (["has(text)"] * 101, "MAX_FILTER_CONDITIONS"),
        (f"any(count,[{ONES},1])", "MAX_FILTER_LIST_ITEMS"),
        ('any(text,["a","' + "x" * (16 * 1024 - 17) + '"])', "MAX_FILTER_LENGTH"),
    ],
    ids=["depth", "conditions", "items", "length"],
)
def test_a_filter_past_a_limit_runs_no_sql(api, django_assert_num_queries, text, limit):
    with django_assert_num_queries(0):
        response = api.get("/api/sql", {"filter": text})
    assert refusal(response) == (400, "filter")
    assert limit in response.json()["errors"][0]["detail"]


def test_boolean_filters_must_be_enabled(db, serve):
    @api_dto(SPECIMEN)
    class Counted:
        id: str
        count: int | None = field(filter_operators=ORDERED)

    add("count", [1, None])
    api = serve(rows=listing(Specimen.objects.all, Counted, None))
    assert found(api, "/api/rows", "has(count),less-than(count,2)") == [1]
    for text in ("not(has(count))", "and(has(count),has(count))", "or(has(count),has(count))"):
        assert refusal(api.get("/api/rows", {"filter": text})) == (400, "filter")


def test_naive_datetimes_are_in_the_projects_zone(api, url, settings):
    settings.USE_TZ, settings.TIME_ZONE = False, "America/New_York"
    # The second does not exist on the clocks of New York.
    add("seen", [datetime(2024, 3, 10, 1), datetime(2024, 3, 10, 2, 30), datetime(2024, 3, 10, 7)])
    assert found(api, url, "equals(seen,2024-03-10T06:00:00Z)") == [1]
    assert walk(api, url, 1, sort="-seen") == [3, 2, 1]
    assert walk(api, url, 1, sort="seen") == [1, 2, 3]


def test_a_moment_before_the_local_calendar_is_refused(api, settings):
    settings.USE_TZ, settings.TIME_ZONE = False, "America/New_York"
    response = api.get("/api/sql", {"filter": "less-than(seen,0001-01-01T00:00:00Z)"})
    assert refusal(response) == (400, "filter")


@pytest.mark.parametrize(
    "leaf",
    [
        f"contains-any(place,[{WORDS}])",
        f"contains-any(tags,[{WORDS}])",
        'equals(tags,["a"])',
        'contains-all(tags,["a"])',
        'any(place,["a",null])',
        "has(place)",
    ],
    ids=lambda text: text[:20],
)
def test_the_deepest_filter_runs_with_a_sort_and_a_cursor(api, leaf):
    for id in (1, 2):
        Specimen.objects.create(id=id, text="a", tags=["a"], data={"place": "a"})
    text = "and(has(text),or(has(count)," * 8 + leaf + "))" * 8
    assert walk(api, "/api/sql", 1, filter=text, sort="place,-depth") == [1, 2]


@pytest.mark.parametrize("data", [[], "text", 1, {"place": None}])
def test_json_of_another_shape_matches_nothing(api, url, data):
    add("data", [data, {"place": "a", "depth": 1}])
    assert found(api, url, 'or(less-than(depth,5),equals(place,"a"))') == [2]
