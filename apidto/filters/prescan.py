"""The limits on a filter, checked in one cheap pass before it is parsed."""

from apidto.filters.errors import HALF_A_PAIR, FilterSyntaxError
from apidto.filters.tokens import GAP, STRING, token
from apidto.limits import Limits

_LANDMARK = token(
    rf"""{STRING}|(?P<unclosed>["'])|(?P<group>\b(?:and|or|not){GAP}\()"""
    r"|(?P<condition>\()|(?P<close>\))|(?P<list>\[)|(?P<list_end>\])|(?P<comma>,)"
)


def check_limits(text: str, limits: Limits) -> None:
    _check_length(text, limits.max_filter_length)
    if (
        text.count("(") > min(limits.max_filter_depth, limits.max_filter_conditions)
        or text.count(",") >= limits.max_filter_list_items
    ):
        _check_structure(text, limits)


def _check_length(text: str, limit: int) -> None:
    try:
        encoded = text[: limit + 1].encode()
    except UnicodeEncodeError as error:
        raise FilterSyntaxError(HALF_A_PAIR, error.start) from None
    if len(encoded) > limit:
        position = len(encoded[:limit].decode(errors="ignore"))
        raise FilterSyntaxError(f"expected at most {limit} bytes (MAX_FILTER_LENGTH).", position)


def _check_structure(text: str, limits: Limits) -> None:
    """Depth counts the and(), or() and not() around a condition. Items are counted per list."""
    depth = conditions = items = 0
    in_condition = False
    for landmark in _LANDMARK.finditer(text):
        match landmark.lastgroup:
            case "comma" if items:
                items += 1
                if items > (limit := limits.max_filter_list_items):
                    reason = f"expected at most {limit} items in a list (MAX_FILTER_LIST_ITEMS)."
                    raise FilterSyntaxError(reason, landmark.start())
            case "group":
                depth += 1
                if depth > (limit := limits.max_filter_depth):
                    reason = f"expected at most {limit} levels of nesting (MAX_FILTER_DEPTH)."
                    raise FilterSyntaxError(reason, landmark.start())
            case "condition":
                conditions, in_condition = conditions + 1, True
                if conditions > (limit := limits.max_filter_conditions):
                    reason = f"expected at most {limit} conditions (MAX_FILTER_CONDITIONS)."
                    raise FilterSyntaxError(reason, landmark.start())
            case "close":
                depth -= not in_condition
                in_condition = False
            case "list":
                items = 1
            case "list_end":
                items = 0
            case "unclosed":
                # The parser stops here too. Going on would rescan the rest from every quote.
                return
