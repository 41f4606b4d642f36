"""Finding the visible members of a to-many, for many parents in one query."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.db.models import F, Model, OrderBy, OuterRef, Q, QuerySet

from apidto.dto.table import Source
from apidto_drf.orm.gates import Gate, keys_of, restricts
from apidto_drf.orm.routes import Route, path_of, route_of
from apidto_drf.orm.terms import Terms
from apidto_drf.orm.through import visible_links


class Parent(NamedTuple):
    """A stored row whose relationship SQL can follow."""

    model: type[Model]
    using: str | None
    pk: Any


def _links(gate: Gate, route: Route, parents: Sequence[Parent], last: QuerySet[Any] | None) -> Any:
    """One row for each link. It starts from the parents, so no join disturbs an owner's own."""
    lookups: dict[str, Any] = {
        "pk__in": [parent.pk for parent in parents],
        f"{path_of(route.hops)}__pk__isnull": False,
    }
    joins = []
    for count, hop in enumerate(route.hops, 1):
        if links := visible_links(gate, hop):
            ends = ([each.name for each in route.hops[:n]] for n in (count - 1, count))
            joins.append(links.between(*(OuterRef("__".join([*end, "pk"])) for end in ends)))
        rows = last if count == len(route.hops) else gate.rows(hop.model, hop)
        if rows is not None and restricts(rows):
            lookups[f"{path_of(route.hops[:count])}__pk__in"] = keys_of(rows)
    # In one filter() the lookups share their joins.
    return route.model._base_manager.using(parents[0].using).filter(Q(**lookups), *joins).order_by()


def members_of(gate: Gate, route: Route, parent: Parent, rows: QuerySet[Any]) -> QuerySet[Any]:
    """Those of `rows` that are linked to the parent."""
    links = _links(gate, route, [parent], None).using(None)
    return rows.filter(pk__in=links.values(f"{path_of(route.hops)}__pk"))


def _order(rows: QuerySet[Any] | None, route: Route) -> Iterator[OrderBy]:
    """The related type's own order, for as long as it is by plain columns."""
    path = path_of(route.hops)
    own = () if rows is None else rows.query.order_by
    flipped = rows is not None and not rows.query.standard_ordering
    for item in own or route.last_model._meta.ordering or ():
        name = item.removeprefix("-") if isinstance(item, str) else ""
        inner = route_of(route.last_model, (name,))
        if inner.column is None:
            break
        key = F(f"{path}__{name}")
        descending = str(item).startswith("-") != flipped
        yield key.desc(nulls_first=True) if descending else key.asc(nulls_last=True)
    yield F(f"{path}__pk").asc()


def linked_ids(
    gate: Gate,
    route: Route,
    parents: Sequence[Parent],
    rows: QuerySet[Any] | None,
    source: Source,
    most: int,
) -> list[tuple[Any, Any]] | None:
    """Pairs of a parent's key and a member's id. None if there are over `most` distinct members."""
    terms = Terms(_links(gate, route, parents, rows), gate)
    path, inner = path_of(route.hops), route_of(route.last_model, source)
    if inner.column is not None and not inner.hops:
        name = f"{path}__{inner.column.attname}"
    else:
        whole = route.last_model._base_manager.all() if rows is None else rows
        name = terms.required(terms.beyond(path, whole, inner), inner, "The id").name
    pairs = terms.queryset.order_by(*_order(rows, route)).values_list("pk", name)
    found = list(pairs[: most + 1])
    if len(found) <= most:
        return found
    # Parents may share members, so this many links need not be this many resources.
    distinct = terms.queryset.values_list(f"{path}__pk").distinct()[: most + 1]
    return None if len(distinct) > most else list(pairs)
