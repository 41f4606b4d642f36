"""An API with every kind of relationship, whose owners all hide some rows."""

from types import SimpleNamespace
from uuid import UUID

from django.db.models import CharField, Count, Value
from django.db.models.functions import Cast, Concat

from apidto import ApiResource, ToMany, ToOne, api_dto, field
from apidto import FilterOperators as Op
from apidto_drf import BaseApiViewSet, ModelApiViewSet, api_revision
from tests.app.models import museum as m

TESTS = {Op.EQUALS, Op.ANY, Op.HAS}


def filtered(source=None, **options):
    return field(default=None, source=source, filter_operators=TESTS, **options)


def linked(source=None, **options):
    return field(source=source, filter_operators=TESTS, **options)


@api_dto(ApiResource("town"))
class TownOut:
    id: str = field(source="code")
    name: str
    painters: ToMany["PainterOut"] = field(source="painter_set")
    murals: ToMany["MuralOut"]


@api_dto(ApiResource("painter"), enable_boolean_filters=True)
class PainterOut:
    id: str = field(source="slug")
    name: str = filtered(sortable=True)
    teacher_name: str | None = filtered("teacher.name", sortable=True)
    memoir_name: str | None = filtered("memoir.name", sortable=True)
    teacher: ToOne["PainterOut"] | None = linked()
    pupils: ToMany["PainterOut"] = linked()
    friends: ToMany["PainterOut"] = linked()
    town: ToOne[TownOut] | None = linked()
    memoir: ToOne["MemoirOut"] | None = linked()
    paintings: ToMany["PaintingOut"] = linked()
    motifs: ToMany["MotifOut"] = linked("paintings.motifs")


@api_dto(ApiResource("memoir"))
class MemoirOut:
    id: UUID
    name: str
    painter: ToOne[PainterOut] | None


@api_dto(ApiResource("motif"))
class MotifOut:
    id: str = field(source="label")
    name: str
    paintings: ToMany["PaintingOut"]


@api_dto(ApiResource("salon"))
class SalonOut:
    id: UUID = field(source="key")
    name: str
    paintings: ToMany["PaintingOut"]


@api_dto(ApiResource("collector"))
class CollectorOut:
    id: str
    name: str
    favourite: ToOne["PaintingOut"] | None


@api_dto(ApiResource("painting"))
class PaintingOut:
    id: str
    name: str
    painter_name: str | None = field(source="painter.name")
    painter: ToOne[PainterOut] | None
    town: ToOne[TownOut] | None = field(source="painter.town")
    motifs: ToMany[MotifOut]
    salons: ToMany[SalonOut]
    siblings: ToMany["PaintingOut"] = field(source="painter.paintings")
    lender: ToOne[CollectorOut] | None = field(source="lender_ref")
    bidders: ToMany[CollectorOut] = field(source="bidder_refs")


@api_dto(ApiResource("mural"))
class MuralOut:
    id: str
    name: str
    painter: ToOne[PainterOut] | None
    town: ToOne[TownOut] | None
    motifs: ToMany[MotifOut]


@api_dto(ApiResource("painting"), enable_boolean_filters=True)
class PaintingQuery:
    painter_name: str | None = filtered("painter.name", sortable=True)
    town_name: str | None = filtered("painter.town.name", sortable=True)
    memoir_name: str | None = filtered("painter.memoir.name", sortable=True)
    motif_name: str | None = filtered("motifs.name")
    motif_label: str | None = filtered("motifs.label")
    salon_name: str | None = filtered("salons.name")
    salon_size: int | None = filtered("salons.size")
    pupil_name: str | None = filtered("painter.pupils.name")
    rival_name: str | None = filtered("salons.paintings.painter.name")
    rival_pupil: str | None = filtered("motifs.paintings.painter.pupils.name")
    motif_names: list[str] | None = field(
        default=None,
        source="motifs.name",
        filter_operators={Op.CONTAINS, Op.CONTAINS_ALL, Op.EQUALS, Op.HAS},
    )
    painter: ToOne[PainterOut] | None = filtered()
    motifs: ToMany[MotifOut] = filtered()
    salons: ToMany[SalonOut] = filtered()
    siblings: ToMany[PaintingOut] = filtered("painter.paintings")


def owner(dto, rows, query=None):
    class Owner(ModelApiViewSet):
        resource = dto.__resource__
        queryset = rows.filter(hidden=False)

        @api_revision("2020-01-01", ingress_dto_type=query, egress_dto_type=dto)
        def list(self, request, request_dto):
            found = self.get_queryset().order_by("pk")
            return [*found] if request.headers.get("Form") == "instances" else found

        @api_revision("2020-01-01", egress_dto_type=dto)
        def retrieve(self, request, request_dto):
            return self.get_object()

    return Owner


COLLECTORS = {
    "c1": SimpleNamespace(id="c1", name="Collector 1", favourite=1),
    "c2": SimpleNamespace(id="c2", name="Collector 2", favourite=None),
}


class Collectors(BaseApiViewSet):
    resource = ApiResource("collector")

    def load(self, ids):
        return [COLLECTORS[each] for each in ids if each in COLLECTORS]

    @api_revision("2020-01-01", egress_dto_type=CollectorOut)
    def retrieve(self, request, request_dto):
        return COLLECTORS.get(self.kwargs["pk"])


LABEL = Concat(Value("m"), Cast("pk", CharField()))
VIEWSETS = {
    "towns": owner(TownOut, m.Birthplace.objects),
    "painters": owner(PainterOut, m.Painter.objects),
    "memoirs": owner(MemoirOut, m.Memoir.objects),
    "motifs": owner(MotifOut, m.Motif.objects.annotate(label=LABEL)),
    "salons": owner(SalonOut, m.Salon.objects.annotate(size=Count("hanging"))),
    "paintings": owner(PaintingOut, m.Painting.objects, PaintingQuery),
    "murals": owner(MuralOut, m.Mural.objects),
    "collectors": Collectors,
}
FORMS = ["queryset", "instances"]


def uid(number):
    return str(UUID(int=number))


def furnish():
    """Rows numbered 9 are hidden, and painting 4 is a mural."""

    def add(model, number, **values):
        name = f"{model.__name__} {number}"
        values = {"pk": number, "name": name, "hidden": number == 9, **values}
        return model.objects.create(**values)

    for n in (1, 9):
        add(m.Birthplace, n, code=f"t{n}")
    for n, teacher, town in [(1, None, "t1"), (9, 1, "t1"), (2, 1, "t9"), (3, 9, None)]:
        add(m.Painter, n, slug=f"p{n}", teacher_id=teacher, town_id=town)
    m.Painter.objects.get(pk=1).friends.set([2, 9])
    for n, painter in [(1, 1), (9, 2), (2, 9)]:
        add(m.Memoir, n, pk=uid(n), painter_id=painter)
    for n in (1, 2, 9):
        add(m.Motif, n)
        add(m.Salon, n, key=uid(n))
    add(m.Painting, 1, painter_id=1, lender_ref="c1", bidder_refs=["c2", "c9", "c1", "c2"])
    add(m.Painting, 2, painter_id=9, lender_ref="c9")
    add(m.Painting, 3)
    add(m.Mural, 4, id=4, painter_id=1, town_id=1)
    add(m.Painting, 9, painter_id=2)
    add(m.Painting, 10, painter_id=2)
    for n, motifs in {1: [1, 2, 9], 2: [9], 3: [2], 4: [1], 9: [2]}.items():
        m.Painting.objects.get(pk=n).motifs.set(motifs)
    for painting, salon in [(1, 1), (1, 1), (1, 9), (2, 1), (9, 2), (10, 2), (3, 9)]:
        m.Hanging.objects.create(painting_id=painting, salon_id=salon)


def get(api, url, form="queryset", **extra):
    response = api.get(f"/api/{url}", HTTP_FORM=form, **extra)
    assert response.status_code == 200, response.content
    return response.json()


def ids_in(data):
    if isinstance(data, list):
        return [each["id"] for each in data]
    return data and data["id"]


def linkage_of(resources, name):
    return {each["id"]: ids_in(each["relationships"][name]["data"]) for each in resources}


def keys_in(resources):
    return sorted((each["type"], each["id"]) for each in resources)
