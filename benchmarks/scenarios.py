"""What is timed. A contender says how each scenario is asked of it."""

from typing import NamedTuple


class Scenario(NamedTuple):
    key: str
    """What `--only` calls it."""
    name: str
    status: int
    rows: int
    """How many records a right answer holds."""


LIST = Scenario("list", "list, 100 rows of 10 fields", 200, 100)
LINKED = Scenario("linked", "the same, author as linkage", 200, 100)
INCLUDE = Scenario("include", "100 books, include=author", 200, 100)
RETRIEVE = Scenario("retrieve", "retrieve", 200, 1)
FILTER = Scenario("filter", "20 rows, filtered and sorted", 200, 20)
CREATE = Scenario("create", "create", 201, 1)
DERIVED_LIST = Scenario("derived-list", "derived DTO, list of 100", 200, 100)
DERIVED_CREATE = Scenario("derived-create", "derived DTO, create", 201, 1)
ROUND_TRIP = Scenario("dataclasses", "100 nested dataclasses", 200, 100)
REVISIONS = Scenario("revisions", "large API, retrieve", 200, 1)

AGAINST_PEERS = [LIST, LINKED, INCLUDE, RETRIEVE, FILTER, CREATE]
# Lists come before writes, so that they see only the seeded rows. The large API comes last,
# so that its objects do not lengthen the others' garbage collections.
SCENARIOS = [
    LIST,
    LINKED,
    INCLUDE,
    RETRIEVE,
    FILTER,
    DERIVED_LIST,
    ROUND_TRIP,
    CREATE,
    DERIVED_CREATE,
    REVISIONS,
]

NEW_BOOK = {
    "title": "A New Book",
    "author_id": "7",
    "genre": "poetry",
    "year": 1890,
    "pages": 120,
    "price": "9.99",
    "in_print": True,
}
