"""A type that no ViewSet owns has, at each URL, the shape of that ViewSet's own `retrieve`."""

import pytest

from apidto import ApiResource, api_dto
from apidto.revisions.dates import RevisionDate
from apidto_drf import BaseApiViewSet, api_revision, conf
from apidto_drf.openapi.documents import _Survey

DAY, NOTE = "2024-01-01", ApiResource("note")


@api_dto(NOTE)
class Draft:
    id: str
    outline: str


@api_dto(NOTE)
class Final:
    id: str
    text: str


def serving(note):
    class Notes(BaseApiViewSet):
        @api_revision(DAY, egress_dto_type=type(note))
        def retrieve(self, request, request_dto):
            return note

    return Notes


@pytest.mark.parametrize(("prefix", "shape"), [("drafts", Draft), ("finals", Final)])
def test_the_document_finds_the_retrieve_that_the_server_does(serve, prefix, shape):
    api = serve(drafts=serving(Draft(id="1", outline="o")), finals=serving(Final(id="1", text="t")))
    link = api.get(f"/api/{prefix}/1").json()["data"]["links"]["self"]
    assert link == f"http://testserver/api/{prefix}/1"
    endpoints = _Survey(conf.current(), RevisionDate.parse(DAY)).endpoints()
    (endpoint,) = (each for each in endpoints if each.tag == prefix)
    assert endpoint.shapes("note").cls is shape
