"""The filters, sorts and page sizes that a DTO declares."""

from collections.abc import Mapping
from typing import NamedTuple

import attrs

from apidto.caching import once
from apidto.dto.shapes import ANYTHING, Shape
from apidto.dto.table import PAGE_SIZES, Field, FieldTable, Source

DEFAULT_PAGE_SIZE = 20


class Sortable(NamedTuple):
    source: Source
    shape: Shape = ANYTHING


@attrs.frozen(kw_only=True, eq=False)
class QuerySchema:
    filters: Mapping[str, Field] = attrs.field(factory=dict)
    sorts: Mapping[str, Sortable] = attrs.field(factory=dict)
    boolean_filters: bool = False
    page_sizes: tuple[int, int] = PAGE_SIZES

    @property
    def default_page_size(self) -> int:
        low, high = self.page_sizes
        return min(max(DEFAULT_PAGE_SIZE, low), high)


NO_SCHEMA = QuerySchema()


@once
def schema_of(table: FieldTable) -> QuerySchema:
    sorts = {name: Sortable(tuple(name.split("."))) for name in table.extra_sorts}
    for field in table.fields:
        if field.options.sortable or field.wire in sorts:
            sorts[field.wire] = Sortable(field.source, field.shape)
    return QuerySchema(
        filters={field.wire: field for field in table.fields if field.options.filter_operators},
        sorts=sorts,
        boolean_filters=table.boolean_filters,
        page_sizes=table.page_sizes,
    )
