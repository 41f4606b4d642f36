from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from uuid import UUID

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apidto.dto.operators import FilterOperators as Op
from apidto.filters import And, Condition, Not, Or, parse_filter, where

A, B, C = (where(name).has() for name in "abc")
COMPARISONS = [op for op in Op if op is not Op.HAS]
Cover = Enum("Cover", {"HARD": "hard"})

scalars = st.one_of(
    st.text(),
    st.text("\"'\\,()[]\t"),
    st.integers(),
    st.floats(allow_nan=False, allow_infinity=False),
    st.decimals(-(10**30), 10**30, places=9),
    st.booleans(),
    st.none(),
    st.dates(),
    st.datetimes(timezones=st.sampled_from([None, UTC])),
    st.timedeltas(),
)
conditions = st.just(A) | st.builds(
    lambda op, name, value: getattr(where(name), op.name.lower())(value),
    st.sampled_from(COMPARISONS),
    st.text("aé_-$.1", min_size=1),
    scalars | st.lists(scalars, max_size=3),
)


def branches(nodes):
    operands = st.lists(nodes, min_size=1, max_size=3)
    return st.builds(And, operands) | st.builds(Or, operands) | st.builds(Not, nodes)


@given(st.recursive(conditions, branches, max_leaves=8))
def test_text_parses_back_to_the_same_tree(node):
    parsed = parse_filter(str(node))
    assert (parsed, hash(parsed)) == (node, hash(node))


@pytest.mark.parametrize("operator", COMPARISONS)
def test_the_builder_has_each_operator(operator):
    assert getattr(where("a"), operator.name.lower())("x") == Condition(operator, "a", "x")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ('x"),has(b', r'"x\"),has(b"'),
        (0.1, "0.1"),
        (1e22, "1E22"),
        (UUID(int=1), '"00000000-0000-0000-0000-000000000001"'),
        (time(9, 30), '"09:30:00"'),
        (timedelta(hours=1), '"PT1H"'),
        (Cover.HARD, '"hard"'),
        (datetime.fromisoformat("2024-01-15T11:30+02:00"), "2024-01-15T09:30:00Z"),
        ((1, None), "[1,null]"),
    ],
)
def test_python_values_are_written_as_literals(value, text):
    expected = f"equals(a,{text})"
    assert str(where("a").equals(value)) == str(Condition(Op.EQUALS, "a", value)) == expected


def test_a_set_is_written_in_a_stable_order():
    assert str(where("a").any(set("dcba"))) == 'any(a,["a","b","c","d"])'


def test_operators_combine_nodes():
    assert str(A & B & C) == "has(a),has(b),has(c)"
    assert str(A | B | ~(B & C)) == "or(has(a),has(b),not(and(has(b),has(c))))"


def test_combining_keeps_a_written_and():
    written = And((A, B), explicit=True)
    assert (written & C).operands == (written, C)


def test_true_is_not_one():
    assert where("a").equals(True) != where("a").equals(1)
    assert where("a").any([False]) != where("a").any([0])


def test_repr_masks_values():
    assert repr(~where("a").equals("secret")) == (
        "Not(operand=Condition(operator=<FilterOperators.EQUALS: 'equals'>, field='a', value=***))"
    )


@pytest.mark.parametrize("name", ["", "a b", "a),has(b", "a\n", 'a"'])
def test_an_illegal_field_name_is_never_written(name):
    with pytest.raises(ValueError, match="is not a field name"):
        where(name)
    with pytest.raises(ValueError, match="is not a field name"):
        str(Condition(Op.HAS, name, None))


@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        (float("nan"), ValueError, "NaN"),
        ([float("-inf")], ValueError, "infinity"),
        (Decimal("sNaN"), ValueError, "NaN"),
        (Decimal("1e999"), ValueError, "exponent"),
        ("\ud800", ValueError, "surrogate"),
        ([[1]], TypeError, "a list"),
        (b"x", TypeError, "a bytes"),
        ({"a": 1}, TypeError, "a dict"),
    ],
)
def test_the_builder_refuses_what_no_filter_can_hold(value, error, words):
    with pytest.raises(error, match=words):
        where("a").equals(value)
