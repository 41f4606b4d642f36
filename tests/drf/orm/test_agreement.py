"""SQL and memory both agree with a plain statement of what filters and sorts mean."""

import operator
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apidto import FilterOperators as Op
from apidto.filters import And, Condition, Not, Or
from tests.app.models.specimens import Cabinet, Specimen
from tests.drf.orm.support import LISTED, ORDERED, found, walk

TEXTS = ["", " ", "a", "A", "a ", "ab", "%", "a%", "_", "a_b", "\\", "a\\b", "é", "É", "e", "😀"]
TEXTS += ["😁", '"', "'", "null", "[]", "1", "\t", "a/b"]
VALUES = {
    "text": TEXTS,
    "count": [-(2**31), -1, 0, 1, 2**31 - 1],
    "price": [Decimal(text) for text in ("-0.01", "0", "0.1", "0.10", "19.99", "999999.99")],
    "weight": [-1e300, 0.0, 0.1, 0.1 + 0.2, 0.3, 1e-300],
    "rare": [False, True],
    "day": [date(1, 1, 1), date(2024, 2, 29), date.max],
    "seen": [datetime(y, 1, 1, 0, 0, 0, us, UTC) for y in (1, 2024, 9999) for us in (0, 1)],
    "clock": [time.min, time(9, 30), time.max],
    "span": [timedelta(days=-1), timedelta(0), timedelta(microseconds=1), timedelta(days=9999)],
    "key": [UUID(int=0), UUID("0f000000-0000-4000-8000-000000000002"), UUID(int=2**128 - 1)],
    "kind": ["fern", "moss"],
    "place": TEXTS,
    "depth": [-1, 0, 2, 10, 2**62, 2**62 + 1],
    "label": TEXTS,
    "floor": [0, 1, 2],
}
LISTS = {"tags": TEXTS, "sizes": [0, 1, 10, 2**62, 2**62 + 1]}
# The order of text follows the collation. MariaDB has an order of its own for UUIDs.
TEXT_FIELDS = ["text", "place", "label"]
SORTABLE = [name for name in VALUES if name not in [*TEXT_FIELDS, "key"]]
COMPARISONS = {
    Op.LESS_THAN: operator.lt,
    Op.LESS_OR_EQUAL: operator.le,
    Op.GREATER_THAN: operator.gt,
    Op.GREATER_OR_EQUAL: operator.ge,
}
TESTS = {
    **COMPARISONS,
    Op.HAS: lambda value, _: value not in ("", ()),
    Op.CONTAINS: operator.contains,
    Op.CONTAINS_ANY: lambda value, parts: any(part in value for part in parts),
    Op.CONTAINS_ALL: lambda value, parts: all(part in value for part in parts),
    Op.STARTS_WITH: str.startswith,
    Op.ENDS_WITH: str.endswith,
}


def holds(node, row):
    if isinstance(node, Not):
        return not holds(node.operand, row)
    if isinstance(node, And | Or):
        return (all if isinstance(node, And) else any)(holds(each, row) for each in node.operands)
    value = row[node.field]
    if node.operator is Op.EQUALS:
        return value == node.value
    if node.operator is Op.ANY and node.field in LISTS:
        return any(each in node.value for each in value or ())
    if node.operator is Op.ANY:
        return value in node.value
    return value is not None and TESTS[node.operator](value, node.value)


def tuples(values):
    return st.lists(st.sampled_from(values), max_size=3).map(tuple)


def operators_of(name):
    operators = LISTED if name in LISTS else set(Op) if name in TEXT_FIELDS else ORDERED
    return [op for op in Op if op in operators and (name in SORTABLE or op not in COMPARISONS)]


def literals(name, op):
    values = LISTS.get(name) or VALUES[name]
    if op is Op.HAS:
        return st.none()
    if op is Op.EQUALS:
        return st.none() | (tuples(values) if name in LISTS else st.sampled_from(values))
    if op is Op.ANY and name not in LISTS:
        return tuples([*values, None])
    many = op in (Op.ANY, Op.CONTAINS_ANY, Op.CONTAINS_ALL)
    return tuples(values) if many else st.sampled_from(values)


CONDITIONS = st.one_of(
    st.builds(Condition, st.just(op), st.just(name), literals(name, op))
    for name in [*VALUES, *LISTS]
    for op in operators_of(name)
)
FILTERS = st.recursive(
    CONDITIONS,
    lambda inner: (
        inner.map(Not)
        | st.lists(inner, min_size=2, max_size=3).map(And)
        | st.lists(inner, min_size=2, max_size=3).map(Or)
    ),
    max_leaves=5,
)
ROWS = st.lists(
    st.fixed_dictionaries(
        {name: st.sampled_from([None, *values]) for name, values in VALUES.items()}
        | {name: st.none() | tuples(values) for name, values in LISTS.items()}
    ),
    min_size=2,
    max_size=6,
)
SORTS = st.dictionaries(st.sampled_from(SORTABLE), st.booleans(), max_size=3)


def store(rows):
    Specimen.objects.all().delete()
    Cabinet.objects.all().delete()
    cabinets, specimens = [], []
    for id, row in enumerate(rows, 1):
        housed = row["label"] is not None
        row |= {"id": id, "floor": (row["floor"] or 0) if housed else None}
        columns = dict(row)
        label, floor = columns.pop("label"), columns.pop("floor")
        data = {name: columns.pop(name) for name in ("place", "depth")}
        # In JSON, null and absent are both null.
        data = {name: value for name, value in data.items() if value is not None or id % 2}
        cabinets += [Cabinet(id=id, label=label, floor=floor)] if housed else []
        specimens.append(Specimen(**columns, data=data, cabinet_id=id if housed else None))
    Cabinet.objects.bulk_create(cabinets)
    Specimen.objects.bulk_create(specimens)


def check_filter(api, rows, node):
    expected = [row["id"] for row in rows if holds(node, row)]
    assert found(api, "/api/sql", str(node)) == expected, str(node)
    assert found(api, "/api/memory", str(node)) == expected, str(node)


@settings(max_examples=60)
@given(ROWS, st.lists(FILTERS, min_size=2, max_size=3))
def test_sql_and_memory_keep_the_rows_that_a_filter_means(api, rows, filters):
    store(rows)
    for node in filters:
        check_filter(api, rows, node)


@pytest.mark.parametrize("name", [*TEXT_FIELDS, "tags"])
def test_text_is_matched_by_its_exact_characters(api, name):
    values = [(text,) for text in TEXTS] if name in LISTS else TEXTS
    rows = [dict.fromkeys([*VALUES, *LISTS]) | {name: value} for value in [*values, None]]
    store(rows)
    check_filter(api, rows, Not(Condition(Op.HAS, name)))
    for op in {Op.EQUALS, Op.CONTAINS, Op.STARTS_WITH, Op.ENDS_WITH} & {*operators_of(name)}:
        for text in TEXTS:
            literal = (text,) if name in LISTS and op is Op.EQUALS else text
            check_filter(api, rows, Condition(op, name, literal))


@settings(max_examples=40)
@given(ROWS, SORTS, st.none() | FILTERS, st.integers(1, 3))
def test_the_pages_add_up_to_the_sorted_list(api, rows, sort, node, size):
    store(rows)
    kept = [row for row in rows if node is None or holds(node, row)]
    for name, descending in reversed(sort.items()):
        kept.sort(key=lambda row, name=name: (row[name] is None, row[name]), reverse=descending)
    query = {
        "sort": ",".join("-" * descending + name for name, descending in sort.items()),
        "filter": "" if node is None else str(node),
    }
    assert walk(api, "/api/sql", size, **query) == [row["id"] for row in kept]
    assert walk(api, "/api/memory", size, **query) == [row["id"] for row in kept]


@pytest.mark.parametrize("name", VALUES)
def test_the_pages_add_up_in_the_order_of_any_collation(api, url, name):
    store([dict.fromkeys([*VALUES, *LISTS]) | {name: value} for value in [None, *VALUES[name]]])
    assert walk(api, url, 1, sort=f"-{name}") == found(api, url, sort=f"-{name}")


@pytest.mark.parametrize("name", [*SORTABLE, "key", "sizes"])
def test_neighbouring_values_are_told_apart(api, name):
    values = VALUES.get(name) or [(size,) for size in LISTS[name]]
    rows = [dict.fromkeys([*VALUES, *LISTS]) | {"label": "", name: v} for v in [*values, None]]
    store(rows)
    for op in {Op.EQUALS, Op.LESS_THAN, Op.CONTAINS_ALL} & {*operators_of(name)}:
        for value in values:
            check_filter(api, rows, Condition(op, name, value))


def test_every_key_at_once_pages(api, url):
    store([dict.fromkeys([*VALUES, *LISTS]) | {k: v[0] for k, v in VALUES.items()} for _ in "123"])
    assert walk(api, url, 1, sort=",".join(VALUES)) == [1, 2, 3]
