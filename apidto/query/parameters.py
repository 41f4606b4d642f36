"""Reading a query string as a `Query`."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeAlias, TypeVar
from urllib.parse import unquote, unquote_to_bytes

import attrs

from apidto.convert.hooks import Hooks
from apidto.dto.table import FieldTable
from apidto.errors import ApiError, InvalidInput, listed, quoted
from apidto.filters import Filter, FilterSyntaxError
from apidto.filters.parser import parse_within
from apidto.limits import Limits
from apidto.query.binding import bind
from apidto.query.fieldsets import selection_for
from apidto.query.includes import Shapes, check_includes, reachable
from apidto.query.model import Criteria, PageRequest, Query, SortKey
from apidto.query.schema import QuerySchema

T = TypeVar("T")
Parameters: TypeAlias = Mapping[str, list[str]]

FILTER, SORT, INCLUDE, SIZE, CURSOR = "filter", "sort", "include", "page[size]", "page[cursor]"

_FIELDSET = re.compile(r"(fields|additional-fields)\[(.*)\]", re.DOTALL)
_CURSOR_IN_LINK = re.compile(r"[?&]page(\[|%5B)cursor(?:\]|%5D)=([^&#]*)", re.IGNORECASE)


def split_query_string(raw: bytes) -> dict[str, list[str]]:
    """Unlike the usual parsers, this refuses bytes that are not UTF-8 instead of replacing them."""
    parameters: dict[str, list[str]] = {}
    for pair in filter(None, raw.replace(b"+", b" ").split(b"&")):
        name, _, value = pair.partition(b"=")
        key = unquote_to_bytes(name).decode(errors="replace")
        try:
            parameters.setdefault(key, []).append(unquote_to_bytes(value).decode())
        except UnicodeDecodeError:
            raise InvalidInput("The value is not valid UTF-8.", parameter=key[:200]) from None
    return parameters


def names_in(parameters: Parameters, name: str) -> tuple[str, ...]:
    """The items of a comma-separated list, each once. Generated clients repeat the parameter."""
    lists = (text.split(",") for text in parameters.get(name, ()) if text.strip())
    return tuple(dict.fromkeys(item.strip() for items in lists for item in items))


def only_value(parameters: Parameters, name: str) -> str:
    values = parameters.get(name, ("",))
    if len(values) > 1:
        raise InvalidInput(f"{quoted(name)} may be sent only once.", parameter=name)
    return values[0]


def cursor_in(text: str) -> str | None:
    """Clients send the token, the token after a stray "=", or the whole link that holds it."""
    if found := _CURSOR_IN_LINK.findall(text):
        bracket, token = found[-1]
        text = token if bracket == "[" else unquote(token)
    return text.removeprefix("=") or None


@attrs.frozen(kw_only=True, eq=False)
class QueryReader:
    """Reads the query strings of one endpoint."""

    hooks: Hooks
    limits: Limits
    schema: QuerySchema
    names: Collection[str]
    """The parameters that it takes, fieldsets aside."""
    primary: FieldTable | None
    """The resource DTO that it sends."""
    paged: bool
    """Whether the answer is paged even if the client does not ask."""

    def read(self, parameters: Parameters, shapes: Shapes, errors: list[ApiError]) -> Criteria:
        """What the parameters ask for. Whatever is wrong with them goes in `errors`."""
        default_size = self.schema.default_page_size if self.paged else None
        if not parameters:
            return Criteria(query=Query(page=PageRequest(default_size)), schema=self.schema)

        def attempt(fallback: T, read: Callable[..., T], *arguments: Any) -> T:
            try:
                return read(*arguments)
            except ApiError as error:
                errors.append(error)
                return fallback

        known = {name: values for name, values in parameters.items() if name in self.names}
        fieldsets: dict[str, dict[str, tuple[str, ...]]] = {"fields": {}, "additional-fields": {}}
        for name in parameters:
            if name not in known and len(errors) < self.limits.max_errors:
                attempt(None, self._other, parameters, name, shapes, fieldsets)
        written = typed = None
        if FILTER in known and (written := attempt(None, self._filter, known[FILTER])):
            problems: list[str] = []
            typed = bind(self.hooks, self.schema, written, problems)
            errors += [InvalidInput(each, parameter=FILTER) for each in dict.fromkeys(problems)]
        query = Query(
            filter=typed,
            sort=attempt((), self._sort, known) if SORT in known else (),
            page=attempt(PageRequest(), self._page, known, default_size),
            include=attempt((), self._include, known, shapes) if INCLUDE in known else (),
            fields=fieldsets["fields"],
            additional_fields=fieldsets["additional-fields"],
        )
        return Criteria(query=query, schema=self.schema, written_filter=written)

    def _other(
        self,
        parameters: Parameters,
        name: str,
        shapes: Shapes,
        fieldsets: dict[str, dict[str, tuple[str, ...]]],
    ) -> None:
        if name in (FILTER, SORT, INCLUDE) and not any(parameters[name]):
            return
        match = _FIELDSET.fullmatch(name)
        if match is None or self.primary is None:
            families = ["fields[type]", "additional-fields[type]"] if self.primary else []
            raise InvalidInput(
                f"{quoted(name)} is not a parameter here. "
                f"Parameters: {listed([*self.names, *families])}.",
                parameter=name[:200],
            )
        family, resource = match.groups()
        depth = 0 if resource == self.primary.resource else self.limits.max_include_depth
        tables = reachable(self.primary, shapes, depth)
        if resource not in tables:
            raise InvalidInput(
                f"{quoted(resource)} is not a type in this response. Types: {listed(tables)}.",
                parameter=name[:200],
            )
        asked = {resource: names_in(parameters, name)}
        query = Query(fields=asked) if family == "fields" else Query(additional_fields=asked)
        selection_for(tables[resource], query)
        fieldsets[family] |= asked

    def _filter(self, values: list[str]) -> Filter | None:
        parts = [value for value in values if value.strip()]
        whole = ",".join(parts)
        try:
            # Each part must stand alone, and the limits hold for all of them together.
            if len(parts) > 1 and len(whole) <= self.limits.max_filter_length:
                for part in parts:
                    parse_within(part, self.limits)
            return parse_within(whole, self.limits) if parts else None
        except FilterSyntaxError as error:
            meta = {"position": error.position}
            raise InvalidInput(str(error), parameter=FILTER, meta=meta) from None

    def _sort(self, parameters: Parameters) -> tuple[SortKey, ...]:
        keys: dict[str, SortKey] = {}
        for item in names_in(parameters, SORT):
            name = item.removeprefix("-")
            if name not in self.schema.sorts:
                raise InvalidInput(
                    f"{quoted(name)} cannot be sorted by. Sort keys: {listed(self.schema.sorts)}.",
                    parameter=SORT,
                )
            keys.setdefault(name, SortKey(name, name != item))
        return tuple(keys.values())

    def _page(self, parameters: Parameters, default: int | None) -> PageRequest:
        cursor = cursor_in(only_value(parameters, CURSOR))
        if cursor is not None and "\0" in cursor:
            raise InvalidInput("This is not a cursor of this API.", parameter=CURSOR)
        if SIZE not in parameters:
            return PageRequest(self.schema.default_page_size if cursor else default, cursor)
        text, (low, high) = only_value(parameters, SIZE), self.schema.page_sizes
        if not (text.isascii() and text.isdigit() and len(text) < 19 and low <= int(text) <= high):
            raise InvalidInput(f"Must be an integer from {low} to {high}.", parameter=SIZE)
        return PageRequest(int(text), cursor)

    def _include(self, parameters: Parameters, shapes: Shapes) -> tuple[str, ...]:
        paths = names_in(parameters, INCLUDE)
        if paths and self.primary is not None:
            check_includes(paths, self.primary, shapes, self.limits)
        return paths
