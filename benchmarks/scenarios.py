"""What is timed. A contender says how each scenario is asked of it."""

from typing import NamedTuple


class Scenario(NamedTuple):
    name: str
    status: int
    rows: int
    """How many records a right answer holds."""


LIST = Scenario("list, 100 rows of 10 fields", 200, 100)
INCLUDE = Scenario("100 books, include=author", 200, 200)
RETRIEVE = Scenario("retrieve", 200, 1)
CREATE = Scenario("create", 201, 1)
DERIVED_LIST = Scenario("derived DTO, list of 100", 200, 100)
DERIVED_CREATE = Scenario("derived DTO, create", 201, 1)
ROUND_TRIP = Scenario("100 nested dataclasses", 200, 100)

# Writes come last, so that the reads see only the seeded rows.
SCENARIOS = [LIST, INCLUDE, RETRIEVE, DERIVED_LIST, ROUND_TRIP, CREATE, DERIVED_CREATE]

NEW_BOOK = {
    "title": "A New Book",
    "author_id": "7",
    "genre": "poetry",
    "year": 1890,
    "pages": 120,
    "price": "9.99",
    "in_print": True,
}
