"""The filter language: its parser, its tree, and a builder that quotes any value safely."""

from apidto.filters.builder import where
from apidto.filters.errors import FilterSyntaxError
from apidto.filters.parser import parse_filter
from apidto.filters.tree import And, Condition, Filter, Not, Or

__all__ = ["And", "Condition", "Filter", "FilterSyntaxError", "Not", "Or", "parse_filter", "where"]
