"""A filter tree as the WHERE of a QuerySet."""

from typing import Any

import attrs
from django.db.models import Exists, OuterRef, Q

from apidto.convert.hooks import Hooks
from apidto.dto.operators import FilterOperators
from apidto.dto.shapes import ListOf
from apidto.dto.table import Field
from apidto.filters import And, Condition, Filter, Not, Or
from apidto.query.matching import incomparable
from apidto.query.model import Criteria
from apidto.query.schema import QuerySchema
from apidto_drf.orm.conditions import NEVER, Tests, joined
from apidto_drf.orm.gates import id_source
from apidto_drf.orm.routes import Route, route_of
from apidto_drf.orm.terms import Terms
from apidto_drf.orm.through import visible_links

Op = FilterOperators


def apply_filter(terms: Terms, criteria: Criteria, hooks: Hooks) -> None:
    if criteria.query.filter is not None:
        condition = _translate(criteria.query.filter, terms, criteria.schema, hooks)
        terms.queryset = terms.queryset.filter(condition)


def _translate(node: Filter, terms: Terms, schema: QuerySchema, hooks: Hooks) -> Q:
    if isinstance(node, Not):
        return ~_translate(node.operand, terms, schema, hooks)
    if isinstance(node, And | Or):
        operands = (_translate(each, terms, schema, hooks) for each in node.operands)
        return joined(operands, Q.AND if isinstance(node, And) else Q.OR)
    assert isinstance(node, Condition)
    field = schema.filters[node.field]
    try:
        return _Condition(field, hooks).build(terms, node.operator, node.value)
    except ValueError:
        raise incomparable(field) from None


@attrs.frozen
class _Condition:
    field: Field
    hooks: Hooks

    def build(self, terms: Terms, operator: Op, value: Any) -> Q:
        model, field = terms.queryset.model, self.field
        source = id_source(terms.gate, model, field) if field.relation else field.source
        route = route_of(model, source)
        if route.ends_at_relation:
            route = route_of(model, (*source, "pk"))
        if not (route.many and isinstance(field.shape.core, ListOf)):
            return self._some(terms, route, operator, value)
        # The list is the values of all the members, so each literal may match another member.
        if operator not in (Op.CONTAINS_ALL, Op.EQUALS):
            return self._some(terms, route, operator, value)
        if value is None:
            return NEVER
        tests = [self._some(terms, route, Op.CONTAINS, each) for each in dict.fromkeys(value)]
        if operator is Op.EQUALS:
            tests.append(~self._some(terms, route, Op.ANY, value, negated=True))
        return joined(tests, Q.AND)

    def _some(
        self, terms: Terms, route: Route, operator: Op, value: Any, negated: bool = False
    ) -> Q:
        """Some visible row at the end of the route passes. EXISTS never repeats the parent."""
        if not route.many:
            term = terms.require(route, self.field.label)
            test = Tests(terms, self.field, self.hooks).build(term, operator, value)
            return ~test if negated else test
        hop = route.hops[0]
        rows = terms.gate.rows(hop.model, hop)
        if rows is None:
            rows = (hop.model._default_manager if hop.many else hop.model._base_manager).all()
        inner = Terms(rows.using(terms.queryset.db).order_by(), terms.gate)
        test = self._some(inner, route.after(1), operator, value, negated)
        if links := visible_links(terms.gate, hop):
            test &= Q(links.between(OuterRef(OuterRef("pk")), OuterRef("pk")))
        link = (
            ("pk", OuterRef(f"{hop.name}__pk"))
            if hop.is_key
            else (f"{hop.back}__pk", OuterRef("pk"))
        )
        if hop.many and rows.query.group_by:
            # A join to the parent would multiply what the owner's aggregates count.
            linked = hop.model._base_manager.filter(Q((link[0], OuterRef(link[1]))))
            return Q(Exists(inner.queryset.filter(test, pk__in=linked.values("pk"))))
        return Q(Exists(inner.queryset.filter(test).filter(Q(link))))
