from decimal import Decimal

import pytest

from apidto import ApiResource
from apidto.dto import shapes
from apidto.dto.validation import constraints_of
from apidto.errors import DeclarationError
from apidto.factories import DTOData
from apidto.factories.derivation import Use, derive
from apidto_drf import DjangoModelDTO, ModelApiViewSet, api_revision
from apidto_drf.testing import document
from tests.app.models.garden import Bed, Border, Fern, Packet, Plant
from tests.drf.factories.garden import BED, DATE, PLANT, crud, derived, faults

pytestmark = pytest.mark.django_db

COLUMNS = {column.name for column in Packet._meta.fields} - {"scan"}
PacketDto = derived(Packet, include=COLUMNS)
DEFAULTS = dict.fromkeys(COLUMNS - {"id"}) | {
    **dict.fromkeys(["contact", "site", "slug", "photo"], ""),
    "name": "pea",
    "light": "sun",
    "seeds": 2,
    "notes": {},
    "stock": 7,
    "double": 4,
}


class Packets(ModelApiViewSet):
    """Each revision stores the body in another way."""

    queryset = Packet.objects.all()

    @api_revision("2024-01-01", action="create", ingress_dto_type=PacketDto)
    def save_data(self, request, request_dto: DTOData[Packet]):
        return self.save(request_dto)

    @api_revision("2024-01-02", action="create", ingress_dto_type=PacketDto)
    def save_model(self, request, request_dto: Packet):
        return self.save(request_dto)

    @api_revision("2024-01-03", action="create", ingress_dto_type=PacketDto)
    def save_created(self, request, request_dto: DTOData[Packet]):
        return self.save(request_dto.create_instance())

    @api_revision("2024-01-04", action="create", ingress_dto_type=PacketDto)
    def model_saves(self, request, request_dto: Packet):
        request_dto.save()
        return Packet.objects.get()

    @api_revision("2024-01-05", action="create", ingress_dto_type=PacketDto)
    def manager_saves(self, request, request_dto: DTOData[Packet]):
        Packet.objects.create(**request_dto.as_builtins())
        return Packet.objects.get()


@pytest.fixture(params=range(1, 6))
def post(request, serve):
    api = serve(packets=Packets, revision=f"2024-01-0{request.param}")
    return lambda **body: api.post("/api/packets", {"name": "pea"} | body, format="json")


def test_the_model_supplies_what_is_left_out_or_read_only(post):
    sent = post(id="x", double=99, photo="../../secret").json()
    assert sent == DEFAULTS | {"id": str(Packet.objects.get().pk)}


def test_each_kind_of_column_comes_back_as_it_was_sent(post):
    body = {
        "light": "shade", "grade": 2, "season": "2024-03-01", "seeds": 4, "price": "10.50",
        "weight": 0.5, "contact": "a@example.com", "site": "https://example.com", "slug": "a-b",
        "host": "::1", "notes": [1.5, {"a": None}], "extra": "x", "water_at": "06:30:00",
        "sown": "2024-03-01T10:00:00Z", "sprouts_in": "P3D", "stock": 1,
    }  # fmt: skip
    sent = post(**body).json()
    assert sent == DEFAULTS | body | {"id": str(Packet.objects.get().pk), "double": 8}


@pytest.mark.parametrize(
    ("name", "value", "part"),
    [
        ("name", "", "at least 1"),
        ("name", "sixsix", "at most 5"),
        ("name", None, "null"),
        ("light", "dark", "shade"),
        ("grade", 3, "2"),
        ("season", "2024-03-02", "not a valid choice"),
        ("seeds", 3, "Seeds come in pairs."),
        ("seeds", -2, "0"),
        ("seeds", 40000, "32767"),
        ("price", "100", "at most 2 digits before"),
        ("price", "1.234", "at most 2 decimal places"),
        ("weight", 0, "0.5"),
        ("contact", "nobody", "valid email"),
        ("site", "nowhere", "valid URL"),
        ("slug", "a b", "slug"),
        ("host", "1.2.3", "IPv4"),
        ("notes", None, "Must not be null."),
        ("water_at", "06:30:00+02:00", "zone"),
        ("sprouts_in", "P999999999D", "duration"),
    ],
)
def test_a_column_refuses_what_it_cannot_hold(post, name, value, part):
    ((status, pointer, detail),) = faults(post(**{name: value}))
    assert (status, pointer, Packet.objects.count()) == (400, f"/{name}", 0)
    assert part in detail


def test_faults_come_together_under_their_wire_names(serve):
    kind = ApiResource("packet")
    api = serve(packets=crud(Packet.objects.all(), kind, COLUMNS, rename_strategy="upper"))
    response = api.post("/api/packets", document("packet", {"SEEDS": 1, "PRICE": "1.111"}))
    assert sorted(pointer for _, pointer, _ in faults(response)) == [
        f"/data/attributes/{name}" for name in ("NAME", "PRICE", "SEEDS")
    ]


@pytest.mark.parametrize(("name", "value"), [("name", "sixsix"), ("name", None), ("notes", None)])
def test_a_patch_keeps_the_rules(serve, name, value):
    api = serve(packets=crud(Packet.objects.all(), ApiResource("packet"), COLUMNS))
    id = Packet.objects.create(name="pea").pk
    response = api.patch(f"/api/packets/{id}", document("packet", {name: value}, id=id))
    assert [each[:2] for each in faults(response)] == [(400, f"/data/attributes/{name}")]


def test_a_row_that_breaks_todays_rules_is_still_sent(serve):
    api = serve(packets=crud(Packet.objects.all(), ApiResource("packet"), COLUMNS))
    id = Packet.objects.create(name="", light="dusk", grade=9, photo="a.png").pk
    expected = DEFAULTS | {"name": "", "light": "dusk", "grade": 9, "photo": "a.png"}
    assert api.get("/api/packets").json()["data"][0]["attributes"] == expected
    assert api.get(f"/api/packets/{id}").json()["data"]["attributes"] == expected


def test_the_field_table_holds_the_rules():
    fields = derive(PacketDto, Use.DATA).by_wire

    def limits(name):
        checks = [s for s in fields[name].shape.walk() if isinstance(s, shapes.Checked)]
        return dict(constraints_of(rule for each in checks for rule in each.validators))

    assert limits("name") == {"min_len": 1, "max_len": 5}
    assert limits("price") == {"places": 2, "whole_digits": 2}
    assert limits("seeds") == {"ge": 0, "le": 32767}
    assert limits("weight") == {"ge": Decimal("0.5")}
    assert limits("contact") == {"max_len": 254, "unless_empty": [("format", "email")]}
    assert list(fields["light"].shape.core.values) == ["sun", "shade"]
    assert [name for name, field in fields.items() if field.required] == ["name"]


def test_include_is_required():
    with pytest.raises(DeclarationError, match="has no `include`"):

        class Everything(ModelApiViewSet):
            @api_revision(DATE, egress_dto_type=DjangoModelDTO[Plant])
            def list(self, request, request_dto): ...


def test_a_column_with_no_json_type_is_named():
    with pytest.raises(DeclarationError, match=r"PacketDto\.scan: a BinaryField has no JSON type"):
        derive(derived(Packet, include={"scan"}), Use.OUTPUT)


def test_properties_and_automatic_columns_are_read_only(serve):
    api = serve(plants=crud(Plant.objects.all(), PLANT, {"name", "shout", "letters", "batch"}))
    body = {"name": "mint", "shout": "x", "letters": 0, "batch": "x"}
    expected = {"name": "mint", "shout": "MINT", "letters": 4, "batch": "b1"}
    assert api.post("/api/plants", document("plant", body)).json()["data"]["attributes"] == expected
    assert api.get("/api/plants").json()["data"][0]["attributes"] == expected


@pytest.mark.parametrize("include", [{"name"}, {"id", "name"}])
def test_a_client_cannot_choose_an_automatic_id(serve, include):
    api = serve(plants=crud(Plant.objects.all(), PLANT, include))
    response = api.post("/api/plants", document("plant", {"name": "mint"}, id=5))
    assert (response.status_code, Plant.objects.count()) == (403, 0)


@pytest.mark.parametrize("model", [Bed, Border])
def test_a_natural_key_is_the_id(serve, model):
    api = serve(beds=crud(model.objects.all(), BED, {"code", "label"}))

    def post(id):
        return api.post("/api/beds", document("bed", {"label": "New"}, id=id))

    assert post("north")["Location"] == "http://testserver/api/beds/north"
    refused = [faults(post(id))[0][:2] for id in ("north", "a b", "much-too-long", None)]
    assert refused == [(status, "/data/id") for status in (409, 400, 400, 400)]
    sent = api.patch("/api/beds/north", document("bed", {"label": "Old"}, id="north")).json()
    assert (sent["data"]["id"], sent["data"]["attributes"]) == ("north", {"label": "Old"})


def test_a_plain_patch_never_moves_a_row_to_another_key(serve, rows):
    api = serve(beds=crud(Bed.objects.all(), None, {"code", "label"}))
    sent = api.patch("/api/beds/east", {"code": "west", "label": "x"}, format="json").json()
    assert (sent, Bed.objects.get(pk="west").label) == ({"code": "east", "label": "x"}, "")


@pytest.mark.parametrize("include", [{"name", "fronds"}, {"id", "name", "fronds"}])
def test_a_child_model_has_its_parents_id_and_columns(serve, include):
    api = serve(ferns=crud(Fern.objects.all(), ApiResource("fern"), include))
    id = api.post("/api/ferns", document("fern", {"name": "royal"})).json()["data"]["id"]
    sent = api.patch(f"/api/ferns/{id}", document("fern", {"fronds": 3}, id=id)).json()["data"]
    assert sent["id"] == str(Fern.objects.get().pk)
    assert sent["attributes"] == {"name": "royal", "fronds": 3}
