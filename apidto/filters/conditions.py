"""One condition: its node when it is well formed, and its first fault when it is not."""

import re
from typing import NoReturn

from apidto.dto.operators import FilterOperators
from apidto.errors import listed
from apidto.filters.errors import FilterSyntaxError
from apidto.filters.literals import A_VALUE, CURLY_HINT, CURLY_QUOTES, read_scalar
from apidto.filters.tokens import GAP, LIST, NAME_RULE, SCALAR, WORD, is_field_name, token
from apidto.filters.tree import Condition

_OPERATORS = {operator.value: operator for operator in FilterOperators}
_COMPARISONS = "|".join(name for name in _OPERATORS if name != "has")
_BOOLEANS = ("and", "or", "not")
_SCALAR, _WORD, _GAP = token(SCALAR), token(WORD), token(GAP)
_NEXT_CONDITION = token(rf",{GAP}[a-z-]+{GAP}\(")

# One pattern for the whole condition is several times faster than an element for each part.
CONDITION = (
    rf"(?:has|(?P<operator>{_COMPARISONS})){GAP}\({GAP}(?P<field>{WORD}){GAP}"
    rf"(?(operator),{GAP}(?P<value>{SCALAR}|{LIST}){GAP})\)"
)


def read_condition(match: re.Match[str]) -> Condition:
    operator, field, value = match.groups()
    if not is_field_name(field):
        _refuse_field(match.start("field"))
    if operator is None:
        return Condition(FilterOperators.HAS, field, None)
    if value[0] != "[":
        return Condition(_OPERATORS[operator], field, read_scalar(value, match.start("value")))
    items = _SCALAR.finditer(match.string, *match.span("value"))
    values = tuple([read_scalar(item[0], item.start()) for item in items])
    return Condition(_OPERATORS[operator], field, values)


def refuse_condition(text: str, position: int) -> NoReturn:
    """Walk through text that `CONDITION` does not match, and raise at its first fault."""
    position = _skip(text, position)
    word = _WORD.match(text, position)
    if word is None:
        _refuse('a condition, such as equals(title,"Emma").', position)
    if word[0] not in _OPERATORS and word[0] not in _BOOLEANS:
        _refuse(f"a known operator. Operators: {listed([*_OPERATORS, *_BOOLEANS])}.", position)
    position = _past("(", text, word.end(), "'(' after the operator.")
    field = _WORD.match(text, position)
    if field is None or not is_field_name(field[0]):
        _refuse_field(position)
    if word[0] == "has":
        refuse_close(text, field.end(), "')'", "has() takes only a field.")
    position = _past(",", text, field.end(), "',' and a value after the field.")
    if text.startswith("[", position):
        refuse_close(text, _past_list(text, position), "')'")
    refuse_close(text, _past_scalar(text, position), "')'", "Put several values in a [list].")


def refuse_close(text: str, position: int, expected: str, comma_hint: str = "") -> NoReturn:
    position = _skip(text, position)
    hint = ""
    if position == len(text) or _NEXT_CONDITION.match(text, position):
        hint = "A closing ')' is missing."
    elif text.startswith(",", position):
        hint = comma_hint
    _refuse(f"{expected}. {hint}".rstrip(), position)


def refuse_trailing_text(text: str, position: int) -> NoReturn:
    position = _skip(text, position)
    extra = text.startswith(")", position)
    hint = "This ')' closes nothing." if extra else "Remove the trailing text, or add a comma."
    _refuse(f"',' or the end of the filter. {hint}", position)


def _past_list(text: str, position: int) -> int:
    position = _skip(text, position + 1)
    if not text.startswith("]", position):
        position = _past_scalar(text, position)
        while text.startswith(",", position):
            position = _past_scalar(text, _skip(text, position + 1))
    return _past("]", text, position, "',' or ']'.")


def _past_scalar(text: str, position: int) -> int:
    scalar = _SCALAR.match(text, position)
    if scalar is None:
        _refuse_value(text, position)
    read_scalar(scalar[0], position)
    return _skip(text, scalar.end())


def _refuse_value(text: str, position: int) -> NoReturn:
    if text.startswith(('"', "'"), position):
        hint = f" {CURLY_HINT}" if not CURLY_QUOTES.isdisjoint(text[position:]) else ""
        _refuse(f"a closing quote for the string that starts here.{hint}", position)
    hint = " Lists do not nest." if text.startswith("[", position) else ""
    _refuse(f"{A_VALUE}.{hint}", position)


def _past(mark: str, text: str, position: int, expected: str) -> int:
    position = _skip(text, position)
    if not text.startswith(mark, position):
        _refuse(expected, position)
    return _skip(text, position + 1)


def _skip(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position


def _refuse_field(position: int) -> NoReturn:
    _refuse(f"a field name, without quotes. A name holds {NAME_RULE}.", position)


def _refuse(expected: str, position: int) -> NoReturn:
    raise FilterSyntaxError(f"expected {expected}", position)
