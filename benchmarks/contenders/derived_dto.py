"""DTOs that are derived from the Book model."""

from apidto.factories import DTOConfig
from apidto_drf import DjangoModelDTO
from benchmarks.contenders import twins
from testproject.library.models import Book

WRITABLE = {"title", "author_id", "genre", "year", "pages", "price", "in_print"}


class BookResponse(DjangoModelDTO[Book]):
    config = DTOConfig(twins.BOOK, include={*WRITABLE, "shelf_mark", "summary", "added_at"})


class BookInput(DjangoModelDTO[Book]):
    config = DTOConfig(twins.BOOK, include=WRITABLE)


urlpatterns = twins.urls(BookInput, BookResponse, Book)

CONTENDER = twins.contender("DjangoModelDTO", __name__)
