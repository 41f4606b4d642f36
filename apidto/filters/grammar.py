"""The grammar.

    filter = terms
    terms  = term ("," term)*
    term   = condition | "not(" term ")" | ("and(" | "or(") terms ")"

Every choice ends in an element that raises, so the parser never backtracks over a term.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

import pyparsing as pp

from apidto.filters.conditions import (
    CONDITION,
    read_condition,
    refuse_close,
    refuse_condition,
    refuse_trailing_text,
)
from apidto.filters.errors import FilterSyntaxError
from apidto.filters.tokens import GAP, token
from apidto.filters.tree import And, Filter, Not, Or


def _regex(pattern: str) -> pp.ParserElement:
    # Tokens skip their own whitespace, since any library may change pyparsing's default.
    return pp.Regex(token(GAP + pattern), as_match=True).leave_whitespace()


def _mark(pattern: str) -> pp.ParserElement:
    return _regex(pattern).suppress()


def _condition(suffix: str = "") -> pp.ParserElement:
    return _regex(CONDITION + suffix).set_parse_action(lambda _, __, got: read_condition(got[0]))


def _fault(refuse: Callable[[str, int], NoReturn]) -> pp.ParserElement:
    return pp.Empty().leave_whitespace().set_parse_action(lambda text, at, _: refuse(text, at))


def _refuse_negation(text: str, position: int) -> NoReturn:
    if text[position:].lstrip().startswith(","):
        raise FilterSyntaxError(
            "expected ')'. not() takes one condition: put several in and() or or().",
            text.index(",", position),
        )
    refuse_close(text, position, "')'")


def _grammar() -> pp.ParserElement:
    term = pp.Forward()
    terms = term + pp.ZeroOrMore(_mark(",") + term)
    group_end = _mark(r"\)") | _fault(lambda text, at: refuse_close(text, at, "',' or ')'"))
    negation = _mark(rf"not{GAP}\(") + term + (_mark(r"\)") | _fault(_refuse_negation))
    every = _mark(rf"and{GAP}\(") + terms + group_end
    some = _mark(rf"or{GAP}\(") + terms + group_end
    term <<= (
        _condition()
        | negation.set_parse_action(lambda _, __, got: Not(got[0]))
        | every.set_parse_action(lambda _, __, got: And(got, explicit=True))
        | some.set_parse_action(lambda _, __, got: Or(got))
        | _fault(refuse_condition)
    )
    # Most filters are one condition, which a single element reads.
    whole = _condition(rf"{GAP}\Z") | terms + (_mark(r"\Z") | _fault(refuse_trailing_text))
    return whole.parse_with_tabs()


_GRAMMAR = _grammar()


def parse(text: str) -> Filter:
    try:
        nodes = _GRAMMAR.parse_string(text)
    except RecursionError:
        reason = "expected less nesting. This is deeper than the server can read."
        raise FilterSyntaxError(reason, 0) from None
    node: Filter = nodes[0] if len(nodes) == 1 else And(nodes)
    return node


def _warm_up() -> None:
    """Run every element once: pyparsing finishes building them on first use, without a lock."""
    for text in ("has(a)", "not(has(a)),and(or(has(a)))", "", "not(has(a)", "or(has(a)", "has(a))"):
        with suppress(FilterSyntaxError):
            parse(text)


_warm_up()
