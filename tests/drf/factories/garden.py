from apidto import ApiResource
from apidto import FilterOperators as Op
from apidto.factories import DTOConfig, DTOData, dto_field
from apidto_drf import DjangoModelDTO, ModelApiViewSet, api_revision
from tests.app.models.garden import Bed, Grower, Plant

DATE = "2024-01-01"
PLANT, GROWER, BED = map(ApiResource, ("plant", "grower", "bed"))
QUERYABLE = dto_field(sortable=True, filter_operators={Op.EQUALS, Op.GREATER_THAN})


def derived(model, resource=None, **config):
    body = {"config": DTOConfig(resource, **config)}
    return type(f"{model.__name__}Dto", (DjangoModelDTO[model],), body)


def viewset(rows, read, write=None, patch=None, kind=None):
    """Lists, retrieves, creates and patches, all through `save()`."""

    class Rows(ModelApiViewSet):
        resource = kind
        queryset = rows

        @api_revision(DATE, egress_dto_type=read)
        def list(self, request, request_dto):
            return self.get_queryset()

        @api_revision(DATE, egress_dto_type=read)
        def retrieve(self, request, request_dto):
            return self.get_object()

        if write:

            @api_revision(DATE, ingress_dto_type=write, egress_dto_type=read)
            def create(self, request, request_dto: DTOData[rows.model]):
                return self.save(request_dto)

        if patch:

            @api_revision(DATE, ingress_dto_type=patch, egress_dto_type=read)
            def partial_update(self, request, request_dto: DTOData[rows.model]):
                return self.save(request_dto, self.get_object())

    return Rows


def crud(rows, resource, include, **config):
    dto = derived(rows.model, resource, include=include, **config)
    patch = derived(rows.model, resource, include=include, partial=True, **config)
    return viewset(rows, dto, dto, patch, resource)


def faults(response):
    errors = response.json()["errors"]
    return [(int(e["status"]), e["source"]["pointer"], e["detail"]) for e in errors]


GrowerRead = derived(Grower, GROWER, include={"name", "password", "plants"}, exclude={"password"})
Growers = viewset(Grower.objects.filter(hidden=False), GrowerRead, kind=GROWER)
Beds = crud(Bed.objects.all(), BED, {"code", "label"})
Plants = crud(
    Plant.objects.all(),
    PLANT,
    {"name", "height", "grower", "beds"},
    fields={
        "name": QUERYABLE,
        "height": QUERYABLE,
        "grower": dto_field(filter_operators={Op.EQUALS}),
    },
)
GARDEN = {"plants": Plants, "growers": Growers, "beds": Beds}
