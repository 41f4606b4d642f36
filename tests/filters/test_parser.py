import subprocess
import sys
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apidto.dto.operators import FilterOperators as Op
from apidto.filters import And, Condition, FilterSyntaxError, Not, Or, parse_filter
from apidto.filters.parser import parse_within
from apidto.limits import Limits

A, B = Condition(Op.HAS, "a", None), Condition(Op.HAS, "b", None)
MOMENT = datetime(2024, 1, 15, 9, 30, tzinfo=UTC)


def refusal(text, **limits):
    with pytest.raises(FilterSyntaxError) as caught:
        parse_within(text, Limits(**limits))
    return caught.value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('"a, (b) [c]"', "a, (b) [c]"),
        ("'say \"hi\"'", 'say "hi"'),
        ('""', ""),
        ('"a\tb"', "a\tb"),
        (r"'it\'s \\ \/ \n \u00e9 \ud83d\ude00'", "it's \\ / \n \u00e9 \U0001f600"),
        ('"2024-01-15"', "2024-01-15"),
        ("-12", -12),
        ("12345678901234567.89", Decimal("12345678901234567.89")),
        ("1e3", Decimal(1000)),
        ("true", True),
        ("false", False),
        ("null", None),
        ("2024-01-15", date(2024, 1, 15)),
        ("2024-01-15T09:30:00", MOMENT),
        ("2024-01-15T09:30:00.000Z", MOMENT),
        ("2024-01-15T09:30:00+0000", MOMENT),
        ("2024-01-15 11:30:00 02:00", MOMENT),
        ("[]", ()),
        ("[1, 2.5 ,'x,y',null,2024-01-15 09:30 ]", (1, Decimal("2.5"), "x,y", None, MOMENT)),
    ],
)
def test_literals_keep_their_value_and_type(text, value):
    node = parse_filter(f"equals(a,{text})")
    assert (node, type(node.value)) == (Condition(Op.EQUALS, "a", value), type(value))


@pytest.mark.parametrize("operator", [op for op in Op if op is not Op.HAS])
def test_every_comparison_takes_a_scalar_or_a_list(operator):
    node = parse_filter(f"{operator.value}(a,1),{operator.value}(a,[1])")
    assert node == And((Condition(operator, "a", 1), Condition(operator, "a", (1,))))


@pytest.mark.parametrize("name", ["author.name", "$top", "first-name", "a_1", "año", "नाम", "not"])
def test_field_names(name):
    assert parse_filter(f"has({name})") == Condition(Op.HAS, name, None)


def test_booleans_nest_and_whitespace_is_free():
    text = " or ( not(\thas ( a ) ) ,\nand(has(a) , has(b)) ) , has(b) "
    assert parse_filter(text) == And((Or((Not(A), And((A, B)))), B))


def test_a_written_and_is_told_from_a_comma():
    written, comma = parse_filter("and(has(a),has(b))"), parse_filter("has(a),has(b)")
    assert (written == comma, written.explicit, comma.explicit) == (True, True, False)


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("", 0, "expected a condition"),
        ("has(a),", 7, "expected a condition"),
        ("and()", 4, "expected a condition"),
        ("equals(a,secret words)", 9, "Put text in quotes."),
        ("equals(a,secret's)", 9, "Put text in quotes."),
        ("equals(a,\u201csecret, x\u201d)", 9, "not curly ones"),
        ('equals(a,"secret\u201d)', 9, "not curly ones"),
        ('equals(a,"secret)', 9, "expected a closing quote"),
        ('equals(a,"secret"', 17, "A closing ')' is missing."),
        ("equals(a,1,has(b)", 10, "A closing ')' is missing."),
        ("or(has(a)", 9, "A closing ')' is missing."),
        ("not(has(a)", 10, "A closing ')' is missing."),
        ("not(has(a),has(b))", 10, "not() takes one condition"),
        ("secret(a,1)", 0, "Operators: and, any, contains, contains-all"),
        ("has(a) secret", 7, "trailing text"),
        ("has(a))", 6, "closes nothing"),
        ("has(a,1)", 5, "has() takes only a field."),
        ("not has(a)", 4, "expected '('"),
        ("equals(a)", 8, "expected ',' and a value"),
        ("equals('secret',1)", 7, "expected a field name"),
        ("equals(a=secret,1)", 7, "expected a field name"),
        ("any(a,1,2)", 7, "Put several values in a [list]."),
        ("any(a,[1,[2]])", 9, "Lists do not nest."),
        ("any(a,[1,])", 9, "expected a value"),
        ("any(a,[1)", 8, "expected ',' or ']'"),
        ("equals(a,True)", 9, "lower case"),
        ("equals(a,02134)", 9, "Write a number as in JSON"),
        ("equals(a,2023-02-29)", 9, "exists in the calendar"),
        ("equals(a,0001-01-01T00:00+01)", 9, "years 1 to 9999"),
        (r'equals(a,"secret\q")', 16, "expected an escape"),
        (r'equals(a,"\ud800")', 10, "surrogate"),
        ('equals(a,"\ud800")', 10, "surrogate"),
        ("equals(a,1e999999999)", 9, "exponent of at most 500"),
        (f"equals(a,1e{'9' * 30})", 9, "exponent of at most 500"),
        pytest.param(f"equals(a,{'9' * 5000})", 9, "at most 500 digits", id="5000 digits"),
    ],
)
def test_a_fault_gives_its_position_and_a_hint_but_no_value(text, position, words):
    error = refusal(text)
    assert error.position == position
    assert str(error).startswith(f"Invalid filter at position {position}: expected ")
    assert words in str(error)
    assert "secret" not in repr(error)


@pytest.mark.parametrize(
    ("build", "limit", "setting"),
    [
        (lambda n: f'equals(a,"{"x" * (n - 12)}")', 16384, "MAX_FILTER_LENGTH"),
        (lambda n: f'equals(a,"{"é" * 8000}{"x" * (n - 16012)}")', 16384, "MAX_FILTER_LENGTH"),
        (lambda n: "not(" * n + "has(a)" + ")" * n, 16, "MAX_FILTER_DEPTH"),
        (lambda n: ",".join(["not(has(a))"] * n), 100, "MAX_FILTER_CONDITIONS"),
        (lambda n: f"any(a,[{','.join('1' * n)}]),any(a,[1,2])", 1000, "MAX_FILTER_LIST_ITEMS"),
    ],
)
def test_a_limit_is_exact_and_named(build, limit, setting):
    assert str(parse_filter(build(limit))) == build(limit)
    message = str(refusal(build(limit + 1)))
    assert f"at most {limit} " in message
    assert setting in message


def test_text_in_strings_counts_toward_no_limit():
    value = "not([," * 1100
    assert parse_filter(f'equals(a,"\\"{value}")').value == '"' + value


def test_deep_nesting_never_overflows_the_stack():
    assert "MAX_FILTER_DEPTH" in str(refusal("not(" * 200))
    text = "not(" * 3000 + "has(a)" + ")" * 3000
    assert "less nesting" in str(refusal(text, max_filter_depth=5000))


def test_only_short_filters_are_cached_and_limits_still_apply():
    short, long = "has(a),has(b)", f'equals(a,"{"x" * 2000}")'
    assert parse_filter(short) is parse_filter(short)
    assert parse_filter(long) is not parse_filter(long)
    assert "MAX_FILTER_CONDITIONS" in str(refusal(short, max_filter_conditions=1))


PIECES = ["equals(a,", "has(a)", "not(", "or(", "and(", "2024-01-15", "\\u", *"()[],\"'\\ \t1e.-x"]


@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=12).map("".join))
def test_any_text_gives_a_tree_or_a_position(text):
    try:
        node = parse_filter(text)
    except FilterSyntaxError as error:
        position = error.position
    else:
        assert parse_filter(str(node)) == node
        return
    assert 0 <= position <= len(text)


FIRST_PARSES = """
import sys
from concurrent.futures import ThreadPoolExecutor
import pyparsing
pyparsing.ParserElement.set_default_whitespace_chars("ahn(,")
from apidto.filters import parse_filter
sys.setswitchinterval(1e-6)
texts = [f"or(not(has(a)),and(equals(b,{n}),has(c))),has(d)" for n in range(200)]
with ThreadPoolExecutor(8) as pool:
    print([str(node) for node in pool.map(parse_filter, texts)] == texts)
"""


def test_first_parses_are_right_under_threads_and_foreign_pyparsing_defaults():
    run = subprocess.run([sys.executable, "-c", FIRST_PARSES], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("True\n", "")
