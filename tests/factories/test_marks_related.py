from dataclasses import dataclass, field
from typing import Annotated

import pytest

from apidto.factories import dto_field
from apidto_drf import BaseApiViewSet, api_revision
from tests.factories.handlers import THING, URL, dto

PRIVATE = dto_field("private")


@dataclass
class Member:
    id: int
    name: str
    password: str
    boss: "Member | None" = None
    friends: list["Member"] = field(default_factory=list)


@dataclass
class Recluse(Member):
    name: Annotated[str, PRIVATE]
    boss: Annotated[Member | None, PRIVATE] = None
    friends: Annotated[list[Member], PRIVATE] = field(default_factory=list)


CHIEF = Member(1, "a", "secret")
RECLUSE = Recluse(2, "secret", "secret", CHIEF, [CHIEF])
MEMBERS = {"1": CHIEF, "2": RECLUSE, "3": Member(3, "c", "secret", CHIEF, [RECLUSE])}


class Members(BaseApiViewSet):
    resource = THING

    def load(self, ids):
        return [MEMBERS[each] for each in ids if each in MEMBERS]

    @api_revision("2020-01-01", egress_dto_type=dto(Member, resource=THING, exclude={"password"}))
    def retrieve(self, request, request_dto) -> Member | None:
        return MEMBERS.get(self.kwargs["pk"])


def test_exclusions_and_marks_hold_in_included_resources(serve):
    included = serve(things=Members).get(f"{URL}/3?include=boss,friends").json()["included"]
    assert {each["id"]: each["attributes"] for each in included} == {"1": {"name": "a"}, "2": {}}


def test_a_relationship_that_a_subclass_hides_includes_nothing(serve):
    sent = serve(things=Members).get(f"{URL}/2?include=boss,friends").json()
    assert sent["included"] == []
    assert not any(each.get("data") for each in sent["data"]["relationships"].values())


@pytest.mark.parametrize("prefix", ["", "relationships/"])
@pytest.mark.parametrize(("name", "empty"), [("boss", None), ("friends", [])])
def test_a_relationship_that_a_subclass_hides_is_empty_at_its_url(serve, prefix, name, empty):
    assert serve(things=Members).get(f"{URL}/2/{prefix}{name}").json()["data"] == empty
