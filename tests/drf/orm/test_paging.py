import base64
import itertools
import json
import zlib
from urllib.parse import parse_qs, urlsplit

import pytest
from django.db import connection
from django.db.models import Avg, Count, F, Max, Value, Window
from django.db.models.functions import Abs, Coalesce, Random, Rank
from django.test.utils import CaptureQueriesContext

from apidto import DeclarationError, Page, api_dto
from apidto.query.cursors import fingerprint
from tests.app.models.specimens import Cabinet, Specimen
from tests.drf.orm.support import SPECIMEN, Brief, add, found, ids, listing, refusal, walk


def token_in(link):
    return parse_qs(urlsplit(link).query)["page[cursor]"][0]


def test_many_equal_keys_give_each_row_once(api):
    add("count", [7] * 1300)
    assert walk(api, "/api/sql", 100, sort="count") == list(range(1, 1301))


def test_nulls_come_last_ascending_and_first_descending(api, url):
    add("count", [None, None, 1, 2])
    assert walk(api, url, 1, sort="count") == [3, 4, 1, 2]
    assert walk(api, url, 1, sort="-count") == [1, 2, 4, 3]


def test_changes_between_pages_neither_repeat_nor_skip_a_row(api, url):
    add("count", [10, 20, 30, 40])
    first = api.get(url, {"sort": "count", "page[size]": 2}).json()
    Specimen.objects.filter(id=2).delete()
    Specimen.objects.bulk_create([Specimen(id=5, count=1), Specimen(id=6, count=2)])
    assert ids(api.get(first["links"]["next"]).json()) == [3, 4]


def test_an_emptied_page_leads_back_to_the_rest(api, url):
    add("count", [1, 2, 3])
    first = api.get(url, {"sort": "count", "page[size]": 2}).json()
    Specimen.objects.filter(id=3).delete()
    empty = api.get(first["links"]["next"]).json()
    assert (empty["data"], empty["links"]["next"]) == ([], None)
    assert ids(api.get(empty["links"]["prev"]).json()) == [1, 2]


def test_a_page_is_one_query_with_no_count_or_offset(api):
    add("count", range(50))
    link = api.get("/api/sql?sort=-count").json()["links"]["next"]
    with CaptureQueriesContext(connection) as queries:
        assert ids(api.get(link).json()) == list(range(30, 10, -1))
    (sql,) = (query["sql"] for query in queries)
    assert sql.endswith("LIMIT 21")
    assert "COUNT(" not in sql


def test_links_are_absolute_and_keep_the_other_parameters(api, url):
    add("count", [1, 2])
    address = f"http://testserver{url}?fields%5Bspecimen%5D=count&page%5Bsize%5D=1"
    links = api.get(address).json()["links"]
    following = f"{address}&page%5Bcursor%5D={token_in(links['next'])}"
    assert links == {"self": address, "prev": None, "next": following}


def test_a_cursor_is_found_in_a_whole_link_or_after_a_stray_sign(api, url):
    add("count", [1, 2])
    link = api.get(url, {"page[size]": 1}).json()["links"]["next"]
    for text in (link, "=" + token_in(link)):
        assert found(api, url, **{"page[cursor]": text}) == [2]


@pytest.mark.parametrize(
    "change", [{"sort": "-count"}, {"sort": ""}, {"filter": ""}, {"filter": "has(text)"}]
)
def test_a_cursor_is_tied_to_its_filter_and_sort(api, url, change):
    add("count", [1, 2])
    query = {"sort": "count", "filter": "has(count)", "page[size]": 1}
    token = token_in(api.get(url, query).json()["links"]["next"])
    response = api.get(url, query | change | {"page[cursor]": token})
    assert refusal(response) == (400, "page[cursor]")
    assert "Resend the filter and sort" in response.json()["errors"][0]["detail"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("page[size]", size) for size in ("0", "101", "-1", "1.0", "", "\u0661", "9" * 5000)),
        *(("page[cursor]", token) for token in ("x", "1", "1AAAA", "é", "\0", "1" * 5000)),
        *(("sort", key) for key in ("--text", "cabinet__label", "tags", "text,", "?")),
        ("page[number]", "2"),
        ("include", "cabinet"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_a_bad_parameter_is_named(api, url, name, value):
    assert refusal(api.get(url, {name: value})) == (400, name)


@pytest.mark.parametrize(("sizes", "default"), [(None, 20), ((1, 5), 5), ((25, 200), 25)])
def test_the_default_size_moves_into_the_range(serve, sizes, default):
    @api_dto(SPECIMEN, min_max_page_size=sizes)
    class Sized:
        id: str

    api = serve(rows=listing(lambda: ({"id": n} for n in itertools.count()), Sized, None))
    assert ids(api.get("/api/rows").json()) == list(range(default))


FORGED = [None, True, -1, 2**63 - 1, 2**63, 1.5, "", "x", "\0", "NaN", "inf", {}, [], ["l", []]]
FORGED += [["f", "inf"], ["f", "nan"], ["f", "1e308"], ["n", "1e999"], ["n", "sNaN"], ["u", "x"]]
FORGED += [["t", "0001-01-01T00:00:00+23:00"], ["t", "9999-12-31T23:59:59"], ["d", "2024-01-01"]]
FORGED += [["c", "10:00:00+01:00"], ["p", str(2**63 - 1)], ["u", "0" * 32], ["f", "1e30"]]
FORGED += ["1e999999999", "2024-01-01"]
KEYS = "text count price weight rare day seen clock span key place depth floor"


@pytest.mark.parametrize("name", KEYS.split())
def test_a_forged_cursor_gives_a_page_or_is_refused(api, url, name):
    Specimen.objects.create(text="a", count=1, price=1, weight=1, rare=True, day="2024-01-01")
    for value in FORGED:
        payload = fingerprint(None, [name, "id"]) + json.dumps([0, value, 1]).encode()
        packed = base64.urlsafe_b64encode(zlib.crc32(payload).to_bytes(4) + payload)
        response = api.get(url, {"sort": name, "page[cursor]": "1" + packed.decode().rstrip("=")})
        # Null is a value of every key, so that forgery must pass.
        assert response.status_code in ((200,) if value is None else (200, 400))
        if response.status_code == 400:
            assert refusal(response) == (400, "page[cursor]"), value


ROWS = Specimen.objects.all()
CABINETS = Cabinet.objects.all()
OWN_ORDERS = {
    "none": (ROWS, [1, 2, 3, 4]),
    "column": (ROWS.order_by("-count"), [2, 1, 4, 3]),
    "pk": (ROWS.order_by("-pk"), [4, 3, 2, 1]),
    "reversed": (ROWS.order_by("count", "id").reverse(), [2, 1, 4, 3]),
    "nulls first": (ROWS.order_by(F("count").asc(nulls_first=True)), [2, 3, 4, 1]),
    "expression": (ROWS.order_by(Abs("count").desc()), [2, 3, 1, 4]),
    "annotation": (ROWS.annotate(n=Coalesce("count", 0)).order_by("n"), [3, 2, 4, 1]),
    "alias": (ROWS.alias(n=Coalesce("count", 0)).order_by("n"), [3, 2, 4, 1]),
    "constant": (ROWS.order_by(Value(1), "-pk"), [4, 3, 2, 1]),
    "window": (ROWS.annotate(n=Window(Rank(), order_by="-id")).order_by("n"), [4, 3, 2, 1]),
    "relation": (ROWS.order_by("cabinet"), [4, 3, 1, 2]),
    "key column": (ROWS.order_by("-cabinet_id"), [4, 3, 1, 2]),
    "related column": (ROWS.order_by("cabinet__label"), [3, 1, 2, 4]),
    "json": (ROWS.order_by("data__depth"), [4, 3, 2, 1]),
    "json text": (ROWS.order_by("data__place"), [1, 2, 3, 4]),
    "json with gaps": (ROWS.order_by("tags__0"), [2, 1, 3, 4]),
    "distinct": (ROWS.order_by("-count").distinct(), [2, 1, 4, 3]),
    "values": (ROWS.values("id", "count").order_by("-count"), [2, 1, 4, 3]),
    "whole quotient": (ROWS.order_by(F("id") * 10 / 3), [1, 2, 3, 4]),
    "decimal quotient": (ROWS.order_by(F("price") / 7), [1, 2, 3, 4]),
    "meta": (CABINETS, [2, 3, 1]),
    "meta reversed": (CABINETS.reverse(), [1, 3, 2]),
    "meta cleared": (CABINETS.order_by(), [1, 2, 3]),
    "aggregate": (CABINETS.annotate(n=Count("specimens")).order_by("n"), [3, 2, 1]),
    "null aggregate": (CABINETS.annotate(n=Max("specimens__count")).order_by("-n"), [3, 1, 2]),
    "average": (CABINETS.annotate(n=Avg("specimens__id") / 7).order_by("n"), [1, 2, 3]),
}


@api_dto(SPECIMEN)
class Bare:
    id: str


@api_dto(SPECIMEN)
class Computed:
    id: str
    caption: str | None = None


@pytest.mark.parametrize("egress", [Bare, Computed])
@pytest.mark.parametrize("case", OWN_ORDERS)
def test_a_querysets_own_ordering_holds(db, serve, case, egress):
    for id, label, floor in [(1, "b", 1), (2, "a", 3), (3, "c", 2)]:
        Cabinet.objects.create(id=id, label=label, floor=floor)
    for id, count, cabinet in [(1, 2, 1), (2, None, 1), (3, -3, 2), (4, 1, None)]:
        values = {
            "count": count,
            "price": id + 0.25,
            "data": {"depth": 9 - id, "place": "abcd"[id - 1]},
        }
        values["tags"] = [3 - id] if id < 3 else None
        Specimen.objects.create(id=id, cabinet_id=cabinet, **values)
    queryset, expected = OWN_ORDERS[case]
    assert walk(serve(rows=listing(queryset.all, egress, None)), "/api/rows", 1) == expected


@pytest.mark.parametrize(
    ("queryset", "words"),
    [
        (ROWS.order_by("?"), "in random order"),
        (ROWS.order_by(Random()), "in random order"),
        (ROWS.annotate(luck=Random()).order_by("luck"), "in random order"),
        (ROWS[:5], "sliced"),
        (ROWS.union(ROWS), "combined"),
        (CABINETS.order_by("specimens__count"), "ordered through a to-many"),
    ],
    ids=range(6),
)
def test_a_queryset_that_cannot_be_paged_is_a_programming_error(db, serve, queryset, words):
    with pytest.raises(DeclarationError, match=words):
        serve(rows=listing(queryset.all, Bare, None)).get("/api/rows")


def test_a_handlers_own_page_is_sent_as_it_is(serve):
    page = Page([Brief(id="2", count=2), Brief(id="1", count=1)], next_cursor="a b&c")
    query = {"sort": "count", "filter": "equals(count,9)", "page[cursor]": "mine"}
    body = serve(rows=listing(lambda: page)).get("/api/rows", query).json()
    assert ids(body) == [2, 1]
    assert (token_in(body["links"]["next"]), body["links"]["prev"]) == ("a b&c", None)


TIED = list(itertools.product([None, 1, 2], [None, "a", "b"], range(2)))


@pytest.mark.parametrize("sort", ["count,text", "count,-text", "-count,text", "-count,-text,-id"])
def test_ties_and_nulls_in_two_keys_page_as_in_memory(api, sort):
    rows = (Specimen(id=id, count=c, text=t) for id, (c, t, _) in enumerate(TIED * 2, 1))
    Specimen.objects.bulk_create(rows)
    query = {"sort": sort, "filter": "not(equals(id,'3'))"}
    expected = found(api, "/api/memory", **query)
    assert len(expected) == 35
    assert walk(api, "/api/sql", 3, **query) == expected


@pytest.mark.parametrize(
    "queryset",
    [
        ROWS.only("id"),
        ROWS.select_related("cabinet"),
        ROWS.annotate(note=Value("100% %s")).exclude(notes="%s"),
        ROWS.annotate(n=Count("cabinet")),
        ROWS.select_for_update(),
    ],
    ids=["deferred key", "joined", "parameters", "grouped", "locked"],
)
def test_instances_page_through_ties_and_nulls(db, serve, queryset):
    add("count", [None, 2, 1, None, 2, 1])
    api = serve(rows=listing(queryset.all, Computed))
    assert walk(api, "/api/rows", 1, sort="count") == [3, 6, 2, 5, 1, 4]


def rows_read(plan):
    own = plan["Actual Rows"] + plan.get("Rows Removed by Filter", 0)
    return own * ("Relation Name" in plan) + sum(map(rows_read, plan.get("Plans", ())))


@pytest.mark.skipif(connection.vendor != "postgresql", reason="It reads PostgreSQL's plans.")
@pytest.mark.parametrize(("sort", "index"), [("count", "count"), ("-count", "count DESC")])
def test_a_deep_page_does_not_read_the_rows_before_it(api, sort, index):
    table = Specimen._meta.db_table
    with connection.cursor() as sql:
        sql.execute(f"CREATE INDEX ON {table} ({index}, id)")
        add("count", [1, 2, None] * 1000)
        sql.execute(f"ANALYZE {table}")
        # On a table this small, reading a whole stretch and sorting it looks as cheap.
        sql.execute("SET LOCAL enable_sort = off")
        with CaptureQueriesContext(connection) as queries:
            assert len(list(api.pages("/api/sql", {"sort": sort, "page[size]": 100}))) == 30
        for query in list(queries):
            sql.execute(f"EXPLAIN (ANALYZE, FORMAT JSON) {query['sql']}")
            assert rows_read(sql.fetchone()[0][0]["Plan"]) <= 103
