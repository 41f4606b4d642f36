"""Computed numbers that reach Python just as the database compares them."""

from typing import Any

from django.db.models import DecimalField, F, FloatField, IntegerField
from django.db.models.functions import Cast

from apidto_drf.orm.terms import Term, Terms


class _Double(Cast):
    def as_mysql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        # Django's own cast leaves a decimal there as it is.
        return self.as_sql(compiler, connection, template="(%(expressions)s + 0e0)", **context)


def unrounded(terms: Terms, term: Term) -> Term:
    """Django rounds a computed number to its output field. A cursor made of that misses its row."""
    if terms.expression(term) is None:
        return term
    column, vendor = term.column, terms.vendor
    if isinstance(column, FloatField) or (vendor == "sqlite" and isinstance(column, DecimalField)):
        return terms.name(_Double(F(term.name), FloatField()))
    if vendor == "mysql" and isinstance(column, DecimalField | IntegerField):
        # Even the quotient of two integers is a decimal there.
        return terms.name(Cast(F(term.name), DecimalField(max_digits=65, decimal_places=30)))
    return term
