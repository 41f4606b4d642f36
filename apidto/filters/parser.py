"""From filter text to a tree, within the limits and through a cache."""

from apidto.caching import bounded
from apidto.filters.prescan import check_limits
from apidto.filters.tree import Filter
from apidto.limits import DEFAULT_LIMITS, Limits

# A tree's size follows its text's, so together these bound the cache's memory.
_CACHED_FILTERS = 256
_LONGEST_CACHED = 1024


def parse_filter(text: str) -> Filter:
    """The tree of a filter: a lone condition itself, or an `And` of those between commas.

    Text that is empty, malformed or past a limit raises `FilterSyntaxError`.
    """
    return parse_within(text, DEFAULT_LIMITS)


def parse_within(text: str, limits: Limits) -> Filter:
    return _cached(text, limits) if len(text) <= _LONGEST_CACHED else _uncached(text, limits)


def _uncached(text: str, limits: Limits) -> Filter:
    # Importing pyparsing is slow, and a process that serves no filter need not wait for it.
    from apidto.filters.grammar import parse

    check_limits(text, limits)
    return parse(text)


_cached = bounded(_CACHED_FILTERS)(_uncached)
