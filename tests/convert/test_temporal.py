from datetime import UTC, date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apidto.convert.temporal import (
    format_duration,
    parse_date,
    parse_datetime,
    parse_duration,
    parse_time,
)

NOT_DATETIME = "Must be an ISO 8601 date and time, such as 2024-01-15T09:30:00Z."
NOT_DURATION = "Must be an ISO 8601 duration, such as P1DT2H30M."
NO_SUCH_DAY = "Must be a date that exists in the calendar."
TOO_LONG = "Must be a duration of at most 106,751,991 days."


@pytest.mark.parametrize(
    "rest",
    [
        *("T09:30:00Z", "t09:30:00z", " 09:30:00", "T09:30", "T09:30Z", "T09:30:00.000Z"),
        *("T09:30:00+00:00", "T09:30:00+0000", "T09:30:00+00", "T04:30:00-05:00"),
        *("T11:30:00 02:00", " 11:30 0200", " 11:30:00 +0200", "T15:00+05:30"),
    ],
)
def test_datetimes_are_read_as_people_type_them(rest):
    moment = parse_datetime("2024-01-15" + rest)
    assert (moment, moment.tzinfo) == (datetime(2024, 1, 15, 9, 30, tzinfo=UTC), UTC)


def test_a_bare_date_is_midnight():
    assert parse_datetime("2024-01-15") == datetime(2024, 1, 15, tzinfo=UTC)


def test_extra_fraction_digits_are_truncated():
    assert parse_datetime("2024-01-15T09:30:00.999999999+01:00").microsecond == 999999
    assert parse_time("09:30:00.1234569") == time(9, 30, 0, 123456)
    assert parse_duration("-PT0.0000019S") == timedelta(microseconds=-1)


@pytest.mark.parametrize(
    ("parse", "text", "message"),
    [
        (parse_datetime, "", NOT_DATETIME),
        (parse_datetime, "2024-01-15T24:00:00Z", NOT_DATETIME),
        (parse_datetime, "2024-01-15T09:30:00+00:99", NOT_DATETIME),
        (parse_datetime, "2024-01-15T09:30:00Z\n", NOT_DATETIME),
        (parse_datetime, "\u0662024-01-15", NOT_DATETIME),
        (parse_datetime, "2023-02-29T00:00Z", NO_SUCH_DAY),
        (parse_datetime, "0001-01-01T00:00+01", "Must fall within the years 1 to 9999 in UTC."),
        (parse_datetime, "9999-12-31T23:30-01", "Must fall within the years 1 to 9999 in UTC."),
        (parse_date, "20240115", "Must be an ISO 8601 date, such as 2024-01-15."),
        (parse_date, "2024-01-15T00:00", "Must be an ISO 8601 date, such as 2024-01-15."),
        (parse_date, "0000-01-01", NO_SUCH_DAY),
        (parse_time, "9:30", "Must be an ISO 8601 time, such as 09:30:00."),
        (parse_time, "09:30Z", "Must be a time with no zone or offset, such as 09:30:00."),
        (parse_time, "09:30+01:00", "Must be a time with no zone or offset, such as 09:30:00."),
        *[(parse_duration, text, NOT_DURATION) for text in ("P", "PT", "P1DT", "1D", "PT1S1H")],
        (parse_duration, "PT9223372036854.775808S", TOO_LONG),
        pytest.param(parse_duration, f"P{'9' * 5000}D", TOO_LONG, id="5000 digits"),
    ],
)
def test_bad_text_is_refused_without_being_repeated(parse, text, message):
    with pytest.raises(ValueError, match="Must") as caught:
        parse(text)
    assert str(caught.value) == message


@pytest.mark.parametrize("text", ["P1Y", "P2M", "P1Y2M3DT4H"])
def test_years_and_months_are_refused_with_the_reason(text):
    with pytest.raises(ValueError, match="because their length varies"):
        parse_duration(text)


@pytest.mark.parametrize(
    ("text", "value", "written"),
    [
        ("P0D", timedelta(0), "PT0S"),
        ("+P2W", timedelta(days=14), "P14D"),
        ("PT1,5H", timedelta(minutes=90), "PT1H30M"),
        ("-PT36H0.50S", -timedelta(hours=36, seconds=0.5), "-P1DT12H0.5S"),
    ],
)
def test_durations_are_read_and_written(text, value, written):
    assert (parse_duration(text), format_duration(value)) == (value, written)


@given(st.integers(-(2**63), 2**63 - 1), st.datetimes(timezones=st.just(UTC)))
def test_values_round_trip(microseconds, moment):
    duration = timedelta(microseconds=microseconds)
    assert parse_duration(format_duration(duration)) == duration
    assert parse_datetime(moment.isoformat()) == moment
    assert parse_date(date.isoformat(moment)) == moment.date()
    assert parse_time(moment.time().isoformat()) == moment.time()
