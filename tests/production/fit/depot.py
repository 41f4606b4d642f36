"""An API of parcels, whose QuerySets can name a database."""

from datetime import date, datetime
from functools import partial

from apidto import UNSET, ApiResource, ToMany, ToOne, Unset, api_dto, field
from apidto import FilterOperators as Op
from apidto_drf import JsonApiResponse, ModelApiViewSet, api_revision
from tests.app.models.depot import Carrier, Label, Parcel

PARCEL, CARRIER, LABEL = ApiResource("parcel"), ApiResource("carrier"), ApiResource("label")
BOUNDS = {Op.GREATER_THAN, Op.GREATER_OR_EQUAL, Op.LESS_THAN, Op.LESS_OR_EQUAL}
RANGE = {Op.EQUALS, Op.ANY, Op.HAS, *BOUNDS}

revision = partial(api_revision, "2024-01-01")


@api_dto(LABEL)
class LabelOut:
    id: str
    name: str


@api_dto(CARRIER)
class CarrierOut:
    id: str
    name: str
    parcels: ToMany["ParcelOut"]


@api_dto(CARRIER)
class CarrierIn:
    name: str | Unset = UNSET
    parcels: ToMany["ParcelOut"] | Unset = UNSET


@api_dto(PARCEL, enable_boolean_filters=True)
class ParcelOut:
    id: str
    code: str = field(filter_operators={Op.EQUALS})
    weight: int
    sent_at: datetime | None = field(filter_operators=RANGE, sortable=True)
    sent_on: date | None = field(source="sent_at", filter_operators=RANGE)
    carrier_name: str | None = field(source="carrier.name", filter_operators={Op.EQUALS})
    label_names: list[str] = field(
        source="labels.name", filter_operators={Op.CONTAINS}, additional=True
    )
    carrier: ToOne[CarrierOut] | None
    labels: ToMany[LabelOut]


@api_dto(PARCEL)
class ParcelIn:
    code: str | Unset = UNSET
    sent_at: datetime | Unset = UNSET
    carrier: ToOne[CarrierOut] | Unset = UNSET
    labels: ToMany[LabelOut] | Unset = UNSET


def viewsets(using=None, after_save=lambda instance: instance):
    """For `serve`. What `after_save` gives is the result of each write."""

    def over(model, owned, out, sent):
        class Rows(ModelApiViewSet):
            resource = owned

            def get_queryset(self):
                return model.objects.using(using)

            @revision(action="list", egress_dto_type=out)
            def list_rows(self, request, request_dto):
                return JsonApiResponse(self.get_queryset())

            @revision(action="retrieve", egress_dto_type=out)
            def retrieve_row(self, request, request_dto):
                return self.get_object()

            @revision(action="destroy")
            def destroy_row(self, request, request_dto):
                self.get_object().delete()

        if sent is None:
            return Rows

        class WritableRows(Rows):
            @revision(action="create", ingress_dto_type=sent, egress_dto_type=out)
            def create_row(self, request, request_dto):
                return after_save(self.save(request_dto))

            @revision(action="partial_update", ingress_dto_type=sent, egress_dto_type=out)
            def update_row(self, request, request_dto):
                return after_save(self.save(request_dto, self.get_object()))

        return WritableRows

    return {
        "parcels": over(Parcel, PARCEL, ParcelOut, ParcelIn),
        "carriers": over(Carrier, CARRIER, CarrierOut, CarrierIn),
        "labels": over(Label, LABEL, LabelOut, None),
    }


def codes(response):
    assert response.status_code == 200, response.content
    return [each["attributes"]["code"] for each in response.json()["data"]]


def stored(using="default"):
    return list(Parcel.objects.using(using).order_by("code").values_list("code", flat=True))
