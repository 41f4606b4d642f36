"""A filter tree as the WHERE of a QuerySet."""

from django.db.models import Q

from apidto.convert.hooks import Hooks
from apidto.filters import And, Condition, Filter, Not, Or
from apidto.query.matching import incomparable
from apidto.query.model import Criteria
from apidto_drf.orm.conditions import Tests, joined
from apidto_drf.orm.routes import route_of
from apidto_drf.orm.terms import Terms


def apply_filter(terms: Terms, criteria: Criteria, hooks: Hooks) -> None:
    def translate(node: Filter) -> Q:
        if isinstance(node, Not):
            return ~translate(node.operand)
        if isinstance(node, And | Or):
            return joined(map(translate, node.operands), Q.AND if isinstance(node, And) else Q.OR)
        assert isinstance(node, Condition)
        field = criteria.schema.filters[node.field]
        term = terms.require(route_of(terms.queryset.model, field.source), field.label)
        try:
            return Tests(terms, field, hooks).build(term, node.operator, node.value)
        except ValueError:
            raise incomparable(field) from None

    if criteria.query.filter is not None:
        condition = translate(criteria.query.filter)
        terms.queryset = terms.queryset.filter(condition)
