"""After a write, a source through a foreign key reads the related row as it now is."""

import pytest
from django.db.models.signals import post_save

from apidto import ApiResource, api_dto, field
from apidto_drf import ModelApiViewSet, api_revision
from apidto_drf.testing import document
from tests.app.models.harbour import Port, Tug

TUG = ApiResource("tug")


@api_dto(TUG)
class TugIn:
    name: str
    port_id: int
    leader_id: int | None


@api_dto(TUG)
class TugOut:
    id: str
    port_name: str = field(source="port.name")
    leader_name: str | None = field(source="leader.name")


class Tugs(ModelApiViewSet):
    queryset = Tug.objects.all()

    @api_revision("2024-01-01", ingress_dto_type=TugIn, egress_dto_type=TugOut)
    def create(self, request, request_dto):
        return self.save(request_dto)

    @api_revision("2024-01-01", ingress_dto_type=TugIn, egress_dto_type=TugOut)
    def partial_update(self, request, request_dto):
        return self.save(request_dto, self.get_object())


@pytest.fixture
def api(db, serve):
    Port.objects.create(id=1, name="empty")
    return serve(tugs=Tugs)


def occupy(**_):
    Port.objects.update(name="busy")


def created(api):
    body = document("tug", {"name": "new", "port_id": 1, "leader_id": None})
    return api.post("/api/tugs", body).json()["data"]["attributes"]


def test_a_signal_may_change_the_related_row(api, request):
    post_save.connect(occupy, Tug)
    request.addfinalizer(lambda: post_save.disconnect(occupy, Tug))
    assert created(api) == {"port_name": "busy", "leader_name": None}


def test_the_models_own_save_may_change_the_related_row(api, monkeypatch):
    def save(self, **options):
        super(Tug, self).save(**options)
        occupy()

    monkeypatch.setattr(Tug, "save", save)
    assert created(api) == {"port_name": "busy", "leader_name": None}


def test_a_row_that_leads_to_itself_shows_its_new_values(api):
    Tug.objects.create(id=1, name="old", port_id=1)
    body = document("tug", {"name": "new", "port_id": 1, "leader_id": 1}, id=1)
    attributes = api.patch("/api/tugs/1", body).json()["data"]["attributes"]
    assert attributes == {"port_name": "empty", "leader_name": "new"}


def test_what_the_owner_prefetches_is_read_after_the_write(api, serve):
    @api_dto(ApiResource("port"))
    class PortOut:
        id: str

    @api_dto(TUG)
    class Moored:
        id: str
        fleet: list[str] = field(source="port.tugs.name")

    class Ports(ModelApiViewSet):
        resource = ApiResource("port")
        queryset = Port.objects.prefetch_related("tugs")

        @api_revision("2024-01-01", egress_dto_type=PortOut)
        def retrieve(self, request, request_dto):
            return self.get_object()

    class Mooring(ModelApiViewSet):
        queryset = Tug.objects.all()

        @api_revision("2024-01-01", ingress_dto_type=TugIn, egress_dto_type=Moored)
        def create(self, request, request_dto):
            return self.save(request_dto)

    assert created(serve(ports=Ports, tugs=Mooring)) == {"fleet": ["new"]}
