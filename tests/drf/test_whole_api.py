"""One API as a user writes it: a query DTO, a validator of their own, and repeated handlers."""

from enum import Enum

import pytest
from rest_framework.request import Request

from apidto import API_DTO, ApiResource, FilterOperators, api_custom_validator, api_dto, field
from apidto_drf import BaseApiViewSet, JsonApiResponse, api_revision
from apidto_drf.testing import document
from tests.drf.shelf import refusal

pytestmark = pytest.mark.django_db


class Theatre(Enum):
    PLAY = ApiResource("play")


def at_most(most):
    @api_custom_validator
    def check(instance, attribute, value):
        if value > most:
            raise ValueError(f"A play has at most {most} acts.")

    return check


@api_dto(Theatre.PLAY, enable_boolean_filters=True)
class PlaySearch:
    id: str | None = None
    acts: int | None = field(
        default=None, filter_operators={FilterOperators.EQUALS}, sortable=True, example=5
    )
    page_cursor: str | None = None
    return_fields: list[str] | None = None
    sort: str | None = None


@api_dto(Theatre.PLAY)
class NewPlay:
    acts: int = field(validator=at_most(5))


@api_dto(Theatre.PLAY)
class Play:
    id: str
    acts: int


PLAYS = [Play(id="salome", acts=1), Play(id="ghosts", acts=3), Play(id="hamlet", acts=5)]


class Plays(BaseApiViewSet):
    @api_revision("2021-03-01", ingress_dto_type=PlaySearch, egress_dto_type=Play)
    def list(self, request: Request, request_dto: API_DTO) -> JsonApiResponse:
        return JsonApiResponse(PLAYS[:2])

    @api_revision("2022-03-01", ingress_dto_type=PlaySearch, egress_dto_type=Play)
    def list(self, request: Request, request_dto: API_DTO) -> JsonApiResponse:  # noqa: F811
        return JsonApiResponse(PLAYS)

    @api_revision(
        "2021-09-01", auto_deprecate=False, ingress_dto_type=NewPlay, egress_dto_type=Play
    )
    def create(self, request, request_dto: API_DTO) -> JsonApiResponse:
        return JsonApiResponse(Play(id="new", acts=request_dto.acts))


def test_an_api_without_models_filters_sorts_and_validates(serve):
    api = serve(plays=Plays)

    def ids(revision):
        response = api.get("/api/plays?filter=not(equals(acts,3))&sort=-acts", revision=revision)
        return [play["id"] for play in response.json()["data"]]

    assert (ids("2021-03-01"), ids("2022-03-01")) == (["salome"], ["hamlet", "salome"])
    assert api.post("/api/plays", document("play", {"acts": 2})).json() == {
        "data": {"type": "play", "id": "new", "attributes": {"acts": 2}}
    }
    assert refusal(api.post("/api/plays", document("play", {"acts": 6}))) == (
        400,
        "A play has at most 5 acts.",
    )
