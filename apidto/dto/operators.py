"""The operators of the filter language."""

from enum import Enum


class FilterOperators(Enum):
    """What a filter may ask of a field. Each value is the operator's spelling in a URL."""

    EQUALS = "equals"
    ANY = "any"
    LESS_THAN = "less-than"
    LESS_OR_EQUAL = "less-or-equal"
    GREATER_THAN = "greater-than"
    GREATER_OR_EQUAL = "greater-or-equal"
    CONTAINS = "contains"
    CONTAINS_ANY = "contains-any"
    CONTAINS_ALL = "contains-all"
    STARTS_WITH = "starts-with"
    ENDS_WITH = "ends-with"
    HAS = "has"


ORDERING = frozenset(
    {
        FilterOperators.LESS_THAN,
        FilterOperators.LESS_OR_EQUAL,
        FilterOperators.GREATER_THAN,
        FilterOperators.GREATER_OR_EQUAL,
    }
)
CONTAINMENT = frozenset(
    {FilterOperators.CONTAINS, FilterOperators.CONTAINS_ANY, FilterOperators.CONTAINS_ALL}
)
AFFIXES = frozenset({FilterOperators.STARTS_WITH, FilterOperators.ENDS_WITH})
