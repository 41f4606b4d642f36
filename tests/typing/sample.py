"""Read by type checkers and never run. Each must flag the lines marked "wrong", and no others."""

from typing import assert_type

from apidto import (
    API_DTO,
    UNSET,
    APIConverter,
    ApiResource,
    ToOne,
    Unset,
    api_dto,
    common_validators,
    evolve,
    field,
)


@api_dto(ApiResource("book"))
class Book:
    year: int | None = None
    title: str = field(name="name", validator=common_validators.max_len(200))
    subtitle: str | Unset = field(default=UNSET, sortable=True)
    tags: list[str] = field(factory=list)
    sequel: ToOne["Book"] | None = None


@api_dto()
class Mistakes:
    bare: int = "one"  # wrong
    default: int = field(default="one")  # wrong
    factory: int = field(factory=str)  # wrong
    keyword: int = field(sortible=True)  # wrong


book = Book(title="Emma", year=1815)
Book(None, title="Emma")  # wrong
Book()  # wrong
Book(title=1)  # wrong
Book(title="Emma", name="Emma")  # wrong
book.title = "Persuasion"  # wrong
print(book.isbn)  # wrong
print(book.subtitle.upper())  # wrong
if book.subtitle is not UNSET:
    assert_type(book.subtitle, str)

assert_type(evolve(book, year=1816), Book)
number: int = evolve(book, year=1816)  # wrong
assert_type(APIConverter().structure({}, Book), Book)


def handler(request_dto: API_DTO) -> str:
    title: str = request_dto.title
    return title


handler(book)
dto_type: type[API_DTO] = Book
