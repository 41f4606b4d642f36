"""A kept statement is the one that Django would write, whatever ran before it."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, connections
from django.db.models import Count, Exists, FilteredRelation, OuterRef, Q, QuerySet, Window
from django.db.models.functions import Lower, RowNumber, Upper
from django.db.models.lookups import Exact, GreaterThan, In
from django.db.models.query import ModelIterable
from django.db.models.sql.compiler import SQLCompiler
from django.test.utils import CaptureQueriesContext

from apidto_drf.orm import statements
from apidto_drf.orm.reading import Order, Reading
from tests.app.models.harbour import Ferry, Port, Shipyard, Tug, Vessel, Wreck

VESSELS = Vessel.objects.all()
NAMES = Reading(("name",), order=(Order("id", False, None),))
READINGS = [
    NAMES,
    Reading(("name", "port__name"), order=(Order("id", True, None),), limit=2),
    Reading(("name", "port__name"), order=(Order("id", True, None),), limit=3),
    Reading(("id",), order=(Order("port__name", True, False), Order("id", False, None))),
    Reading(("port__name", "name")),
    Reading(),
    Reading(deferred=("name",), order=(), limit=1),
    Reading(joins=("port",), order=(), limit=1),
]


class Afloat(QuerySet):
    def afloat(self):
        return self.exclude(name="v2")

    def delete(self):
        return self.update(name="sunk")


class Shouting(QuerySet):
    def values_list(self, *names):
        return super().values_list(*[Upper(each) if each == "name" else each for each in names])


KEPT = {
    "all": VESSELS.all,
    "none": VESSELS.none,
    "one name": lambda: VESSELS.filter(name="v1"),
    "another name": lambda: VESSELS.filter(name="100% v2"),
    "always true": lambda: VESSELS.filter(id__lt=2**70),
    "never true": lambda: VESSELS.filter(id__in=[]),
    "either": lambda: VESSELS.filter(name="v1") | VESSELS.filter(port__name="south"),
    "joined": lambda: VESSELS.filter(port__name="south"),
    "inner to-many": lambda: VESSELS.filter(port__tugs__name="t"),
    "outer to-many": lambda: VESSELS.filter(Q(port__tugs__name="t") | Q(name="v2")),
    "joined twice": lambda: VESSELS.filter(port__tugs__name="t").filter(port__tugs__name="u"),
    "self join": lambda: VESSELS.filter(port__vessels__name="v1"),
    "excluded": lambda: VESSELS.exclude(port__tugs__name="t"),
    "exists": lambda: VESSELS.filter(Exists(Tug.objects.filter(port=OuterRef("port")))),
    "subquery": lambda: VESSELS.filter(port__in=Port.objects.filter(name="north")),
    "ordered": lambda: VESSELS.order_by("-name"),
    "reversed": lambda: VESSELS.order_by("-name").reverse(),
    "related": lambda: Port.objects.get(pk=1).vessels.all(),
    "only": lambda: VESSELS.only("port"),
    "deferred": lambda: VESSELS.defer("bound_for"),
    "another joined": lambda: VESSELS.select_related("yard"),
    "all joined": VESSELS.select_related,
    "prefetching": lambda: VESSELS.prefetch_related("port"),
    "child": Ferry.objects.all,
    "proxy": Wreck.objects.all,
    "more methods": lambda: Afloat(Vessel).afloat(),
}
NOT_KEPT = {
    "annotated": lambda: VESSELS.annotate(low=Lower("name")),
    "distinct": VESSELS.distinct,
    "locked": VESSELS.select_for_update,
    "computed order": lambda: VESSELS.order_by(Lower("name")),
    "extra": lambda: VESSELS.extra(select={"one": "1"}),
    "filtered relation": lambda: VESSELS.alias(
        near=FilteredRelation("port", condition=Q(port__name="north"))
    ).filter(near__isnull=False),
    "grouped": lambda: VESSELS.alias(tugs=Count("port__tugs")).filter(tugs__gt=0),
    "numbered": lambda: VESSELS.filter(GreaterThan(Window(RowNumber(), order_by="id"), 1)),
    "other methods": lambda: Shouting(Vessel),
}


@pytest.fixture(autouse=True)
def fleet(db):
    statements._kept.cache_clear()
    ports = [Port.objects.create(id=id, name=name) for id, name in ((1, "north"), (2, "south"))]
    yard = Shipyard.objects.create(name="slip")
    for id, port in enumerate(ports * 2, 1):
        Ferry.objects.create(id=id, name=f"v{id}", port=port, yard=yard, bound_for=2)
    for name in "tu":
        Tug.objects.create(name=name, port=ports[0])
    yield
    statements._kept.cache_clear()


@pytest.fixture
def compilations(monkeypatch):
    """The model of each statement that Django compiles in full."""
    models, as_sql = [], SQLCompiler.as_sql

    def counting(compiler, *args, **options):
        if not compiler.query.subquery:
            models.append(compiler.query.model)
        return as_sql(compiler, *args, **options)

    monkeypatch.setattr(SQLCompiler, "as_sql", counting)
    return models


def names(rows):
    return list(NAMES.of(rows))


def contents(row):
    if isinstance(row, tuple):
        return row
    held = {name: contents(each) for name, each in row._state.fields_cache.items()}
    return type(row), {k: v for k, v in vars(row).items() if not k.startswith("_")}, held


def outcome(read):
    with CaptureQueriesContext(connection) as sent:
        rows = list(map(contents, read()))
    return rows, [each["sql"] for each in sent]


@pytest.mark.parametrize("reading", READINGS)
def test_querysets_that_take_turns_get_djangos_own_sql_and_rows(reading):
    for kind, make in [*(KEPT | NOT_KEPT).items()] * 2:
        rows = make()
        plain = rows.prefetch_related(None) if reading.columns else rows
        ours = outcome(lambda: reading.of(rows))  # noqa: B023
        assert ours == outcome(lambda: reading(plain)), kind  # noqa: B023


@pytest.mark.parametrize("kind", KEPT)
def test_an_ordinary_queryset_is_compiled_once(kind, compilations):
    first, second = KEPT[kind](), KEPT[kind]()
    compilations.clear()
    assert names(first) == names(second)
    assert compilations == [first.model]


@pytest.mark.parametrize("kind", NOT_KEPT)
def test_any_other_is_left_to_django(kind):
    assert type(statements.prepared(NOT_KEPT[kind](), NAMES).query) is type(VESSELS.query)


def test_callers_share_a_statement_but_not_its_conditions(compilations):
    tests = [{"name": "v3"}, {"id__gt": 2}, {"name": "v1", "id": 1}]
    found = [names(VESSELS.filter(**test)) for test in tests]
    assert found == [[("v3",)], [("v3",), ("v4",)], [("v1",)]]
    assert compilations == [Vessel]


def test_a_join_that_depends_on_the_caller_is_compiled_for_each(monkeypatch):
    key, tenant = Vessel._meta.get_field("goal"), None

    def restriction(field, alias, related_alias):
        return tenant and Exact(Port._meta.get_field("name").get_col(alias), tenant)

    class Restricted(type(key)):
        get_extra_restriction = restriction

    monkeypatch.setattr(key, "__class__", Restricted)
    counts = []
    for tenant in (None, "north", "south"):  # noqa: B007
        counts.append(len(Reading(("goal__name",)).of(VESSELS)))
    assert counts == [4, 0, 4]


def test_so_is_one_that_only_the_reverse_side_restricts(monkeypatch):
    back, tenant = Port._meta.get_field("tugs"), None

    class Restricted(type(back)):
        def get_extra_restriction(self, alias, related_alias):
            return tenant and Exact(Tug._meta.get_field("name").get_col(alias), tenant)

    monkeypatch.setattr(back, "__class__", Restricted)
    found = []
    for tenant in (None, "u"):  # noqa: B007
        found.append(names(Port.objects.filter(tugs__name="t")))
    assert found == [[("north",)], []]


def test_a_join_that_no_row_can_meet_gives_no_rows(monkeypatch):
    key = Vessel._meta.get_field("goal")

    class Closed(type(key)):
        def get_extra_restriction(self, alias, related_alias):
            return In(Port._meta.get_field("name").get_col(alias), [])

    monkeypatch.setattr(key, "__class__", Closed)
    assert list(Reading(("goal__name",)).of(VESSELS)) == []


def test_an_iterable_of_the_projects_own_may_chain_to_its_queryset():
    class Southern(ModelIterable):
        def __iter__(self):
            return iter(ModelIterable(self.queryset.filter(port__name="south")))

    rows = VESSELS.order_by("id")
    rows._iterable_class = Southern
    assert [each.name for each in Reading().of(rows)] == ["v2", "v4"]


def test_a_column_that_formats_itself_is_compiled_each_time(monkeypatch):
    column, function = Vessel._meta.get_field("name"), "UPPER"

    class Formatted(type(column)):
        def select_format(self, compiler, sql, params):
            return f"{function}({sql})", params

    monkeypatch.setattr(column, "__class__", Formatted)
    first = names(VESSELS)[0]
    function = "LOWER"
    assert (first, names(VESSELS)[0]) == (("V1",), ("v1",))


def test_a_random_order_is_not_kept():
    assert type(statements.prepared(VESSELS.order_by("?"), Reading()).query) is type(VESSELS.query)


def test_nothing_of_the_caller_is_kept():
    class Secret(str):
        pass

    port, secret = Port.objects.get(pk=1), Secret("v1")
    assert names(port.vessels.filter(name=secret)) == [("v1",)]
    references = [weakref.ref(port), weakref.ref(secret)]
    del port, secret
    gc.collect()
    assert [each() for each in references] == [None, None]


def test_queryset_classes_that_are_made_for_each_request_are_let_go():
    def read():
        cls = type("Passing", (QuerySet,), {})
        names(cls(Vessel).none())
        return weakref.ref(cls)

    first, *_ = [read() for _ in range(300)]
    gc.collect()
    assert first() is None


def test_an_evaluated_queryset_is_read_again():
    rows = VESSELS.filter(port=1)
    assert len(rows) == 2
    VESSELS.filter(name="v1").update(port=2)
    assert names(rows) == [("v3",)]


@pytest.mark.django_db(databases=["default", "other"])
def test_each_database_answers_for_itself():
    Port.objects.using("other").create(name="abroad")
    found = [names(Port.objects.using(alias)) for alias in ("default", "other", "default")]
    assert found == [[("north",), ("south",)], [("abroad",)], [("north",), ("south",)]]


@pytest.mark.django_db(transaction=True)
def test_threads_share_a_statement_on_their_own_connections():
    def read(id):
        try:
            return {row for _ in range(25) for row in names(VESSELS.filter(id=id))}
        finally:
            connections.close_all()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read, [1, 2, 3, 4])) == [{(f"v{id}",)} for id in (1, 2, 3, 4)]
