from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import pytest

from apidto.factories import ClassicPagination, CursorPagination, OffsetPagination
from apidto_drf import JsonApiResponse
from tests.factories.handlers import THING, URL, dto, send, view

pytestmark = pytest.mark.django_db

T = TypeVar("T")
M = TypeVar("M")


@dataclass
class User:
    id: int
    name: str
    password: str


@dataclass
class Admin(User):
    key: str = "k"


@dataclass
class Counted(Generic[T]):
    count: int
    data: list[T]


@dataclass
class Tagged(Generic[M, T]):
    tag: M
    data: T


USERS = [User(1, "a", "secret"), Admin(2, "b", "secret")]
SENT = [{"id": 1, "name": "a"}, {"id": 2, "name": "b"}]
PLAIN, RESOURCE = dto(User, exclude={"password"}), dto(User, exclude={"password"}, resource=THING)
ENVELOPES = [
    (Counted[User], Counted(2, USERS), "data", {"count": 2}),
    (Tagged[str, list[User]], Tagged("t", USERS), "data", {"tag": "t"}),
    (
        ClassicPagination[User],
        ClassicPagination(USERS, 10, 1, 3),
        "items",
        {"page_size": 10, "current_page": 1, "total_pages": 3},
    ),
    (
        OffsetPagination[User],
        OffsetPagination(USERS, 10, 0, 2),
        "items",
        {"limit": 10, "offset": 0, "total": 2},
    ),
    (
        CursorPagination[str, User],
        CursorPagination(USERS, 10, None),
        "items",
        {"results_per_page": 10, "cursor": None},
    ),
    (JsonApiResponse[Counted[User]], JsonApiResponse(Counted(2, USERS)), "data", {"count": 2}),
]


@pytest.mark.parametrize(
    ("returns", "value", "sent"),
    [
        (User, USERS[0], SENT[0]),
        (Admin, USERS[1], SENT[1]),
        (User | None, USERS[0], SENT[0]),
        (User, vars(USERS[0]), SENT[0]),
        (JsonApiResponse[User], JsonApiResponse(USERS[0]), SENT[0]),
        (Tagged[int, User | None], Tagged(1, None), {"tag": 1, "data": None}),
        (
            Tagged[int, dict[str, User]],
            Tagged(1, {"x": USERS[0]}),
            {"tag": 1, "data": {"x": SENT[0]}},
        ),
        (
            Tagged[int, Counted[User]],
            Tagged(1, Counted(2, USERS)),
            {"tag": 1, "data": {"count": 2, "data": SENT}},
        ),
    ],
)
def test_exclusions_hold_however_one_result_is_wrapped(serve, returns, value, sent):
    assert send(serve, PLAIN, value, returns) == sent


@pytest.mark.parametrize("returns", [list[User], Sequence[User], JsonApiResponse[list[User]]])
def test_exclusions_hold_in_a_collection(serve, returns):
    assert send(serve, PLAIN, USERS, returns, "list") == SENT


@pytest.mark.parametrize(("returns", "value", "key", "rest"), ENVELOPES)
def test_a_plain_envelope_is_the_body(serve, returns, value, key, rest):
    assert send(serve, PLAIN, value, returns, "list") == {key: SENT, **rest}


@pytest.mark.parametrize(("returns", "value", "key", "rest"), ENVELOPES)
def test_the_rest_of_a_resources_envelope_is_meta(serve, returns, value, key, rest):
    sent = send(serve, RESOURCE, value, returns, "list")
    assert [each["attributes"] for each in sent["data"]] == [{"name": "a"}, {"name": "b"}]
    assert sent["meta"] == rest


def test_a_response_keeps_its_status_and_headers(serve):
    reply = JsonApiResponse(USERS[0], status=202, headers={"X-Total": "1"})
    api = serve(things=view(lambda _: reply, returns=JsonApiResponse[User], sends=PLAIN))
    response = api.post(URL)
    assert (response.status_code, response["X-Total"], response.json()) == (202, "1", SENT[0])
    assert response["Content-Type"] == "application/json"


def test_an_envelope_that_is_not_declared_is_never_sent(serve):
    assert send(serve, PLAIN, Counted(2, USERS)) == (500, [None])


def test_a_model_in_meta_is_never_sent(serve):
    assert send(serve, RESOURCE, JsonApiResponse(USERS[0], meta={"by": USERS[0]})) == (500, [None])
