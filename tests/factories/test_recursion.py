"""A model that holds its own kind hides the same fields at every depth."""

from dataclasses import dataclass

import pytest

from apidto.factories import DataclassDTO, DTOConfig, dto_field
from apidto_drf import BaseApiViewSet, api_revision


@dataclass
class Member:
    name: str
    password: str = "secret"
    friend: "Member | None" = None


@pytest.mark.parametrize(
    "chosen",
    [
        DTOConfig(exclude={"password"}),
        DTOConfig(include={"name", "friend"}),
        DTOConfig(fields={"password": dto_field("private")}),
    ],
)
def test_a_friends_password_is_neither_sent_nor_set(serve, db, chosen):
    class Dto(DataclassDTO[Member]):
        config = chosen

    seen = []

    class Members(BaseApiViewSet):
        @api_revision("2024-01-01", ingress_dto_type=Dto)
        def create(self, request, request_dto: Member) -> Member:
            seen.append(request_dto.friend.password)
            return request_dto

    body = {"name": "a", "friend": {"name": "b", "password": "mine"}}
    response = serve(members=Members).post("/api/members", body)
    assert (response.json(), seen) == ({"name": "a", "friend": {"name": "b"}}, ["secret"])
