"""Small APIs whose revisions each test chooses."""

import types

from apidto import ApiResource, api_dto
from apidto_drf import BaseApiViewSet, api_revision

NOTE = ApiResource("note")
ROWS = [{"id": "1", "text": "Milk", "stars": 3, "writer": "1", "readers": [], "town": "1"}]


@api_dto(NOTE)
class Note:
    id: str
    text: str


@api_dto(NOTE)
class LongerNote:
    id: str
    text: str
    stars: int


@api_dto(NOTE)
class BareNote:
    id: str


def revision(date, dto=Note, action="list", **options):
    return api_revision(date, action=action, egress_dto_type=dto, **options)


def viewset(*revisions, **attributes):
    def handler(self, request, request_dto):
        return ROWS if self.action == "list" else ROWS[0]

    for declare in revisions:
        handler = declare(handler)

    def fill(body):
        for name, value in {"__module__": __name__, "handler": handler, **attributes}.items():
            body[name] = value

    return types.new_class("NotesViewSet", (BaseApiViewSet,), exec_body=fill)
