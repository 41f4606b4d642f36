"""What authors look like at each revision, newest first."""

from typing import Annotated

from apidto import UNSET, Unset, api_dto, field
from apidto import FilterOperators as Op
from apidto.common_validators import max_len, not_blank
from testproject.library.api.resources import Resources

TEXT = {Op.EQUALS, Op.CONTAINS, Op.STARTS_WITH}
YEARS = {Op.EQUALS, Op.LESS_THAN, Op.GREATER_THAN, Op.HAS}

Name = Annotated[str, not_blank, max_len(100)]


# 2024-09-01: only the response changes.


@api_dto(Resources.AUTHOR)
class AuthorResponse:
    id: str
    name: str = field(filter_operators=TEXT, sortable=True, example="Jane Austen")
    birth_year: int | None = field(filter_operators=YEARS, sortable=True, example=1775)
    book_count: int = field(additional=True)


# 2023-06-01


@api_dto(Resources.AUTHOR)
class AuthorResponseV2:
    id: str
    name: str = field(filter_operators=TEXT, sortable=True)
    birth_year: int | None


@api_dto(Resources.AUTHOR)
class AuthorInput:
    name: Name
    birth_year: int | None = None


@api_dto(Resources.AUTHOR)
class AuthorPatch:
    id: str
    name: Name | Unset = UNSET
    birth_year: int | Unset | None = UNSET


# 2022-01-01: the name is called `full_name`.


@api_dto(Resources.AUTHOR)
class AuthorResponseV1:
    id: str
    full_name: str = field(source="name", filter_operators=TEXT, sortable=True)


@api_dto(Resources.AUTHOR)
class AuthorInputV1:
    full_name: Name = field(source="name")


@api_dto(Resources.AUTHOR)
class AuthorPatchV1:
    id: str
    full_name: Name | Unset = field(default=UNSET, source="name")
