from __future__ import annotations

from dataclasses import InitVar, dataclass
from typing import Annotated, ClassVar, Generic, TypeVar

import pytest

from apidto.factories import DataclassDTO, DTOConfig, DTOData, dto_field
from apidto_drf import BaseApiViewSet, api_revision

pytestmark = pytest.mark.django_db


@dataclass
class Letter:
    to: Street
    stamp: InitVar[int]
    secret: Annotated[str, dto_field("private")] = "kept"
    count: ClassVar[int] = 0


class LetterDTO(DataclassDTO[Letter]):
    config = DTOConfig(exclude={"to.id"})


@dataclass
class Street:
    name: str
    id: int = 0


def test_a_model_may_name_one_that_is_defined_after_its_factory(serve):
    class Letters(BaseApiViewSet):
        @api_revision("2020-01-01", ingress_dto_type=LetterDTO)
        def create(self, request, request_dto: Letter) -> Letter:
            assert request_dto == Letter(Street("Elm"), 1)
            return request_dto

    body = {"to": {"name": "Elm", "id": 3}, "stamp": 1, "secret": "x", "count": 2}
    assert serve(letters=Letters).post("/api/letters", body).json() == {"to": {"name": "Elm"}}


def local_viewset():
    T = TypeVar("T")
    hidden = dto_field("private")

    @dataclass
    class Inner:
        n: int
        pin: Annotated[int, hidden]

    @dataclass
    class Outer:
        inner: Inner

    @dataclass
    class Stamp:
        by: str

    @dataclass
    class Stamped(Generic[T]):
        data: T
        stamp: Stamp

    class Outers(BaseApiViewSet):
        @api_revision("2020-01-01", ingress_dto_type=DataclassDTO[Outer])
        def create(self, request, request_dto: DTOData[Outer]) -> Stamped[Outer]:
            return Stamped(request_dto.create_instance(inner__pin=1), Stamp("clerk"))

    return Outers


def test_local_names_resolve_after_their_function_returns(serve):
    response = serve(outers=local_viewset()).post("/api/outers", {"inner": {"n": 1, "pin": 2}})
    assert response.json() == {"data": {"inner": {"n": 1}}, "stamp": {"by": "clerk"}}
