"""The rules that model libraries declare, as validators whose limits a schema can show."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from apidto import common_validators as common
from apidto.dto.validation import Rule, Validator, is_validator


def searches(pattern: str | re.Pattern[str]) -> Validator:
    """Some part of the text must match, as in JSON Schema."""
    compiled = re.compile(pattern)
    return Rule(compiled.search, f"Must match {compiled.pattern}.", {"searches": compiled})


def _digits(value: Any) -> tuple[int, int]:
    """How many digits a number needs before and after its point."""
    _, digits, exponent = Decimal(str(value)).as_tuple()
    text = "".join(map(str, digits)).rstrip("0")
    if not text:
        return 0, 0
    power = int(exponent) + len(digits) - len(text)
    return max(len(text) + power, 0), max(-power, 0)


def places(n: int) -> Validator:
    message = f"Must have at most {n} decimal places."
    return Rule(lambda v: _digits(v)[1] <= n, message, {"places": n})


def whole_digits(n: int) -> Validator:
    message = f"Must have at most {n} digits before the decimal point."
    return Rule(lambda v: _digits(v)[0] <= n, message, {"whole_digits": n})


def digit_rules(digits: int | None, after_point: int | None) -> Iterator[Validator]:
    if after_point is not None:
        yield places(after_point)
    if digits is not None and after_point is not None:
        yield whole_digits(digits - after_point)
    elif digits is not None:
        message = f"Must have at most {digits} digits."
        yield Rule(lambda v: sum(_digits(v)) <= digits, message, {"whole_digits": digits})


# msgspec's Meta, pydantic's metadata and annotated-types all use these names.
_RULES: dict[str, Callable[[Any], Validator]] = {
    "min_length": common.min_len,
    "max_length": common.max_len,
    "ge": common.ge,
    "gt": common.gt,
    "le": common.le,
    "lt": common.lt,
    "multiple_of": common.divisible_by,
    "pattern": searches,
}
_LIBRARIES = ("msgspec", "pydantic", "annotated_types")


def _is_known(extra: object) -> bool:
    return type(extra).__module__.partition(".")[0] in _LIBRARIES


def rules_in(extra: object) -> Iterator[Validator]:
    """The rules that one extra of `Annotated` declares."""
    if not _is_known(extra):
        return
    for inner in getattr(extra, "metadata", None) or ():
        yield from rules_in(inner)
    for name, rule in _RULES.items():
        if (limit := getattr(extra, name, None)) is not None:
            try:
                with warnings.catch_warnings():
                    # Python only warns of `[[:alpha:]]`, and then reads it as something else.
                    warnings.simplefilter("error", FutureWarning)
                    made = rule(limit)
            except (re.error, FutureWarning):
                continue  # pydantic's patterns may be in Rust's dialect, which it alone enforces.
            yield made
    yield from digit_rules(
        getattr(extra, "max_digits", None), getattr(extra, "decimal_places", None)
    )


def rules_among(extras: tuple[Any, ...]) -> tuple[Validator, ...]:
    """The validators among the extras of `Annotated`, and the rules that the others declare."""
    ours = with_limits(filter(is_validator, extras))
    return (*ours, *(rule for extra in extras for rule in rules_in(extra)))


def description_in(extra: object) -> str | None:
    return getattr(extra, "description", None) if _is_known(extra) else None


def with_limits(validators: Iterable[Validator]) -> list[Validator]:
    """The validators, with each of attrs' stock ones replaced by rules that show their limits."""
    return [rule for each in validators for rule in from_attrs(each) or [each]]


def from_attrs(validator: Any) -> list[Validator] | None:
    """One of attrs' stock validators as rules with limits. None for any other validator."""
    if type(validator).__module__ != "attr.validators":
        return None
    match type(validator).__name__:
        case "_MaxLengthValidator":
            return [common.max_len(validator.max_length)]
        case "_MinLengthValidator":
            return [common.min_len(validator.min_length)]
        case "_NumberValidator":
            name = {">=": "ge", ">": "gt", "<=": "le", "<": "lt"}[validator.compare_op]
            return [_RULES[name](validator.bound)]
        case "_MatchesReValidator":
            pattern, how = validator.pattern, validator.match_func.__name__
            if how == "match":
                # Flags are only allowed at the very start, and `pattern.flags` holds them.
                text = re.sub(r"^(?:\(\?[aiLmsux]+\))+", "", pattern.pattern)
                if pattern.flags & (re.MULTILINE | re.VERBOSE):
                    return None
                pattern = re.compile(f"^(?:{text})", pattern.flags)
            return [common.matches(pattern) if how == "fullmatch" else searches(pattern)]
        case "_InValidator" if _is_few(validator.options):
            return [common.one_of(validator.options)]
        case "_OptionalValidator":
            return from_attrs(validator.validator)
        case "_AndValidator":
            parts = list(map(from_attrs, validator._validators))
            return None if None in parts else [rule for part in parts for rule in part or ()]
    return None


def _is_few(options: Any) -> bool:
    return isinstance(options, list | tuple | set | frozenset)
