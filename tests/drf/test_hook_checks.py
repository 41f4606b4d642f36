"""The checks find what would stop a DTO's reader or writer from being made."""

import pytest

from apidto import ApiResource, api_dto, field
from apidto_drf import BaseApiViewSet, api_revision
from apidto_drf.checks import check_api


class Ink:
    pass


@pytest.mark.parametrize("side", ["ingress_dto_type", "egress_dto_type"])
@pytest.mark.parametrize(
    ("annotation", "wire", "expected"),
    [
        (list[Ink], "value", "Ink has no hooks. Decorate it with @api_dto(), or register it"),
        (str, "type", "Pen.value: JSON:API allows no field called 'type'."),
    ],
)
def test_a_dto_that_cannot_be_converted_is_reported(serve, side, annotation, wire, expected):
    @api_dto(ApiResource("pen"))
    class Pen:
        id: str
        value: annotation = field(name=wire)

    class Pens(BaseApiViewSet):
        @api_revision("2020-01-01", **{side: Pen})
        def create(self, request, request_dto): ...

    serve(pens=Pens)
    (message,) = [each.msg for each in check_api() if each.id == "apidto.E003"]
    assert expected in message
