"""`field`: what a declaration may say about one field."""

from collections.abc import Callable, Collection, Mapping, Sequence
from enum import Enum
from typing import Any, TypedDict, TypeVar, Unpack, overload

import attrs

from apidto.dto.operators import FilterOperators
from apidto.dto.validation import Validator

T = TypeVar("T")

OPTIONS_KEY = "apidto"


class DataClassification(Enum):
    """`PII` and `SECRET` values stay out of reprs, errors and logs."""

    DEFAULT = "default"
    PII = "pii"
    SECRET = "secret"


def _or_none(operators: Collection[FilterOperators] | None) -> Collection[FilterOperators]:
    return () if operators is None else operators


@attrs.frozen(kw_only=True, eq=False)
class FieldOptions:
    filter_operators: Collection[FilterOperators] = attrs.field(default=(), converter=_or_none)
    non_filterable: bool = False
    sortable: bool = False
    query_param: bool = False
    accept_multiple_query_param: bool = False
    external_desc: str | None = None
    example: Any = None
    data_classification: DataClassification = DataClassification.DEFAULT
    meta: bool = False
    name: str | None = None
    source: str | None = None
    additional: bool = False

    @property
    def sensitive(self) -> bool:
        return self.data_classification is not DataClassification.DEFAULT


DEFAULT_OPTIONS = FieldOptions()


class OptionKeywords(TypedDict, total=False):
    filter_operators: Collection[FilterOperators] | None
    non_filterable: bool
    sortable: bool
    query_param: bool
    accept_multiple_query_param: bool
    external_desc: str | None
    example: Any
    data_classification: DataClassification
    meta: bool
    name: str | None
    source: str | None
    additional: bool


class _Keywords(OptionKeywords, total=False):
    validator: Validator | Sequence[Validator] | None
    repr: bool | Callable[[Any], str]
    eq: bool | Callable[[Any], Any] | None
    hash: bool | None
    init: bool
    kw_only: bool
    alias: str | None
    metadata: Mapping[Any, Any] | None


@overload
def field(
    *,
    converter: "Callable[[Any], Any] | attrs.Converter[Any, Any] | Sequence[Any]",
    default: Any = ...,
    factory: Callable[[], Any] = ...,
    **keywords: Unpack[_Keywords],
) -> Any: ...
@overload
def field(*, default: T, **keywords: Unpack[_Keywords]) -> T: ...
@overload
def field(*, factory: Callable[[], T], **keywords: Unpack[_Keywords]) -> T: ...
@overload
def field(**keywords: Unpack[_Keywords]) -> Any: ...
def field(**keywords: Any) -> Any:
    """Declare a DTO's field: attrs' own keywords, and those that shape the API."""
    ours = {key: keywords.pop(key) for key in OptionKeywords.__annotations__ if key in keywords}
    if ours or "metadata" in keywords:
        keywords["metadata"] = {
            **(keywords.get("metadata") or {}),
            OPTIONS_KEY: FieldOptions(**ours),
        }
    return attrs.field(**keywords)


def options_of(attribute: "attrs.Attribute[Any]") -> FieldOptions:
    options: FieldOptions = attribute.metadata.get(OPTIONS_KEY, DEFAULT_OPTIONS)
    return options
