from datetime import datetime
from decimal import Decimal
from enum import Enum
from typing import Any

import pytest

from apidto import DeclarationError
from apidto import common_validators as v
from tests.convert.support import faults, holder, structure, unstructure


class Ink(Enum):
    RED = "red"
    BLUE = "blue"


@pytest.mark.parametrize(
    ("annotation", "validator", "good", "bad", "detail"),
    [
        (str, v.min_len(2), "ab", ["a"], "The length must be at least 2."),
        (list[int], v.max_len(1), [1], [[1, 2]], "The length must be at most 1."),
        (Any, v.max_len(1), "a", [1, True], "The length must be at most 1."),
        (int, v.ge(1), 1, [0], "Must be at least 1."),
        (Decimal, v.ge(0.1), "0.1", ["0.09"], "Must be at least 0.1."),
        (int | str, v.gt(1), 2, [1, "2"], "Must be greater than 1."),
        (float, v.le(Decimal("0.1")), 0.1, [0.11], "Must be at most 0.1."),
        (
            datetime,
            v.lt(datetime(2000, 1, 1)),
            "1999-12-31T23:59:59Z",
            ["2000-01-01"],
            "Must be less than 2000-01-01 00:00:00.",
        ),
        (Any, v.one_of([1, "a"]), 1, [True, "b", [], {}], 'Must be one of: 1, "a".'),
        (Ink, v.one_of([Ink.RED]), "red", ["blue"], 'Must be one of: "red".'),
        (Ink, v.one_of({"red"}), "red", ["blue"], 'Must be one of: "red".'),
        (str, v.matches("a+"), "aa", ["aab", "baa", "aa\n"], "Must match a+."),
        (float, v.divisible_by(0.1), 0.3, [0.35], "Must be divisible by 0.1."),
        (Any, v.divisible_by(2), 4, [3, "4", "1e999999999"], "Must be divisible by 2."),
        (
            Any,
            v.email,
            "a.b+c@example.org",
            ["a", "a@b", "a b@example.org", "a..b@example.org", "a@example.org\n", 1],
            "Must be an email address.",
        ),
        (
            Any,
            v.url,
            "https://example.org:8443/a?b#c",
            ["example.org", "javascript:x", "http://", "http://[", "http://a:x", "http://a b", 1],
            "Must be an http or https URL.",
        ),
        (Any, v.not_blank, " a", ["", " \t\u00a0", 1], "Must not be blank."),
        (
            list[Any],
            v.unique_items,
            [1, True, "1", [1]],
            [[1, 1.0], [{"a": [1]}, {"a": [1]}]],
            "Must not hold the same item twice.",
        ),
        (str | list[str], v.each(v.min_len(2)), "ab", ["a"], "The length must be at least 2."),
        (set[int], v.each(v.ge(1)), [1], [[1, 0]], "Must be at least 1."),
    ],
)
def test_a_validator_draws_its_line(annotation, validator, good, bad, detail):
    book = holder(annotation, validator=validator)
    assert unstructure(structure({"value": good}, book)) == {"value": good}
    for sent in bad:
        assert faults({"value": sent}, book) == [("/value", detail)]


def test_each_points_at_every_failing_item():
    book = holder(dict[str, list[int | None]], validator=v.each(v.each([v.ge(1), v.le(2)])))
    assert faults({"value": {"a/b": [0, None, 3]}}, book) == [
        ("/value/a~1b/0", "Must be at least 1."),
        ("/value/a~1b/2", "Must be at most 2."),
    ]


@pytest.mark.parametrize(
    ("make", "argument", "text"),
    [
        (v.min_len, -1, "a whole number from 0"),
        (v.max_len, "3", "a whole number from 0"),
        (v.divisible_by, 0, "other than 0"),
        (v.one_of, "abc", "a list of values"),
        (v.each, v.max_len, "max_len is not a validator"),
    ],
)
def test_a_senseless_argument_is_refused(make, argument, text):
    with pytest.raises(DeclarationError, match=text):
        make(argument)
