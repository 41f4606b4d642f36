from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apidto.errors import InvalidInput
from apidto.filters import parse_filter
from apidto.query.cursors import Cursor, decode, encode, fingerprint

# Clients hold tokens across releases, so these never change.
VERSION_1 = [
    (None, ["pk"], Cursor((20,)), "1m06rT0BLVhPHUlswLDIwXQ"),
    (
        'contains(title,"sea"),not(any(year,[1990,null]))',
        ["-year", "title", "id"],
        Cursor((None, "Émile", 7), backwards=True),
        "1T-Z9vMhLpSddAlsxLG51bGwsIsOJbWlsZSIsN10",
    ),
    (
        "or(less-than(price,1.50),equals(day,2024-02-29))",
        list("abcd"),
        Cursor((Decimal("1.50"), 0.1, True, UUID(int=1)), inclusive=True),
        "105H3A6OgyGE9i1syLFsibiIsIjEuNTAiXSxbImYiLCIwLjEiXSx0cnVlLFsidSIsIjAwMDAwMDAwLTA"
        "wMDAtMDAwMC0wMDAwLTAwMDAwMDAwMDAwMSJdXQ",
    ),
    (
        None,
        list("abcd"),
        Cursor((datetime(2024, 1, 2, 3, tzinfo=UTC), date.min, time(9, 30), timedelta(days=-1))),
        "1RCR3AsQKFdPX9VswLFsidCIsIjIwMjQtMDEtMDJUMDM6MDA6MDArMDA6MDAiXSxbImQiLCIwMDAxLTA"
        "xLTAxIl0sWyJjIiwiMDk6MzA6MDAiXSxbInAiLCItODY0MDAwMDAwMDAiXV0",
    ),
]
MARK = fingerprint(None, ["id"])
VALUES = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(-(2**63), 2**63 - 1),
    st.floats(allow_nan=False),
    st.decimals(-(10**30), 10**30, places=6),
    st.text(st.characters(codec="utf-8", exclude_characters="\0")),
    st.dates(),
    st.times(),
    st.datetimes(timezones=st.none() | st.just(UTC)),
    st.timedeltas(timedelta(days=-(10**8)), timedelta(days=10**8)),
    st.uuids(),
)


@pytest.mark.parametrize(("text", "order", "cursor", "token"), VERSION_1)
def test_version_1_tokens_keep_their_meaning(text, order, cursor, token):
    mark = fingerprint(text and parse_filter(text), order)
    assert decode(token, mark, len(order)) == cursor
    assert encode(cursor, mark) == token


@given(st.builds(Cursor, st.lists(VALUES, max_size=4).map(tuple), st.booleans(), st.booleans()))
def test_a_cursor_survives_its_token(cursor):
    token = encode(cursor, MARK)
    assert token.replace("-", "").replace("_", "").isalnum()
    assert decode(token, MARK, len(cursor.values)) == cursor


def test_a_token_that_is_cut_or_changed_is_refused():
    token = encode(Cursor((20,)), MARK)
    for index in range(len(token)):
        for garbled in (token[:index], f"{token[:index]}~{token[index + 1 :]}"):
            with pytest.raises(InvalidInput, match="not a cursor"):
                decode(garbled, MARK, 1)


def test_the_spelling_of_a_filter_does_not_change_its_fingerprint():
    first, second = map(parse_filter, ['equals(title,"a")', "equals( title , 'a' )"])
    assert fingerprint(first, ["id"]) == fingerprint(second, ["id"]) != MARK
