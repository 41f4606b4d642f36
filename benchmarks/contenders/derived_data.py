"""The DTOs of `derived_dto`, for a handler that takes `DTOData` and not an instance."""

from apidto.factories import DTOData
from benchmarks.contenders import twins
from benchmarks.contenders.derived_dto import BookInput, BookResponse
from benchmarks.scenarios import DERIVED_CREATE
from testproject.library.models import Book

urlpatterns = twins.urls(BookInput, BookResponse, DTOData[Book])

CONTENDER = twins.contender("DTOData", __name__)._replace(
    requests={DERIVED_CREATE: twins.REQUESTS[DERIVED_CREATE]}
)
