"""ISO 8601 dates, times and durations. No message repeats the input, which may be personal."""

import re
from datetime import UTC, date, datetime, time, timedelta

# The patterns decide what is accepted, because `fromisoformat` varies between Python versions.
_DAY = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_HOUR = r"(?:[01][0-9]|2[0-3])"
_CLOCK = rf"{_HOUR}:[0-5][0-9](?::[0-5][0-9](?:[.,][0-9]+)?)?"
# A query string turns an unescaped "+" into a space.
_ZONE = rf"[Zz]| ?([-+ ])({_HOUR}(?::?[0-5][0-9])?)"
_DATE = re.compile(_DAY)
_TIME = re.compile(rf"{_CLOCK}({_ZONE})?")
_DATETIME = re.compile(rf"({_DAY})(?:[Tt ]({_CLOCK})(?:{_ZONE})?)?")

_AMOUNT = r"([0-9]+(?:[.,][0-9]+)?)"
_DURATION = re.compile(
    rf"([-+]?)P(?!\Z)(?:{_AMOUNT}Y)?(?:{_AMOUNT}M)?(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?"
    rf"(?:T(?!\Z)(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?"
)
_MICROSECONDS = tuple(seconds * 10**6 for seconds in (7 * 86400, 86400, 3600, 60, 1))
_MOST_DIGITS = 20
_NO_SUCH_DAY = "Must be a date that exists in the calendar."
_TOO_LONG = "Must be a duration of at most 106,751,991 days."


def parse_datetime(text: str) -> datetime:
    """The moment in UTC. No zone means UTC, and a bare date means its midnight."""
    match = _DATETIME.fullmatch(text)
    if match is None:
        raise ValueError("Must be an ISO 8601 date and time, such as 2024-01-15T09:30:00Z.")
    day, clock, sign, offset = match.groups()
    zone = "Z" if offset is None else ("-" if sign == "-" else "+") + offset
    try:
        return datetime.fromisoformat(f"{day}T{clock or '00:00'}{zone}").astimezone(UTC)
    except ValueError:
        raise ValueError(_NO_SUCH_DAY) from None
    except OverflowError:
        raise ValueError("Must fall within the years 1 to 9999 in UTC.") from None


def parse_date(text: str) -> date:
    if _DATE.fullmatch(text) is None:
        raise ValueError("Must be an ISO 8601 date, such as 2024-01-15.")
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(_NO_SUCH_DAY) from None


def parse_time(text: str) -> time:
    match = _TIME.fullmatch(text)
    if match is None:
        raise ValueError("Must be an ISO 8601 time, such as 09:30:00.")
    if match[1]:
        raise ValueError("Must be a time with no zone or offset, such as 09:30:00.")
    return time.fromisoformat(text)


def parse_duration(text: str) -> timedelta:
    """A duration that fits in 64 bits of microseconds, which is how databases store one."""
    match = _DURATION.fullmatch(text)
    if match is None:
        raise ValueError("Must be an ISO 8601 duration, such as P1DT2H30M.")
    sign, years, months, *amounts = match.groups()
    if years or months:
        raise ValueError(
            "Must be a duration without years or months, because their length varies. "
            "Use days, such as P30D."
        )
    pairs = zip(amounts, _MICROSECONDS, strict=True)
    total = sum(_scaled(amount, unit) for amount, unit in pairs if amount)
    if sign == "-":
        total = -total
    if not -(2**63) <= total < 2**63:
        raise ValueError(_TOO_LONG)
    return timedelta(microseconds=total)


def _scaled(amount: str, unit: int) -> int:
    whole, _, fraction = amount.replace(",", ".").partition(".")
    whole, fraction = whole.lstrip("0"), fraction[:_MOST_DIGITS]
    if len(whole) > _MOST_DIGITS:
        raise ValueError(_TOO_LONG)
    divisor: int = 10 ** len(fraction)
    return int(f"0{whole}{fraction}") * unit // divisor


def format_duration(value: timedelta) -> str:
    """The shortest spelling in days, hours, minutes and seconds."""
    size = abs(value)
    hours, rest = divmod(size.seconds, 3600)
    minutes, seconds = divmod(rest, 60)
    clock = (f"{hours}H" if hours else "") + (f"{minutes}M" if minutes else "")
    if size.microseconds:
        clock += f"{seconds}.{size.microseconds:06}".rstrip("0") + "S"
    elif seconds or not size:
        clock += f"{seconds}S"
    sign = "-" if value.days < 0 else ""
    return f"{sign}P" + (f"{size.days}D" if size.days else "") + (f"T{clock}" if clock else "")
