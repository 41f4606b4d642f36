"""What books, with their tags and reviews, look like at each revision, newest first.

No revision inherits from another, so a change to one cannot reach the clients of the rest.
"""

from datetime import datetime
from decimal import Decimal
from typing import Annotated

from apidto import UNSET, ToMany, ToOne, Unset, api_dto, field
from apidto import FilterOperators as Op
from apidto.common_validators import ge, max_len, not_blank
from testproject.library.api.author_dtos import AuthorResponse
from testproject.library.api.resources import Resources
from testproject.library.models import Genre

EXACT = {Op.EQUALS, Op.ANY}
TEXT = {*EXACT, Op.CONTAINS, Op.STARTS_WITH, Op.ENDS_WITH}
RANGE = {*EXACT, Op.LESS_THAN, Op.LESS_OR_EQUAL, Op.GREATER_THAN, Op.GREATER_OR_EQUAL}

Title = Annotated[str, not_blank, max_len(200)]
Price = Annotated[Decimal, ge(0)]
FloatPrice = Annotated[float, ge(0)]


# 2024-09-01


@api_dto(Resources.BOOK, enable_boolean_filters=True, min_max_page_size=(1, 200))
class BookQuery:
    title: str | None = field(default=None, filter_operators=TEXT, sortable=True)
    author_id: str | None = field(default=None, name="author.id", filter_operators=EXACT)
    author_name: str | None = field(
        default=None, source="author.name", filter_operators=TEXT, sortable=True
    )
    tag: str | None = field(
        default=None, name="tags.name", source="tags.name", filter_operators=EXACT
    )
    stars: int | None = field(
        default=None, name="reviews.stars", source="reviews.stars", filter_operators=RANGE
    )
    genre: Genre | None = field(default=None, filter_operators=EXACT)
    year: int | None = field(default=None, filter_operators={*RANGE, Op.HAS}, sortable=True)
    price: Decimal | None = field(default=None, filter_operators=RANGE, sortable=True)
    in_print: bool | None = field(default=None, filter_operators={Op.EQUALS})


@api_dto(Resources.BOOK)
class BookResponse:
    id: str
    title: str = field(external_desc="As printed on the cover.", example="The Quiet Sea at Dawn")
    author_name: str = field(source="author.name")
    genre: Genre
    year: int | None = field(external_desc="The year of first publication, if it is known.")
    pages: int | None
    price: Decimal
    in_print: bool
    shelf_mark: str | None = field(external_desc="No two books share one.", example="L-00017")
    added_at: datetime
    summary: str = field(additional=True)
    author: ToOne[AuthorResponse]
    tags: ToMany["TagResponse"]
    reviews: ToMany["ReviewResponse"]


@api_dto(Resources.BOOK)
class BookInput:
    title: Title
    price: Price
    genre: Genre = Genre.NOVEL
    year: int | None = None
    pages: int | None = field(default=None, validator=ge(1))
    in_print: bool = True
    shelf_mark: str | None = field(default=None, validator=not_blank)
    summary: str = ""
    author: ToOne[AuthorResponse]
    tags: ToMany["TagResponse"] = ToMany([])


@api_dto(Resources.BOOK)
class BookPatch:
    id: str
    title: Title | Unset = UNSET
    price: Price | Unset = UNSET
    genre: Genre | Unset = UNSET
    year: int | Unset | None = UNSET
    pages: int | Unset | None = field(default=UNSET, validator=ge(1))
    in_print: bool | Unset = UNSET
    shelf_mark: str | Unset | None = field(default=UNSET, validator=not_blank)
    summary: str | Unset = UNSET
    author: ToOne[AuthorResponse] | Unset = UNSET
    tags: ToMany["TagResponse"] | Unset = UNSET


@api_dto(Resources.TAG)
class TagResponse:
    id: str
    name: str = field(filter_operators=TEXT, sortable=True)
    books: ToMany[BookResponse]


@api_dto(Resources.REVIEW)
class ReviewResponse:
    id: str
    stars: int = field(filter_operators=RANGE, sortable=True)
    text: str
    book: ToOne[BookResponse]


# 2023-06-01: the price is a JSON number. With no query DTO, the response declares the filters.


@api_dto(Resources.BOOK)
class BookResponseV2:
    id: str
    title: str = field(filter_operators=TEXT, sortable=True)
    author_id: str = field(filter_operators=EXACT)
    year: int | None = field(filter_operators=RANGE, sortable=True)
    price: float
    in_print: bool = field(filter_operators={Op.EQUALS})


@api_dto(Resources.BOOK)
class BookInputV2:
    title: Title
    author_id: str
    price: FloatPrice
    year: int | None = None
    in_print: bool = True


@api_dto(Resources.BOOK)
class BookPatchV2:
    id: str
    title: Title | Unset = UNSET
    author_id: str | Unset = UNSET
    price: FloatPrice | Unset = UNSET
    year: int | Unset | None = UNSET
    in_print: bool | Unset = UNSET


# 2022-01-01: the title is called `name`.


@api_dto(Resources.BOOK)
class BookResponseV1:
    id: str
    name: str = field(source="title", filter_operators=TEXT, sortable=True)
    author_id: str
    year: int | None
    price: float


@api_dto(Resources.BOOK)
class BookInputV1:
    name: Title = field(source="title")
    author_id: str
    price: FloatPrice
    year: int | None = None


@api_dto(Resources.BOOK)
class BookPatchV1:
    id: str
    name: Title | Unset = field(default=UNSET, source="title")
    author_id: str | Unset = UNSET
    price: FloatPrice | Unset = UNSET
    year: int | Unset | None = UNSET
