"""The DTOs of `derived_dto`, written out with the model's types, defaults, lengths and ranges."""

from datetime import datetime
from decimal import Decimal
from typing import Literal

from apidto import api_dto, field
from apidto.common_validators import ge, le, max_len, min_len
from apidto.factories.constraints import digit_rules
from benchmarks.contenders import twins

Genre = Literal["drama", "essays", "novel", "poetry"]


@api_dto(twins.BOOK)
class BookResponse:
    id: str
    title: str
    author_id: int
    genre: Genre
    year: int | None
    pages: int | None
    price: Decimal
    in_print: bool
    shelf_mark: str | None
    summary: str
    added_at: datetime


@api_dto(twins.BOOK)
class BookInput:
    title: str = field(validator=[min_len(1), max_len(200)])
    author_id: int = field(validator=[ge(-(2**63)), le(2**63 - 1)])
    genre: Genre = "novel"
    year: int | None = field(default=None, validator=[ge(-(2**15)), le(2**15 - 1)])
    pages: int | None = field(default=None, validator=[ge(0), le(2**31 - 1)])
    price: Decimal = field(validator=list(digit_rules(6, 2)))
    in_print: bool = True


urlpatterns = twins.urls(BookInput, BookResponse, BookInput)

CONTENDER = twins.contender("api_dto", __name__)
