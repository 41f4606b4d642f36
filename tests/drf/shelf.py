"""A small API over rows in memory, and ways to read its answers."""

from enum import Enum

from apidto import UNSET, ApiResource, Unset, api_dto, common_validators, field
from apidto import FilterOperators as Op
from apidto_drf import BaseApiViewSet, api_revision

JSON_API = "application/vnd.api+json"


class Kinds(Enum):
    POEM = ApiResource("poem")


@api_dto(Kinds.POEM)
class Poem:
    id: str
    title: str = field(filter_operators={Op.EQUALS, Op.CONTAINS}, sortable=True)


@api_dto(Kinds.POEM)
class NewPoem:
    title: str = field(validator=common_validators.max_len(20))


@api_dto(Kinds.POEM)
class PoemPatch:
    id: str
    title: str | Unset = UNSET


POEMS = {"1": {"id": "1", "title": "Ozymandias"}, "2": {"id": "2", "title": "The Tyger"}}


class Poems(BaseApiViewSet):
    resource = Kinds.POEM

    @api_revision("2020-01-01", egress_dto_type=Poem)
    def list(self, request, request_dto):
        return POEMS.values()

    @api_revision("2020-01-01", egress_dto_type=Poem)
    def retrieve(self, request, request_dto):
        return POEMS.get(self.kwargs["pk"])

    @api_revision("2020-01-01", ingress_dto_type=NewPoem, egress_dto_type=Poem)
    def create(self, request, request_dto):
        return {"id": "3", "title": request_dto.title}

    @api_revision("2020-01-01", ingress_dto_type=PoemPatch, egress_dto_type=Poem)
    def partial_update(self, request, request_dto):
        return {"id": request_dto.id, "title": request_dto.title or "Untitled"}

    @api_revision("2020-01-01")
    def destroy(self, request, request_dto):
        return None


def viewset(action, handler, **options):
    """A ViewSet whose one action answers with `handler(request, request_dto)`."""

    class Single(BaseApiViewSet):
        @api_revision("2020-01-01", action=action, **options)
        def handle(self, request, request_dto):
            return handler(request, request_dto)

    return Single


def recording(action, dto):
    """A ViewSet, and the list of the DTOs that it has been handed."""
    received = []
    return viewset(action, lambda _, sent: received.append(sent), ingress_dto_type=dto), received


def sources(response):
    """The status, and the place that each error names."""
    errors = response.json()["errors"]
    return response.status_code, [next(iter(each["source"].values()), None) for each in errors]


def refusal(response):
    """The status and the detail of a response's only error."""
    (error,) = response.json()["errors"]
    return response.status_code, error["detail"]
